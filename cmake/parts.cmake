add_compile_options(-Wall -Wextra -Wshadow)
include(cmake/floating_point.cmake)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12\\.")
  add_compile_options(-Wno-restrict)  # g++ 12 sees a false overlap in "text" + std::string at -O3
endif()
add_compile_definitions(MFSWEEP_VERSION="${PROJECT_VERSION}")

if(MFSWEEP_CHECK_BOUNDS OR CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  add_compile_definitions(MFSWEEP_CHECK_BOUNDS)
else()
  add_compile_definitions($<$<CONFIG:Debug>:MFSWEEP_CHECK_BOUNDS>)
endif()

include(cmake/part_order.cmake)
add_custom_target(part_order ALL
  COMMAND ${CMAKE_COMMAND} -DSOURCES=src -P cmake/part_order.cmake
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})

# The parts go into the shared library too. Calls inside them may still be inlined.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-fno-semantic-interposition)

# A unity build compiles each target as one file, and no static library waits for another.
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set(CMAKE_OPTIMIZE_DEPENDENCIES ON)

# Highway includes a kernel's file again for each instruction set, so that file must stand alone.
function(mfsweep_keep_kernels_apart)
  foreach(source ${ARGN})
    file(STRINGS ${source} dispatches REGEX "#include.*hwy/foreach_target.h")
    if(dispatches)
      set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
      # g++ takes minutes to instrument one of these files.
      if(CMAKE_CXX_FLAGS MATCHES "-fsanitize" AND NOT MFSWEEP_SANITIZE_KERNELS)
        set_property(SOURCE ${source} APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=all -g0)
      endif()
    endif()
  endforeach()
endfunction()

# Kernels are built for AVX-512, AVX2 and the baseline. They keep vectors in arrays, which scalable
# vectors do not allow. GCC would undo the interleaving of a bundle's steps in the named files.
function(mfsweep_has_kernels name)
  target_compile_definitions(mfsweep_${name} PRIVATE
    "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
  target_link_libraries(mfsweep_${name} PRIVATE hwy::hwy)
  set_property(SOURCE ${ARGN} APPEND PROPERTY COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-fno-tree-ter>)
endfunction()

# One static library, mfsweep_<name>, from the sources below the calling folder but those named.
function(mfsweep_part name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(REMOVE_ITEM sources "" ${ARGN})
  mfsweep_keep_kernels_apart(${sources})
  add_library(mfsweep_${name} STATIC ${sources})
  target_include_directories(mfsweep_${name} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>)
  target_link_libraries(mfsweep_${name} PRIVATE fmt::fmt)
endfunction()

# For a target that does little of a run's work, and would take long to optimise fully.
function(mfsweep_optimise_at_most target level)
  if(CMAKE_CXX_FLAGS_RELEASE MATCHES "-O[23]")
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O${level}>)
  endif()
endfunction()
