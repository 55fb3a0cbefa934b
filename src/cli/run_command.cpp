#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <system_error>

#include "cli/command.hpp"
#include "cli/tally_output.hpp"
#include "mfsweep/error.hpp"
#include "support/spelling.hpp"
#include "support/text.hpp"
#include "support/wording.hpp"
#include "sweep/machine/mpi_session.hpp"
#include "sweep/run/summary.hpp"
#include "sweep/run/sweep_run.hpp"

namespace mfsweep::cli {
namespace {

struct RunArguments {
  JobArguments job;
  std::optional<std::string> result;
  std::optional<std::string> max_time;
  std::optional<std::string> shard;
  std::vector<std::string> reuse;
  bool fresh = false;
  bool extend = false;
  bool json = false;
};

void print_message(const std::string& line) { std::fputs((line + '\n').c_str(), stderr); }

int report_run(const sweep::SweepOutcome& outcome, const std::string& result, double seconds,
               bool json) {
  const store::Tally& tally = outcome.tally;
  for (const std::string& note : sweep::outcome_notes(outcome)) print_message(note);
  if (json) {
    nlohmann::ordered_json value{{"cells", tally.cells()},       {"computed", outcome.computed},
                                 {"reused", outcome.reused},     {"seconds", seconds},
                                 {"counts", counts_json(tally)}, {"result", result}};
    value["written"] = outcome.has_result && !outcome.written_by_other_shard;
    add_errors_json(value, *outcome.job, tally);
    fmt::print("{}\n", value.dump(2, ' ', false, nlohmann::json::error_handler_t::replace));
  } else {
    fmt::print("{}: {}\n{} computed and {} reused in {}\n{}Result: {}{}\n",
               support::counted(tally.cells(), "cell", "cells"), sweep::counts_text(tally),
               outcome.computed, outcome.reused, support::duration_text(seconds),
               status_meanings(tally), result,
               outcome.has_result ? "" : ", once all shards are done");
  }
  if (std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
  if (!outcome.stop.empty()) {
    const std::string critical =
        outcome.critical_pending > 0
            ? fmt::format(" and {} of critical_aux",
                          support::counted(outcome.critical_pending, "value", "values"))
            : "";
    print_message(fmt::format(
        "mfsweep: the run was stopped by {} with {}{} pending. The work is "
        "saved: run the job again to go on",
        outcome.stop, support::counted(tally[Status::pending], "cell", "cells"), critical));
    return stopped_early;
  }
  if (!tally.any(Status::failed)) return done;
  print_message(fmt::format("mfsweep: {} failed; running the job again retries failed cells",
                            support::counted(tally[Status::failed], "cell", "cells")));
  return machine_failure;
}

int report_stop_during_setup(const sweep::StoppedDuringSetup& stop, const std::string& result,
                             double seconds, bool json) {
  if (json) {
    nlohmann::ordered_json value{{"cells", nullptr},   {"computed", 0},     {"reused", nullptr},
                                 {"seconds", seconds}, {"counts", nullptr}, {"result", result}};
    value["written"] = false;
    for (const char* key : {"log10_error_min", "log10_error_max", "large_errors"})
      value[key] = nullptr;
    fmt::print("{}\n", value.dump(2, ' ', false, nlohmann::json::error_handler_t::replace));
    std::fflush(stdout);
  }
  print_message(fmt::format(
      "mfsweep: {}. Nothing was solved or lost: run the job again, with more time", stop.what()));
  return stopped_early;
}

/// MPI_Init blocks until every rank has arrived, even a suspended one. So until `started` is ready,
/// a watchdog thread ends this process after a stop.
void start_watchdog(const sweep::StopSignals& signals, std::future<void> started) {
  std::thread([signals, started = std::move(started)] {
    while (signals.reason().empty()) {
      if (support::is_ready_within(started, 0.05)) return;
    }
    if (support::is_ready_within(started, 2 * sweep::stop_timeout)) return;
    if (sweep::launcher_rank() == 0) {
      print_message("mfsweep: the run was stopped by " + signals.reason() +
                    " before all ranks had started");
    }
    std::_Exit(stopped_early);
  }).detach();
}

sweep::SweepRequest request_of(const RunArguments& arguments) {
  if (arguments.fresh && arguments.extend)
    throw InputError(
        "--fresh and --extend exclude each other: the first drops the saved work, and the second "
        "adds to it");
  if (arguments.job.file.empty() || arguments.result == "" ||
      std::ranges::count(arguments.reuse, "") > 0)
    throw InputError("a file's name is empty; check JOB, -o and --reuse");
  const auto shard = arguments.shard ? store::parse_shard(*arguments.shard, "/") : std::nullopt;
  if (arguments.shard && !shard) {
    throw InputError(fmt::format("--shard {}: give I/K, with I from 0 to K - 1 and K at most {}",
                                 support::excerpt(*arguments.shard), store::max_shards));
  }
  if (shard && arguments.fresh) {
    throw InputError(
        "--fresh and --shard exclude each other, since each shard would drop the others' work. "
        "Leave out --fresh to go on from the saved work, or use -o for another file");
  }
  const std::filesystem::path job = arguments.job.file;
  return {job,
          arguments.result.value_or(job.stem().string() + ".h5"),
          arguments.job.overrides,
          arguments.fresh,
          arguments.extend,
          shard,
          arguments.reuse};
}

/// Runs the sweep on rank 0 and returns the exit status. Errors are reported here and not in main,
/// because rank 0 must still shut the other ranks down.
int run_on_rank_0(sweep::RunContext& context, const sweep::SweepRequest& request, bool json) try {
  const std::string result = request.result.string();
  try {
    const sweep::SweepOutcome outcome = sweep::run_sweep(context, request);
    return report_run(outcome, result, context.signals.seconds(), json);
  } catch (const sweep::StoppedDuringSetup& stop) {
    return report_stop_during_setup(stop, result, context.signals.seconds(), json);
  }
} catch (const InputError& error) {
  print_message(fmt::format("mfsweep: {}", error.what()));
  return bad_input;
} catch (const std::bad_alloc&) {
  print_message("mfsweep: out of memory");
  return machine_failure;
} catch (const std::exception& error) {
  print_message(fmt::format("mfsweep: {}", error.what()));
  return machine_failure;
}

[[noreturn]] void run_and_exit(const RunArguments& arguments) {
  const sweep::SweepRequest request = request_of(arguments);
  const sweep::StopSignals signals(arguments.max_time
                                       ? std::optional(sweep::parse_max_time(*arguments.max_time))
                                       : std::nullopt);
  std::promise<void> started;
  if (sweep::has_launcher()) start_watchdog(signals, started.get_future());
  sweep::MpiSession session;
  sweep::RunContext context{session, signals};
  started.set_value();
  const int status = session.rank() == 0 ? run_on_rank_0(context, request, arguments.json)
                                         : sweep::serve_rank_0(context.mailbox, context.share,
                                                               session.rank(), signals);
  if (session.rank() == 0) context.monitor.shut_down(status);
  session.finalize();
  std::_Exit(status);  // threads may still be inside a solve
}

}  // namespace

Action run_command(Command& command) {
  const auto arguments = std::make_shared<RunArguments>();
  command.describe(
      "Solve all cells of a job, or go on where an earlier run stopped\n\n"
      "A cell is one MFS solve, with one value from each list of the job. The run writes the "
      "errors, condition numbers and other measures of all cells to one HDF5 file, the result. It "
      "saves finished cells as it goes, so after a stop or a crash the same command goes on.",
      "  mfsweep run study.toml                        use all cores, and write study.h5\n"
      "  mpirun -n 64 mfsweep run study.toml           use 64 MPI processes (ranks)\n"
      "  mfsweep run study.toml --max-time 45m         stop in time; run again to go on\n"
      "  mfsweep run study.toml --shard 0/8            solve the first of eight shares\n"
      "  mfsweep run study.toml --reuse pilot.h5       copy the cells that pilot.h5 has\n"
      "  mfsweep run study.toml --set precision=double -o double.h5\n"
      "  mfsweep run study.toml --set max_digits=2000 --extend\n");
  command.job(arguments->job);
  command.option("-o,--output", arguments->result,
                 "Write the result to this file. The default is the job's name with .h5.");
  command.option("--max-time", arguments->max_time,
                 "Stop after this long, such as 90s, 45m or 12h.");
  command.option("--shard", arguments->shard,
                 "Solve only the share I/K of the cells, with I from 0 to K - 1, as one task of a "
                 "job array. The last share to finish writes the result.");
  command.option("--reuse", arguments->reuse,
                 "Copy the cells of this job that another result already has. You may repeat it.");
  command.flag("--fresh", arguments->fresh,
               "Drop the saved work, start again, and replace any result.");
  command.flag("--extend", arguments->extend,
               "Add to an existing result after the job has gained values, or a higher max_digits "
               "or max_minutes.");
  command.flag("--json", arguments->json, "Print the summary as JSON.");
  return [arguments]() -> int { run_and_exit(*arguments); };
}

}  // namespace mfsweep::cli
