#include <numbers>

#include "model/scene_geometry.hpp"
#include "scenes.hpp"
#include "solve/system/factored_matrix.hpp"

namespace mfsweep::audit {
namespace {

/// The k near `start` at which this method's κ peaks, to the last digit. The matrix is then nearly
/// singular: in a cavity at a resonance of the wall, and outside at one of the auxiliary curve.
double resonance_near(double start, const Curve& shape, Options options,
                      const std::vector<Filament>& filaments, const Method& method) {
  const BigPrecision precision(Rung{}.scalar_bits());
  const auto cond = [&](double k) {
    options.wavenumber = k;
    const Scene scene(shape, options, filaments);
    return solve::FactoredMatrix<Complex<double>>(scene, method, {}).conditioning().log10_cond();
  };
  // The currents' response to one row of data has the same peak, and is smooth to the last digit.
  const auto response = [&](double k) {
    options.wavenumber = k;
    const Scene scene(shape, options, filaments);
    const solve::FactoredMatrix<Complex<double>> system(scene, method, {});
    if (system.singular()) return HUGE_VAL;
    return row_sizes<Complex<double>>(system.noise_currents().view())[0].norm.log10();
  };
  double best = start;
  double highest = -HUGE_VAL;
  double step = start / 32;
  for (int i = -8; i <= 8; ++i) {
    if (const double value = cond(start + i * step); value > highest) {
      highest = value;
      best = start + i * step;
    }
  }
  highest = response(best);
  for (step /= 2; step > start * 0x1p-53; step /= 2) {
    for (const double k : {best - step, best + step}) {
      if (const double value = response(k); value > highest) {
        highest = value;
        best = k;
      }
    }
  }
  return best;
}

std::vector<Point> random_points(Dice& dice, const Curve& shape, Problem problem) {
  std::vector<Point> points;
  for (int i = 0; i < 4; ++i) {
    const double ratio = 1 + dice.decades(-3, i == 0 ? 8 : 1);
    points.push_back(shape.at(dice.between(0, 2 * std::numbers::pi)) *
                     (problem == Problem::exterior ? ratio : 1 / ratio));
  }
  return points;
}

}  // namespace

void audit_waves(Dice& dice, long number, Tally& tally) {
  const Curve shape = random_shape(dice);
  Options options = random_options(dice);
  const bool outside = options.problem == Problem::exterior;
  options.force = false;
  if (outside && dice.chance(0.5)) options.far_angle = {0, 180, dice.between(-360, 360)};
  const std::vector<Filament> filaments = random_filaments(dice, options);
  options.wavenumber =
      (dice.chance(0.15) ? dice.decades(-8, -1) : dice.decades(-0.5, 1.8)) / shape.diameter();

  std::optional<Method> resonant;
  tally.drawn_kind = {};
  if (dice.chance(0.3)) {
    Options searched = options;

    Method method{.n = 48, .aux = 0.08};
    tally.drawn_kind =
        outside ? "k at a resonance of the body's inside" : "k at a cavity's resonance";
    if (outside && dice.chance(0.5) && options.aux_scale != Scale::spacings) {
      resonant = method_at_an_edge(dice, Scene(shape, options, filaments));
    }
    if (resonant) {
      tally.drawn_kind = "k at a resonance of the auxiliary curve";
      method = {.n = 24, .aux = resonant->aux, .placement = resonant->placement};
    } else {
      searched.aux_scale = Scale::depth;
      searched.problem = Problem::interior;
      if (outside) searched.wall = Wall::dirichlet;
    }
    if (model::scene_aux_depth(Scene(shape, searched, filaments), method)) {
      const double start = dice.between(5.5, 12) / shape.diameter() * (resonant ? 2 : 1);
      options.wavenumber = resonance_near(start, shape, searched, filaments, method) *
                           (1 + (dice.chance(0.5) ? 0 : dice.decades(-14, -3)));
    } else {
      tally.drawn_kind = {};
    }
  }
  const Scene scene(
      shape, options, filaments,
      dice.chance(0.15) ? random_points(dice, shape, options.problem) : std::vector<Point>{},
      {0, dice.decades(-14, -1)});
  const Scene strict = strict_scene(scene);
  if (resonant) {
    audit_matrix(scene, strict, *resonant, number, tally);
    tally.drawn_kind = {};
  }
  audit_edges(dice, scene, strict, number, tally);
}

}  // namespace mfsweep::audit
