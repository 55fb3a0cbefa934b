#include "sweep/ranks/teamwork.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <exception>
#include <map>

#include "numeric/arithmetic/memory.hpp"
#include "support/packing.hpp"
#include "sweep/schedule/schedule.hpp"

namespace mfsweep::sweep {

void packed_fields(auto& io, Chore& m) { io(m.kind, m.job, m.result, m.names, m.shard, m.path); }

/// What the working thread shares with the main one.
struct Teamwork::Desk {
  std::mutex mutex;
  std::condition_variable has_letters;
  std::vector<std::pair<int, std::string>> letters;
  std::atomic<bool> is_stopped = false;
};

/// The members for which rank 0 waits, and when it last heard of each.
struct Teamwork::Roll {
  WatchClock clock;
  std::map<int, double> awaited;
};

Teamwork::Teamwork(const Session& session, const StopSignals& signals, int threads)
    : session_(session),
      signals_(signals),
      threads_(threads),
      members_(std::min(session.size(), store::most_members)),
      mailbox_(session, Mailbox::Channel::chores) {}

int Teamwork::rank_of(int member) const {
  return static_cast<int>(Count{member} * session_.size() / members_);
}

int Teamwork::member_at(int rank) const {
  return store::owner_among(members_, rank, session_.size());
}

void Teamwork::lead_work(const Chore& chore, Crew& crew, const char* activity,
                         std::function<void(const Worker&)> work) {
  if (members_ == 1 || is_disbanded_ || crew.lacks_rank()) return;
  ++serial_;
  send_to_members(Kind::chore, support::pack(chore));
  std::future<void> own = start(std::move(work));
  Roll roll;
  for (int member = 1; member < members_; ++member) roll.awaited[member] = 0;
  try {
    for (bool works = true; works || !roll.awaited.empty();) {
      hear_members(roll, crew);
      if (!works) continue;
      if (activity != nullptr) crew.give_way(activity);
      works = !support::comes_within(own, 0);
      if (!works) own.get();
    }
  } catch (const std::exception& error) {
    disband();
    while (!roll.awaited.empty()) hear_members(roll, crew);
    if (dynamic_cast<const store::Disbanded*>(&error) == nullptr) throw;
    if (failure_.empty() && !crew.lacks_rank()) failure_ = error.what();
  }
}

void Teamwork::hear_members(Roll& roll, Crew& crew) {
  if (signals_.lost_launcher()) std::_Exit(EXIT_FAILURE);
  const bool is_stopped = !crew.stop_reason().empty();
  if (is_stopped && !desk_->is_stopped.exchange(true) && !is_disbanded_) {
    for (const auto& [member, heard] : roll.awaited) send(member, Kind::stop);
  }
  const std::vector<Notice> notices = carry_letters();
  const double now = roll.clock.now();
  for (const Notice& notice : notices) {
    if (notice.kind == Kind::failed && !is_disbanded_) {
      failure_ = fmt::format("rank {}: {}", rank_of(notice.from), notice.bytes);
      disband();
    }
    roll.awaited[notice.from] = now;
    if (notice.kind == Kind::done) roll.awaited.erase(notice.from);
  }
  std::vector<int> silent;
  for (const auto& [member, heard] : roll.awaited) {
    if (now - heard > (is_stopped ? stop_patience : longest_silence)) {
      silent.push_back(rank_of(member));
    }
  }
  if (silent.empty()) return;
  crew.go_on_without(silent);
  disband();
  roll.awaited.clear();
}

void Teamwork::disband() {
  if (std::exchange(is_disbanded_, true)) return;
  team_->disband();
  if (session_.rank() == 0) send_to_members(Kind::disband);
}

void Teamwork::serve(const std::function<void()>& meanwhile) {
  while (auto notice = receive()) {
    if (notice->serial <= serial_) continue;
    early_.push_back(std::move(*notice));
    if (early_.back().kind == Kind::chore) break;
  }
  const auto order = std::ranges::find(early_, Kind::chore, &Notice::kind);
  if (order == early_.end()) return;
  serial_ = order->serial;
  help(support::unpack<Chore>(order->bytes), meanwhile);
}

void Teamwork::help(const Chore& chore, const std::function<void()>& meanwhile) {
  constexpr double beat_interval = stop_patience / 8;
  std::future<void> own = start([chore](const Worker& worker) { help_with(chore, worker); });
  for (Notice& notice : std::exchange(early_, {})) {
    if (notice.kind == Kind::team) team_->deliver(notice.from, std::move(notice.bytes));
  }
  for (double last_beat = signals_.seconds();;) {
    if (own.valid() && support::comes_within(own, 0)) {
      try {
        own.get();
      } catch (const std::exception& error) {
        send(0, Kind::failed, error.what());
      }
    }
    for (const Notice& notice : carry_letters()) {
      if (notice.kind == Kind::stop) desk_->is_stopped = true;
      if (notice.kind == Kind::disband) disband();
    }
    // After a disbanding, the work is left behind. It can reach only files that nobody will use.
    if ((!own.valid() || is_disbanded_) && mailbox_.has_sent_all()) break;
    if (signals_.seconds() - last_beat > beat_interval) {
      last_beat = signals_.seconds();
      send(0, Kind::alive);
    }
    meanwhile();
  }
  send(0, Kind::done);
}

std::future<void> Teamwork::start(std::function<void(const Worker&)> work) {
  numeric::keep_freed_memory();  // or each letter would be mapped anew
  const auto desk = desk_ = std::make_shared<Desk>();
  team_ = std::make_shared<store::Team>(member_at(session_.rank()), members_,
                                        [desk](int to, std::string letter) {
                                          const std::lock_guard lock(desk->mutex);
                                          desk->letters.emplace_back(to, std::move(letter));
                                          desk->has_letters.notify_one();
                                        });
  last_letter_ = signals_.seconds();
  const Worker worker{team_, threads_, [desk] { return desk->is_stopped.load(); }};
  return support::start_aside([worker, work = std::move(work)] { work(worker); });
}

std::vector<Teamwork::Notice> Teamwork::carry_letters() {
  std::vector<Notice> notices;
  bool has_received = false;
  while (auto notice = receive()) {
    has_received = true;
    if (notice->serial > serial_)
      early_.push_back(std::move(*notice));
    else if (notice->serial < serial_)
      continue;
    else if (notice->kind == Kind::team)
      team_->deliver(notice->from, std::move(notice->bytes));
    else
      notices.push_back(std::move(*notice));
  }
  std::unique_lock lock(desk_->mutex);
  const double pause = has_received ? 0 : poll_pause(signals_.seconds() - last_letter_);
  desk_->has_letters.wait_for(lock, std::chrono::duration<double>(pause),
                              [&] { return !desk_->letters.empty(); });
  auto letters = std::exchange(desk_->letters, {});
  lock.unlock();
  if (has_received || !letters.empty()) last_letter_ = signals_.seconds();
  for (auto& [to, bytes] : letters) {
    if (!is_disbanded_) send(to, Kind::team, std::move(bytes));
  }
  return notices;
}

std::optional<Teamwork::Notice> Teamwork::receive() {
  auto letter = mailbox_.receive();
  if (!letter) return {};
  const std::size_t size = letter->bytes.size() - sizeof(int) - sizeof(Kind);
  const auto [serial, kind] =
      support::unpack<std::pair<int, Kind>>(std::string_view(letter->bytes).substr(size));
  letter->bytes.resize(size);
  return Notice{member_at(letter->from), serial, kind, std::move(letter->bytes)};
}

void Teamwork::send(int member, Kind kind, std::string bytes) {
  bytes += support::pack(std::pair(serial_, kind));
  mailbox_.send(rank_of(member), std::move(bytes));
}

void Teamwork::send_to_members(Kind kind, const std::string& bytes) {
  for (int member = 1; member < members_; ++member) send(member, kind, bytes);
}

}  // namespace mfsweep::sweep
