#include <fmt/core.h>

#include <cmath>

#include "sweep/ranks/sweep_run.hpp"

namespace mfsweep::sweep {

std::vector<std::string> outcome_notes(const SweepOutcome& outcome) {
  std::vector<std::string> notes;
  const Options& options = outcome.job->options;
  const auto name = [&](Cap cap, const std::string& setting, const char* advice) {
    const Count cells = outcome.tally.by_cap[static_cast<std::size_t>(cap)];
    const Count matrices = outcome.tally.matrices_by_cap[static_cast<std::size_t>(cap)];
    if (cells + matrices == 0) return;
    notes.push_back(fmt::format(
        "note: {} left {} cells and {} condition numbers at roundoff{}; {}", setting, cells,
        matrices, options.observe.empty() ? "" : ", or without insensitivity", advice));
  };
  constexpr const char* raise = "raise it and run with --extend";
  name(Cap::max_digits, fmt::format("the cap max_digits = {}", options.max_digits), raise);
  name(Cap::max_minutes, fmt::format("the cap max_minutes = {}", options.max_minutes), raise);
  name(Cap::wall_nodes, "the limit on a cavity's wall nodes (wall_nodes)", "see docs/accuracy.md");
  name(Cap::dense_limit, "the limit on a dense matrix's N (dense_limit)",
       "the Fourier form cannot vouch for them, so lower N or the depth");

  const store::RaisedFloors& floors = outcome.floors;
  if (floors.filaments == 0) return notes;
  notes.push_back(fmt::format(
      "note: the reference's own error raises the floor of log10_error above error_floor = {:g} "
      "for {} {}, to at most {:.1e} ({}); see log10_reference_error",
      options.error_floor, floors.filaments,
      outcome.job->grid.axis(mfs::axis::wavenumber).is_dimension
          ? "combinations of shape, wavenumber and filament"
          : "pairs of shape and filament",
      std::pow(10.0, floors.log10_highest), outcome.job->shapes[floors.shape_of_highest].label));
  return notes;
}

}  // namespace mfsweep::sweep
