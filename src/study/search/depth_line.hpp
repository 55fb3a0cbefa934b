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
  double excess = 0;  ///< over the goal's bounds on κ and the oscillation, in decades

  [[nodiscard]] bool is_ok() const { return cell.status == Status::ok; }
  [[nodiscard]] bool counts() const { return is_ok() && excess <= 0; }
  /// log10 of the error; infinite if the cell does not count.
  [[nodiscard]] double error() const { return counts() ? cell.measures.log10_error : HUGE_VAL; }
  /// The same, but a broken bound only raises it above the target, by the excess.
  [[nodiscard]] double merit(double target) const {
    return is_ok() && !counts() ? std::fmax(cell.measures.log10_error, target + excess) : error();
  }
  [[nodiscard]] double cond() const { return cell.measures.log10_cond; }
};

/// log10 of the κ past which a deeper curve seldom lowers this error, and only costs digits.
inline double ample_cond(double log10_error) { return 3 + 1.25 * std::fmax(0, -log10_error); }

struct DepthRange {
  double shallowest = 0;
  double deepest = 0;
};

/// The trials at one N, and the depth to try next.
class DepthLine {
 public:
  struct Proposal {
    double depth;
    double hope;  ///< the least log10 error that is likely near there
  };

  /// The result lasts until the next call.
  const Trial& add(Trial trial);
  /// By rising depth.
  [[nodiscard]] const std::vector<Trial>& trials() const { return trials_; }
  [[nodiscard]] int size() const { return static_cast<int>(trials_.size()); }
  /// The shallowest that counts and is within `slack` decades of the least error, or null.
  [[nodiscard]] const Trial* best(double slack = 0) const;
  [[nodiscard]] double error() const;

  /// Piyavskii's rule on ln depth: where a bounded slope lets the error be least. The first steps
  /// outward have the length `step`. None if the line is used up. It needs one trial.
  [[nodiscard]] std::optional<Proposal> propose(const DepthRange& range, double target,
                                                double step) const;

 private:
  std::vector<Trial> trials_;
};

}  // namespace mfsweep::study
