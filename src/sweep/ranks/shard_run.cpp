// What a shard does otherwise than a plain run. Shards never talk: they meet in their claims.

#include <fmt/core.h>

#include <limits>
#include <utility>

#include "sweep/ranks/admission.hpp"
#include "sweep/ranks/sweep_run.hpp"

namespace mfsweep::sweep {

void SweepRun::wait_for(const store::Claimant& holder) {
  constexpr double usual_wait = 2;  // seconds
  giving_way()();
  if (std::exchange(awaited_, holder.owner) != holder.owner) {
    name_it_at_ = signals_.seconds() + usual_wait;
  }
  if (signals_.seconds() < name_it_at_) return;
  name_it_at_ = std::numeric_limits<double>::infinity();
  console_.say(fmt::format(
      "waiting for {}, a shard that is {}. If it is suspended, resume it or end it: no work is "
      "lost",
      holder.owner, holder.role == store::writing_role ? "writing the result" : "saving the job"));
}

void SweepRun::open_shard(const store::HeldJournal& journal, Findings& found,
                          const SweepRequest& request) {
  const store::JournalFolder& folder = journal.folder();
  // Shards of two jobs that start together must not both save theirs, so they take turns at it.
  while (!exists(folder.job_file(store::job_key(found.job->toml)))) {
    try {
      const store::Claim turn(folder, store::claim_patience, giving_way(), store::opening_role);
      require_own_work(folder, found.job, request.extend);
      turn.confirm();
      journal.save_job(found.job->toml);
    } catch (const store::ClaimTaken& taken) {
      wait_for(taken.holder);
    }
  }
  journal.save_shard_count(request.shard->of);
}

SweepOutcome SweepRun::solve_share(const store::HeldJournal& journal, Findings found,
                                   const SweepRequest& request) {
  SweepOutcome outcome = announce(found, request);
  if (!found.has_work) return outcome;
  const std::shared_ptr<const job::Job> job = found.job;
  const DispatchEnd end = compute(journal, std::move(found));
  journal.claim().confirm();
  const store::JournalFolder& folder = journal.folder();
  store::SavedWork saved(folder, job);
  account(find_backlog(saved, *job, {folder.path()}, request.shard).saved, end, folder, outcome);
  return outcome;
}

// A shard gives up its own claim before it asks for this one. So if it meets a run at work, that
// run has yet to come here, and the last to come meets none.
void SweepRun::write_if_last(const SweepRequest& request, SweepOutcome& outcome) try {
  const store::JournalFolder folder(request.result);
  std::optional<store::HeldJournal> journal;
  try {
    hold(journal, folder, store::writing_role);
  } catch (const store::ClaimTaken&) {
    return;
  }
  // Shards with --extend may have begun meanwhile, and have left the writing to this one.
  const auto latest = store::SavedWork(folder, outcome.job).latest_job();
  const job::JobChange change = job::compare_jobs(*outcome.job, latest ? *latest : *outcome.job);
  const bool is_extended = change.extends && !change.same;
  if (is_extended) {
    console_.say(
        "note: the job has been extended meanwhile, and this shard's cells count for the larger "
        "one");
  }
  const Findings all = examine(is_extended ? latest : outcome.job, {.result = request.result});
  if (all.backlog.saved.any(Status::pending)) return;
  outcome.is_by_fellow = all.is_in_result;
  if (!all.is_in_result) {
    const store::WrittenResult written = write(all.job, *journal);
    if (!is_extended) outcome.floors = written.floors;
    outcome.critical_pending = written.critical_pending;
  }
  outcome.has_result = true;
  if (outcome.critical_pending > 0) {
    outcome.stop = crew_.stop_reason();
  } else {
    journal->clear();
  }
} catch (const StoppedUnprepared&) {
  outcome.stop = crew_.stop_reason();
}

}  // namespace mfsweep::sweep
