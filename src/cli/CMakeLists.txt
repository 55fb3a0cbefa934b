file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(mfsweep ${sources})
target_link_libraries(mfsweep
  PRIVATE mfsweep_mpi mfsweep_study CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)
mfsweep_optimise_at_most(mfsweep 1)
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)  # alone has CLI11
add_dependencies(mfsweep part_order)
