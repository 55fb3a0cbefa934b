#include "study/query/caveats.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "job/job.hpp"
#include "mfs/keys/words.hpp"
#include "mfs/rates.hpp"
#include "model/loads.hpp"
#include "model/scene_geometry.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

/// The bodies whose data jump at a corner, such as "body 1, 3", or "" if there are none.
std::string jumping_bodies(const model::SceneCell& cell) {
  if (!cell.bodies.has_corners()) return {};
  std::vector<Index> walls =
      model::jumping_walls(Scene(cell.bodies, cell.options, {cell.filament}));
  if (walls.empty()) return {};
  for (Index& wall : walls) ++wall;
  return support::shortened(fmt::format("body {}", fmt::join(walls, ", ")), 60);
}

}  // namespace

double outline_deviation(const job::Shape& shape) {
  double largest = shape.outline ? shape.outline->deviation : no_value;
  for (const auto& [body, outline] : shape.body_outlines)
    largest = std::fmax(largest, outline->deviation);
  return largest;
}

std::string outline_caveat(std::string_view label, double deviation) {
  return fmt::format(
      "errors for {} are those of the fitted boundary, whose deviation from the outline is {:.2e} "
      "of the diameter. To see what that changes, try a lower tolerance",
      support::printable(label), deviation);
}

std::vector<std::string> outline_caveats(const store::ResultReader& result,
                                         const Selection& selection) {
  constexpr std::size_t max_named = 8;
  const store::ResultVariable* stored = result.find_variable("outline_deviation");
  if (stored == nullptr || stored->dimensions != std::vector<std::string>{"shape"}) return {};
  const std::vector<double> deviations = result.read_all(stored->name);
  Indices shapes = selection[0];
  std::erase_if(shapes, [&](std::size_t i) { return std::isnan(deviations[i]); });
  std::ranges::stable_sort(shapes, {}, [&](std::size_t i) { return -deviations[i]; });
  std::vector<std::string> lines;
  for (const std::size_t i : std::span(shapes).first(std::min(shapes.size(), max_named))) {
    lines.push_back(outline_caveat(coordinate_text(result.dimensions()[0], i), deviations[i]));
  }
  if (shapes.size() > max_named) {
    lines.push_back(fmt::format("the same holds for {} more outlines; see outline_deviation",
                                shapes.size() - max_named));
  }
  return lines;
}

std::vector<std::string> cell_caveats(std::string_view label, const model::SceneCell& cell,
                                      const CellResult& solution, double deviation) {
  const Options& options = cell.options;
  std::vector<std::string> notes;
  if (solution.cap != Cap::none) {
    notes.push_back(fmt::format("the cap {} kept auto precision from vouching for this cell",
                                word(solution.cap)));
  }
  const double floor = mfs::log10_error_floor(options.error_floor, solution.log10_reference_error);
  if (floor > std::log10(options.error_floor)) {
    notes.push_back(
        fmt::format("the reference's own error raises the floor of log10_error to {:.1f}", floor));
  }
  Index sources = 0;
  for (const model::Body& body : cell.bodies)
    sources = std::max(sources, model::ring_size(body, cell.method));
  if (const auto warning = job::probe_warning(options, static_cast<int>(sources))) {
    notes.push_back(
        fmt::format("warning: {}{}", sources == cell.method.n ? "" : "n_factor x ", *warning));
  }
  if (!std::isnan(deviation)) {
    notes.push_back(outline_caveat(label, deviation));
  }
  if (const std::string bodies = jumping_bodies(cell); !bodies.empty()) {
    notes.push_back(
        fmt::format("the data of {} jump at a corner, so that wall's rows and its error are "
                    "weighted by the distance to the corners",
                    bodies));
  }
  return notes;
}

std::vector<std::string> answer_caveats(std::string_view label, const model::SceneCell& cell,
                                        const mfs::SolvedProblem& answer, double error,
                                        double deviation) {
  std::vector<std::string> notes;
  if (!answer.reached()) {
    notes.push_back(fmt::format(
        "the error {:g} was not reached: {}. The best answer has error_estimate = {:.2g}", error,
        answer.cause(), answer.error_estimate()));
  }
  if (!std::isnan(deviation)) notes.push_back(outline_caveat(label, deviation));
  if (const std::string bodies = jumping_bodies(cell); !bodies.empty()) {
    notes.push_back(
        fmt::format("the data of {} jump at a corner, so error_estimate holds only beyond a tenth "
                    "of the side from there",
                    bodies));
  }
  return notes;
}

std::optional<std::string> probe_caveat(const store::ResultReader& result, int largest_n) {
  // A stored job always states this key on a line of its own. Searching the text is much cheaper
  // than restore_job, which builds every shape.
  constexpr std::string_view key = "\nprobes = ";
  const std::string job = '\n' + result.text_attribute("job").value_or("") + '\n';
  Options options;
  if (std::size_t at = job.find(key); at != std::string::npos) {
    at += key.size();
    const auto count = support::parse_number(job.substr(at, job.find('\n', at) - at));
    options.whole_wall = !count;
    options.probes = static_cast<int>(std::clamp(count.value_or(0), 0.0, 1e9));
  }
  return job::probe_warning(options, largest_n);
}

}  // namespace mfsweep::study
