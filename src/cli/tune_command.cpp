#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "cli/command.hpp"
#include "mfsweep/error.hpp"
#include "numeric/arithmetic/memory.hpp"
#include "study/search/tune.hpp"
#include "support/output_file.hpp"
#include "support/text.hpp"
#include "sweep/machine/mpi_session.hpp"
#include "sweep/ranks/progress.hpp"
#include "sweep/ranks/rank_worker.hpp"

namespace mfsweep::cli {
namespace {

struct TuneArguments {
  JobArguments job;
  std::optional<double> error;
  std::optional<double> field_error;
  study::TuneRequest request;
  bool json = false;
};

study::TuneTable tune_with_progress(const job::Job& job, const study::TuneRequest& request) {
  sweep::Progress progress;
  const auto show = [&](const study::TuneProgress& state) {
    progress.show_share(state.rows, state.rows_done, state.share, "rows");
  };
  return study::tune(job, request, {.progress = show}).value();
}

int tune_job(TuneArguments arguments) {
  arguments.request.goal =
      study::aimed_at(arguments.error, arguments.field_error, arguments.request.goal);
  const auto& [file, overrides] = arguments.job;
  if (file.empty() && overrides.empty())
    throw InputError("tune needs a job file, or a job given with --set; see `mfsweep tune --help`");
  const sweep::MpiSession session;
  const sweep::RankShare share = sweep::share_for_solving(sweep::read_machine_limits(session));
  arguments.request.threads = share.threads;
  arguments.request.bytes = share.bytes;
  const job::Job job = study::load_job_to_tune(file, {.overrides = overrides});
  for (const std::string& notice : job.notices)
    fmt::print(stderr, "{}\n", support::printable(notice));

  numeric::keep_freed_memory();
  const study::TuneTable table = tune_with_progress(job, arguments.request);
  support::OutputFile out("-");
  out.write(arguments.json ? study::tune_json(job, table)
                           : study::tune_text(job, table, file, overrides));
  out.commit();
  for (const std::string& note : study::tune_notes(job, table))
    fmt::print(stderr, "mfsweep: {}\n", note);
  return std::ranges::any_of(table.rows, &study::TunedRow::failed) ? machine_failure : done;
}

}  // namespace

Action tune_command(Command& command) {
  const auto arguments = std::make_shared<TuneArguments>();
  study::Goal& goal = arguments->request.goal;
  command.describe(
      "Search for the least N, and its auxiliary curve, that reach an error",
      "  mfsweep tune egg.toml --error 1e-10\n"
      "  mfsweep tune egg.toml --error 1e-8 --max-cond 1e12 --max-oscillation 0.1\n"
      "  mfsweep tune jobs/amoeba.toml --field-error 1e-10\n"
      "  mfsweep tune --set shape.kind=kite --set shape.size=1 --set fil_ratio=1.1 \\\n"
      "      --error 1e-6 --json");
  command.job(arguments->job,
              "A job, whose N and auxiliary size are ignored; without it, --set gives the job");
  command.option("--error", arguments->error,
                 "The largest error of the potential on the whole wall");
  command.option("--field-error", arguments->field_error,
                 "In place of --error: the largest error at the points of the job's `at`");
  command.option("--max-cond", goal.max_cond, "The largest condition number");
  command.option("--max-oscillation", goal.max_oscillation,
                 "The largest oscillation, from 0 (smooth) to 1 (alternating)");
  command.option("--max-n", arguments->request.max_n,
                 fmt::format("The largest N to try (default: {})", study::default_max_n));
  command.flag("--json", arguments->json, "Print a JSON list");
  return [arguments] { return tune_job(*arguments); };
}

}  // namespace mfsweep::cli
