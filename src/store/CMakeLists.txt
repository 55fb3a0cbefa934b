mfsweep_part(store)
target_link_libraries(mfsweep_store
  PUBLIC mfsweep_job PRIVATE hdf5::hdf5 hdf5::hdf5_hl ZLIB::ZLIB Threads::Threads)
