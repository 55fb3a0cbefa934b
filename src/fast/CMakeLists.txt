mfsweep_part(fast)
target_compile_options(mfsweep_fast PRIVATE -O2)
target_link_libraries(mfsweep_fast PUBLIC mfsweep_solve PRIVATE OpenMP::OpenMP_CXX)
