mfsweep_part(job)
mfsweep_optimise_at_most(mfsweep_job 1)
target_link_libraries(mfsweep_job PUBLIC mfsweep_mfs mfsweep_outline PRIVATE tomlplusplus::tomlplusplus)
