# A user's project, written against mfsweep 0.2.0. It stands for programs that we cannot edit: if
# it fails, mend the library. tests/program/test_released_0_2.py builds and runs it.
cmake_minimum_required(VERSION 3.24)
project(released CXX)
find_package(mfsweep 0.2 REQUIRED)

add_executable(released main.cpp)
target_link_libraries(released PRIVATE mfsweep::mfsweep)
# Aggregates may gain members at their ends.
target_compile_options(released PRIVATE -Wall -Wextra -Wpedantic -Werror
                                        -Wno-missing-field-initializers)
