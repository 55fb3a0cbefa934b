// Smooth problems for the audit of `error_estimate`. Half are tuned to lie near a resonance.

#include <fmt/core.h>

#include <algorithm>
#include <numbers>
#include <optional>

#include "../mfs/layered_rod.hpp"
#include "estimate_check.hpp"
#include "model/scene_geometry.hpp"
#include "scene_draws.hpp"

namespace mfsweep::audit {
namespace {

/// The real part of a pole of `response` near the range from k to 1.25 k, if one is found that lies
/// within a hundredth of the real axis. Each step fits a + b / (k − pole) to the last three values.
std::optional<double> pole_near(double k, const std::function<Point(double)>& response) {
  constexpr int samples = 10;
  using Sample = std::pair<double, Point>;
  std::vector<Sample> scan;
  for (int i = 0; i < samples; ++i)
    scan.emplace_back(k * (1 + 0.25 * i / samples), response(k * (1 + 0.25 * i / samples)));
  const auto peak = std::ranges::max_element(scan.begin() + 1, scan.end() - 1, {},
                                             [](const Sample& at) { return std::abs(at.second); });
  std::array<Sample, 3> last{peak[-1], peak[1], peak[0]};
  for (int step = 0; step < 10; ++step) {
    const auto curvature = [&](auto value) {
      return (value(last[0]) - value(last[1])) / (last[0].first - last[1].first) -
             (value(last[1]) - value(last[2])) / (last[1].first - last[2].first);
    };
    const Point pole = curvature([](const Sample& at) { return at.second * at.first; }) /
                       curvature([](const Sample& at) { return at.second; });
    if (!(std::abs(pole - k) < k / 2)) return {};
    if (std::abs(pole.real() - last[2].first) < std::max(1e-6 * k, std::abs(pole.imag()) / 4))
      return std::abs(pole.imag()) < 0.01 * k ? std::optional(pole.real()) : std::nullopt;
    last = {last[1], last[2], {pole.real(), response(pole.real())}};
  }
  return {};
}

double detuned(Dice& dice, double k) {
  const double side = dice.chance(0.5) ? 1 : -1;
  return k * (1 + side * dice.decades(-9, -3));
}

/// Sets the cell's wavenumber near a resonance above it, as seen at a point, if one is found.
bool tune_to_resonance(Dice& dice, model::SceneCell& cell, Point point) {
  model::SceneCell trial = cell;
  trial.options.max_digits = precision::plain_double;
  const auto pole = pole_near(cell.options.wavenumber, [&](double k) {
    trial.options.wavenumber = k;
    return scattered_at(mfs::SolvedProblem(trial, 1e-6, audit_bytes), {&point, 1})[0];
  });
  if (pole) cell.options.wavenumber = detuned(dice, *pole);
  return pole.has_value();
}

/// `count` points on each wall, and as many on either side of it.
std::vector<Point> points_on_and_off(Dice& dice, const model::Bodies& bodies, int count) {
  std::vector<Point> points;
  for (const model::Body& body : bodies) {
    for (int j = 0; j < count; ++j) {
      const double t = 2 * std::numbers::pi * (j + dice.between(0, 1)) / count;
      for (const double gap : {0.0, dice.decades(-3, 0.5), -dice.decades(-3, -0.3), -1e-9})
        points.push_back(beside_wall(body.boundary, t, gap));
    }
  }
  return points;
}

/// Its truth is its series. A mode of high order n is bound to the rod by total reflection.
EstimateCase rod_case(Dice& dice, bool is_resonant) {
  const auto polarization = dice.chance(0.5) ? Polarization::tm : Polarization::te;
  const double eps = dice.decades(0.7, 3);
  std::vector<testing::LayeredRod::Layer> layers{
      {1, {eps, dice.chance(0.3) ? eps * dice.decades(-8, -2) : 0}}};
  if (!is_resonant)
    layers.push_back({dice.between(0.3, 0.95), {dice.between(-20, 20), dice.decades(-2, 1)}});
  const long n = dice.whole(1, 6);
  double k = (static_cast<double>(n) + dice.between(1.2, 4)) / std::sqrt(eps);
  const double phi = dice.between(0, 360);
  const auto rod_at = [&](double at) { return testing::LayeredRod(layers, at, polarization, phi); };
  const auto pole =
      is_resonant ? pole_near(k, [&](double at) { return rod_at(at).in_core(n); }) : std::nullopt;
  if (pole) k = detuned(dice, *pole);
  EstimateCase drawn{pole ? "a rod near a resonance, by its series" : "a rod, by its series",
                     rod_at(k).cell()};
  drawn.points = points_on_and_off(dice, drawn.cell.bodies, 6);
  drawn.exact = rod_at(k).scattered(drawn.points);
  return drawn;
}

/// One smooth wall with a filament inside, and k × radius in the medium from 2.3 up.
model::SceneCell filament_inside(Dice& dice, Options options) {
  const double radius = dice.decades(-0.5, 0.5);
  options.filament_scale = Scale::rho;
  options.wavenumber = dice.between(2.3, 7) / (radius * std::sqrt(options.eps));
  const Curve shape = random_curve(dice, radius);
  const Point z = shape.at(dice.between(0, 7)) * dice.between(0.2, 0.7);
  return {shape, {}, {std::abs(z), std::arg(z) * 180 / std::numbers::pi}, options};
}

Point point_inside(const model::SceneCell& cell) { return cell.bodies[0].boundary.at(1) * 0.6; }

/// With a plane wave's own data, the answer is that wave at every k. Near a resonance, a small
/// residual may then hide a large multiple of the mode.
EstimateCase cavity_case(Dice& dice) {
  const Wall wall = dice.chance(0.5) ? Wall::dirichlet : Wall::neumann;
  model::SceneCell cell = filament_inside(dice, {.problem = Problem::interior, .wall = wall});
  const bool is_tuned = tune_to_resonance(dice, cell, point_inside(cell));
  EstimateCase drawn{is_tuned ? "a cavity near a resonance" : "a cavity", cell};
  drawn.points = points_on_and_off(dice, cell.bodies, 100);
  if (dice.chance(0.5)) return drawn;

  Options& options = drawn.cell.options;
  options.load = Load::data;
  options.formulas = {wall == Wall::dirichlet ? "exp(i*k*x)" : "i*k*nx*exp(i*k*x)"};
  drawn.cell.filament = {};
  drawn.kind = is_tuned ? "a cavity near a resonance, in closed form" : "a cavity, in closed form";
  const Scene scene(cell.bodies, cell.options, {});
  for (const Point z : drawn.points) {
    drawn.exact.push_back(model::region_at(scene, z) == model::none
                              ? no_value
                              : std::polar(1.0, options.wavenumber * z.real()));
  }
  return drawn;
}

EstimateCase dielectric_case(Dice& dice) {
  model::SceneCell cell =
      filament_inside(dice, {.wall = Wall::penetrable,
                             .polarization = dice.chance(0.5) ? Polarization::tm : Polarization::te,
                             .eps = dice.decades(1.5, 6)});
  const bool is_tuned = tune_to_resonance(dice, cell, point_inside(cell));
  if (dice.chance(0.5)) cell.filament.size = HUGE_VAL;
  return {is_tuned ? "a body of high contrast near a resonance" : "a body of high contrast", cell,
          0, points_on_and_off(dice, cell.bodies, 100)};
}

EstimateCase scene_case(Dice& dice) {
  const DrawnProblem problem = random_problem(dice, false);
  return {"any scene", problem.cell(problem.filaments.size() - 1), 0,
          points_on_and_off(dice, problem.bodies, 100)};
}

}  // namespace

EstimateCase smooth_case(Dice& dice) {
  const int kind = dice.whole(0, 19);
  EstimateCase drawn = kind < 8    ? scene_case(dice)
                       : kind < 13 ? cavity_case(dice)
                       : kind < 16 ? dielectric_case(dice)
                                   : rod_case(dice, kind < 19);
  drawn.error = dice.decades(-11, -3);
  drawn.cell.options.max_minutes = 1;
  return drawn;
}

}  // namespace mfsweep::audit
