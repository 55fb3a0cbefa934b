mfsweep_part(mfs)
target_compile_options(mfsweep_mfs PRIVATE -O2)
target_link_libraries(mfsweep_mfs PUBLIC mfsweep_fast PRIVATE OpenMP::OpenMP_CXX)
