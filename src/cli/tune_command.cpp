#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "cli/command.hpp"
#include "cli/goal_arguments.hpp"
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
  GoalArguments aim;
  study::TuneRequest request;
};

study::TuneTable tune_with_progress(const job::Job& job, const study::TuneRequest& request) {
  sweep::Progress progress;
  const auto show = [&](const study::TuneProgress& state) {
    progress.show_share(state.rows, state.rows_done, state.share, "rows");
  };
  return study::tune(job, request, {.progress = show}).value();
}

int tune_job(TuneArguments arguments) {
  const std::vector<study::Goal> goals = arguments.aim.goals();
  const study::AnswerFormat format = arguments.aim.format();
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
  std::vector<study::TuneTable> tables;
  bool has_failed = false;
  for (const study::Goal& goal : goals) {
    arguments.request.goal = goal;
    tables.push_back(tune_with_progress(job, arguments.request));
    has_failed = has_failed || std::ranges::any_of(tables.back().rows, &study::TunedRow::failed);
  }
  support::OutputFile out("-");
  out.write(study::tune_output(job, tables, format, file, overrides));
  out.commit();
  for (const std::string& note : study::tune_notes(job, tables))
    fmt::print(stderr, "mfsweep: {}\n", note);
  return has_failed ? machine_failure : done;
}

}  // namespace

Action tune_command(Command& command) {
  const auto arguments = std::make_shared<TuneArguments>();
  command.describe(
      "Search for the fewest sources, and their depth, that reach an error\n"
      "It needs no result and no grid of cells. For each problem of the job, it prints a row and "
      "the `solve` command that shows that row's cell.",
      "  mfsweep tune egg.toml --error 1e-10\n"
      "  mfsweep tune egg.toml --error 1e-8 --max-cond 1e12 --max-oscillation 0.1\n"
      "  mfsweep tune egg.toml --error 1e-4,1e-6,1e-8 --format csv > table.csv\n"
      "  mfsweep tune jobs/amoeba.toml --field-error 1e-10\n"
      "  mfsweep tune --set shape.kind=kite --set shape.size=1 --set fil_ratio=1.1 \\\n"
      "      --error 1e-6 --json");
  command.job(arguments->job,
              "Read this job, but ignore its N and the place of its sources. Without it, --set "
              "gives the whole job.");
  arguments->aim.declare(command);
  command.option("--max-n", arguments->request.max_n,
                 fmt::format("Try no N above this. The default is {}.", study::default_max_n));
  return [arguments] { return tune_job(*arguments); };
}

}  // namespace mfsweep::cli
