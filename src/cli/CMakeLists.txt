file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(mfsweep ${sources})
target_link_libraries(mfsweep
  PRIVATE mfsweep_mpi mfsweep_study CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)
# CLI11 is slow to optimise and runs once. An option of its own also keeps a file out of unity.
if(CMAKE_UNITY_BUILD)
  set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O1)
endif()
add_dependencies(mfsweep part_order)
