# Error-free transforms, and equal bits in every run, need each rounding to stay as written.
add_compile_options(-Wall -Wextra -Wshadow -ffp-contract=off)

# One static library, mfsweep_<name>, from the sources in the calling folder.
function(mfsweep_part name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_library(mfsweep_${name} STATIC ${sources} ${PROJECT_SOURCE_DIR}/cmake/empty.cpp)
  target_include_directories(mfsweep_${name} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>)
  target_link_libraries(mfsweep_${name} PRIVATE fmt::fmt)
endfunction()
