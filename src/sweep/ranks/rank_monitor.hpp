#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/threads.hpp"
#include "sweep/machine/stop_signals.hpp"
#include "sweep/ranks/messages.hpp"
#include "sweep/ranks/timeouts.hpp"

namespace mfsweep::sweep {

/// Thrown if a stop comes before the run has anything to write. The message names the cause and the
/// step that was interrupted.
class StoppedDuringSetup : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Rank 0's view of the other ranks while no Dispatcher is running. It knows whether any rank was
/// asked to stop, and which ranks do not respond.
class RankMonitor {
 public:
  /// Collective.
  RankMonitor(const Session& session, Mailbox& mailbox, const StopSignals& signals);

  /// Returns why the run must stop, such as "SIGTERM", or an empty text. It polls all ranks.
  const std::string& stop_reason();
  void note_stop(const std::string& reason);
  /// Throws StoppedDuringSetup if a stop came more than `stop_timeout` ago. `activity` completes
  /// the message "stopped while ...".
  void throw_if_stopped(const char* activity);

  /// Runs a long step on a detached thread and returns its result, or throws like
  /// throw_if_stopped(). The step must own everything that it uses.
  template <class Step>
  auto run_interruptibly(const char* activity, Step step) {
    auto future = support::start_detached(std::move(step));
    while (!support::is_ready_within(future, 0.02)) throw_if_stopped(activity);
    return future.get();
  }

  /// Reports these unresponsive ranks on standard error, and remembers that shut_down() must abort.
  void report_unresponsive(const std::vector<int>& unresponsive);
  /// Tells the other ranks to exit. If any is unresponsive, this calls MPI_Abort and does not
  /// return.
  void shut_down(int exit_status);

 private:
  /// Pings all other ranks, and returns those that do not answer in time.
  [[nodiscard]] std::vector<int> ping_ranks();

  const Session& session_;
  Mailbox& mailbox_;
  const StopSignals& signals_;
  std::vector<std::string> hosts_;  ///< This is the host's name for each rank.
  std::string stop_;
  double stop_time_ = 0;
  bool has_unresponsive_rank_ = false;
};

}  // namespace mfsweep::sweep
