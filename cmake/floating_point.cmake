# Error-free transforms, and equal bits in every run, need each rounding to stay as written. Flags
# that a compiler's wrapper adds cannot be seen here: src/physics/arithmetic_check.cpp meets those.

string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
foreach(flags CMAKE_CXX_COMPILER_ARG1 CMAKE_CXX_FLAGS CMAKE_CXX_FLAGS_${build_type}
              CMAKE_EXE_LINKER_FLAGS CMAKE_SHARED_LINKER_FLAGS CMAKE_MODULE_LINKER_FLAGS)
  if(" ${${flags}} " MATCHES " (-Ofast|-fast|-ffast-math|-funsafe-math-optimizations|\
-fassociative-math|-freciprocal-math|-ffinite-math-only|-f?fp-model[= ](fast|aggressive)[^ ]*) ")
    message(FATAL_ERROR "${flags} holds ${CMAKE_MATCH_1}, with which mfsweep's arithmetic gives "
      "wrong values. Remove it, also from CXXFLAGS and LDFLAGS, and configure with --fresh.")
  endif()
endforeach()

if(CMAKE_CXX_COMPILER_ID MATCHES "^Intel")  # their default is -fp-model=fast
  add_compile_options(-fp-model=precise)
  add_link_options(-fp-model=precise)
elseif(CMAKE_CXX_COMPILER_ID MATCHES "Clang")  # a vendor's Clang may have other defaults
  add_compile_options(-fno-fast-math)
endif()
add_compile_options(-ffp-contract=off)  # last, as the flags above may set it too
