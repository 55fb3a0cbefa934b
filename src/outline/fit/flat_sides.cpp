// Heuristics that tell a flat side from a long step along a curve. A step joins two consecutive
// points, and its bulge is the spline's largest distance from it. Lengths are in units of the
// diameter, and turning angles in radians.

#include <algorithm>
#include <cmath>
#include <functional>

#include "geometry/curve/arc_tree.hpp"
#include "outline/fit/polygon_path.hpp"
#include "outline/fit/spline.hpp"

namespace mfsweep::outline {
namespace {

constexpr double no_turn = 2e-3;  // a smaller angle is rounding in the coordinates
constexpr double sharp_turn = 0.3;
constexpr double min_side_length = 0.05;
constexpr double max_rounding_bulge = 0.004;  // what the rounding in a coarse table may cause
constexpr double max_gap_bulge = 0.015;       // up to here, a lone long step may be missing points
constexpr double max_unreported_bulge = 0.031;  // the bulge of nine equal steps around a circle

/// What the points beyond one end of a step tell about it.
struct StepEnd {
  bool is_corner;
  double ratio;  ///< the step's length over that of its neighbour at this end
  double turn;
  /// The curvature of the circle through this end and the next two points, if none is a corner.
  std::optional<double> curvature{};
  bool is_regular = false;  ///< the next two steps are equal, as around a drawn fillet

  [[nodiscard]] bool is_abrupt(double min_ratio) const { return is_corner || ratio >= min_ratio; }
};

class SideFinder {
 public:
  SideFinder(std::span<const Point> points, std::span<const std::size_t> breaks,
             bool has_flat_sides)
      : n_(points.size()),
        has_flat_sides_(has_flat_sides),
        bulges_(spline_bulges(points, breaks)),
        is_break_(n_) {
    for (const std::size_t i : breaks) is_break_[i] = true;
    for (std::size_t i = 0; i < n_; ++i) {
      steps_.push_back(geometry::magnitude(points[next(i)] - points[i]));
      turns_.push_back(turn_at(points[previous(i)], points[i], points[next(i)]));
    }
    std::vector<double> sorted = steps_;
    std::ranges::sort(sorted, std::greater{});
    for (std::size_t i = 0; 2 * (i + 1) <= n_; ++i) {
      if (sorted[i] > 2.5 * sorted[i + 1]) outstanding_step_ = sorted[i];
    }
    int jumps = 0;
    int smooth_jumps = 0;
    for (std::size_t i = 0; i < n_; ++i) {
      const auto [a, b] = ends_of(i);
      for (const auto& [end, other] : {std::pair(a, b), std::pair(b, a)}) {
        if (!end.curvature || end.ratio < 2) continue;
        ++jumps;
        smooth_jumps += misfit(steps_[i], end, other) < 0.5;
      }
    }
    is_uneven_curve_ = smooth_jumps >= 4 && 2 * smooth_jumps > jumps;
  }

  struct FlatSide {
    SideEnds ends;
    double length;
    double bulge;
    bool is_certain = true;  ///< false if rounded coordinates could explain the flatness
  };

  /// The flat sides that have an end where the spline is not yet broken.
  [[nodiscard]] std::vector<FlatSide> flat_sides() const {
    std::vector<FlatSide> sides;
    const auto goes_straight = [&](std::size_t i) {
      return !is_break_[i] && std::abs(turns_[i]) < no_turn;
    };
    for (std::size_t from = 0; from < n_; ++from) {
      if (goes_straight(from)) continue;
      FlatSide side{{from, next(from)}, steps_[from], bulges_[from]};
      std::size_t& to = side.ends.second;
      std::size_t count = 1;
      for (; goes_straight(to); to = next(to), ++count) {
        side.length += steps_[to];
        side.bulge = std::max(side.bulge, bulges_[to]);
      }
      if (is_break_[from] && is_break_[to]) continue;
      // Three points of a curve are in line at an inflection.
      const bool in_line = count > 2 || (count == 2 && turns_[from] * turns_[to] > 0);
      const bool by_steps = is_flat_step(from) || is_flat_step(previous(to));
      if (!in_line && !by_steps) continue;
      const auto is_kink = [&](std::size_t i) {
        return !is_break_[i] && std::abs(turns_[i]) > sharp_turn;
      };
      const auto is_deliberate_end = [](const StepEnd& end) {
        return !end.is_corner && (end.is_regular || end.ratio > 4);
      };
      // Many collinear points keep the spline straight, so the step beyond a kink bulges instead.
      const bool has_many_points = count > 8;
      if (has_many_points && is_kink(from))
        side.bulge = std::max(side.bulge, bulges_[previous(from)]);
      if (has_many_points && is_kink(to)) side.bulge = std::max(side.bulge, bulges_[to]);
      side.is_certain = has_many_points || side.bulge > max_rounding_bulge ||
                        ((by_steps || count > 2) && (is_kink(from) || is_kink(to))) ||
                        (by_steps && (is_deliberate_end(ends_of(from).first) ||
                                      is_deliberate_end(ends_of(previous(to)).second)));
      sides.push_back(side);
    }
    return sides;
  }

