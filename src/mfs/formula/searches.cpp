#include "mfs/formula/searches.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>
#include <vector>

namespace mfsweep::mfs {
namespace {

using formula::Value;
using Take = WallFormula::Take;

/// Bounds a search's work: only the 64 centres of the highest rank go on.
template <class Centre, class Rank>
void keep_likeliest(std::vector<Centre>& centres, const Rank& rank) {
  constexpr std::size_t most = 64;
  if (centres.size() <= most) return;
  std::vector<std::pair<Magnitude, Centre>> ranked;
  ranked.reserve(centres.size());
  for (const Centre& centre : centres) ranked.emplace_back(rank(centre), centre);
  std::ranges::stable_sort(ranked, std::greater(), [](const auto& each) { return each.first; });
  centres.resize(most);
  for (std::size_t j = 0; j < most; ++j) centres[j] = ranked[j].second;
}

/// The size, which is infinite if there is no value.
Magnitude size_or_infinity(const Value& found) {
  return found.is_finite() ? found.size() : found.error;
}

/// The middles of the arcs that are still suspect when they are no longer than `last_width`.
template <class IsSuspect, class Rank>
std::vector<double> suspect_arcs(const WallPiece& piece, double last_width,
                                 const IsSuspect& is_suspect, const Rank& rank) {
  std::vector<double> middles{piece.is_closed() ? plain_parameter : full_turn / 2};
  for (double width = full_turn; width > last_width && !middles.empty(); width /= 2) {
    std::vector<double> halves;
    for (const double middle : middles) {
      for (const double half : {middle - width / 4, middle + width / 4}) {
        if (is_suspect(half, width / 2)) halves.push_back(half);
      }
    }
    keep_likeliest(halves, rank);
    middles = std::move(halves);
  }
  return middles;
}

/// Near a pole or a logarithm, each step closer changes the value as much as the one before, or
/// more. Beside a jump or a gap the changes die away.
bool grows_toward(WallFormula& formula, Take take, double t) {
  constexpr double farthest = 1e-3;
  const WallPiece& piece = formula.piece();
  // Doubles resolve a piece less finely if it is far from the origin.
  const double nearest = std::clamp(1e-13 * std::abs(piece.centre()) / piece.radius(), 1e-11, 1e-7);
  return std::ranges::any_of(std::array{-1.0, 1.0}, [&](double side) {
    if (piece.has_corner_near(t + side * farthest, 0)) return false;
    const auto at = [&](double away) {
      Value found = formula.accurate(take, piece.site(t + side * away));
      if (piece.has_corner_near(t, farthest)) {
        // Rounding turns the direction from the corner to the point, on which a value may depend.
        const Value around = formula.enclosure(take, piece.arc(t + side * away, nearest / 100));
        if (around.is_finite()) found.error = found.error + around.error;
      }
      return found;
    };
    const Value near = at(nearest);
    const Value between = at(1e-6);
    const Value far = at(farthest);
    if (!near.is_finite() || !between.is_finite() || !far.is_finite()) return true;
    return certain_difference(near, between) >
           certain_difference(between, far) * 0.3 + near.size() * formula_tolerance;
  });
}

/// For each point, whether a wall is nearer than `distance`.
std::vector<bool> are_near_walls(const model::Bodies& bodies, const std::vector<Point>& points,
                                 double distance) {
  std::vector<bool> is_near(points.size());
  for (const model::Body& body : bodies) {
    const geometry::Box box = body.boundary.outer_box().widened(distance);
    std::vector<std::size_t> indices;
    std::vector<Point> asked;
    for (std::size_t p = 0; p < points.size(); ++p) {
      if (is_near[p] || !box.holds(points[p])) continue;
      indices.push_back(p);
      asked.push_back(points[p]);
    }
    const std::vector<geometry::BoundaryPoint> nearest = body.boundary.nearest(asked);
    for (std::size_t i = 0; i < asked.size(); ++i)
      is_near[indices[i]] = nearest[i].distance < distance;
  }
  return is_near;
}

}  // namespace

Fault unbounded_on_wall(WallFormula& formula, Take take) {
  const WallPiece& piece = formula.piece();
  const auto refusal = [&](double t) {
    return fmt::format("{} not finite at {} on {}",
                       take == Take::value ? "is" : "has a slope that is", formula.text_at(t),
                       piece.name());
  };
  const std::vector<double> suspects = suspect_arcs(
      piece, shortest_arc,
      [&](double middle, double width) {
        if (take == Take::slope && piece.has_corner_near(middle, 1e-4 - width / 2)) return false;
        return !formula.enclosure(take, piece.arc(middle, width)).is_finite();
      },
      [&](double t) { return size_or_infinity(formula.enclosure(take, piece.site(t))); });
  for (const double t : suspects) {
    if (grows_toward(formula, take, t)) return refusal(t);
  }
  // Every N has a point at t = 0 of a curve, so a gap there would leave no cell with an answer.
  if (piece.is_closed() && !suspects.empty() &&
      !formula.accurate(take, piece.site(0)).is_finite()) {
    return refusal(0) +
           "; a jump may be written with atan2, as in 1 - 2*atan2(0, y)/pi for the sign of y";
  }
  return std::nullopt;
}

Fault complex_on_wall(WallFormula& formula) {
  const WallPiece& piece = formula.piece();
  // With the spread of its rounding, a point of the unit circle cannot fault sqrt(1 - x^2).
  const auto at = [&](double t) { return formula.enclosure(Take::value, piece.arc(t, 0)); };
  std::optional<double> found;
  suspect_arcs(
      piece, 1e-5,
      [&](double middle, double width) {
        if (found || formula.is_real(piece.arc(middle, width))) return false;
        if (is_surely_complex(at(middle), formula.size())) found = middle;
        return true;
      },
      [&](double t) { return size_or_infinity(at(t)); });
  if (!found) return std::nullopt;
  return fmt::format("is not real at {} on {}", formula.text_at(*found), piece.name());
}

std::optional<Point> singular_point_in_field(SceneFormula& scene, double clearance) {
  WallFormula& formula = scene.walls().front();
  const Index field = scene.is_exterior() ? model::none : 0;
  const Point direction = std::polar(1.0, plain_parameter);
  const auto steepness = [&](Point z) {
    return larger(size_or_infinity(formula.accurate(Take::slope, {z, direction})),
                  size_or_infinity(formula.accurate(Take::slope, {z, direction * Point(0, 1)})));
  };
  const double last_reach = 1e-9 * scene.radius();
  std::vector<Point> centres{scene.centre() + std::polar(0.1 * scene.radius(), plain_parameter)};
  for (double reach = scene.radius() * (scene.is_exterior() ? 1e4 : 1);
       reach > last_reach && !centres.empty(); reach /= 2) {
    std::vector<Point> quarters;
    for (const Point centre : centres) {
      for (const Point corner : {Point(1, 1), Point(-1, 1), Point(-1, -1), Point(1, -1)}) {
        const Point z = centre + reach * corner;
        if (!formula.enclosure(Take::slope, {z, direction, reach}).is_finite())
          quarters.push_back(z);
      }
    }
    // A square goes on if some of it may be in the field, and clear of the walls.
    const double overhang = 1.5 * reach - clearance;
    const std::vector<bool> is_near = are_near_walls(scene.bodies(), quarters, std::abs(overhang));
    const std::vector<model::Bodies::Location> places = scene.bodies().locate(quarters);
    centres.clear();
    for (std::size_t j = 0; j < quarters.size(); ++j) {
      if (is_near[j] ? overhang > 0 : places[j].body == field) centres.push_back(quarters[j]);
    }
    keep_likeliest(centres, steepness);
  }
  // At a removable point the slope does not grow.
  for (const Point z : centres) {
    const Point step = std::polar(last_reach, 1.0);
    if (steepness(z + 100.0 * step) > steepness(z + 1e5 * step) * 4) return z;
  }
  return std::nullopt;
}

}  // namespace mfsweep::mfs
