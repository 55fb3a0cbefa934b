mfsweep_part(kernel)
target_compile_options(mfsweep_kernel PRIVATE -O2)
target_link_libraries(mfsweep_kernel PUBLIC mfsweep_numeric PRIVATE OpenMP::OpenMP_CXX)
mfsweep_has_kernels(kernel laplace_simd.cpp hankel/simd_fills.cpp)
