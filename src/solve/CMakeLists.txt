mfsweep_part(solve)
target_compile_options(mfsweep_solve PRIVATE -O2)
target_link_libraries(mfsweep_solve PUBLIC mfsweep_reference PRIVATE OpenMP::OpenMP_CXX)
