mfsweep_part(sweep)
target_link_libraries(mfsweep_sweep
  PUBLIC mfsweep_store PRIVATE MPI::MPI_CXX OpenMP::OpenMP_CXX Threads::Threads)
