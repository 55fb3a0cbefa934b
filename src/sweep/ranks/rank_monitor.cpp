#include "sweep/ranks/rank_monitor.hpp"

#include <fmt/core.h>

#include <cstdio>
#include <cstdlib>
#include <set>
#include <thread>

#include "support/environment.hpp"

namespace mfsweep::sweep {

RankMonitor::RankMonitor(const Session& session, Mailbox& mailbox, const StopSignals& signals)
    : session_(session),
      mailbox_(mailbox),
      signals_(signals),
      hosts_(session.gather(support::host_name())) {}

const std::string& RankMonitor::stop_reason() {
  note_stop(signals_.reason());
  while (const auto message = mailbox_.receive()) {
    note_stop(support::unpack<RankReport>(message->bytes).stop);
  }
  return stop_;
}

void RankMonitor::note_stop(const std::string& reason) {
  if (!stop_.empty()) return;
  stop_ = reason;
  stop_time_ = signals_.seconds();
}

void RankMonitor::throw_if_stopped(const char* activity) {
  if (signals_.lost_launcher()) std::_Exit(EXIT_FAILURE);
  if (stop_reason().empty() || signals_.seconds() - stop_time_ < stop_timeout) return;
  throw StoppedDuringSetup(fmt::format("the run was stopped by {} while {}", stop_, activity));
}

void RankMonitor::report_unresponsive(const std::vector<int>& unresponsive) {
  constexpr std::size_t max_named = 10;
  if (unresponsive.empty()) return;
  has_unresponsive_rank_ = true;
  std::string names;
  for (std::size_t i = 0; i < std::min(unresponsive.size(), max_named); ++i) {
    names += fmt::format("{}rank {} on {}", i == 0 ? "" : ", ", unresponsive[i],
                         hosts_[static_cast<std::size_t>(unresponsive[i])]);
  }
  if (unresponsive.size() > max_named)
    names += fmt::format(" and {} more", unresponsive.size() - max_named);
  std::fputs(fmt::format("mfsweep: part of the run is silent, so suspended or cut off: {}. The run "
                         "ends without {}\n",
                         names, unresponsive.size() == 1 ? "it" : "them")
                 .c_str(),
             stderr);
}

std::vector<int> RankMonitor::ping_ranks() {
  std::set<int> unanswered;
  for (int rank = 1; rank < std::ssize(hosts_); ++rank) unanswered.insert(rank);
  mailbox_.send_to_all({.kind = RankCommand::Kind::ping});
  TimeoutClock clock;
  for (double last_answer = 0; !unanswered.empty();) {
    note_stop(signals_.reason());
    if (const auto message = mailbox_.receive()) {
      const auto report = support::unpack<RankReport>(message->bytes);
      note_stop(report.stop);
      if (report.is_ping_reply) unanswered.erase(message->from);
      last_answer = clock.now();
    } else if (clock.now() - last_answer > (stop_.empty() ? rank_timeout : stop_timeout)) {
      break;
    } else {
      std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
  }
  return {unanswered.begin(), unanswered.end()};
}

// MPI_Finalize waits for every rank, so it is entered only when all have answered.
void RankMonitor::shut_down(int exit_status) {
  if (!has_unresponsive_rank_) report_unresponsive(ping_ranks());
  if (has_unresponsive_rank_) {
    session_.abort_ranks(exit_status);
    std::_Exit(exit_status);
  }
  mailbox_.send_to_all({.kind = RankCommand::Kind::exit, .exit_status = exit_status});
  mailbox_.flush();
}

}  // namespace mfsweep::sweep
