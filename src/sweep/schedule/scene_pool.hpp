#pragma once

#include <atomic>
#include <deque>
#include <memory>
#include <mutex>
#include <vector>

#include "job/job.hpp"
#include "mfs/solve_matrix.hpp"
#include "model/scene.hpp"
#include "sweep/schedule/unit_space.hpp"

namespace mfsweep::sweep {

/// The number of sources on all rings.
Index unknowns_of(const Scene& scene, const Method& method);

/// A scene, and where its filaments are in the grid.
struct PooledScene {
  Count index;
  UnitNeed need;
  std::vector<Count> filaments;
  Scene scene;
};

/// A least-recently-used cache of a rank's scenes. It is thread-safe.
class ScenePool {
 public:
  ScenePool(std::shared_ptr<const job::Job> job, std::vector<bool> some_filaments);

  [[nodiscard]] const job::Job& job() const { return *job_; }
  [[nodiscard]] const UnitSpace& units() const { return units_; }
  std::shared_ptr<const PooledScene> scene(Count index, UnitNeed need);
  /// Limits the memory for the references of the cached scenes. The latest scene is always kept.
  void keep_within(std::size_t bytes) { max_bytes_ = bytes; }
  /// Forecasts a unit with all its filaments. What this computes stays cached in the scene.
  solve::Cost forecast_of(Count unit);

 private:
  std::shared_ptr<const job::Job> job_;
  UnitSpace units_;
  std::vector<bool> some_filaments_;
  std::atomic<std::size_t> max_bytes_ = std::numeric_limits<std::size_t>::max();
  std::mutex mutex_;
  std::deque<std::shared_ptr<const PooledScene>> kept_;  ///< The most recently used comes first.
};

}  // namespace mfsweep::sweep
