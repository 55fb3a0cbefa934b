include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# The public library is shared, so that its users need none of our dependencies' headers.
add_library(mfsweep_library SHARED)
add_library(mfsweep::mfsweep ALIAS mfsweep_library)
foreach(part support numeric formula geometry kernel model reference solve fast mfs)
  target_sources(mfsweep_library PRIVATE $<TARGET_OBJECTS:mfsweep_${part}>)
  add_dependencies(mfsweep_library mfsweep_${part})
endforeach()
target_link_libraries(mfsweep_library PRIVATE mfsweep_mfs)
target_compile_features(mfsweep_library PUBLIC cxx_std_20)
target_include_directories(mfsweep_library INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(mfsweep_library PROPERTIES
  OUTPUT_NAME mfsweep EXPORT_NAME mfsweep LINKER_LANGUAGE CXX VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

# Without a run path an installed copy would load whichever OpenBLAS Debian's alternatives name,
# and would need a site's modules loaded to find their libraries.
set_target_properties(mfsweep mfsweep_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS mfsweep)
install(TARGETS mfsweep_library EXPORT mfsweep)
install(DIRECTORY include/mfsweep TYPE INCLUDE)
install(DIRECTORY jobs DESTINATION ${CMAKE_INSTALL_DATADIR}/mfsweep REGEX "\\.h5(\\.journal)?$" EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC OPTIONAL)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/mfsweep)
install(EXPORT mfsweep NAMESPACE mfsweep:: FILE mfsweepConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(mfsweepConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/mfsweepConfigVersion.cmake DESTINATION ${package_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The mfsweep project" CACHE STRING "The Debian package's maintainer")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "A batch engine that maps error, conditioning and oscillation for 2D Laplace and Helmholtz
problems, on one machine or a cluster. With the C++ library and example jobs.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)  # also runs ldconfig on installing
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, gnuplot-nox | gnuplot-x11 | gnuplot-qt")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS fonts-dejavu-core)
if(LAPACK_LIBRARIES MATCHES "/openblas-openmp/")
  # dpkg-shlibdeps would accept any of Debian's three builds.
  string(PREPEND CPACK_DEBIAN_PACKAGE_DEPENDS "libopenblas0-openmp, ")
endif()
if(MFSWEEP_PYTHON)
  math(EXPR next_minor "${Python_VERSION_MINOR} + 1")
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", python3 (>= 3.${Python_VERSION_MINOR}~), "
    "python3 (<< 3.${next_minor}), python3-numpy, python3-xarray, python3-h5netcdf")
endif()
include(CPack)
