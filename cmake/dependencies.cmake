find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(Threads REQUIRED)

if(MFSWEEP_PROGRAM)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
  find_package(CLI11 CONFIG REQUIRED)
endif()

if(MFSWEEP_PYTHON)
  # Debian's Python packages serve Debian's interpreter, which need not be the first on PATH.
  if(NOT Python_EXECUTABLE AND NOT DEFINED ENV{VIRTUAL_ENV} AND NOT DEFINED ENV{CONDA_PREFIX}
     AND EXISTS /usr/lib/python3/dist-packages/numpy)
    set(Python_EXECUTABLE /usr/bin/python3)
  endif()
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
  # The module must share its libraries with the NumPy and h5py of a conda environment.
  cmake_path(SET python_prefix NORMALIZE ${Python_STDLIB}/../..)
  if(EXISTS ${python_prefix}/conda-meta)
    list(APPEND CMAKE_PREFIX_PATH ${python_prefix})
  endif()
  set(PYBIND11_NOPYTHON ON)  # its headers are enough
  find_package(pybind11 2.10 CONFIG REQUIRED)
endif()

# Debian's alternatives prefer the pthread OpenBLAS once anything installs it. Link the OpenMP one
# by its own path, unless the user has chosen a BLAS or a prefix of their own.
set(openmp_blas /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/openblas-openmp)
if(EXISTS ${openmp_blas}/libopenblas.so AND NOT BLA_VENDOR AND NOT DEFINED ENV{BLA_VENDOR}
   AND NOT CMAKE_PREFIX_PATH AND NOT DEFINED ENV{CMAKE_PREFIX_PATH})
  list(PREPEND CMAKE_LIBRARY_PATH ${openmp_blas})
  set(BLA_VENDOR OpenBLAS)
endif()
find_package(LAPACK REQUIRED)

# Without Fortran, CMake picks MKL's layer for Intel's OpenMP runtime. Beside GNU's runtime, that
# gives wrong answers on several threads.
if(LAPACK_LIBRARIES MATCHES "mkl_intel_thread" AND "gomp" IN_LIST OpenMP_CXX_LIB_NAMES)
  list(TRANSFORM LAPACK_LIBRARIES REPLACE mkl_intel_thread mkl_gnu_thread)
  list(FILTER LAPACK_LIBRARIES EXCLUDE REGEX "iomp5[^/]*$")
  set_property(TARGET LAPACK::LAPACK
    PROPERTY INTERFACE_LINK_LIBRARIES ${LAPACK_LIBRARIES} ${OpenMP_CXX_LIBRARIES})
endif()

find_package(HDF5 REQUIRED COMPONENTS C HL)
find_package(ZLIB REQUIRED)
find_package(hwy CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)
if(fmt_VERSION VERSION_GREATER_EQUAL 11)
  add_compile_definitions(FMT_DEPRECATED_HEAVY_CORE)  # keeps fmt::format in <fmt/core.h>
endif()
find_package(tomlplusplus CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

find_path(UTFCPP_INCLUDE_DIR utf8.h PATH_SUFFIXES utf8cpp REQUIRED)
find_path(FFTW_INCLUDE_DIR fftw3.h REQUIRED)
find_library(FFTW_LIBRARY fftw3 REQUIRED)
find_library(FFTW_THREADS_LIBRARY fftw3_threads REQUIRED)  # for the lock on its planner
set(FFTW_LIBRARIES ${FFTW_THREADS_LIBRARY} ${FFTW_LIBRARY})
find_library(MPFR_LIBRARY mpfr REQUIRED)
find_library(GMP_LIBRARY gmp REQUIRED)

# Arb is a library of its own beside FLINT 2, and a part of FLINT from version 3.
find_path(FLINT_INCLUDE_DIR flint/flint.h REQUIRED)
find_library(FLINT_LIBRARY flint REQUIRED)
set(ARB_LIBRARIES ${FLINT_LIBRARY} ${MPFR_LIBRARY} ${GMP_LIBRARY})
if(NOT EXISTS ${FLINT_INCLUDE_DIR}/flint/arb.h)
  find_library(ARB_LIBRARY NAMES flint-arb arb REQUIRED)
  list(PREPEND ARB_LIBRARIES ${ARB_LIBRARY})
endif()
