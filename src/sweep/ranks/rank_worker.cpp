#include "sweep/ranks/rank_worker.hpp"

#include <chrono>
#include <cstdlib>
#include <thread>
#include <utility>

#include "mfs/arithmetic_check.hpp"
#include "numeric/arithmetic/memory.hpp"
#include "numeric/linalg/blas_info.hpp"
#include "store/journal/claim.hpp"
#include "support/threads.hpp"
#include "sweep/ranks/timeouts.hpp"

namespace mfsweep::sweep {

RankShare share_for_solving(const MachineLimits& limits) {
  RankShare share = rank_share(limits);
  if (!numeric::blas_info().thread_safe) share.threads = 1;
  if (numeric::blas_info().max_threads > 0)
    share.threads = std::min(share.threads, numeric::blas_info().max_threads);
  return share;
}

template <class Step>
void RankWorker::catching_errors(Step step) {
  try {
    step();
  } catch (const std::bad_alloc&) {
    if (error_.empty()) error_ = "out of memory";
  } catch (const std::exception& error) {
    if (error_.empty()) error_ = error.what();
  }
}

RankWorker::RankWorker(const RunSetup& setup, std::shared_ptr<ScenePool> scenes,
                       const RankShare& share, int rank, const StopSignals& signals)
    : signals_(signals), share_(share), key_(store::job_key(setup.job)), requester_(share.threads) {
  catching_errors([&] {
    numeric::keep_freed_memory();
    numeric::set_blas_pool_threads(1);
    if (const auto fault = numeric::blas_fault(share.threads)) {
      throw std::runtime_error("the BLAS gives wrong answers: " + *fault +
                               "; see `mfsweep doctor`");
    }
    mfs::require_sound_arithmetic();
    const store::JournalFolder folder(setup.result);
    journal_ = std::make_shared<store::JournalWriter>(
        folder.cell_file(key_, setup.run, rank),
        [claim = folder.claim_file(setup.run)] { store::confirm_claim(claim); });
    if (scenes) return start_pool(std::move(scenes));
    future_scenes_ = support::start_detached([setup] {
      return std::make_shared<ScenePool>(
          std::make_shared<const job::Job>(job::restore_job(setup.job)), setup.some_filaments);
    });
  });
}

void RankWorker::start_pool(std::shared_ptr<ScenePool> scenes) {
  pool_.emplace(std::move(scenes), share_, mfs::solve_matrix,
                [journal = journal_, key = key_](std::string_view rows) {
                  thread_local std::string record;
                  record.clear();
                  store::append_record(record, key, rows);
                  journal->append(record);
                });
}

std::optional<RankReport> RankWorker::report() {
  if (ended_) return {};
  if (journal_) catching_errors([&] { journal_->check(); });
  RankReport report{.threads = share_.threads, .stop = signals_.reason()};
  report.last = requester_.done() || told_to_stop_ || !report.stop.empty() || !error_.empty();
  if (report.last) {
    if (pool_) pool_->stop();
    report.done = take_done();  // Every cell that this counts is already queued for the journal.
    if (journal_) catching_errors([&] { journal_->close(); });
    report.error = error_;
    ended_ = true;
    return report;
  }
  report.wanted = pool_ ? requester_.ask() : 0;
  if (report.wanted == 0) return {};
  report.done = take_done();
  return report;
}

void RankWorker::handle(RankCommand command) {
  if (ended_) return;
  if (command.kind == RankCommand::Kind::work) {
    requester_.receive(command.assignment);
    pool_->add(std::move(command.assignment));
  } else {
    told_to_stop_ = true;
  }
}

void RankWorker::wait(double seconds) {
  if (signals_.lost_launcher()) {
    if (journal_) catching_errors([&] { journal_->close(); });
    std::_Exit(EXIT_FAILURE);
  }
  if (!ended_ && future_scenes_.valid()) {
    if (support::is_ready_within(future_scenes_, seconds)) {
      catching_errors([&] { start_pool(future_scenes_.get()); });
    }
  } else if (ended_ || !pool_) {
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
  } else if (!requester_.done() && !told_to_stop_) {
    catching_errors([&] { requester_.finish(pool_->wait(seconds)); });
  }
}

int serve_rank_0(Mailbox& mailbox, const RankShare& share, int rank, const StopSignals& signals) {
  constexpr double longest_idle_pause = 0.02;
  std::optional<RankWorker> worker;
  double last_sent = signals.seconds();
  bool has_reported_stop = false;
  const auto send = [&](const RankReport& report) {
    mailbox.send(0, report);
    last_sent = signals.seconds();
    has_reported_stop = has_reported_stop || !report.stop.empty();
  };
  for (;;) {
    while (const auto message = mailbox.receive()) {
      auto command = support::unpack<RankCommand>(message->bytes);
      if (command.kind == RankCommand::Kind::exit) {
        mailbox.flush();
        return command.exit_status;
      }
      if (command.kind == RankCommand::Kind::set_up) {
        worker.emplace(command.setup, nullptr, share, rank, signals);
      } else if (command.kind == RankCommand::Kind::ping) {
        send({.is_ping_reply = true});
      } else {
        worker->handle(std::move(command));
      }
    }
    if (!worker || worker->ended()) {
      if (!has_reported_stop && !signals.reason().empty()) send({.stop = signals.reason()});
    } else if (const auto report = worker->report()) {
      send(*report);
    } else if (signals.seconds() - last_sent > heartbeat_interval) {
      send({});
    }
    const bool expects_message = !worker || worker->asking() || worker->ended();
    const double quiet = signals.seconds() - last_sent;
    const double pause = expects_message && quiet < 1 ? poll_pause(quiet) : longest_idle_pause;
    if (worker) {
      worker->wait(pause);
    } else {
      if (signals.lost_launcher()) std::_Exit(EXIT_FAILURE);
      std::this_thread::sleep_for(std::chrono::duration<double>(pause));
    }
  }
}

}  // namespace mfsweep::sweep
