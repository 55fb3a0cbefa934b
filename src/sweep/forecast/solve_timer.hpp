#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <set>

#include "job/job.hpp"
#include "model/scene.hpp"
#include "solve/system/cost.hpp"

namespace mfsweep::sweep {

/// Returns this thread's processor time. Wall time would depend on other users of a login node.
double thread_cpu_seconds();

/// A matrix with its cost by the model. The scene must outlive the timer.
struct TimedMatrix {
  const Scene* scene = nullptr;
  Method method;
  solve::Cost cost;
};

/// Times real solves against the cost model. What is too expensive to run is replaced by something
/// smaller: a matrix by one with a lower N, and a scene with its reference by a small scene.
class SolveTimer {
 public:
  /// A solve may use `bytes`. In the job, `matrices_per_size` of a scene's matrices have one N.
  SolveTimer(std::size_t bytes, Count matrices_per_size);

  /// Returns the measured time of a solve divided by the time that the cost model predicts.
  double slowness(const TimedMatrix& matrix);

  /// What a rank spends once on the scene: its reference, and tables for each arithmetic. For a
  /// scene in which nothing was timed it comes from the model, and from the scenes that were.
  solve::Cost set_up(const Scene& scene);

  /// Returns the peak memory of any timed solve. The model cannot predict how many nodes a wall
  /// density takes.
  [[nodiscard]] std::size_t max_bytes() const { return max_bytes_; }

 private:
  struct SceneRecord {
    solve::Cost reference;  ///< This cost is on this machine.
    /// This small scene is timed instead, if the real one is too expensive.
    std::unique_ptr<Scene> substitute;
    double table_seconds = 0;
    std::set<int> warm_digits;
  };

  SceneRecord& record_of(const Scene& scene);
  void make_substitute(const Scene& scene, SceneRecord& record) const;
  [[nodiscard]] bool is_affordable(const solve::Cost& cost) const;
  solve::Cost modelled_reference(const Scene& scene);
  [[nodiscard]] Method affordable(const Scene& scene, Method method, int digits) const;
  double time_solve(const Scene& scene, const Method& method);

  std::size_t bytes_;
  double matrices_per_size_;
  std::size_t max_bytes_ = 0;
  double reference_slowness_ = 0;  ///< 0 until it is measured
  std::map<const Scene*, SceneRecord> records_;
};

}  // namespace mfsweep::sweep
