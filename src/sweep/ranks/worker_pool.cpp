#include "sweep/ranks/worker_pool.hpp"

#include <fmt/core.h>
#include <malloc.h>

#include <atomic>
#include <chrono>
#include <deque>
#include <optional>
#include <utility>

#include "numeric/linalg/blas_info.hpp"
#include "store/journal/cell_row.hpp"
#include "support/amount_text.hpp"
#include "support/cancel.hpp"
#include "support/memory_gate.hpp"
#include "support/thread/thread_place.hpp"

namespace mfsweep::sweep {
namespace {

std::string matrix_in_words(const job::Job& job, Count matrix) {
  const job::Coordinates at = job.grid.coordinates(matrix);
  std::string text = job.shape_of(matrix).label;
  for (const job::Axis& axis : job.grid.axes()) {
    if (!axis.is_dimension || axis.changes() >= mfs::Changes::data || axis.id() == mfs::axis::shape)
      continue;
    text += fmt::format(", {} = {}", axis.name(), axis.text(at[axis.id()]));
  }
  return text;
}

}  // namespace

class WorkerPool::Shared {
 public:
  Shared(std::shared_ptr<ScenePool> scenes, const RankShare& share, Solve solve, Save save)
      : pool_(std::move(scenes)),
        share_(share),
        solve_(std::move(solve)),
        save_(std::move(save)),
        gate_(share.bytes) {
    pool_->keep_within(share.bytes / 16);
  }

  void work() {
    support::free_thread_from_first_place();
    std::unique_lock lock(mutex);
    for (;;) {
      has_tickets.wait(lock, [&] { return stopped || !tickets.empty(); });
      if (stopped) return;
      const Ticket ticket = std::move(tickets.front());
      tickets.pop_front();
      const bool nothing_else = ++busy == 1 && drained && tickets.empty();
      lock.unlock();
      std::exception_ptr thrown;
      try {
        do_ticket(ticket, ticket.whole_rank || nothing_else);
      } catch (...) {
        thrown = std::current_exception();
      }
      lock.lock();
      if (thrown) error = thrown;
      --busy;
      finished_threads += ticket.threads_of(share_.threads);
      has_finished.notify_one();
    }
  }

  std::mutex mutex;
  std::condition_variable has_tickets;
  std::condition_variable has_finished;
  std::deque<Ticket> tickets;
  bool drained = false;
  std::atomic<bool> stopped = false;
  int busy = 0;
  int finished_threads = 0;
  std::exception_ptr error;
  std::vector<std::string> failures;
  std::atomic<Count> cells_done = 0;
  std::atomic<double> seconds_done = 0;

 private:
  using Pass = std::optional<support::MemoryGate::Pass>;

  /// Every claim is at least an even share, so whoever holds all the memory is alone on the rank.
  [[nodiscard]] std::size_t claim_for(const Ticket& ticket, bool alone) const {
    const std::size_t forecast = ticket.bytes + ticket.bytes / 4;
    if (alone || forecast > share_.bytes / 2) return share_.bytes;
    return std::max(forecast, share_.bytes / static_cast<std::size_t>(share_.threads));
  }

  void do_ticket(const Ticket& ticket, bool alone) {
    const job::Job& job = pool_->job();
    const UnitSpace& units = pool_->units();
    const store::RowLayout layout(job);
    const std::size_t claim = claim_for(ticket, alone);
    Pass pass;
    std::shared_ptr<const PooledScene> pooled;
    std::string rows;
    for (const UnitRun& run : ticket.runs) {
      for (Count unit = run.first; unit < run.first + run.count && !stopped; ++unit) {
        const Count scene = units.scene_of(unit);
        if (!pooled || pooled->index != scene || pooled->need != run.need) {
          pooled = pool_->scene(scene, run.need);
        }
        const Count matrix = units.matrix_of(unit);
        const Method method = job.grid.method(matrix);
        if (!pass) pass.emplace(gate_, claim);
        solve::MatrixResult result = solve_within(pooled->scene, method, pass->bytes());
        if (result.bytes_wanted > 0 && claim < share_.bytes) {
          pass.emplace(gate_, share_.bytes);  // gives up the old claim before it waits
          result = solve_within(pooled->scene, method, share_.bytes);
          pass.reset();
        }
        if (result.cond_status == Status::failed) note_failure(matrix, result);

        rows.clear();
        for (std::size_t i = 0; i < result.cells.size(); ++i) {
          const Count line =
              job.grid.line_of(matrix, static_cast<Count>(i / pooled->filaments.size()));
          const Count filament = pooled->filaments[i % pooled->filaments.size()];
          layout.append(rows, line * job.grid.filament_count() + filament, result, i);
        }
        save_(rows);
        cells_done += std::ssize(result.cells);
        seconds_done += ticket.seconds / static_cast<double>(ticket.units);
      }
    }
  }

