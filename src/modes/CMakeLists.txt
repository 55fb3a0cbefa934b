mfsweep_part(modes)
target_compile_options(mfsweep_modes PRIVATE -O2)
target_link_libraries(mfsweep_modes PUBLIC mfsweep_solve)
