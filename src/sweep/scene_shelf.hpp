#pragma once

#include <deque>
#include <memory>
#include <mutex>
#include <vector>

#include "job/job.hpp"
#include "mfs/cost.hpp"
#include "mfs/scene.hpp"
#include "sweep/unit_space.hpp"

namespace mfsweep {

/// A scene, and where its filaments are in the grid.
struct ShelvedScene {
  Count index;
  UnitNeed need;
  std::vector<Count> filaments;
  Scene scene;
};

/// The scenes that a rank has used last. Threads share it.
class SceneShelf {
 public:
  SceneShelf(std::shared_ptr<const Job> job, std::vector<bool> some_filaments);

  [[nodiscard]] const Job& job() const { return *job_; }
  [[nodiscard]] const UnitSpace& units() const { return units_; }
  std::shared_ptr<const ShelvedScene> scene(Count index, UnitNeed need);
  /// With all its filaments. What the forecast works out stays in the scene, for the solves.
  Cost forecast_of(Count unit);

 private:
  std::shared_ptr<const Job> job_;
  UnitSpace units_;
  std::vector<bool> some_filaments_;
  std::mutex mutex_;
  std::deque<std::shared_ptr<const ShelvedScene>> kept_;  ///< the latest first
};

}  // namespace mfsweep
