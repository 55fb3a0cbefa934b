find_package(GTest REQUIRED)

# One test program, test_<part>, for each folder of C++ tests.
foreach(part support numeric formula geometry outline kernel reference solve mfs job store sweep study)
  file(GLOB sources CONFIGURE_DEPENDS ${part}/*.cpp)
  if(NOT sources)
    message(FATAL_ERROR "tests/${part} has no tests")
  endif()
  mfsweep_keep_kernels_apart(${sources})
  add_executable(test_${part} ${sources})
  target_compile_options(test_${part} PRIVATE -O0)
  target_compile_definitions(test_${part} PRIVATE MFSWEEP_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(test_${part}
    PRIVATE mfsweep_${part} GTest::gtest_main fmt::fmt nlohmann_json::nlohmann_json)
  add_test(NAME ${part} COMMAND test_${part})
endforeach()

# The audit of `ok`: small here, and as large as wanted by hand.
file(GLOB sources CONFIGURE_DEPENDS audit/*.cpp)
add_executable(audit ${sources})
target_link_libraries(audit PRIVATE mfsweep_mfs mfsweep_outline fmt::fmt)
add_test(NAME audit COMMAND audit all 3000)

foreach(part numeric kernel)
  target_link_libraries(test_${part} PRIVATE hwy::hwy ${MPFR_LIBRARY})
endforeach()
