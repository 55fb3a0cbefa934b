#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/aside.hpp"
#include "sweep/machine/stop_signals.hpp"
#include "sweep/ranks/mailbox.hpp"
#include "sweep/ranks/silence.hpp"

namespace mfsweep::sweep {

/// A stop that came before the run had anything to write. It says by what, and during what.
class StoppedUnprepared : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The ranks as rank 0 sees them before and after the dispatcher's time: whether one was asked to
/// stop, and which do not answer.
class Crew {
 public:
  /// Collective.
  Crew(const Session& session, Mailbox& mailbox, const StopSignals& signals);

  /// Such as "SIGTERM"; empty while the run may go on.
  const std::string& stop_reason();
  void note_stop(const std::string& reason);
  /// Throws StoppedUnprepared once a stop is older than `stop_patience`.
  void give_way(const char* activity);

  /// The result of a step that may take long. It must own all that it uses.
  template <class Step>
  auto unless_stopped(const char* activity, Step step) {
    auto coming = support::start_aside(std::move(step));
    while (!support::comes_within(coming, 0.02)) give_way(activity);
    return coming.get();
  }

  /// Names them on standard error.
  void go_on_without(const std::vector<int>& silent);
  /// Ends the other ranks. If one is silent, the launcher ends them all, and this does not return.
  void dismiss(int exit_status);

 private:
  [[nodiscard]] std::vector<int> call_roll();

  const Session& session_;
  Mailbox& mailbox_;
  const StopSignals& signals_;
  std::vector<std::string> hosts_;  ///< of each rank
  std::string stop_;
  double stop_time_ = 0;
  bool lacks_rank_ = false;
};

}  // namespace mfsweep::sweep
