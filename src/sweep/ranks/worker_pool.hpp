#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "mfs/solve_matrix.hpp"
#include "sweep/machine/machine.hpp"
#include "sweep/schedule/scene_pool.hpp"
#include "sweep/schedule/work_chunk.hpp"

namespace mfsweep::sweep {

/// Work that is done, and not yet reported.
struct WorkDone {
  Count cells = 0;
  double forecast_seconds = 0;
  std::vector<std::string> failures{};  ///< These describe the rank's first few failed matrices.
};

/// A rank's solving threads. The thread that owns the pool hands it chunks, and never solves.
class WorkerPool {
 public:
  using Solve =
      std::function<solve::MatrixResult(const Scene&, const Method&, const mfs::Resources&)>;
  /// Takes the rows of one unit. Several threads call it at once.
  using Save = std::function<void(std::string_view rows)>;

  WorkerPool(std::shared_ptr<ScenePool> scenes, const RankShare& share, Solve solve, Save save);
  WorkerPool(const WorkerPool&) = delete;
  WorkerPool& operator=(const WorkerPool&) = delete;
  /// A solve cannot be interrupted, so a thread that is still solving is detached. The process must
  /// then end without running static destructors.
  ~WorkerPool();

  void add(Assignment assignment);
  /// Sleeps until a chunk is done, for at most `seconds`. Returns the sum of WorkChunk::threads_of
  /// over the chunks finished since the last call. Rethrows any exception that a thread could not
  /// turn into a `failed` cell.
  int wait(double seconds);
  /// Tells the threads to start no further unit.
  void stop();
  WorkDone take_done();

 private:
  class Shared;
  std::shared_ptr<Shared> shared_;
  std::vector<std::thread> threads_;
};

}  // namespace mfsweep::sweep
