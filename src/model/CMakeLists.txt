mfsweep_part(model)
target_compile_options(mfsweep_model PRIVATE -O2)
target_link_libraries(mfsweep_model PUBLIC mfsweep_kernel mfsweep_geometry mfsweep_formula
  PRIVATE OpenMP::OpenMP_CXX)
