#pragma once

#include <future>
#include <memory>
#include <optional>
#include <string>

#include "store/journal/journal_file.hpp"
#include "sweep/machine/machine.hpp"
#include "sweep/machine/stop_signals.hpp"
#include "sweep/ranks/messages.hpp"
#include "sweep/ranks/worker_pool.hpp"

namespace mfsweep::sweep {

/// Returns rank_share(limits), with no more threads than the BLAS supports.
RankShare share_for_solving(const MachineLimits& limits);

/// The worker on each rank, including rank 0. It requests chunks of work, solves them on a pool of
/// threads, and writes the rows to the rank's journal file. It does not throw: an error goes into
/// its last report.
class RankWorker {
 public:
  /// If `scenes` is null, the job is parsed from `setup` on a detached thread, so that the rank can
  /// answer messages meanwhile.
  RankWorker(const RunSetup& setup, std::shared_ptr<ScenePool> scenes, const RankShare& share,
             int rank, const StopSignals& signals);

  /// Returns the report that is due to the dispatcher now, if there is one.
  std::optional<RankReport> report();
  void handle(RankCommand command);
  /// Sleeps for at most `seconds`, and less if a chunk gets done.
  void wait(double seconds);
  /// Returns the work done since the last call. Rank 0 uses it to show progress between reports.
  WorkDone take_done() { return pool_ ? pool_->take_done() : WorkDone{}; }

  [[nodiscard]] bool asking() const { return requester_.asking(); }
  [[nodiscard]] bool ended() const { return ended_; }

 private:
  template <class Step>
  void catching_errors(Step step);
  void start_pool(std::shared_ptr<ScenePool> scenes);

  const StopSignals& signals_;
  RankShare share_;
  store::JobKey key_;
  std::future<std::shared_ptr<ScenePool>> future_scenes_;
  WorkRequester requester_;
  std::shared_ptr<store::JournalWriter> journal_;
  std::optional<WorkerPool> pool_;
  std::string error_;
  bool told_to_stop_ = false;
  bool ended_ = false;
};

/// The main loop of every rank but rank 0. It runs a RankWorker on rank 0's commands, and returns
/// the exit status that rank 0 sends at the end.
int serve_rank_0(Mailbox& mailbox, const RankShare& share, int rank, const StopSignals& signals);

}  // namespace mfsweep::sweep
