mfsweep_part(study)
target_link_libraries(mfsweep_study PUBLIC mfsweep_store PRIVATE nlohmann_json::nlohmann_json)
