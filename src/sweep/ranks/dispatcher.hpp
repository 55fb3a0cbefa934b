#pragma once

#include <functional>
#include <future>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "sweep/ranks/messages.hpp"
#include "sweep/ranks/progress.hpp"
#include "sweep/ranks/rank_worker.hpp"
#include "sweep/ranks/timeouts.hpp"
#include "sweep/schedule/schedule.hpp"

namespace mfsweep::sweep {

/// The outcome of the solving phase.
struct DispatchResult {
  Count cells = 0;                  ///< The ranks solved this many cells.
  std::string stop{};               ///< This is why they stopped early, if they did.
  std::string error{};              ///< This is the first error that any rank reported.
  std::vector<int> unresponsive{};  ///< These ranks did not respond in time.
  double seconds = 0;  ///< This is the wall time of the phase, which the caller measures.
};

/// The manager of a manager-worker scheme, on rank 0's main thread. It answers the ranks' requests
/// for work. Rank 0's own worker threads are served like those of any other rank.
class Dispatcher {
 public:
  Dispatcher(int ranks, Mailbox& mailbox, RankWorker& own, Progress& progress,
             const StopSignals& signals);

  /// Returns when every rank has closed its journal or has timed out. The schedule is a future,
  /// because its cost forecast can take seconds and a stop must not wait for that. `cells` and
  /// `cells_done` start the progress bar.
  DispatchResult run(std::future<Schedule> future_schedule, Count cells, Count cells_done);

 private:
  void take_schedule(std::future<Schedule>& future_schedule, Count cells, Count cells_done);
  /// True if every rank that is still working has timed out. They are then listed in `end_`.
  bool remaining_ranks_timed_out();
  void answer(int rank, int wanted, int threads);
  void handle_report(int rank, const RankReport& report);
  void count_done(const WorkDone& done);
  void send_command(int rank, RankCommand command);
  void stop_all();
  void fail(std::string error);

  Mailbox& mailbox_;
  RankWorker& own_;
  Progress& progress_;
  const StopSignals& signals_;
  std::optional<Schedule> schedule_;
  std::vector<bool> working_;
  int ranks_working_;
  /// These are the arguments of answer() for requests that came before the schedule.
  std::vector<std::tuple<int, int, int>> early_requests_;
  TimeoutClock clock_;
  std::vector<double> last_heard_;
  double last_finish_ = 0;  ///< This is when the stop was sent, or a rank last finished.
  double next_check_ = 0;
  int failures_shown_ = 0;
  bool stopping_ = false;
  DispatchResult end_;
};

}  // namespace mfsweep::sweep
