file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(mfsweep ${sources})
target_link_libraries(mfsweep
  PRIVATE mfsweep_sweep mfsweep_study CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)
