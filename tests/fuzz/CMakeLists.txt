# One libFuzzer program for each *_fuzzer.cpp. docs/developers/testing.md says how to run them.
if(NOT CMAKE_CXX_COMPILER_ID MATCHES Clang)
  message(FATAL_ERROR "MFSWEEP_FUZZERS needs Clang: add -DCMAKE_CXX_COMPILER=clang++")
endif()

# Only the parts that read files are instrumented: the solver's kernels would take minutes.
foreach(part mfsweep_support mfsweep_formula mfsweep_geometry mfsweep_outline mfsweep_job
             mfsweep_store)
  target_compile_options(${part} PRIVATE
    -fsanitize=fuzzer-no-link,address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  target_compile_definitions(${part} PRIVATE _GLIBCXX_ASSERTIONS)
  target_link_options(${part} PUBLIC -fsanitize=address,undefined)
endforeach()

file(GLOB sources CONFIGURE_DEPENDS *_fuzzer.cpp)
foreach(source ${sources})
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_compile_options(${name} PRIVATE -fsanitize=fuzzer,address,undefined)
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  if(name STREQUAL formula_fuzzer)
    target_link_libraries(${name} PRIVATE mfsweep_formula)
  else()
    target_link_libraries(${name} PRIVATE mfsweep_job mfsweep_store fmt::fmt)
  endif()
endforeach()
