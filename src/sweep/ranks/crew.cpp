#include "sweep/ranks/crew.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <set>
#include <thread>

#include "sweep/ranks/messages.hpp"

namespace mfsweep::sweep {
namespace {

std::string name_of_this_host() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

}  // namespace

Crew::Crew(const Session& session, Mailbox& mailbox, const StopSignals& signals)
    : session_(session),
      mailbox_(mailbox),
      signals_(signals),
      hosts_(session.gather(name_of_this_host())) {}

const std::string& Crew::stop_reason() {
  note_stop(signals_.reason());
  while (const auto letter = mailbox_.receive()) {
    note_stop(decode_message<RankReport>(letter->bytes).stop);
  }
  return stop_;
}

void Crew::note_stop(const std::string& reason) {
  if (!stop_.empty()) return;
  stop_ = reason;
  stop_time_ = signals_.seconds();
}

void Crew::give_way(const char* activity) {
  if (signals_.lost_launcher()) std::_Exit(EXIT_FAILURE);
  if (stop_reason().empty() || signals_.seconds() - stop_time_ < stop_patience) return;
  throw StoppedUnprepared(fmt::format("stopped by {} while {}", stop_, activity));
}

void Crew::go_on_without(const std::vector<int>& silent) {
  constexpr std::size_t most_named = 10;
  if (silent.empty()) return;
  lacks_rank_ = true;
  std::string names;
  for (std::size_t i = 0; i < std::min(silent.size(), most_named); ++i) {
    names += fmt::format("{}rank {} on {}", i == 0 ? "" : ", ", silent[i],
                         hosts_[static_cast<std::size_t>(silent[i])]);
  }
  if (silent.size() > most_named) names += fmt::format(" and {} more", silent.size() - most_named);
  std::fputs(fmt::format("mfsweep: silent, so suspended or cut off: {}. The run ends without {}\n",
                         names, silent.size() == 1 ? "it" : "them")
                 .c_str(),
             stderr);
}

std::vector<int> Crew::call_roll() {
  std::set<int> absent;
  for (int rank = 1; rank < std::ssize(hosts_); ++rank) absent.insert(rank);
  mailbox_.send_to_all(encode_message(RankOrder{.kind = RankOrder::Kind::roll_call}));
  WatchClock clock;
  for (double last_answer = 0; !absent.empty();) {
    note_stop(signals_.reason());
    if (const auto letter = mailbox_.receive()) {
      const auto report = decode_message<RankReport>(letter->bytes);
      note_stop(report.stop);
      if (report.present) absent.erase(letter->from);
      last_answer = clock.now();
    } else if (clock.now() - last_answer > (stop_.empty() ? longest_silence : stop_patience)) {
      break;
    } else {
      std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
  }
  return {absent.begin(), absent.end()};
}

// MPI_Finalize waits for every rank, so it is entered only when all have answered.
void Crew::dismiss(int exit_status) {
  if (!lacks_rank_) go_on_without(call_roll());
  if (lacks_rank_) {
    session_.abort_ranks(exit_status);
    std::_Exit(exit_status);
  }
  mailbox_.send_to_all(
      encode_message(RankOrder{.kind = RankOrder::Kind::exit, .exit_status = exit_status}));
  mailbox_.flush();
}

}  // namespace mfsweep::sweep
