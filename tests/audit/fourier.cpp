// Cells for the Fourier form, with many loads to a matrix, as the truth's matrix is the expensive
// part.
#include <numbers>

#include "fast/fourier/fourier.hpp"
#include "mfs/solve_matrix.hpp"
#include "mfsweep/error.hpp"
#include "model/scene_geometry.hpp"
#include "outline/fit/outline_fit.hpp"
#include "scenes.hpp"
#include "solve/precision/rung_choice.hpp"

namespace mfsweep::audit {
namespace {

Curve fitted_outline(Dice& dice) {
  const int count = dice.whole(9, 16);
  std::vector<Point> points;
  for (int i = 0; i < count; ++i) {
    const Point round = std::polar(dice.between(0.93, 1.07), 2 * std::numbers::pi * i / count);
    points.emplace_back(1.3 * round.real(), round.imag());
  }
  const auto parameter = dice.chance(0.5) ? outline::OutlineParameter::conformal
                                          : outline::OutlineParameter::arclength;
  return outline::fit_outline(points, {dice.decades(-3, -2), 90, {parameter}}).value().curve;
}

Curve with_tiny_high_mode(Dice& dice) {
  std::vector<Mode> modes{{1, 1}, {-1, dice.between(0, 0.3)}, {2, {0.03, dice.between(0, 0.05)}}};
  const int k = dice.whole(12, 70) * (dice.chance(0.5) ? 1 : -1);
  modes.push_back({k, std::polar(dice.decades(-15, -4), dice.between(0, 6))});
  return Curve(modes);
}

std::pair<Curve, std::string_view> shape_for_modes(Dice& dice) {
  switch (dice.whole(0, 7)) {
    case 0:
      return {Curve::ellipse(1, dice.decades(-1.4, -0.7)), "a thin shape"};
    case 1:
      return {fitted_outline(dice), "an outline"};
    case 2:
      return {with_tiny_high_mode(dice), "one tiny high mode"};
    default:
      return {random_shape(dice), ""};
  }
}

/// The last of some growing depths that is valid.
double last_valid_depth(const Scene& scene) {
  Method method{.n = 100, .aux = 1e-3};
  for (; method.aux < 2; method.aux *= 1.1) {
    if (!model::scene_aux_depth(scene, method)) break;
  }
  return method.aux / 1.1;
}

/// Whether the truth takes a few seconds at most.
bool is_affordable(const Scene& scene, Method method, double log10_cond) {
  const Options& options = scene.options();
  const double digits =
      std::max({log10_cond + 4, 1.0 * method.digits, 4 - std::log10(options.error_floor)});
  const Rung truth = Rung::at_least(digits + (method.tikhonov > 0 ? 32 : 16));
  const bool has_wall_density =
      options.wall == Wall::neumann && options.problem == Problem::interior;
  method.solver = Solver::lu;
  return std::isfinite(log10_cond) && (truth.limbs > 0 || !has_wall_density) &&
         solve::rung_cost(scene, method, truth, scene.load_count()).seconds < 2.5;
}

/// One for which the form pays.
std::optional<Method> method_with_a_form(Dice& dice, const Scene& scene, double deepest) {
  const Options& options = scene.options();
  Method method;
  if (options.wall == Wall::dirichlet) {
    if (options.problem == Problem::exterior || dice.chance(0.5)) method.scheme = Scheme::invariant;
    if (dice.chance(0.25)) method.oversampling = dice.whole(2, 3);
    if (dice.chance(0.25)) method.tikhonov = dice.decades(-14, -1);
  } else if (options.problem == Problem::exterior && dice.chance(0.5)) {
    method.scheme = Scheme::bounded;
  }
  if (dice.chance(0.4)) method.digits = std::array{16, 16, 16, 32, 32, 48}[dice.whole(0, 5)];
  const bool large = dice.chance(0.3);
  for (int tries = 0; tries < 40; ++tries) {
    method.n = large ? dice.whole(500, 1500) : dice.whole(30, 500);
    method.aux = deepest * (dice.chance(0.5) ? dice.between(0, 1) : dice.decades(-2, 0));
    if (!model::scene_aux_depth(scene, method)) continue;
    if (!is_affordable(scene, method, solve::predicted_log10_cond(scene, method))) continue;
    // Now and then the dense path is to take over, at depths where the form has no end.
    if (!fast::fourier::forecast(scene, method).cost && !dice.chance(0.01)) continue;
    // κ may be far above its law, such as where the curve leaves the origin out.
    Method quick = method;
    quick.digits = precision::plain_double;
    const solve::MatrixResult trial = mfs::solve_matrix(scene, quick);
    if (is_affordable(scene, method, trial.log10_cond)) return method;
  }
  return {};
}

}  // namespace

void audit_fourier(Dice& dice, long number, Tally& tally) {
  constexpr int matrices_per_scene = 3;
  const auto [shape, kind] = shape_for_modes(dice);
  Options options = random_options(dice);
  options.aux_scale = Scale::depth;
  options.probes = std::min(options.probes, 1000);
  std::vector<Filament> filaments = random_filaments(dice, options);
  for (const Filament& more : random_filaments(dice, options)) filaments.push_back(more);
  std::vector<Point> points;
  for (int i = dice.chance(0.15) ? 4 : 0; i > 0; --i) {
    const double ratio = 1 + dice.decades(-3, 0.5);
    points.push_back(shape.at(dice.between(0, 7)) *
                     (options.problem == Problem::exterior ? ratio : 1 / ratio));
  }
  const Scene scene(shape, options, filaments, points, {0, dice.decades(-14, -1)});
  // No number of probes that a truth could afford would cover the wall at these N.
  options.error_floor *= 1e-2;
  const Scene strict(shape, options, filaments, points, scene.noises());
  const double deepest = last_valid_depth(scene);
  tally.drawn_kind = kind;
  for (int i = 0; i < matrices_per_scene; ++i) {
    if (const auto method = method_with_a_form(dice, scene, deepest))
      audit_matrix(scene, strict, *method, number, tally);
  }
}

}  // namespace mfsweep::audit
