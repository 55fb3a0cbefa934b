mfsweep_part(study)
mfsweep_optimise_at_most(mfsweep_study 1)
target_link_libraries(mfsweep_study PUBLIC mfsweep_store mfsweep_modes
  PRIVATE nlohmann_json::nlohmann_json OpenMP::OpenMP_CXX Threads::Threads)

# The report's page is built into the program. Editing one of its files makes CMake run again.
set(page_files page.html page.css result.js labels.js axis.js map.js curves.js view.js dom.js
  selector.js controls.js captions.js summary.js cell.js best.js saving.js page.js)
list(TRANSFORM page_files PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/report/)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page_files})
foreach(file ${page_files})
  get_filename_component(name ${file} NAME)
  string(MAKE_C_IDENTIFIER ${name} name)
  file(READ ${file} ${name})
endforeach()
string(CONFIGURE "${page_html}" page @ONLY)
configure_file(report/page.hpp.in generated/report_page.hpp @ONLY)
target_include_directories(mfsweep_study PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
