mfsweep_part(support)
target_include_directories(mfsweep_support SYSTEM PRIVATE ${UTFCPP_INCLUDE_DIR})
target_link_libraries(mfsweep_support PRIVATE Threads::Threads)
