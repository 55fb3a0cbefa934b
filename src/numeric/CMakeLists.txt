mfsweep_part(numeric)
target_compile_options(mfsweep_numeric PRIVATE -O2)
target_include_directories(mfsweep_numeric SYSTEM PRIVATE ${FLINT_INCLUDE_DIR} ${FFTW_INCLUDE_DIR})
target_link_libraries(mfsweep_numeric
  PRIVATE LAPACK::LAPACK hwy::hwy OpenMP::OpenMP_CXX ${ARB_LIBRARIES} ${FFTW_LIBRARY} ${CMAKE_DL_LIBS})

# Kernels are built for AVX-512, AVX2 and the baseline. They keep vectors in arrays, which scalable
# vectors do not allow.
target_compile_definitions(mfsweep_numeric PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
# GCC would otherwise undo the interleaving of a bundle's steps.
set_property(SOURCE field_kernels.cpp product_kernels.cpp
             APPEND PROPERTY COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-fno-tree-ter>)
