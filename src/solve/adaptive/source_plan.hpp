#pragma once

#include <array>
#include <span>
#include <vector>

#include "solve/adaptive/depth_profile.hpp"

// Where an adaptive solve puts its sources and collocation points. Sources at the depth d and the
// spacing h leave an error of about exp(−2πd/h). So a plan gives the depth along each segment, and
// that exponent. docs/developers/references.md has the rules.
namespace mfsweep::solve {

struct SegmentPlan {
  std::vector<DepthProfile> rings;  ///< the inner ring first
  double exponent = 0;              ///< 2πd/h; on a side, it falls toward the corners
  /// The sources reach to e^{−reach} of the shorter side from the side's first corner.
  double reach = 0;
  bool jumps = false;  ///< true if the data jump at that corner

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 mistakes the implied comparison with 0
  auto operator<=>(const SegmentPlan&) const = default;
};

/// One for each segment.
using SourcePlan = std::vector<SegmentPlan>;

/// The size of a residual at one place.
struct Residual {
  Index segment = 0;
  double s = 0;
  double log_size = 0;  ///< its natural logarithm
};

/// Makes and refines the plans of one scene, and turns them into points.
class Planner {
 public:
  explicit Planner(const Scene& scene);

  [[nodiscard]] const std::vector<Segment>& segments() const { return segments_; }

  /// For one load, and an error of e^{−exponent} of its field.
  [[nodiscard]] SourcePlan first_plan(Index filament, double exponent) const;
  /// A plan in which every source differs, and whose error should be e^{−gain} of this one's.
  [[nodiscard]] SourcePlan finer(SourcePlan plan, double gain) const;
  /// A plan with more sources where the residuals are over e^{log_goal}. `log_size` is the field's.
  [[nodiscard]] SourcePlan refined(SourcePlan plan, std::vector<Residual> residuals,
                                   double log_goal, double log_size) const;

  /// The complex parameters of one ring's sources on a segment.
  [[nodiscard]] std::vector<Point> sources(const SourcePlan& plan, Index segment, Index ring) const;

  /// A point on the wall, with what its rows need.
  struct Site {
    double s = 0;
    double depth = 0;    ///< of the deeper ring, as a length
    double spacing = 0;  ///< of the sources, as a length
  };
  /// The collocation points of a segment; or the points at which its residual is checked, which lie
  /// between those and go on into the corners.
  [[nodiscard]] std::vector<Site> sites(const SourcePlan& plan, Index segment,
                                        bool for_check) const;

  /// Near a corner, the field varies as r^λ. This is about the least λ at a side's first corner.
  [[nodiscard]] double corner_power(Index segment) const { return corner_powers_[segment]; }
  /// The index of the side that follows (`step` 1) or precedes (−1) a side.
  [[nodiscard]] Index neighbour(Index segment, Index step) const;
  /// The shorter chord at a side's first corner.
  [[nodiscard]] double corner_scale(Index segment) const;

 private:
  /// The range of s that has sources.
  [[nodiscard]] std::array<double, 2> range(const SourcePlan& plan, Index segment) const;
  [[nodiscard]] double local_exponent(const SourcePlan& plan, Index segment, double s) const;
  /// Sources for each unit of s.
  [[nodiscard]] double density(const SourcePlan& plan, Index segment, Index ring, double s) const;

  const Scene& scene_;
  std::vector<Segment> segments_;
  std::vector<std::vector<DepthProfile>> profiles_;
  std::vector<double> corner_powers_;
  std::vector<std::vector<Point>> wavenumbers_;  ///< for each wall, of each ring's region
};

}  // namespace mfsweep::solve
