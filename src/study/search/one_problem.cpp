#include "study/search/one_problem.hpp"

#include <fmt/format.h>

#include "mfsweep/error.hpp"
#include "model/scene_geometry.hpp"
#include "study/query/best.hpp"

namespace mfsweep::study {

void check_error_goal(double error) { limits_of({.error = error}); }

model::SceneCell one_problem(const job::Job& job, const std::string& source) {
  model::SceneCell cell = job.cell(0, 0);
  if (cell.options.load == Load::filament &&
      !model::is_valid_filament(cell.bodies, cell.options, cell.filament)) {
    throw InputError(fmt::format("{}: the job has no valid cell: {}", source,
                                 job::no_valid_filament(job, job.shapes.front())));
  }
  cell.method = {};
  cell.options.noise = 0;
  cell.options.observe.clear();
  return cell;
}

std::vector<std::string> solve_notices(const job::Job& job, bool to_error) {
  std::vector<std::string> notices = job.notices;
  std::erase_if(notices, [](const std::string& notice) {
    return notice.find("jump at a corner") != std::string::npos;
  });
  if (!to_error) return notices;
  constexpr const char* when = "when the program places the sources itself";
  const Options options = job.cell(0, 0).options;
  if (options.noise > 0) notices.push_back(fmt::format("noise has no effect {}", when));
  if (!options.observe.empty())
    notices.push_back(fmt::format("insensitivity is not measured {}", when));
  if (options.keep_singular_values)
    notices.push_back(fmt::format("singular values are not kept {}", when));
  return notices;
}

}  // namespace mfsweep::study
