#include "study/query/caveats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "job/job.hpp"
#include "mfs/keys/words.hpp"
#include "mfs/rates.hpp"
#include "support/text.hpp"

namespace mfsweep::study {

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

std::vector<std::string> cell_caveats(std::string_view label, const Options& options, int n,
                                      const CellResult& cell, double outline_deviation) {
  std::vector<std::string> notes;
  if (cell.cap != Cap::none) {
    notes.push_back(
        fmt::format("the cap {} kept auto precision from vouching for this cell", word(cell.cap)));
  }
  const double floor = mfs::log10_error_floor(options.error_floor, cell.log10_reference_error);
  if (floor > std::log10(options.error_floor)) {
    notes.push_back(
        fmt::format("the reference's own error raises the floor of log10_error to {:.1f}", floor));
  }
  if (const auto warning = job::probe_warning(options, n)) {
    notes.push_back("warning: " + *warning);
  }
  if (!std::isnan(outline_deviation)) {
    notes.push_back(outline_caveat(label, outline_deviation));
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
