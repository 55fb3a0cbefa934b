// Random polygons for the audit of a solve to 1e-8.

#include <algorithm>
#include <numbers>

#include "estimate_check.hpp"
#include "mfsweep/error.hpp"
#include "scene_draws.hpp"

namespace mfsweep::audit {
namespace {

/// Reverses runs of the corners until no such change shortens the wall. It then does not cross
/// itself, though it need not be seen whole from any point.
void untangle(std::vector<Point>& corners) {
  const std::size_t count = corners.size();
  for (bool changed = true; std::exchange(changed, false);) {
    for (std::size_t a = 0; a + 2 < count; ++a) {
      for (std::size_t b = a + 2; b < count; ++b) {
        const Point after = corners[(b + 1) % count];
        if (std::abs(corners[a] - corners[b]) + std::abs(corners[a + 1] - after) <
            std::abs(corners[a] - corners[a + 1]) + std::abs(corners[b] - after) - 1e-9) {
          std::ranges::reverse(std::span(corners).subspan(a + 1, b - a));
          changed = true;
        }
      }
    }
  }
}

/// Through 3 to 12 random points of a square, with corners from 10° to 350°.
geometry::Polygon scattered_polygon(Dice& dice) {
  constexpr double least_angle = std::numbers::pi / 18;
  const int count = dice.whole(3, 12);
  for (;;) {
    std::vector<Point> corners(count);
    for (Point& corner : corners) corner = {dice.between(-1, 1), dice.between(-1, 1)};
    untangle(corners);
    geometry::Polygon polygon(corners);
    bool is_blunt = true;
    for (int j = 0; j < count; ++j)
      is_blunt &=
          std::abs(polygon.inner_angle(j) - std::numbers::pi) <= std::numbers::pi - least_angle;
    if (is_blunt) return polygon;
  }
}

/// Along each side, and ever nearer to its corners. Within 1e-9 of one, the rounding of a point
/// would matter, as the field's slope may be unbounded there.
std::vector<Point> points_into_corners(Dice& dice, const geometry::Boundary& wall) {
  constexpr int per_half = 150;
  const double side = 2 * std::numbers::pi / static_cast<double>(wall.side_count());
  std::vector<Point> points;
  for (int j = 0; j < wall.side_count(); ++j) {
    for (int i = 0; i < per_half; ++i) {
      const double near = dice.decades(-9, -1);
      for (const double share : {dice.between(0, 1), near, 1 - near})
        points.push_back(wall.at(side * (j + share)));
    }
  }
  return points;
}

struct WallData {
  const char* formula;
  double (*value)(double x, double y);
};

constexpr std::array<WallData, 4> wall_data{
    {{"x^2", [](double x, double /*y*/) { return x * x; }},
     {"x^3 + y", [](double x, double y) { return x * x * x + y; }},
     {"exp(x)*cos(2*y)", [](double x, double y) { return std::exp(x) * std::cos(2 * y); }},
     {"1/(2 + x*y)", [](double x, double y) { return 1 / (2 + x * y); }}}};

}  // namespace

EstimateCase polygon_case(Dice& dice) {
  model::Body body{
      geometry::Boundary(dice.chance(0.7) ? scattered_polygon(dice) : random_polygon(dice, 1))};
  const geometry::Boundary& wall = body.boundary;
  std::vector<Point> points = points_into_corners(dice, wall);
  const WallData& data = wall_data[dice.whole(0, wall_data.size() - 1)];
  Options options{.problem = dice.chance(0.7) ? Problem::interior : Problem::exterior,
                  .filament_scale = Scale::rho,
                  .max_minutes = 1,
                  .wall = Wall::dirichlet,
                  .load = Load::data,
                  .formulas = {data.formula}};
  constexpr double error = 1e-8;
  if (dice.chance(0.85)) {
    // None of these data is harmonic, so the field is singular at the corners. By the maximum
    // principle its error is largest on the wall, where the data are the truth.
    std::vector<Point> exact(points.size());
    std::ranges::transform(points, exact.begin(),
                           [&](Point z) { return data.value(z.real(), z.imag()); });
    return {options.problem == Problem::interior ? "Laplace-Dirichlet inside"
                                                 : "Laplace-Dirichlet outside",
            {model::Bodies({body}), {}, {}, options},
            error,
            points,
            exact};
  }

  for (int i = 0; i < 200; ++i)
    points.emplace_back(Point{dice.between(-2, 2), dice.between(-2, 2)});
  if (options.problem == Problem::interior && dice.chance(0.5)) {
    body.walls.assign(wall.side_count(), Wall::dirichlet);
    for (std::size_t j = 1; j < body.walls.size(); j += 2) body.walls[j] = Wall::neumann;
    return {"Laplace with Neumann sides", {model::Bodies({body}), {}, {}, options}, error, points};
  }
  options = {.filament_scale = Scale::rho,
             .max_minutes = 1,
             .wall = dice.chance(0.5) ? Wall::dirichlet : Wall::neumann,
             .wavenumber = dice.chance(0.6) ? dice.between(1, 6) : 0};
  return {options.wavenumber > 0 ? "a plane wave" : "a uniform field",
          {model::Bodies({body}), {}, {HUGE_VAL, dice.between(0, 360)}, options},
          error,
          points};
}

}  // namespace mfsweep::audit
