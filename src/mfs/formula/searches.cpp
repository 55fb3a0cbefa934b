#include "mfs/formula/searches.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>
#include <vector>

#include "geometry/curve/arc_search.hpp"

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
std::vector<double> suspect_arcs(double last_width, const IsSuspect& is_suspect, const Rank& rank) {
  std::vector<double> middles{plain_parameter};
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
  return std::ranges::any_of(std::array{-1.0, 1.0}, [&](double side) {
    const auto at = [&](double away) {
      return formula.accurate(take, formula.site(t + side * away));
    };
    const Value near = at(1e-11);
    const Value between = at(1e-6);
    const Value far = at(1e-3);
    if (!near.is_finite() || !between.is_finite() || !far.is_finite()) return true;
    return certain_difference(near, between) >
           certain_difference(between, far) * 0.3 + near.size() * formula_tolerance;
  });
}

}  // namespace

Fault unbounded_on_wall(WallFormula& formula, Take take) {
  const auto refusal = [&](double t) {
    return fmt::format("{} not finite at {} on the wall",
                       take == Take::value ? "is" : "has a slope that is",
                       formula.text_of(formula.site(t).z));
  };
  const std::vector<double> suspects = suspect_arcs(
      shortest_arc,
      [&](double middle, double width) {
        return !formula.enclosure(take, formula.arc(middle, width)).is_finite();
      },
      [&](double t) { return size_or_infinity(formula.enclosure(take, formula.site(t))); });
  for (const double t : suspects) {
    if (grows_toward(formula, take, t)) return refusal(t);
  }
  // Every N has a point at t = 0, so a gap there would leave no cell with an answer.
  if (!suspects.empty() && !formula.accurate(take, formula.site(0)).is_finite()) {
    return refusal(0) +
           "; a jump may be written with atan2, as in 1 - 2*atan2(0, y)/pi for the sign of y";
  }
  return std::nullopt;
}

Fault complex_on_wall(WallFormula& formula) {
  // With the spread of its rounding, a point of the unit circle cannot fault sqrt(1 - x^2).
  const auto at = [&](double t) { return formula.enclosure(Take::value, formula.arc(t, 0)); };
  std::optional<double> found;
  suspect_arcs(
      1e-5,
      [&](double middle, double width) {
        if (found || formula.is_real(formula.arc(middle, width))) return false;
        if (is_surely_complex(at(middle), formula.size())) found = middle;
        return true;
      },
      [&](double t) { return size_or_infinity(at(t)); });
  if (!found) return std::nullopt;
  return fmt::format("is not real at {} on the wall", formula.text_of(formula.site(*found).z));
}

std::optional<Point> singular_point_in_field(WallFormula& formula) {
  geometry::ArcTree& path = formula.path();
  const auto is_near_wall = [&](Point z, double distance) {
    const double within = distance / path.unit();
    return geometry::nearest_point(path, z / path.unit(), within).distance < within;
  };
  const auto is_in_field = [&](Point z) {
    return (geometry::winding_number(path, z / path.unit()) == 0) == formula.is_exterior();
  };
  const Point direction = std::polar(1.0, plain_parameter);
  const auto steepness = [&](Point z) {
    return larger(size_or_infinity(formula.accurate(Take::slope, {z, direction})),
                  size_or_infinity(formula.accurate(Take::slope, {z, direction * Point(0, 1)})));
  };
  const double last_reach = 1e-9 * formula.radius();
  std::vector<Point> centres{std::polar(0.1 * formula.radius(), plain_parameter)};
  for (double reach = formula.radius() * (formula.is_exterior() ? 1e4 : 1); reach > last_reach;
       reach /= 2) {
    std::vector<Point> quarters;
    for (const Point centre : centres) {
      for (const Point corner : {Point(1, 1), Point(-1, 1), Point(-1, -1), Point(1, -1)}) {
        const Point z = centre + reach * corner;
        if (formula.enclosure(Take::slope, {z, direction, reach}).is_finite()) continue;
        if (is_near_wall(z, 1.5 * reach) || is_in_field(z)) quarters.push_back(z);
      }
    }
    keep_likeliest(quarters, steepness);
    centres = std::move(quarters);
  }
  // At a removable point the slope does not grow.
  for (const Point z : centres) {
    const Point step = std::polar(last_reach, 1.0);
    if (steepness(z + 100.0 * step) > steepness(z + 1e5 * step) * 4) return z;
  }
  return std::nullopt;
}

}  // namespace mfsweep::mfs
