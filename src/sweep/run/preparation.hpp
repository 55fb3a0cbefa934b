#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "store/journal/claimed_journal.hpp"
#include "store/reuse.hpp"
#include "sweep/run/run_context.hpp"
#include "sweep/schedule/backlog.hpp"

/// The steps of rank 0 before anything is solved. A stop can interrupt each of them, which then
/// throws StoppedDuringSetup.
namespace mfsweep::sweep {

/// Loads the job, and refuses it if it has no valid cell.
std::shared_ptr<const job::Job> load_checked_job(RunContext& context, const SweepRequest& request);

/// What earlier runs have saved of a job.
struct SavedState {
  std::shared_ptr<const job::Job> job;  ///< Its outlines have the saved fits, if those still match.
  Backlog backlog;
  bool has_work = false;            ///< Some cells are `pending` or `failed`.
  bool has_current_result = false;  ///< The result file holds all that is saved.

  [[nodiscard]] bool is_complete() const { return !has_work && has_current_result; }
};

/// Reads the result and the journal. Without `may_write`, it ignores the journal and keeps its
/// scratch files in TMPDIR.
SavedState scan_saved_work(RankMonitor& monitor, std::shared_ptr<const job::Job> job,
                           const SweepRequest& request, bool may_write = true);

using ReusedResults = std::shared_ptr<const std::vector<store::ReusedResult>>;

/// Opens the results of --reuse. `job` is replaced by one with their fits of its outlines, if those
/// still match.
ReusedResults open_reused_results(RankMonitor& monitor, const SweepRequest& request,
                                  std::shared_ptr<const job::Job>& job);

/// Copies the cells that `state` lacks from `reused` to the journal.
void copy_reused_cells(RankMonitor& monitor, const ReusedResults& reused,
                       const store::ClaimedJournal& journal, SavedState state);

/// Takes claims on a journal, and waits where another shard holds one only briefly. Shards exchange
/// no messages, so their claims are all that coordinates them.
class ClaimWaiter {
 public:
  explicit ClaimWaiter(RunContext& context) : context_(context) {}

  /// Fills `journal`, or throws store::ClaimTaken. A shard, whose `role` is not empty, first waits
  /// for any shard that is writing the result.
  void acquire(std::optional<store::ClaimedJournal>& journal, const store::JournalFolder& folder,
               std::string_view role);
  /// Saves the job and the number of shards in the journal, unless another shard has done so.
  void register_shard(const store::ClaimedJournal& journal, SavedState& state,
                      const SweepRequest& request);

 private:
  /// Call it between two attempts at a claim. It tells the user once if the wait is long.
  void note_waiting_for(const store::Claimant& holder);

  RunContext& context_;
  std::function<void()> check_stop_ = [this] {
    context_.monitor.throw_if_stopped("watching another run's claim");
  };
  std::string awaited_;  ///< This process held the claim at the last attempt.
  double report_time_ = 0;
};

}  // namespace mfsweep::sweep
