# The library, with its scalar limb arithmetic replaced by a copy whose sums the compiler may
# reorder. The linker takes the first copy of a template's instance.
find_package(GTest REQUIRED)
add_library(reassociated_limbs OBJECT ${PROJECT_SOURCE_DIR}/src/numeric/arithmetic/limbs.cpp)
target_include_directories(reassociated_limbs PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_compile_options(reassociated_limbs
  PRIVATE -O2 -fassociative-math -fno-signed-zeros -fno-trapping-math)

add_executable(test_reassociated refusal_test.cpp)
target_compile_options(test_reassociated PRIVATE -O0)
target_link_libraries(test_reassociated PRIVATE reassociated_limbs mfsweep_mfs GTest::gtest_main)
add_test(NAME reassociated COMMAND test_reassociated)
