mfsweep_part(reference)
target_compile_options(mfsweep_reference PRIVATE -O2)
target_link_libraries(mfsweep_reference PUBLIC mfsweep_model PRIVATE OpenMP::OpenMP_CXX)