  [[nodiscard]] std::optional<SideEnds> ambiguous_side(double min_bulge) const {
    std::optional<SideEnds> worst;
    for (std::size_t i = 0; i < n_; ++i) {
      if (bulges_[i] <= (stands_out(i) ? min_bulge : max_unreported_bulge)) continue;
      if (!worst || bulges_[i] > bulges_[worst->first]) worst = SideEnds(i, next(i));
    }
    return worst;
  }

 private:
  [[nodiscard]] std::size_t next(std::size_t i) const { return (i + 1) % n_; }
  [[nodiscard]] std::size_t previous(std::size_t i) const { return (i + n_ - 1) % n_; }

  [[nodiscard]] std::pair<StepEnd, StepEnd> ends_of(std::size_t step) const {
    const auto end = [&](std::size_t at, std::size_t next_step, std::size_t beyond) {
      StepEnd found{is_break_[at], steps_[step] / steps_[next_step], turns_[at]};
      if (!is_break_[at] && !is_break_[beyond]) {
        found.curvature = 2 * turns_[beyond] / (steps_[previous(beyond)] + steps_[beyond]);
        found.is_regular = std::abs(steps_[previous(beyond)] / steps_[beyond] - 1) < 0.02;
      }
      return found;
    };
    return {end(step, previous(step), previous(step)),
            end(next(step), next(step), next(next(step)))};
  }

  /// A curve whose curvature goes from κ to κ′ along a step of length L leaves it at the angle
  /// L (2κ + κ′)/6. This compares that angle with the one found: 0 if they agree, and near 1 where
  /// a straight line meets an arc, or another line at an angle.
  static double misfit(double length, const StepEnd& end, const StepEnd& other) {
    const double near = end.curvature.value_or(0);
    const double at_other = 2 * other.turn / (length + length / other.ratio);
    const double far = other.is_corner    ? near
                       : other.ratio >= 2 ? other.curvature.value_or(at_other)
                                          : at_other;
    const double expected = length * (2 * near + far) / 6;
    const double found = end.turn - near * length / end.ratio / 2;
    return std::abs(found - expected) / (std::max(std::abs(found), std::abs(expected)) + 0.03);
  }

  /// Whether a step has short neighbours, and is one of a few that are far longer than all others.
  [[nodiscard]] bool stands_out(std::size_t step) const {
    const auto [a, b] = ends_of(step);
    return steps_[step] >= outstanding_step_ && a.is_abrupt(2.5) && b.is_abrupt(2.5);
  }

  [[nodiscard]] bool is_flat_step(std::size_t step) const {
    const auto [a, b] = ends_of(step);
    const bool is_lone = a.is_abrupt(2) && b.is_abrupt(2);
    if (is_lone && !a.curvature && !b.curvature) return true;  // no evidence of a curve
    const bool is_coarse =
        bulges_[step] > max_gap_bulge || std::min(std::abs(a.turn), std::abs(b.turn)) > sharp_turn;
    if (stands_out(step) && is_coarse) return true;
    if (is_uneven_curve_ && !stands_out(step)) return false;
    const auto breaks_off = [&](const StepEnd& end, const StepEnd& other) {
      const double min_ratio = has_flat_sides_ || (is_lone && end.is_regular) ? 2 : is_lone ? 3 : 4;
      if (end.is_corner || end.ratio < min_ratio) return false;
      return end.curvature ? misfit(steps_[step], end, other) > 0.7 : std::abs(end.turn) > 0.2;
    };
    return breaks_off(a, b) || breaks_off(b, a);
  }

  std::size_t n_;
  bool has_flat_sides_;         ///< some are known already, so one more needs less evidence
  std::vector<double> bulges_;  ///< step i runs from point i to the next
  std::vector<bool> is_break_;
  std::vector<double> steps_;
  std::vector<double> turns_;
  double outstanding_step_ = HUGE_VAL;
  /// True if the step length often jumps while the curvature stays continuous.
  bool is_uneven_curve_ = false;
};

}  // namespace

SplineBreaks break_at_flat_sides(std::span<const Point> points,
                                 std::span<const std::size_t> corners, double tolerance) {
  const double min_bulge = std::clamp(tolerance, 1e-4, 1e-3);
  SplineBreaks breaks{.points = {corners.begin(), corners.end()}};
  // A new break acts as a corner, and so may show the side beyond it to be flat.
  constexpr int max_rounds = 4;
  for (int round = 0;; ++round) {
    const SideFinder finder(points, breaks.points, round > 0);
    const auto sides = finder.flat_sides();
    const bool must_break = std::ranges::any_of(sides, [&](const SideFinder::FlatSide& side) {
      return side.bulge > min_bulge &&
             (round > 0 || (side.is_certain && side.length >= min_side_length));
    });
    if (!must_break || round == max_rounds) {
      breaks.ambiguous = finder.ambiguous_side(min_bulge);
      return breaks;
    }
    for (const SideFinder::FlatSide& side : sides) {
      if (side.bulge <= min_bulge / 10) continue;
      breaks.flat.push_back(side.ends);
      breaks.points.insert(breaks.points.end(), {side.ends.first, side.ends.second});
    }
    std::ranges::sort(breaks.points);
    breaks.points.erase(std::unique(breaks.points.begin(), breaks.points.end()),
                        breaks.points.end());
  }
}

}  // namespace mfsweep::outline
