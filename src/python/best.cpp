#include "python/best.hpp"

#include "job/job.hpp"
#include "mfs/keys/vector_table.hpp"
#include "python/background_call.hpp"
#include "store/result/result_layout.hpp"
#include "study/query/best.hpp"

namespace mfsweep::python {

std::string best(const std::string& result, const std::vector<double>& errors,
                 const std::vector<double>& field_errors, std::optional<double> max_cond,
                 std::optional<double> max_oscillation, bool unvouched,
                 const std::vector<std::string>& select, pybind11::handle console) {
  const std::vector<study::Goal> goals = study::aimed_at(
      errors, field_errors,
      {.max_cond = max_cond, .max_oscillation = max_oscillation, .accept_roundoff = unvouched});
  const auto work = [result, goals, select](BackgroundCall& call) {
    const store::ResultReader reader(result);
    const study::Selection selection(reader, select);
    std::vector<study::BestTable> tables = study::find_best(reader, selection, goals);
    study::check_best(reader, tables);
    for (const std::string& note : study::best_notes(reader, selection, tables))
      call.say("mfsweep: " + note);
    return study::best_output(reader, tables, study::AnswerFormat::json);
  };
  // HDF5 serves one thread at a time, so the search must not go on behind a later call.
  return call_in_background(work, console, OnInterrupt::stop_and_wait);
}

std::vector<std::pair<std::string, std::vector<std::string>>> datasets_for_best(
    const std::string& toml) {
  return call_in_background([toml](BackgroundCall&) {
    std::vector<std::pair<std::string, std::vector<std::string>>> found;
    for (const store::DatasetLayout& dataset : store::result_layout(job::restore_job(toml))) {
      const std::string& last = dataset.dimensions.back();
      if (last == "body" || mfs::find_inner_dimension(last) == nullptr)
        found.emplace_back(dataset.name, dataset.dimensions);
    }
    return found;
  });
}

}  // namespace mfsweep::python
