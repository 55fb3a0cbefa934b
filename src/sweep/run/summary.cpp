#include "sweep/run/summary.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <cmath>
#include <ctime>
#include <numeric>

#include "job/large_error.hpp"
#include "mfs/keys/words.hpp"
#include "numeric/linalg/blas_info.hpp"
#include "support/wording.hpp"

namespace mfsweep::sweep {
namespace {

std::string utc_text(std::time_t time) {
  std::tm parts{};
  std::array<char, 32> text{};
  std::strftime(text.data(), text.size(), "%FT%TZ", gmtime_r(&time, &parts));
  return text.data();
}

/// Names the cases that each have one value of `log10_reference_error`, as in "pairs of shape and
/// filament".
std::string reference_cases(const job::Job& job) {
  std::vector<std::string> names;
  for (const job::Axis& axis : job.grid.axes()) {
    if (axis.is_dimension && axis.changes() == mfs::Changes::problem) names.push_back(axis.name());
  }
  return fmt::format("{} of {} and {}", names.size() == 1 ? "pairs" : "combinations",
                     fmt::join(names, ", "),
                     job.options.load == Load::filament ? "filament" : "formula");
}

}  // namespace

void announce_run(const RunContext& context, const SweepRequest& request, const job::Job& job,
                  const store::Tally& saved) {
  for (const std::string& notice : job.notices) context.console.say(notice);
  if (const auto warning = job::probe_warning(job)) {
    context.console.say("warning: " + *warning +
                        ". The probes are the points of the wall at which the error is measured");
  }
  for (const std::string& advice : binding_advice(context.limits))
    context.console.say("note: " + advice);
  if (const int wanted = rank_share(context.limits).threads; wanted > context.share.threads) {
    context.console.say(
        fmt::format("note: this BLAS is not safe with {} threads; see `mfsweep doctor`", wanted));
  }
  context.console.say(fmt::format(
      "{}{}: {} in {}{}, on {} with {}", store::JournalFolder(request.result).result().string(),
      request.shard ? fmt::format(", shard {}/{}", request.shard->index, request.shard->of) : "",
      support::counted(saved.cells(), "cell", "cells"),
      support::counted(
          std::reduce(saved.matrices_by_status.begin(), saved.matrices_by_status.end()), "matrix",
          "matrices"),
      saved.finished() > 0
          ? fmt::format(" ({} done earlier)", support::counted(saved.finished(), "cell", "cells"))
          : "",
      support::counted(context.session.size(), "rank", "ranks"),
      support::counted(context.share.threads, "thread", "threads")));
  if (saved.damaged_records > 0) {
    context.console.say(
        fmt::format("note: the run passed over {} in the journal (its saved work), whose cells are "
                    "solved again",
                    support::counted(Count(saved.damaged_records), "torn or damaged record",
                                     "torn or damaged records")));
  }
}

store::Attributes provenance(const RunContext& context, double compute_seconds) {
  const double seconds = context.signals.seconds();
  const std::time_t now = std::time(nullptr);
  return {{"blas", numeric::blas_info().build},
          {"blas_kernels",
           numeric::blas_info().kernels.empty() ? "unknown" : numeric::blas_info().kernels},
          {"simd", numeric::simd_target()},
          {"mpi", context.session.mpi_version()},
          {"ranks", context.session.size()},
          {"threads", context.share.threads},
          {"started", utc_text(now - std::lround(seconds))},
          {"finished", utc_text(now)},
          {"seconds", seconds},
          {"compute_seconds", compute_seconds}};
}

std::string counts_text(const store::Tally& tally) {
  std::vector<std::string> counts;
  for (std::size_t s = 0; s < status_words.size(); ++s) {
    if (tally.by_status[s] == 0) continue;
    counts.push_back(fmt::format("{} {}", tally.by_status[s], status_words[s]));
    if (Status(s) != Status::ok || std::isnan(tally.errors.lowest)) continue;
    const std::string lowest = fmt::format("{:.1f}", tally.errors.lowest);
    const std::string highest = fmt::format("{:.1f}", tally.errors.highest);
    counts.back() += lowest == highest
                         ? fmt::format(" (log10_error {})", lowest)
                         : fmt::format(" (log10_error from {} to {})", lowest, highest);
  }
  return fmt::format("{}", fmt::join(counts, ", "));
}

std::optional<std::string> large_error_warning(const job::Job& job, const store::Tally& tally) {
  if (tally.errors.large == 0) return {};
  std::vector<std::string_view> answers;
  if (!job.options.far_angle.empty()) answers.emplace_back("far field");
  if (!job.options.at.empty()) answers.emplace_back("field");
  if (job.options.force) answers.emplace_back("force");
  if (job.options.charge) answers.emplace_back("charge");
  if (job.options.keep_currents) answers.emplace_back("currents");
  return fmt::format(
      "warning: in {} of the {} the error is {}, and up to {:.2g} times as large as that "
      "field. Do not rely on their {}: {}. Raise N or move the sources; `mfsweep tune` finds both",
      tally.errors.large, support::counted(tally[Status::ok], "ok cell", "ok cells"),
      job::large_error_words_for(job.options),
      job::large_error_share * std::pow(10.0, tally.errors.highest_excess),
      fmt::join(answers, " or "), job::meaning_of_ok);
}

std::vector<std::string> outcome_notes(const SweepOutcome& outcome) {
  std::vector<std::string> notes;
  const Options& options = outcome.job->options;
  const auto name = [&](Cap cap, const std::string& setting, const char* advice) {
    const Count cells = outcome.tally.by_cap[static_cast<std::size_t>(cap)];
    const Count matrices = outcome.tally.matrices_by_cap[static_cast<std::size_t>(cap)];
    if (cells + matrices == 0) return;
    notes.push_back(fmt::format("note: {} left {} and {} at roundoff{}; {}", setting,
                                support::counted(cells, "cell", "cells"),
                                support::counted(matrices, "condition number", "condition numbers"),
                                options.observe.empty() ? "" : ", or without insensitivity",
                                advice));
  };
  constexpr const char* raise = "raise it and run with --extend to solve them again";
  name(Cap::max_digits, fmt::format("the cap max_digits = {}", options.max_digits), raise);
  name(Cap::max_minutes, fmt::format("the cap max_minutes = {}", options.max_minutes), raise);
  name(Cap::wall_nodes, "the limit on a cavity's wall nodes (wall_nodes)",
       "no key raises this limit; see docs/accuracy.md");
  name(Cap::dense_limit, "the limit on a dense matrix's N (dense_limit)",
       "the Fourier form cannot vouch for them, so lower N or the depth of the sources");
  if (const auto warning = large_error_warning(*outcome.job, outcome.tally))
    notes.push_back(*warning);

  const store::RaisedFloors& floors = outcome.floors;
  if (floors.filaments == 0) return notes;
  if (std::isinf(floors.log10_highest)) {
    notes.push_back(
        fmt::format("note: no reference was found for {}, so there is no exact solution to compare "
                    "with, and log10_error is NaN where log10_reference_error is inf; judge those "
                    "cells by log10_residual",
                    outcome.job->shapes[floors.shape_of_highest].label));
    return notes;
  }
  notes.push_back(fmt::format(
      "note: the reference's own error raises the floor of log10_error above error_floor = {:g} "
      "for {} {}, to at most {:.1e} ({}). The reference is the solution that errors are measured "
      "against, so errors below that floor are not resolved; see log10_reference_error",
      options.error_floor, floors.filaments, reference_cases(*outcome.job),
      std::pow(10.0, floors.log10_highest), outcome.job->shapes[floors.shape_of_highest].label));
  return notes;
}

}  // namespace mfsweep::sweep
