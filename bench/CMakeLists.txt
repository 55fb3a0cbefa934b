find_package(benchmark CONFIG REQUIRED)

# One program, bench_<name>, for each source file here.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source ${sources})
  cmake_path(GET source STEM name)
  add_executable(bench_${name} ${source})
  set_target_properties(bench_${name} PROPERTIES UNITY_BUILD OFF)
  target_link_libraries(bench_${name} PRIVATE fmt::fmt OpenMP::OpenMP_CXX)
  if(name STREQUAL kernels)
    target_include_directories(bench_kernels SYSTEM PRIVATE ${FLINT_INCLUDE_DIR})
    target_link_libraries(bench_kernels
      PRIVATE mfsweep_mfs benchmark::benchmark LAPACK::LAPACK ${ARB_LIBRARIES})
  else()
    target_link_libraries(bench_${name} PRIVATE mfsweep_sweep nlohmann_json::nlohmann_json)
  endif()
endforeach()
