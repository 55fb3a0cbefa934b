#include "sweep/run/sweep_run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "store/result/result_writer.hpp"
#include "support/wording.hpp"
#include "sweep/ranks/dispatcher.hpp"
#include "sweep/run/preflight.hpp"
#include "sweep/run/preparation.hpp"
#include "sweep/run/summary.hpp"

namespace mfsweep::sweep {
namespace {

std::future<Schedule> start_scheduling(std::shared_ptr<ScenePool> scenes, UnitNeeds needs,
                                       int ranks, int threads) {
  return support::start_detached(
      [=, scenes = std::move(scenes), needs = std::move(needs)]() mutable {
        const job::Job& job = scenes->job();
        const auto unit_forecast = [&](Count unit) { return scenes->forecast_of(unit); };
        return Schedule(job, map_costs(job, unit_forecast, Count{ranks} * threads),
                        std::move(needs), ranks, threads);
      });
}

/// Has all ranks solve the backlog into the journal. Throws the first error that a rank reports.
DispatchResult solve_backlog(RunContext& context, const store::ClaimedJournal& journal,
                             SavedState state) {
  const double start = context.signals.seconds();
  const int ranks = context.session.size();
  Backlog& backlog = state.backlog;
  journal.save_job(state.job->toml);
  if (!context.monitor.stop_reason().empty()) return {};
  const RunSetup setup{state.job->toml, absolute(journal.folder().result()).string(),
                       journal.claim().run(), std::move(backlog.some_filaments)};
  const auto scenes = std::make_shared<ScenePool>(state.job, setup.some_filaments);
  auto schedule = start_scheduling(scenes, std::move(backlog.needs), ranks, context.share.threads);
  context.mailbox.send_to_all({.kind = RankCommand::Kind::set_up, .setup = setup});
  Progress progress(context.console);
  RankWorker own(setup, scenes, context.share, 0, context.signals);
  DispatchResult solved =
      Dispatcher(ranks, context.mailbox, own, progress, context.signals)
          .run(std::move(schedule), backlog.saved.cells(), backlog.saved.finished());
  context.monitor.note_stop(solved.stop);
  context.monitor.report_unresponsive(solved.unresponsive);
  if (!solved.error.empty()) throw std::runtime_error(solved.error);
  solved.seconds = context.signals.seconds() - start;
  return solved;
}

/// Merges all saved work into a new result, which then replaces the old one.
store::WrittenResult write_and_publish(RunContext& context, const store::ClaimedJournal& journal,
                                       const std::shared_ptr<const job::Job>& job,
                                       double compute_seconds) try {
  journal.claim().confirm();
  const store::JournalFolder& folder = journal.folder();
  const store::WrittenResult written = store::write_result(
      journal.temporary_path(), *job, store::SavedWork(folder, job),
      provenance(context, compute_seconds), {folder.path()}, context.share.threads,
      [&] { return !context.monitor.stop_reason().empty(); });
  journal.publish();
  return written;
} catch (const std::exception&) {
  journal.claim().confirm();  // If the claim is lost, report that as the cause.
  throw;
}

/// Sets the counts of `outcome` from the cells that are now saved. If work is left, it also sets
/// the reason, or throws if there is none.
void record_counts(RankMonitor& monitor, const store::Tally& tally, const DispatchResult& solved,
                   const store::JournalFolder& folder, SweepOutcome& outcome) {
  outcome.tally = tally;
  // A cell that failed in an earlier run, and was not reached in this one, was not computed.
  outcome.computed =
      tally.finished() - outcome.reused + std::min(tally[Status::failed], solved.cells);
  if (!tally.any(Status::pending) && outcome.critical_pending == 0) return;
  outcome.stop = monitor.stop_reason();
  if (outcome.stop.empty() && !solved.unresponsive.empty()) outcome.stop = "a silent rank";
  if (outcome.stop.empty()) {
    throw std::runtime_error(fmt::format(
        "{} lacks {} that the run has solved. Do all nodes share that folder? Run the job again to "
        "go on",
        folder.path().string(), support::counted(tally[Status::pending], "cell", "cells")));
  }
}

/// Registers a shard and copies the cells of --reuse. Returns the state after that.
SavedState prepare_journal(RankMonitor& monitor, ClaimWaiter& claims,
                           const store::ClaimedJournal& journal,
                           std::shared_ptr<const job::Job> job, const ReusedResults& reused,
                           const SweepRequest& request) {
  SavedState state = scan_saved_work(monitor, job, request);
  if (request.shard && !state.is_complete()) claims.register_shard(journal, state, request);
  if (!state.has_work || reused->empty()) return state;
  job = state.job;
  copy_reused_cells(monitor, reused, journal, std::move(state));
  return scan_saved_work(monitor, job, request);
}

/// Announces the run, and returns the outcome that it has if it solves nothing.
SweepOutcome begin_run(const RunContext& context, const SweepRequest& request,
                       const SavedState& state) {
  const store::Tally& saved = state.backlog.saved;
  announce_run(context, request, *state.job, saved);
  return {.job = state.job, .tally = saved, .reused = saved.finished()};
}

/// Solves the missing cells and writes the result, in a run without --shard.
void solve_and_write(RunContext& context, const store::ClaimedJournal& journal, SavedState state,
                     SweepOutcome& outcome) {
  if (!state.is_complete()) {
    const DispatchResult solved =
        state.has_work ? solve_backlog(context, journal, std::move(state)) : DispatchResult{};
    const store::WrittenResult written =
        write_and_publish(context, journal, outcome.job, solved.seconds);
    outcome.critical_pending = written.critical_pending;
    outcome.floors = written.floors;
    record_counts(context.monitor, written.tally, solved, journal.folder(), outcome);
  }
  if (outcome.stop.empty()) journal.clear();
}

/// Solves a shard's share, and leaves it in the journal. Returns the seconds that solving took.
double solve_share(RunContext& context, const store::ClaimedJournal& journal, SavedState state,
                   const store::Shard& shard, SweepOutcome& outcome) {
  if (!state.has_work) return 0;
  const DispatchResult solved = solve_backlog(context, journal, std::move(state));
  journal.claim().confirm();
  const store::JournalFolder& folder = journal.folder();
  store::SavedWork saved(folder, outcome.job);
  record_counts(context.monitor, find_backlog(saved, *outcome.job, {folder.path()}, shard).saved,
                solved, folder, outcome);
  return solved.seconds;
}

/// Writes the result if all shards are done. Each shard releases its own claim before it calls
/// this. So a shard that still holds a claim will call this later, and the last shard finds no
/// other claim.
void write_if_last_shard(RunContext& context, ClaimWaiter& claims, const SweepRequest& request,
                         double compute_seconds, SweepOutcome& outcome) try {
  const store::JournalFolder folder(request.result);
  std::optional<store::ClaimedJournal> journal;
  try {
    claims.acquire(journal, folder, store::writing_role);
  } catch (const store::ClaimTaken&) {
    return;
  }
  // Shards with --extend may have run meanwhile, and have left the writing to this one.
  const auto latest = store::SavedWork(folder, outcome.job).latest_job();
  const job::JobChange change = job::compare_jobs(*outcome.job, latest ? *latest : *outcome.job);
  const bool is_extended = change.extends && !change.same;
  if (is_extended) {
    context.console.say(
        "note: the job has been extended meanwhile, and this shard's cells count for the larger "
        "one");
  }
  const SavedState all = scan_saved_work(context.monitor, is_extended ? latest : outcome.job,
                                         {.result = request.result});
  if (all.backlog.saved.any(Status::pending)) return;
  outcome.written_by_other_shard = all.has_current_result;
  if (!all.has_current_result) {
    const store::WrittenResult written =
        write_and_publish(context, *journal, all.job, compute_seconds);
    if (!is_extended) outcome.floors = written.floors;
    outcome.critical_pending = written.critical_pending;
  }
  outcome.has_result = true;
  if (outcome.critical_pending > 0) {
    outcome.stop = context.monitor.stop_reason();
  } else {
    journal->clear();
  }
} catch (const StoppedDuringSetup&) {
  outcome.stop = context.monitor.stop_reason();
}

}  // namespace

SweepOutcome run_sweep(RunContext& context, const SweepRequest& request) {
  RankMonitor& monitor = context.monitor;
  auto job = load_checked_job(context, request);
  const store::JournalFolder folder(request.result);
  require_usable_result_path(folder, request.job_file);
  const ReusedResults reused = open_reused_results(monitor, request, job);

  ClaimWaiter claims(context);
  std::optional<store::ClaimedJournal> journal;
  try {
    claims.acquire(journal, folder, request.shard ? request.shard->name() : "");
  } catch (const std::system_error&) {
    // The folder cannot be written. That is no error if the result is already complete.
    if (request.fresh || !exists(folder.result())) throw;
    const SavedState state = scan_saved_work(monitor, job, request, /*may_write=*/false);
    if (!state.is_complete()) throw;
    return begin_run(context, request, state);
  }
  if (request.fresh) {
    if (exists(folder.result())) journal->mark_result_obsolete();
    journal->clear();
  }

  SavedState state = prepare_journal(monitor, claims, *journal, job, reused, request);
  SweepOutcome outcome = begin_run(context, request, state);
  if (!request.shard) {
    solve_and_write(context, *journal, std::move(state), outcome);
    return outcome;
  }
  const double seconds = solve_share(context, *journal, std::move(state), *request.shard, outcome);
  outcome.has_result = false;
  journal.reset();
  if (outcome.stop.empty()) write_if_last_shard(context, claims, request, seconds, outcome);
  return outcome;
}

}  // namespace mfsweep::sweep
