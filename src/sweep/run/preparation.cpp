#include "sweep/run/preparation.hpp"

#include <fmt/core.h>

#include <limits>
#include <tuple>
#include <utility>

#include "sweep/run/preflight.hpp"

namespace mfsweep::sweep {

std::shared_ptr<const job::Job> load_checked_job(RunContext& context, const SweepRequest& request) {
  RankMonitor& monitor = context.monitor;
  auto job = monitor.run_interruptibly("loading the job", [request, bytes = context.share.bytes] {
    return std::make_shared<const job::Job>(job::load_job(
        request.job_file,
        {.overrides = request.overrides, .memory_bytes = bytes, .outlines = request.outlines}));
  });
  monitor.run_interruptibly("checking the job",
                            [job, file = request.job_file] { require_valid_cell(*job, file); });
  return job;
}

SavedState scan_saved_work(RankMonitor& monitor, std::shared_ptr<const job::Job> job,
                           const SweepRequest& request, bool may_write) {
  return monitor.run_interruptibly("reading the saved work", [=]() mutable {
    const store::JournalFolder folder(request.result);
    store::SavedWork saved = open_saved_work(folder, job, request.extend);
    // A kill may have left a journal beside a complete result.
    if (!may_write) saved.ignore_journals();
    require_intact_result(saved);
    const bool has_current_result = saved.has_current_result(*job);
    const auto space =
        may_write ? store::MergeWorkspace{folder.path()} : store::temporary_workspace();
    Backlog backlog = find_backlog(saved, *job, space, request.shard);
    const bool has_work = backlog.saved.any(Status::pending) || backlog.saved.any(Status::failed);
    return SavedState{job, std::move(backlog), has_work, has_current_result};
  });
}

ReusedResults open_reused_results(RankMonitor& monitor, const SweepRequest& request,
                                  std::shared_ptr<const job::Job>& job) {
  ReusedResults reused;
  std::tie(reused, job) =
      monitor.run_interruptibly("reading the work to reuse", [request, job]() mutable {
        auto opened = std::make_shared<std::vector<store::ReusedResult>>();
        for (const std::string& other : request.reuse) {
          const auto& source = opened->emplace_back(other, store::JournalFolder(request.result));
          if (auto adapted = job::with_stored_boundaries(*job, source.job())) {
            job = std::make_shared<const job::Job>(std::move(*adapted));
          }
        }
        for (const store::ReusedResult& source : *opened) source.require_compatible(*job);
        return std::pair(opened, job);
      });
  return reused;
}

void copy_reused_cells(RankMonitor& monitor, const ReusedResults& reused,
                       const store::ClaimedJournal& journal, SavedState state) {
  for (const store::ReusedResult& source : *reused) source.require_compatible(*state.job);
  journal.save_job(state.job->toml);
  monitor.run_interruptibly(
      "copying the work to reuse", [reused, folder = journal.folder(), run = journal.claim().run(),
                                    state = std::move(state)]() mutable {
        const job::Grid& grid = state.job->grid;
        const UnitSpace units(*state.job);
        const auto is_wanted = [&](Count cell) {
          const Count matrix = grid.matrix_of_line(cell / grid.filament_count());
          return state.backlog.needs.get(units.unit_of(matrix, cell % grid.filament_count())) !=
                 UnitNeed::nothing;
        };
        const store::JobKey key = store::job_key(state.job->toml);
        for (int i = 0; const store::ReusedResult& source : *reused) {
          source.copy(*state.job, folder.cell_file(key, run + "-reused", i++), is_wanted);
        }
      });
}

void ClaimWaiter::acquire(std::optional<store::ClaimedJournal>& journal,
                          const store::JournalFolder& folder, std::string_view role) {
  while (!journal) {
    try {
      journal.emplace(folder, store::claim_timeout, check_stop_, role);
    } catch (const store::ClaimTaken& taken) {
      if (role.empty() || taken.holder.role != store::writing_role) throw;
      note_waiting_for(taken.holder);
    }
  }
}

void ClaimWaiter::register_shard(const store::ClaimedJournal& journal, SavedState& state,
                                 const SweepRequest& request) {
  const store::JournalFolder& folder = journal.folder();
  // Shards of two different jobs that start together must not both save theirs. So a shard checks
  // the folder and saves its job under a claim that only one can hold.
  while (!exists(folder.job_file(store::job_key(state.job->toml)))) {
    try {
      const store::Claim turn(folder, store::claim_timeout, check_stop_, store::opening_role);
      open_saved_work(folder, state.job, request.extend);
      turn.confirm();
      journal.save_job(state.job->toml);
    } catch (const store::ClaimTaken& taken) {
      note_waiting_for(taken.holder);
    }
  }
  journal.save_shard_count(request.shard->of);
}

void ClaimWaiter::note_waiting_for(const store::Claimant& holder) {
  constexpr double usual_wait_seconds = 2;
  check_stop_();
  const double now = context_.signals.seconds();
  if (std::exchange(awaited_, holder.owner) != holder.owner)
    report_time_ = now + usual_wait_seconds;
  if (now < report_time_) return;
  report_time_ = std::numeric_limits<double>::infinity();
  context_.console.say(fmt::format(
      "this shard is waiting for {}, a shard that is {}. If it is suspended, resume it or end it: "
      "no work is lost",
      holder.owner, holder.role == store::writing_role ? "writing the result" : "saving the job"));
}

}  // namespace mfsweep::sweep
