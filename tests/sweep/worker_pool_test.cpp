#include "sweep/ranks/worker_pool.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <chrono>
#include <latch>

#include "store/journal/cell_row.hpp"

namespace mfsweep::sweep {
namespace {

std::shared_ptr<ScenePool> make_scenes(std::vector<bool> some_filaments = {}) {
  return std::make_shared<ScenePool>(std::make_shared<const job::Job>(job::parse_job(R"(
    N = { from = 2000, to = 2023, step = 1 }
    aux_ratio = 0.9
    fil_ratio = [2, 3, 4]
    [[shape]]
    kind = "kite"
    size = 1)")),
                                     std::move(some_filaments));
}

solve::MatrixResult pool_result(const Scene& scene, Status status) {
  return {.cond_status = status, .cells = {scene.filaments().size(), {.status = status}}};
}

struct PoolRun {
  std::map<Count, Status> cells;
  WorkDone done;
};

/// Solves the 24 matrices, a chunk each, on four threads with 1000 bytes.
PoolRun run_pool(const WorkerPool::Solve& solve, std::size_t forecast_bytes,
                 const std::vector<bool>& some_filaments = {}) {
  constexpr int matrices = 24;
  PoolRun run;
  std::mutex mutex;
  WorkerPool pool(make_scenes(some_filaments),
                  {.threads = 4, .bytes = 1000, .memory_limit = "ulimit"}, solve,
                  [&](std::string_view rows) {
                    const std::lock_guard lock(mutex);
                    while (const auto row = store::pop_row(rows))
                      run.cells[row->head.cell] = row->head.status;
                  });
  Assignment assignment;
  const UnitNeed need = some_filaments.empty() ? UnitNeed::all : UnitNeed::some;
  for (Count unit = 0; unit < matrices; ++unit) {
    assignment.chunks.push_back({.ranges = {{unit, 1, need}}, .units = 1, .bytes = forecast_bytes});
  }
  pool.add(assignment);
  for (int done = 0; done < matrices;) done += pool.wait(1);
  run.done = pool.take_done();
  return run;
}

TEST(WorkerPool, ThreadsNeverExceedTheMemoryTogetherAndRetryAlone) {
  for (const std::size_t forecast_bytes : {0, 300, 900}) {
    std::atomic<std::size_t> granted = 0;
    const auto solve = [&](const Scene& scene, const Method& method,
                           const mfs::Resources& resources) {
      EXPECT_LE(granted += resources.bytes, 1000);
      EXPECT_EQ(resources.threads, resources.bytes == 1000 ? 4 : 1);
      std::this_thread::sleep_for(std::chrono::microseconds(200));
      granted -= resources.bytes;
      const std::size_t needed = method.n == 2005 ? 1001 : method.n % 3 == 0 ? 800 : 100;
      solve::MatrixResult result =
          pool_result(scene, needed > resources.bytes ? Status::failed : Status::ok);
      if (needed > resources.bytes) result.bytes_wanted = needed;
      return result;
    };
    const PoolRun run = run_pool(solve, forecast_bytes);
    ASSERT_EQ(run.cells.size(), 72);
    for (const auto& [cell, status] : run.cells) {
      EXPECT_EQ(status, cell / 3 == 5 ? Status::failed : Status::ok);
    }
    ASSERT_EQ(run.done.failures.size(), 1);
    EXPECT_NE(run.done.failures[0].find("N = 2005"), std::string::npos);
    EXPECT_NE(run.done.failures[0].find("ulimit"), std::string::npos);
  }
}

TEST(WorkerPool, AMatrixThatThrowsStopsNoOther) {
  const PoolRun run = run_pool(
      [](const Scene& scene, const Method& method, const mfs::Resources&) {
        if (method.n == 2000) throw std::logic_error("a cause");
        return pool_result(scene, Status::ok);
      },
      0);
  EXPECT_EQ(run.done.cells, 72);
  EXPECT_EQ(run.cells.at(2), Status::failed);
  EXPECT_EQ(run.cells.at(3), Status::ok);
  EXPECT_TRUE(run.done.failures.at(0).ends_with(": a cause"));
}

TEST(WorkerPool, APartlyDoneUnitSolvesOnlyTheMissingFilaments) {
  const PoolRun run = run_pool(
      [](const Scene& scene, const Method&, const mfs::Resources&) {
        EXPECT_EQ(scene.filaments().size(), 1);
        EXPECT_EQ(scene.filaments().at(0).size, 3);
        return pool_result(scene, Status::ok);
      },
      0, {false, true, false});
  EXPECT_EQ(run.cells.size(), 24);
  for (const auto& [cell, status] : run.cells) EXPECT_EQ(cell % 3, 1);
}

TEST(WorkerPool, EndsWithoutWaitingForASolve) {
  struct Latches {
    std::latch entered{1}, released{1}, saved{1};
  };
  const auto at = std::make_shared<Latches>();
  {
    WorkerPool pool(
        make_scenes(), {.bytes = 1000},
        [at](const Scene& scene, const Method&, const mfs::Resources&) {
          at->entered.count_down();
          at->released.wait();
          return pool_result(scene, Status::ok);
        },
        [at](std::string_view) { at->saved.count_down(); });
    pool.add({.chunks = {{.ranges = {{0, 1}}, .units = 1}}});
    at->entered.wait();
  }
  EXPECT_FALSE(at->saved.try_wait());
  at->released.count_down();
  at->saved.wait();
}

}  // namespace
}  // namespace mfsweep::sweep
