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
#include "support/cancel.hpp"
#include "support/text.hpp"
#include "support/thread_affinity.hpp"
#include "support/threads.hpp"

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
        semaphore_(share.bytes) {
    pool_->keep_within(share.bytes / 16);
  }

  void work() {
    support::unbind_from_first_place();
    std::unique_lock lock(mutex);
    for (;;) {
      has_chunks.wait(lock, [&] { return stopped || !chunks.empty(); });
      if (stopped) return;
      const WorkChunk chunk = std::move(chunks.front());
      chunks.pop_front();
      const bool nothing_else = ++busy == 1 && no_more_work && chunks.empty();
      lock.unlock();
      std::exception_ptr thrown;
      try {
        solve_chunk(chunk, chunk.whole_rank || nothing_else);
      } catch (...) {
        thrown = std::current_exception();
      }
      lock.lock();
      if (thrown) error = thrown;
      --busy;
      finished_threads += chunk.threads_of(share_.threads);
      has_finished.notify_one();
    }
  }

  std::mutex mutex;
  std::condition_variable has_chunks;
  std::condition_variable has_finished;
  std::deque<WorkChunk> chunks;
  bool no_more_work = false;
  std::atomic<bool> stopped = false;
  int busy = 0;
  int finished_threads = 0;
  std::exception_ptr error;
  std::vector<std::string> failures;
  std::atomic<Count> cells_done = 0;
  std::atomic<double> seconds_done = 0;

 private:
  using Lease = std::optional<support::MemorySemaphore::Lease>;

  /// Returns the bytes to reserve for a chunk. This is never less than an even share of the rank's
  /// memory. A thread that reserves all of it is therefore the only one solving, and may use all
  /// cores.
  [[nodiscard]] std::size_t bytes_to_reserve(const WorkChunk& chunk, bool alone) const {
    const std::size_t forecast = chunk.bytes + chunk.bytes / 4;
    if (alone || forecast > share_.bytes / 2) return share_.bytes;
    return std::max(forecast, share_.bytes / static_cast<std::size_t>(share_.threads));
  }

  void solve_chunk(const WorkChunk& chunk, bool alone) {
    const job::Job& job = pool_->job();
    const UnitSpace& units = pool_->units();
    const store::RowLayout layout(job);
    const std::size_t reserved = bytes_to_reserve(chunk, alone);
    Lease lease;
    std::shared_ptr<const PooledScene> pooled;
    std::string rows;
    for (const UnitRange& range : chunk.ranges) {
      for (Count unit = range.first; unit < range.first + range.count && !stopped; ++unit) {
        const Count scene = units.scene_of(unit);
        if (!pooled || pooled->index != scene || pooled->need != range.need) {
          pooled = pool_->scene(scene, range.need);
        }
        const Count matrix = units.matrix_of(unit);
        const Method method = job.grid.method(matrix);
        if (!lease) lease.emplace(semaphore_, reserved);
        solve::MatrixResult result = solve_within(pooled->scene, method, lease->bytes());
        if (result.bytes_wanted > 0 && reserved < share_.bytes) {
          // emplace() releases the old reservation before it waits for the new one.
          lease.emplace(semaphore_, share_.bytes);
          result = solve_within(pooled->scene, method, share_.bytes);
          lease.reset();
        }
        if (result.cond_status == Status::failed || !result.failure.empty())
          note_failure(matrix, result);

        rows.clear();
        for (std::size_t i = 0; i < result.cells.size(); ++i) {
          const Count line =
              job.grid.line_of(matrix, static_cast<Count>(i / pooled->filaments.size()));
          const Count filament = pooled->filaments[i % pooled->filaments.size()];
          layout.append(rows, line * job.grid.filament_count() + filament, result, i);
        }
        save_(rows);
        cells_done += std::ssize(result.cells);
        seconds_done += chunk.seconds / static_cast<double>(chunk.units);
      }
    }
  }

  solve::MatrixResult solve_within(const Scene& scene, const Method& method,
                                   std::size_t bytes) const {
    const bool is_threaded = share_.threads > 1 && bytes == share_.bytes &&
                             unknowns_of(scene, method) >= mfs::least_threaded_n;
    if (is_threaded) {
      malloc_trim(0);  // what the other threads have freed must not count against this one
      numeric::set_blas_pool_threads(share_.threads);
    }
    solve::MatrixResult result;
    try {
      result = solve_(scene, method, {is_threaded ? share_.threads : 1, bytes});
    } catch (const std::bad_alloc&) {
      result = solve::result_with_status(scene, Status::failed);
      result.failure = "out of memory";
      result.bytes_wanted = bytes;
    } catch (const std::exception& thrown) {
      result = solve::result_with_status(scene, Status::failed);
      result.failure = thrown.what();
    }
    if (is_threaded) numeric::set_blas_pool_threads(1);
    return result;
  }

  void note_failure(Count matrix, const solve::MatrixResult& result) {
    constexpr int max_noted = 5;
    const std::lock_guard lock(mutex);
    if (failures_noted_ == max_noted) return;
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
  support::MemorySemaphore semaphore_;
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
  shared_->no_more_work = assignment.last;
  for (WorkChunk& chunk : assignment.chunks) {
    shared_->chunks.push_back(std::move(chunk));
    shared_->has_chunks.notify_one();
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
  shared_->has_chunks.notify_all();
}

WorkDone WorkerPool::take_done() {
  const std::lock_guard lock(shared_->mutex);
  return {shared_->cells_done.exchange(0), shared_->seconds_done.exchange(0),
          std::exchange(shared_->failures, {})};
}

}  // namespace mfsweep::sweep
