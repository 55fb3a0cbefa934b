mfsweep_part(formula)
mfsweep_optimise_at_most(mfsweep_formula 1)
target_include_directories(mfsweep_formula SYSTEM PRIVATE ${FLINT_INCLUDE_DIR})
target_link_libraries(mfsweep_formula PUBLIC mfsweep_numeric PRIVATE ${ARB_LIBRARIES})
