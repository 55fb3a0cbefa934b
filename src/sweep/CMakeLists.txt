# A run in one process needs none of these.
file(GLOB mpi_sources CONFIGURE_DEPENDS machine/mpi_*.cpp)

mfsweep_part(sweep ${mpi_sources})
mfsweep_optimise_at_most(mfsweep_sweep 1)
target_link_libraries(mfsweep_sweep PUBLIC mfsweep_store PRIVATE OpenMP::OpenMP_CXX Threads::Threads)

if(TARGET MPI::MPI_CXX)
  add_library(mfsweep_mpi STATIC ${mpi_sources})
  target_link_libraries(mfsweep_mpi PUBLIC mfsweep_sweep PRIVATE MPI::MPI_CXX fmt::fmt)
endif()
