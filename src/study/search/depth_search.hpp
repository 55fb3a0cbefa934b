#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "mfsweep/mfs/cell.hpp"

namespace mfsweep::study {

/// One solved cell of a search.
struct Trial {
  int n = 0;
  double depth = 0;
  CellResult cell{};
  double violation = 0;  ///< decades by which κ or the oscillation exceeds its bound
  /// log10 of the error that the goal bounds, and of the floor that the reference sets for it. Both
  /// are in the unit of SearchTask::target.
  double log10_error = no_value;
  double log10_floor = no_value;
  double grading = Method{}.grading;

  [[nodiscard]] bool is_ok() const { return cell.status == Status::ok; }
  [[nodiscard]] bool is_feasible() const { return is_ok() && violation <= 0; }
  /// log10 of the error, or infinity if the trial is not feasible.
  [[nodiscard]] double error() const { return is_feasible() ? log10_error : HUGE_VAL; }
  /// A penalised error(): a trial that only violates a bound gets at least `target` plus the
  /// violation, in place of infinity.
  [[nodiscard]] double penalised_error(double target) const {
    return is_ok() && !is_feasible() ? std::fmax(log10_error, target + violation) : error();
  }
  [[nodiscard]] double cond() const { return cell.measures.log10_cond; }
};

/// log10 of the κ beyond which deeper sources seldom lower this error, and only cost digits.
inline double max_useful_cond(double log10_error) { return 3 + 1.25 * std::fmax(0, -log10_error); }

struct DepthRange {
  double shallowest = 0;
  double deepest = 0;
  /// True if even the shallowest curve lies far from most of the wall, as a circle may, or if
  /// sources crowd into corners. Its κ is then large whatever the error, and is no sign that deeper
  /// curves are useless.
  bool is_detached = false;
};

/// A one-dimensional search for the depth with the least error at one N.
class DepthSearch {
 public:
  struct Proposal {
    double depth;
    double optimistic_error;  ///< the least log10 error that is likely near there
  };

  /// Records a trial. The reference that it returns is valid until the next call.
  const Trial& add(Trial trial);
  /// The trials, sorted by depth.
  [[nodiscard]] const std::vector<Trial>& trials() const { return trials_; }
  [[nodiscard]] int size() const { return static_cast<int>(trials_.size()); }
  /// The shallowest feasible trial that is within `slack` decades of the least error, or null.
  [[nodiscard]] const Trial* best(double slack = 0) const;
  [[nodiscard]] double error() const;

  /// The next depth to try, by Piyavskii's method in ln depth: the point at which a Lipschitz bound
  /// allows the least error. `target` is log10 of the goal, and `step` the first step in ln depth
  /// beyond the trials so far. Returns nothing if no interval is left. There must be a trial
  /// already.
  [[nodiscard]] std::optional<Proposal> propose(const DepthRange& range, double target,
                                                double step) const;

 private:
  std::vector<Trial> trials_;
};

}  // namespace mfsweep::study