  solve::MatrixResult solve_within(const Scene& scene, const Method& method,
                                 std::size_t bytes) const {
    const bool teamed =
        share_.threads > 1 && bytes == share_.bytes && method.n >= mfs::least_threaded_n;
    if (teamed) {
      malloc_trim(0);  // what the other threads have freed must not count against this one
      numeric::set_blas_pool_threads(share_.threads);
    }
    solve::MatrixResult result;
    try {
      result = solve_(scene, method, {teamed ? share_.threads : 1, bytes});
    } catch (const std::bad_alloc&) {
      result = solve::result_with_status(scene, Status::failed);
      result.failure = "out of memory";
      result.bytes_wanted = bytes;
    } catch (const std::exception& thrown) {
      result = solve::result_with_status(scene, Status::failed);
      result.failure = thrown.what();
    }
    if (teamed) numeric::set_blas_pool_threads(1);
    return result;
  }

  void note_failure(Count matrix, const solve::MatrixResult& result) {
    constexpr int most_noted = 5;
    const std::lock_guard lock(mutex);
    if (failures_noted_ == most_noted) return;
    ++failures_noted_;
    failures.push_back(matrix_in_words(pool_->job(), matrix) + ": " + result.failure);
    if (result.bytes_wanted == 0) return;
    failures.back() += fmt::format(" ({} leaves this rank {}; use fewer ranks on each node)",
                                   share_.memory_limit, support::bytes_text(double(share_.bytes)));
  }

  std::shared_ptr<ScenePool> pool_;
  RankShare share_;
  Solve solve_;
  Save save_;
  support::MemoryGate gate_;
  int failures_noted_ = 0;
};

WorkerPool::WorkerPool(std::shared_ptr<ScenePool> scenes, const RankShare& share, Solve solve,
                       Save save)
    : shared_(
          std::make_shared<Shared>(std::move(scenes), share, std::move(solve), std::move(save))) {
  try {
    for (int t = 0; t < share.threads; ++t) {
      threads_.emplace_back([shared = shared_, flag = support::CancelScope::current()] {
        const support::CancelScope scope(flag);
        shared->work();
      });
    }
  } catch (const std::system_error& error) {
    stop();
    for (std::thread& thread : threads_) thread.join();
    throw std::system_error(error.code(), fmt::format("cannot start {} threads", share.threads));
  }
}

WorkerPool::~WorkerPool() {
  stop();
  std::unique_lock lock(shared_->mutex);
  const bool idle = shared_->busy == 0;
  lock.unlock();
  for (std::thread& thread : threads_) idle ? thread.join() : thread.detach();
}

void WorkerPool::add(Assignment assignment) {
  const std::lock_guard lock(shared_->mutex);
  shared_->drained = assignment.last;
  for (Ticket& ticket : assignment.tickets) {
    shared_->tickets.push_back(std::move(ticket));
    shared_->has_tickets.notify_one();
  }
}

int WorkerPool::wait(double seconds) {
  std::unique_lock lock(shared_->mutex);
  shared_->has_finished.wait_for(lock, std::chrono::duration<double>(seconds),
                                 [&] { return shared_->finished_threads > 0; });
  if (shared_->error) std::rethrow_exception(std::exchange(shared_->error, nullptr));
  return std::exchange(shared_->finished_threads, 0);
}

void WorkerPool::stop() {
  const std::lock_guard lock(shared_->mutex);
  shared_->stopped = true;
  shared_->has_tickets.notify_all();
}

WorkDone WorkerPool::take_done() {
  const std::lock_guard lock(shared_->mutex);
  return {shared_->cells_done.exchange(0), shared_->seconds_done.exchange(0),
          std::exchange(shared_->failures, {})};
}

}  // namespace mfsweep::sweep
