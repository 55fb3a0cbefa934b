#include "draws.hpp"

#include <array>
#include <numbers>

#include "model/scene_geometry.hpp"
#include "solve/precision/rung_choice.hpp"

namespace mfsweep::audit {
namespace {

constexpr int filaments_per_scene = 6;

}  // namespace

Curve random_series(Dice& dice, double size) {
  const int rotations = dice.chance(0.6) ? 1 : dice.whole(2, 4);
  const double imaginary = dice.chance(0.3) ? 0 : 1;
  std::vector<Mode> modes{{1, size}};
  for (const int step : {-3, -2, -1, 1, 2}) {
    const int k = 1 + step * rotations;
    const Point c(dice.between(-1, 1), imaginary * dice.between(-1, 1));
    if (dice.chance(0.7)) modes.push_back({k, c * size * 0.13 / (1.0 + std::abs(k))});
  }
  return Curve(modes);
}

Curve random_shape(Dice& dice) {
  return random_shape(dice, dice.chance(0.05) ? dice.decades(-40, 40) : dice.decades(-1, 1));
}

Curve random_shape(Dice& dice, double size) {
  switch (dice.whole(0, 7)) {
    case 0:
      return Curve::circle(size);
    case 1:
      return Curve::ellipse(size, size * dice.decades(-0.8, 0.3));
    case 2:
      return Curve::star(size, dice.between(0.03, 0.2), dice.whole(2, 6));
    case 3:
      return Curve::polygon(size, dice.whole(3, 6), dice.between(0, 0.5));
    case 4:
      return Curve::kite(size);
    default:
      return random_series(dice, size);
  }
}

Options random_options(Dice& dice) {
  Options options{.problem = dice.chance(0.3) ? Problem::interior : Problem::exterior};
  if (dice.chance(0.25)) options.error_floor = dice.decades(-25, -6);
  if (dice.chance(0.5))
    options.probes = dice.chance(0.9) ? dice.whole(16, 100) : dice.whole(258, 6000);
  if (dice.chance(0.5)) options.wall = Wall::dirichlet;
  options.aux_scale = std::array{Scale::ratio, Scale::ratio, Scale::depth, Scale::spacings,
                                 Scale::critical}[dice.whole(0, 4)];
  options.whole_wall = dice.chance(0.3);
  options.force = dice.chance(0.4);
  options.seed = dice.whole(0, 1000);
  return options;
}

std::vector<Filament> random_filaments(Dice& dice, const Options& options) {
  const Problem problem = options.problem;
  std::vector<Filament> filaments;
  for (int i = 0; i < filaments_per_scene; ++i) {
    const double ratio = 1 + dice.decades(-1.5, 1);
    filaments.push_back({problem == Problem::exterior ? ratio : 1 / ratio,
                         dice.chance(0.4) ? 90.0 * dice.whole(0, 3) : dice.between(0, 360)});
  }
  if (dice.chance(problem == Problem::exterior ? 0.7 : 0.2))
    filaments.back().size = problem == Problem::exterior ? HUGE_VAL : 0;
  if (options.aux_scale == Scale::critical) filaments.erase(filaments.begin(), filaments.end() - 1);
  return filaments;
}

std::optional<Method> method_at_an_edge(Dice& dice, const Scene& scene) {
  const Problem problem = scene.options().problem;
  const int edge_digits = 16 * std::array{1, 1, 1, 1, 2, 2, 2, 3, 4}[dice.whole(0, 8)];
  const double cond = edge_digits - dice.between(0, 12);
  Method method{.n = 200};
  if (dice.chance(0.4)) method.placement = dice.chance(0.5) ? Placement::scaled : Placement::offset;
  const Options& options = scene.options();
  if (options.aux_scale == Scale::ratio && dice.chance(0.3)) method.placement = Placement::circle;
  if (options.aux_scale == Scale::critical) method.placement = Placement::continuation;
  if (options.wavenumber > 0) {
    method.scheme = Scheme::traditional;
  } else if (options.wall == Wall::dirichlet) {
    if (problem == Problem::exterior || dice.chance(0.5)) method.scheme = Scheme::invariant;
  } else if (problem == Problem::exterior && dice.chance(0.4)) {
    method.scheme = Scheme::bounded;
  }
  if (dice.chance(0.25)) method.oversampling = dice.chance(0.5) ? 2 : dice.between(1, 2);
  if (dice.chance(0.3)) {
    method.solver = method.oversampling == 1 && dice.chance(0.6) ? Solver::lu : Solver::qr;
    if (edge_digits == 16 && dice.chance(0.2)) method.solver = Solver::svd;
  }
  if (dice.chance(0.6)) method.digits = edge_digits;
  const bool fits_fft = scene.shape().is_circle() && method.oversampling == 1 && edge_digits == 16;
  if (fits_fft && dice.chance(0.2)) method.solver = Solver::fft;
  const int most = options.whole_wall ? most_whole_wall_sources : 260;
  for (int tries = 0; tries < 30; ++tries) {
    const double ratio = 1 + dice.decades(-1.3, 0.7);
    method.aux = problem == Problem::exterior ? 1 / ratio : ratio;
    method.n = 200;
    if (options.aux_scale == Scale::depth) method.aux = std::log(ratio);
    if (options.aux_scale == Scale::spacings)
      method.aux = std::log(ratio) * 200 / (2 * std::numbers::pi);
    if (options.aux_scale == Scale::critical)
      method.aux = dice.chance(0.2) ? 1 : dice.between(0.3, 1.8);
    if (options.aux_scale == Scale::depth && method.placement == Placement::offset)
      method.aux *= scene.shape().diameter() / 2;
    if (!model::scene_aux_depth(scene, method)) continue;
    const double n = 200 * cond / solve::predicted_log10_cond(scene, method);
    // A well conditioned matrix with few sources has the sharpest errors on the wall.
    if (!(n >= 3 && (n <= most || (options.whole_wall && dice.chance(0.3))))) continue;
    int count = n <= most ? static_cast<int>(n) : dice.whole(3, most);
    if (count > 60 && dice.chance(0.5)) count = count / 60 * 60;  // any symmetry divides it
    method = model::with_sources(scene, method, count);
    if (!model::scene_aux_depth(scene, method)) continue;
    if (dice.chance(0.2) && method.solver != Solver::lu && method.solver != Solver::fft) {
      method.tikhonov = dice.decades(-cond - 2, -1);
    } else if (dice.chance(0.15) && edge_digits == 16 && count <= 100) {
      method.solver = Solver::svd;
      method.cutoff = dice.decades(-cond, -1);
    }
    return method;
  }
  return {};
}

}  // namespace mfsweep::audit
