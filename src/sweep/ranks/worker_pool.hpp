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
#include "sweep/schedule/ticket.hpp"

namespace mfsweep::sweep {

/// Work that is done, and not yet reported.
struct WorkDone {
  Count cells = 0;
  double forecast_seconds = 0;
  std::vector<std::string> failures{};  ///< a rank's first few, each with its matrix and cause
};

/// A rank's solving threads. The thread that owns the pool hands it tickets, and never solves.
class WorkerPool {
 public:
  using Solve =
      std::function<solve::MatrixResult(const Scene&, const Method&, const mfs::Resources&)>;
  /// Takes the rows of one unit. Several threads call it at once.
  using Save = std::function<void(std::string_view rows)>;

  WorkerPool(std::shared_ptr<ScenePool> scenes, const RankShare& share, Solve solve, Save save);
  WorkerPool(const WorkerPool&) = delete;
  WorkerPool& operator=(const WorkerPool&) = delete;
  /// A solve cannot be cancelled, so a thread that is in one is left behind. The process must then
  /// end without running destructors.
  ~WorkerPool();

  void add(Assignment assignment);
  /// Sleeps until a ticket is done, for at most `seconds`. Returns the sum of Ticket::threads_of
  /// over those done since the last call. Throws what a thread could not turn into a failed cell.
  int wait(double seconds);
  /// No further unit is begun.
  void stop();
  WorkDone take_done();

 private:
  class Shared;
  std::shared_ptr<Shared> shared_;
  std::vector<std::thread> threads_;
};

}  // namespace mfsweep::sweep
