mfsweep_part(job)
target_link_libraries(mfsweep_job PUBLIC mfsweep_mfs PRIVATE tomlplusplus::tomlplusplus)
