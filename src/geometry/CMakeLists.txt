mfsweep_part(geometry)
target_compile_options(mfsweep_geometry PRIVATE -O2)
target_link_libraries(mfsweep_geometry PUBLIC mfsweep_numeric PRIVATE OpenMP::OpenMP_CXX)
