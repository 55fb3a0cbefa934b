#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "geometry/boundary/polygon.hpp"
#include "geometry/boundary/side_tree.hpp"

namespace mfsweep::geometry {
namespace {

/// The curve on which one side's sources lie: z = v + c / (1 + e^{−ζ}), with ζ = τ + iθ(τ). Here
/// θ = δ − β is monotone. Where it is constant, the curve is a circular arc.
class SourceArc {
 public:
  SourceArc(const SideTree& wall, Index side, double bulge, double start_delta, double end_delta)
      : wall_(wall),
        side_(side),
        chord_(wall[side].to() - wall[side].from()),
        bulge_(bulge),
        start_delta_(start_delta),
        end_delta_(end_delta) {}

  /// True if the curve reaches infinity, or comes too close to that for doubles.
  [[nodiscard]] bool is_unbounded() const { return 1 + std::cos(theta(0)) < 1e-12; }

  /// True if the stretch between two values of τ meets another side. It cannot meet its own.
  [[nodiscard]] bool meets_wall(double from, double to) const {
    const double start = theta(from);
    const double end = theta(to);
    const double mean = (start + end) / 2;
    const double spread = std::abs(end - start) / 2;
    // The stretch is within spread × max |dz/dζ| of the arc with the mean θ, and
    // |dz/dζ| = |c| / (2 cosh τ + 2 cos θ).
    const double reduced = std::remainder(mean, 2 * std::numbers::pi);
    const double least = std::cosh(std::clamp(0.0, from, to)) +
                         std::cos(std::min(std::abs(reduced) + spread, std::numbers::pi));
    if (least > 1e-13) {
      const double error = spread * std::abs(chord_) / (2 * least);
      const CircularArc arc = arc_between({from, reduced}, {to, reduced});
      const auto meets = [&](Index other) {
        return other != side_ && arcs_meet(arc, wall_[other], error);
      };
      if (!wall_.any_side_in(arc.box().widened(error), meets)) return false;
      if (to - from <= 1 && spread <= 1e-8 * std::abs(mean + bulge_)) return true;
    }
    const double middle = (from + to) / 2;
    return to - from < 1e-9 || meets_wall(from, middle) || meets_wall(middle, to);
  }

 private:
  [[nodiscard]] double theta(double tau) const {
    return start_delta_ + (end_delta_ - start_delta_) / (1 + std::exp(-tau)) - bulge_;
  }

  /// The image of the line between two values of ζ with the same |θ| ≤ π.
  [[nodiscard]] CircularArc arc_between(Point a, Point b) const {
    const Point start = std::cosh(a / 2.0);
    const Point end = std::cosh(b / 2.0);
    // dz/dζ = c / (4 cosh²(ζ/2)), and an arc's tangent turns by twice its bulge.
    return {wall_[side_].from() + chord_ / (1.0 + std::exp(-a)),
            chord_ * (std::sinh((b - a).real() / 2) / (2.0 * start * end)),
            std::arg(start) - std::arg(end)};
  }

  const SideTree& wall_;
  Index side_;
  Point chord_;
  double bulge_;
  double start_delta_;
  double end_delta_;
};

}  // namespace

bool has_valid_sources(const Polygon& polygon, Problem problem, double depth) {
  // At a depth of 2, the sources beside a corner lie on the neighbouring side.
  if (!(depth > 0 && depth < 2)) return false;
  const bool inside = problem == Problem::exterior;
  const auto angle = [&](Index j) {
    return inside ? polygon.inner_angle(j) : 2 * std::numbers::pi - polygon.inner_angle(j);
  };
  const auto length = [&](Index j) { return std::abs(polygon.corner(j + 1) - polygon.corner(j)); };
  const SideTree wall(polygon.arcs(-polygon.corner(0)));
  const double factor = (inside ? depth : -depth) / 2;
  for (Index j = 0; j < polygon.size(); ++j) {
    // Closer to a corner than this |τ|, the wall is a wedge, and the angles alone decide.
    const auto reach = [&](Index neighbour) {
      const double gap =
          std::max(1e-6 * std::min(length(j), length(neighbour)), 1e-11 * wall.box().longer_side());
      return std::max(2.0, std::log(length(j) / gap));
    };
    const double before = reach(j - 1 + polygon.size());
    const double after = reach(j + 1);
    const auto stays_in_wedge = [&](double here, double there, double tau) {
      return depth * (here + (there - here) / (1 + std::exp(tau))) < 2 * here;
    };
    if (!stays_in_wedge(angle(j), angle(j + 1), before) ||
        !stays_in_wedge(angle(j + 1), angle(j), after))
      return false;
    const SourceArc arc(wall, j, polygon.bulge(j) * (std::numbers::pi / 180), factor * angle(j),
                        factor * angle(j + 1));
    if (arc.is_unbounded() || arc.meets_wall(-before, 0) || arc.meets_wall(0, after)) return false;
  }
  return true;
}

}  // namespace mfsweep::geometry
