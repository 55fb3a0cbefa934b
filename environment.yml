# Everything that builds and runs mfsweep, for users without root. See docs/install.md.
name: mfsweep
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - cxx-compiler
  - cmake >=3.24
  - make
  - pkg-config
  - cli11
  - fftw
  - fmt
  - gmp
  - gnuplot
  - hdf5 * nompi*
  - libflint >=3
  - libhwy
  - mpfr
  - nlohmann_json
  - openblas * *openmp*
  - openmpi
  - tomlplusplus
  - utfcpp
  - zlib
  # For the Python package. See docs/python.md.
  - h5netcdf
  - h5py
  - matplotlib-base
  - ninja
  - numpy
  - pip
  - pybind11
  - python >=3.11
  - scikit-build-core
  - xarray
