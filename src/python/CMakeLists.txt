file(GLOB sources CONFIGURE_DEPENDS *.cpp)
Python_add_library(mfsweep_python MODULE WITH_SOABI ${sources})
target_link_libraries(mfsweep_python
  PRIVATE mfsweep_sweep mfsweep_study pybind11::headers fmt::fmt OpenMP::OpenMP_CXX)
mfsweep_optimise_at_most(mfsweep_python 1)
# The parts stay private, so that a libmfsweep in the same process shares nothing with them.
target_link_options(mfsweep_python PRIVATE LINKER:--exclude-libs,ALL)

set(package ${PROJECT_BINARY_DIR}/python/mfsweep)
set_target_properties(mfsweep_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} CXX_VISIBILITY_PRESET hidden
  INSTALL_RPATH_USE_LINK_PATH ON)

file(GLOB files CONFIGURE_DEPENDS mfsweep/*.py mfsweep/*.pyi mfsweep/py.typed)
file(MAKE_DIRECTORY ${package})
foreach(file ${files})
  configure_file(${file} ${package}/ COPYONLY)
endforeach()

if(SKBUILD)
  set(home mfsweep)
elseif(Python_SITEARCH MATCHES "dist-packages")
  set(home lib/python3/dist-packages/mfsweep)
else()
  set(home lib/python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR}/site-packages/mfsweep)
endif()
install(TARGETS mfsweep_python DESTINATION ${home})
install(FILES ${files} DESTINATION ${home})
if(MFSWEEP_PROGRAM)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples DESTINATION share/mfsweep)
endif()
