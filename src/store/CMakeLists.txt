mfsweep_part(store)
mfsweep_optimise_at_most(mfsweep_store 2)
target_link_libraries(mfsweep_store
  PUBLIC mfsweep_job PRIVATE hdf5::hdf5 hdf5::hdf5_hl ZLIB::ZLIB Threads::Threads)
