// Draws every key over its whole allowed range, evenly in the logarithm. Only the cost of the truth
// limits the draws: it is a dense solve with more digits, and its reference may need many nodes.

#include <numbers>

#include "geometry/placement/placement.hpp"
#include "mfs/keys/validate.hpp"
#include "model/scene_geometry.hpp"
#include "scenes.hpp"
#include "solve/precision/rung_choice.hpp"

namespace mfsweep::audit {
namespace {

/// From the usual decades, or with this chance from all that are allowed.
double usual_or_any(Dice& dice, double chance, std::pair<double, double> usual,
                    std::pair<double, double> allowed) {
  const auto [low, high] = dice.chance(chance) ? allowed : usual;
  return dice.decades(low, high);
}

int whole_in_decades(Dice& dice, double low, double high) {
  return static_cast<int>(dice.decades(std::log10(low), std::log10(high + 1)));
}

/// Whether the shape's reference is a formula, so that any filament and floor are cheap.
bool has_formula(const Curve& shape, const Options& options) {
  if (options.wavenumber > 0) return options.wall == Wall::dirichlet;
  return shape.is_circle() ||
         (options.problem == Problem::exterior ? shape.modes().back().k <= 1
                                               : options.wall == Wall::dirichlet);
}

Options options_in_full_range(Dice& dice, const Curve& shape) {
  Options options{.problem = dice.chance(0.35) ? Problem::interior : Problem::exterior};
  if (dice.chance(0.5)) options.wall = Wall::dirichlet;
  if (dice.chance(0.4)) {
    // A Neumann wall's reference takes seconds past k × diameter = 100, or in a cavity under 1e-8.
    const bool cheap = options.wall == Wall::dirichlet;
    const bool loses_constant = !cheap && options.problem == Problem::interior;
    const double radians =
        usual_or_any(dice, 0.2, {-4, cheap ? 3 : 2}, {loses_constant ? -8 : -200, 0});
    options.wavenumber = radians / shape.diameter();
  }
  options.aux_scale = static_cast<Scale>(dice.whole(0, 4));
  options.filament_scale = static_cast<Scale>(dice.whole(0, 1));
  options.whole_wall = options.wavenumber * shape.diameter() < 30 && dice.chance(0.15);
  const bool any_floor = has_formula(shape, options) && !options.whole_wall;
  if (dice.chance(0.5)) options.error_floor = dice.decades(any_floor ? -100 : -22, 0);
  if (!options.whole_wall)
    options.probes = whole_in_decades(dice, 1, dice.chance(0.1) ? 10000 : 300);
  options.keep_currents = dice.chance(0.5);
  options.force = options.wavenumber == 0 && dice.chance(0.5);
  if (options.wavenumber > 0 && options.problem == Problem::exterior && dice.chance(0.6))
    options.far_angle = {0, 180, dice.between(-360, 360), dice.decades(-20, 20)};
  if (dice.chance(0.1)) options.max_digits = whole_in_decades(dice, 16, 10000);
  options.seed = static_cast<std::uint64_t>(dice.decades(0, 18.9));
  return options;
}

/// Often one at which sources and filaments line up, so that terms cancel exactly.
double special_or_any_angle(Dice& dice) {
  if (dice.chance(0.5)) return 15.0 * dice.whole(-24, 24);
  return dice.chance(0.1) ? dice.decades(-20, 20) : dice.between(0, 360);
}

std::vector<Filament> filaments_in_full_range(Dice& dice, const Curve& shape,
                                              const Options& options) {
  const bool outside = options.problem == Problem::exterior;
  const double nearest = has_formula(shape, options) ? -11 : -2.5;
  std::vector<Filament> filaments;
  for (int i = options.aux_scale == Scale::critical ? 1 : 4; i > 0; --i) {
    const double phi = special_or_any_angle(dice);
    double ratio = 1 + usual_or_any(dice, 0.15, {std::max(nearest, -6.0), 2}, {nearest, 150});
    if (dice.chance(0.2)) ratio = HUGE_VAL;  // a uniform field, or the centre of a cavity
    const double unit =
        options.filament_scale == Scale::ratio
            ? 1
            : std::abs(shape.at(geometry::ray_crossing(shape, options.problem, phi)));
    filaments.push_back({unit * (outside ? ratio : 1 / ratio), phi});
  }
  return filaments;
}

/// The angle of a filament or a source is often that of the first point too.
std::vector<Point> points_in_full_range(Dice& dice, const Curve& shape, const Options& options) {
  const auto beyond = [&](double gap) {
    const Point z = shape.at(dice.chance(0.3) ? 0 : dice.between(0, 2 * std::numbers::pi));
    return options.problem == Problem::exterior ? z * (1 + gap) : z / (1 + gap);
  };
  return {beyond(0), beyond(dice.decades(-12, -2)), beyond(dice.decades(-2, 2)),
          beyond(usual_or_any(dice, 0.3, {2, 10}, {10, 150})), 0};
}

/// The key's value for a depth; it need not be valid.
double aux_at_depth(Dice& dice, const Scene& scene, const Method& method, double depth) {
  const Options& options = scene.options();
  const double ratio = std::exp(options.problem == Problem::exterior ? -depth : depth);
  switch (options.aux_scale) {
    case Scale::rho:
      return ratio * std::abs(scene.shape().at(0));
    case Scale::ratio:
      return ratio;
    case Scale::depth:
      return depth * (method.placement == Placement::offset ? scene.shape().diameter() / 2 : 1);
    case Scale::spacings:
      return depth * method.n / (2 * std::numbers::pi);
    default:
      return dice.chance(0.4) ? 1 : dice.decades(-6, 0.5);
  }
}

Method method_in_full_range(Dice& dice, const Scene& scene) {
  const Options& options = scene.options();
  Method method{.n = whole_in_decades(dice, 3, 400)};
  if (options.aux_scale != Scale::critical && dice.chance(0.3))
    method.placement =
        static_cast<Placement>(dice.whole(1, options.aux_scale < Scale::depth ? 3 : 2));
  method.aux = aux_at_depth(dice, scene, method, usual_or_any(dice, 0.15, {-6, 0.5}, {-11, 2.5}));
  if (options.wavenumber == 0) method.scheme = static_cast<Scheme>(dice.whole(0, 2));
  if (dice.chance(0.15)) method.oversampling = dice.chance(0.5) ? 2 : dice.decades(0, 3);
  if (dice.chance(0.35)) {
    method.solver = scene.shape().is_circle() && dice.chance(0.7)
                        ? Solver::fft
                        : static_cast<Solver>(dice.whole(1, 3));
  }
  if (dice.chance(0.3)) method.digits = whole_in_decades(dice, 4, options.whole_wall ? 48 : 200);
  if (dice.chance(0.2)) method.tikhonov = usual_or_any(dice, 0.3, {-20, 1}, {-300, 300});
  if (method.solver == Solver::svd && dice.chance(0.5))
    method.cutoff = usual_or_any(dice, 0.2, {-16, 0}, {-300, 0});
  return method;
}

/// Whether the job would be taken, and the truth of its cells costs a fraction of a second.
bool is_worth_solving(const Scene& scene, Method method) {
  if (!mfs::find_conflict(scene.shape(), method, scene.options()).key.empty() ||
      !model::scene_aux_depth(scene, method))
    return false;
  method.solver = Solver::lu;
  const double digits =
      solve::predicted_log10_cond(scene, method) + 48 - std::log10(scene.options().error_floor);
  // The cost model leaves out the panels that the whole wall needs beside shallow sources.
  const double seconds = scene.options().whole_wall ? 0.004 : 0.08;
  return digits < 500 &&
         solve::rung_cost(scene, method, Rung::at_least(digits), scene.load_count()).seconds <
             seconds;
}

void audit_full_range(Dice& dice, const Curve& shape, long number, Tally& tally) {
  constexpr int matrices_per_scene = 4;
  const Options options = options_in_full_range(dice, shape);
  const std::vector<Filament> filaments = filaments_in_full_range(dice, shape, options);
  // A wave's reference at points takes seconds past k × diameter = 60, and a minute under 1e-20.
  const double radians = options.wavenumber * shape.diameter();
  const bool has_points =
      dice.chance(radians < 60 ? 0.5 : 0.1) && (radians == 0 || radians > 1e-20);
  const Scene scene(shape, options, filaments,
                    has_points ? points_in_full_range(dice, shape, options) : std::vector<Point>{},
                    {0, usual_or_any(dice, 0.3, {-18, 1}, {-300, 300})});
  Options stricter = options;
  stricter.error_floor *= 1e-3;
  const Scene strict(shape, stricter, filaments, scene.points(), scene.noises());
  for (int tries = 0, done = 0; tries < 40 && done < matrices_per_scene; ++tries) {
    const Method method = method_in_full_range(dice, scene);
    if (!is_worth_solving(scene, method)) continue;
    audit_matrix(scene, strict, method, number, tally);
    ++done;
  }
}

double size_in_full_range(Dice& dice) {
  return dice.chance(0.1) ? 1 : usual_or_any(dice, 0.4, {-2, 2}, {-99, 99});
}

}  // namespace

void audit_ranges(Dice& dice, long number, Tally& tally) {
  audit_full_range(dice, random_shape(dice, size_in_full_range(dice)), number, tally);
}

void audit_circles(Dice& dice, long number, Tally& tally) {
  audit_full_range(dice, Curve::circle(size_in_full_range(dice)), number, tally);
}

}  // namespace mfsweep::audit
