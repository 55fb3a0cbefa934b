#include "sweep/ranks/dispatcher.hpp"

#include <fmt/core.h>

#include <utility>

#include "support/threads.hpp"

namespace mfsweep::sweep {

Dispatcher::Dispatcher(int ranks, Mailbox& mailbox, RankWorker& own, Progress& progress,
                       const StopSignals& signals)
    : mailbox_(mailbox),
      own_(own),
      progress_(progress),
      signals_(signals),
      working_(static_cast<std::size_t>(ranks), true),
      ranks_working_(ranks),
      last_heard_(working_.size()) {}

DispatchResult Dispatcher::run(std::future<Schedule> future_schedule, Count cells,
                               Count cells_done) {
  constexpr double pause_alone = 0.05;
  for (double last_message = signals_.seconds();;) {
    if (future_schedule.valid() && !stopping_) take_schedule(future_schedule, cells, cells_done);
    while (const auto report = own_.report()) handle_report(0, *report);
    // Limit the messages in one pass, so that rank 0's own workers are not starved.
    constexpr int max_messages = 256;
    int messages = 0;
    for (; messages < max_messages; ++messages) {
      const auto message = mailbox_.receive();
      if (!message) break;
      handle_report(message->from, support::unpack<RankReport>(message->bytes));
    }
    if (ranks_working_ == 0 || (messages == 0 && remaining_ranks_timed_out())) break;
    if (own_.ended() && !stopping_ && !(end_.stop = signals_.reason()).empty()) stop_all();

    const double now = signals_.seconds();
    if (messages > 0) last_message = now;
    if (!own_.ended()) count_done(own_.take_done());
    if (schedule_) progress_.show(now);
    const double pause = working_.size() == 1 ? pause_alone : poll_pause(now - last_message);
    own_.wait(messages == max_messages || !(schedule_ || stopping_) ? 0 : pause);
  }
  progress_.clear_bar();
  return end_;
}

void Dispatcher::take_schedule(std::future<Schedule>& future_schedule, Count cells,
                               Count cells_done) {
  if (!support::is_ready_within(future_schedule, 0.02)) return;
  try {
    schedule_.emplace(future_schedule.get());
  } catch (const std::exception& error) {
    return fail(error.what());
  }
  progress_.start(signals_.seconds(), cells, cells_done, schedule_->total_seconds());
  for (const auto& [rank, wanted, threads] : early_requests_) answer(rank, wanted, threads);
}

bool Dispatcher::remaining_ranks_timed_out() {
  constexpr double check_interval = 0.1;
  const double now = clock_.now();
  if (working_[0] || now < next_check_) return false;
  next_check_ = now + check_interval;
  const bool overdue = stopping_ && now - last_finish_ > stop_timeout;
  std::vector<int> unresponsive;
  for (std::size_t rank = 0; rank < working_.size(); ++rank) {
    if (!working_[rank]) continue;
    if (!overdue && now - last_heard_[rank] <= rank_timeout) return false;
    unresponsive.push_back(static_cast<int>(rank));
  }
  end_.unresponsive = std::move(unresponsive);
  return true;
}

void Dispatcher::handle_report(int rank, const RankReport& report) {
  count_done(report.done);
  last_heard_[static_cast<std::size_t>(rank)] = clock_.now();
  if (report.last) {
    last_finish_ = clock_.now();
    working_[static_cast<std::size_t>(rank)] = false;
    --ranks_working_;
  }
  if (!report.error.empty()) {
    fail(rank == 0 ? report.error : fmt::format("rank {}: {}", rank, report.error));
  }
  if (!report.stop.empty()) {
    if (end_.stop.empty()) end_.stop = report.stop;
    stop_all();
  }
  if (report.wanted == 0) return;
  if (schedule_) {
    answer(rank, report.wanted, report.threads);
  } else {
    early_requests_.emplace_back(rank, report.wanted, report.threads);
  }
}

void Dispatcher::answer(int rank, int wanted, int threads) {
  if (stopping_) return;
  try {
    send_command(rank, {.assignment = schedule_->assign(wanted, threads)});
  } catch (const std::system_error& error) {
    fail(error.what());
  }
}

void Dispatcher::count_done(const WorkDone& done) {
  constexpr int max_shown = 10;
  end_.cells += done.cells;
  progress_.add(done.cells, done.forecast_seconds);
  for (const std::string& failure : done.failures) {
    if (++failures_shown_ <= max_shown) progress_.say("failed: " + failure);
  }
}

void Dispatcher::send_command(int rank, RankCommand command) {
  if (rank == 0) {
    own_.handle(std::move(command));
  } else {
    mailbox_.send(rank, std::move(command));
  }
}

void Dispatcher::stop_all() {
  if (std::exchange(stopping_, true)) return;
  last_finish_ = clock_.now();
  for (std::size_t rank = 0; rank < working_.size(); ++rank) {
    if (working_[rank]) send_command(static_cast<int>(rank), {.kind = RankCommand::Kind::stop});
  }
}

void Dispatcher::fail(std::string error) {
  if (end_.error.empty()) end_.error = std::move(error);
  stop_all();
}

}  // namespace mfsweep::sweep
