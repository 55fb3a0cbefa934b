#include "sweep/ranks/rank_work.hpp"

#include <chrono>
#include <cstdlib>
#include <utility>

#include "mfs/arithmetic_check.hpp"
#include "numeric/arithmetic/memory.hpp"
#include "numeric/linalg/blas_info.hpp"
#include "store/journal/claim.hpp"
#include "support/aside.hpp"

namespace mfsweep::sweep {

RankShare share_for_solving(const MachineLimits& limits) {
  RankShare share = rank_share(limits);
  if (!numeric::blas_info().thread_safe) share.threads = 1;
  if (numeric::blas_info().max_threads > 0)
    share.threads = std::min(share.threads, numeric::blas_info().max_threads);
  return share;
}

template <class Step>
void RankWork::noting_errors(Step step) {
  try {
    step();
  } catch (const std::bad_alloc&) {
    if (error_.empty()) error_ = "out of memory";
  } catch (const std::exception& error) {
    if (error_.empty()) error_ = error.what();
  }
}

RankWork::RankWork(const Briefing& briefing, std::shared_ptr<ScenePool> scenes,
                   const RankShare& share, int rank, const StopSignals& signals)
    : signals_(signals), share_(share), key_(store::job_key(briefing.job)), demand_(share.threads) {
  noting_errors([&] {
    numeric::keep_freed_memory();
    numeric::set_blas_pool_threads(1);
    if (const auto fault = numeric::blas_fault(share.threads)) {
      throw std::runtime_error("the BLAS gives wrong answers: " + *fault +
                               "; see `mfsweep doctor`");
    }
    mfs::require_sound_arithmetic();
    const store::JournalFolder folder(briefing.result);
    journal_ = std::make_shared<store::JournalWriter>(
        folder.cell_file(key_, briefing.run, rank),
        [claim = folder.claim_file(briefing.run)] { store::confirm_claim(claim); });
    if (scenes) return start_pool(std::move(scenes));
    coming_scenes_ = support::start_aside([briefing] {
      return std::make_shared<ScenePool>(
          std::make_shared<const job::Job>(job::restore_job(briefing.job)),
          briefing.some_filaments);
    });
  });
}

void RankWork::start_pool(std::shared_ptr<ScenePool> scenes) {
  pool_.emplace(std::move(scenes), share_, mfs::solve_matrix,
                [journal = journal_, key = key_](std::string_view rows) {
                  thread_local std::string record;
                  record.clear();
                  store::append_record(record, key, rows);
                  journal->append(record);
                });
}

std::optional<RankReport> RankWork::report() {
  if (ended_) return {};
  if (journal_) noting_errors([&] { journal_->check(); });
  RankReport report{.threads = share_.threads, .stop = signals_.reason()};
  report.last = demand_.done() || told_to_stop_ || !report.stop.empty() || !error_.empty();
  if (report.last) {
    if (pool_) pool_->stop();
    report.done = take_done();  // all that it counts is with the journal by now
    if (journal_) noting_errors([&] { journal_->close(); });
    report.error = error_;
    ended_ = true;
    return report;
  }
  report.wanted = pool_ ? demand_.ask() : 0;
  if (report.wanted == 0) return {};
  report.done = take_done();
  return report;
}

void RankWork::obey(RankOrder order) {
  if (ended_) return;
  if (order.kind == RankOrder::Kind::work) {
    demand_.receive(order.assignment);
    pool_->add(std::move(order.assignment));
  } else {
    told_to_stop_ = true;
  }
}

void RankWork::wait(double seconds) {
  if (signals_.lost_launcher()) {
    if (journal_) noting_errors([&] { journal_->close(); });
    std::_Exit(EXIT_FAILURE);
  }
  if (!ended_ && coming_scenes_.valid()) {
    if (support::comes_within(coming_scenes_, seconds)) {
      noting_errors([&] { start_pool(coming_scenes_.get()); });
    }
  } else if (ended_ || !pool_) {
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
  } else if (!demand_.done() && !told_to_stop_) {
    noting_errors([&] { demand_.finish(pool_->wait(seconds)); });
  }
}

}  // namespace mfsweep::sweep
