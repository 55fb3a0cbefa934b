#include "job/formula_loads.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "formula/formula.hpp"
#include "job/top_level_keys.hpp"
#include "mfs/formula_checks.hpp"
#include "model/scene.hpp"

namespace mfsweep::job {
namespace {

void for_each_formula(const Setting& root, const auto& take) {
  for (const mfs::AxisKey& key : mfs::axis_table) {
    const Setting* given = key.takes_formulas() ? root.find(key.name) : nullptr;
    if (!given) continue;
    for (const Setting& item : given->each()) take(*key.load, item);
  }
}

/// The options of the job's problems on one shape. Walls that have the same condition count once,
/// and a long axis of wavenumbers is sampled evenly, with its ends.
std::vector<Options> problems_to_check(const Job& job) {
  constexpr Count max_wavenumbers = 32;
  const Grid& grid = job.grid;
  const Count wavenumbers = grid.axis(mfs::axis::wavenumber).size();
  const Count samples = std::min(wavenumbers, max_wavenumbers);
  std::vector<Options> problems;
  std::set<std::pair<Wall, double>> seen;
  Coordinates at{};
  for (Count wall = 0; wall < grid.axis(mfs::axis::wall).size(); ++wall) {
    for (Count side = 0; side < grid.axis(mfs::axis::polarization).size(); ++side) {
      for (Count i = 0; i < samples; ++i) {
        at[mfs::axis::wall] = wall;
        at[mfs::axis::polarization] = side;
        at[mfs::axis::wavenumber] = i * (wavenumbers - 1) / std::max<Count>(samples - 1, 1);
        Options options = grid.settings(at, {.options = job.options}).options;
        if (seen.emplace(model::condition_of(options), options.wavenumber).second)
          problems.push_back(std::move(options));
      }
    }
  }
  return problems;
}

/// Names one problem of the job by what the job has several of.
std::string problem_in_words(const Job& job, const Shape& shape, const Options& options) {
  std::string words = "shape " + support::excerpt(shape.label);
  if (job.grid.axis(mfs::axis::wall).size() > 1)
    words += fmt::format(", wall {}", word(options.wall));
  if (job.grid.axis(mfs::axis::polarization).size() > 1)
    words += fmt::format(", polarization {}", word(options.polarization));
  if (job.grid.axis(mfs::axis::wavenumber).size() > 1)
    words += fmt::format(", wavenumber {}", options.wavenumber);
  return words;
}

}  // namespace

void check_formula_syntax(const Setting& root, const Options& options) {
  for_each_formula(root, [&](Load role, const Setting& item) {
    const formula::Use use = role == Load::data ? formula::Use::data : formula::Use::field;
    const std::string text = formula_text(item);
    item.origin.blame(
        [&] { return formula::Formula(text, use, model::is_complex_problem(options)); },
        item.key + ": ");
  });
}

void check_formulas_on_shapes(const Setting& root, const Job& job) {
  if (!model::has_formulas(job.options)) return;
  const std::vector<Options> problems = problems_to_check(job);
  for (const Shape& shape : job.shapes) {
    for (const Options& options : problems) {
      for_each_formula(root, [&](Load role, const Setting& item) {
        if (const auto fault = mfs::formula_fault(shape.curve, options, role, formula_text(item)))
          item.origin.refuse(fmt::format("{}: {}", problem_in_words(job, shape, options), *fault));
      });
    }
  }
}

}  // namespace mfsweep::job
