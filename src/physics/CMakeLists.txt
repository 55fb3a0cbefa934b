mfsweep_part(physics)
target_compile_options(mfsweep_physics PRIVATE -O2)
target_link_libraries(mfsweep_physics PUBLIC mfsweep_geometry PRIVATE OpenMP::OpenMP_CXX)
mfsweep_has_kernels(physics laplace/simd_kernels.cpp helmholtz/hankel/simd_fills.cpp)
