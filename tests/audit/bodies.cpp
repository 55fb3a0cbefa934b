// Scenes of several bodies, materials and corners. A scene's reference costs more than a small
// matrix, so each scene has many of those.

#include <algorithm>
#include <numbers>

#include "mfs/keys/validate.hpp"
#include "model/layout.hpp"
#include "model/scene_geometry.hpp"
#include "scene_draws.hpp"
#include "scenes.hpp"
#include "solve/precision/rung_choice.hpp"

namespace mfsweep::audit {
namespace {

/// On the walls and on both sides of them.
std::vector<Point> points_among(Dice& dice, const model::Bodies& bodies) {
  std::vector<Point> points;
  for (const model::Body& body : bodies) {
    for (const double gap : {0.0, dice.decades(-5, 0), -dice.decades(-5, -0.5)})
      points.push_back(beside_wall(body.boundary, dice.between(0, 2 * std::numbers::pi), gap));
  }
  return points;
}

void draw_measures(Dice& dice, DrawnProblem& problem) {
  Options& options = problem.options;
  const bool has_corners = problem.bodies.has_corners();
  const bool is_wave = options.wavenumber > 0;
  options.error_floor =
      has_corners ? dice.decades(-4, -2) : dice.decades(dice.chance(0.1) ? -11 : -7, -4);
  options.seed = dice.whole(0, 1000);
  options.whole_wall = dice.chance(0.2);
  if (!options.whole_wall && dice.chance(0.8)) options.probes = dice.whole(16, 100);
  if (!has_corners && dice.chance(0.2)) options.aux_scale = Scale::spacings;
  options.charge = !is_wave && dice.chance(0.5);
  options.force = !is_wave && options.load == Load::filament && dice.chance(0.5);
  if (is_wave && options.problem == Problem::exterior && dice.chance(0.6))
    options.far_angle = {0, dice.between(0, 360)};
  // The truth of the whole wall has other probes, and so would remove another free constant.
  const bool has_free_constant = Scene(problem.bodies, options, {}).has_free_constant();
  if (dice.chance(0.3) && !(options.whole_wall && has_free_constant)) {
    if (dice.chance(0.3)) {
      options.at_grid = dice.whole(4, 7);
    } else {
      options.at = points_among(dice, problem.bodies);
    }
  }
}

/// All but the depth, the precision and the regularisation.
Method random_layout(Dice& dice, const Scene& scene) {
  const bool has_corners = scene.bodies().has_corners();
  const double unknowns = dice.between(20, scene.is_complex() ? 90 : 130);
  Method method{
      .n = std::max(10, static_cast<int>(unknowns / static_cast<double>(scene.rings().size())))};
  if (dice.chance(0.4)) method.placement = dice.chance(0.7) ? Placement::scaled : Placement::offset;
  if (scene.options().aux_scale == Scale::spacings || has_corners)
    method.placement = Placement::continuation;
  if (dice.chance(has_corners ? 0.75 : 0.3))
    method.oversampling = dice.chance(0.6) ? 2 : dice.between(1, 2.5);
  if (!scene.is_complex() && dice.chance(0.5))
    method.scheme = dice.chance(0.9) ? Scheme::invariant : Scheme::bounded;
  if (dice.chance(0.4)) method.aux_outer = dice.decades(-0.4, 0.4);
  // A small grading gives a large κ, and a large one takes the points far into the corners.
  if (has_corners) method.grading = dice.decades(-0.5, 1.1);
  if (dice.chance(0.3))
    method.solver = method.oversampling == 1 && dice.chance(0.6) ? Solver::lu : Solver::qr;
  return method;
}

/// A valid method, often with as large a κ as its rung can vouch for; or none.
std::optional<Method> random_scene_method(Dice& dice, const Scene& scene) {
  Method method = random_layout(dice, scene);
  method.aux = scene.bodies().has_corners() ? dice.between(0.3, 1) : dice.decades(-0.6, 0.5);
  if (method.placement == Placement::offset) method.aux *= scene.bodies().diameter() / 8;
  if (scene.options().aux_scale == Scale::spacings) method.aux *= method.n / (2 * std::numbers::pi);
  if (mfs::find_conflict(scene.bodies(), method, scene.options())) return {};
  for (int tries = 0; !model::scene_aux_depth(scene, method); ++tries) {
    if (tries == 12) return {};
    method.aux *= 0.75;
  }
  const double cond = solve::predicted_log10_cond(scene, method);
  if (!(cond < 45)) return {};
  if (dice.chance(0.6)) method.digits = Rung::at_least(cond + dice.between(0, 10)).digits;
  if (method.digits > 0 && dice.chance(0.1)) method.digits += 16 * dice.whole(1, 2);
  if (dice.chance(0.15) && method.solver != Solver::lu) {
    method.tikhonov = dice.decades(-cond - 2, -1);
  } else if (dice.chance(0.15) && method.digits <= precision::plain_double && cond < 16) {
    method.solver = Solver::svd;
    if (dice.chance(0.6)) method.cutoff = dice.decades(-cond - 1, -1);
  }
  return method;
}

void audit_scene_of_bodies(Dice& dice, bool cornered, long number, Tally& tally) {
  constexpr int matrices_per_scene = 8;
  DrawnProblem problem = random_problem(dice, cornered);
  draw_measures(dice, problem);
  const std::vector<Point> points = dice.chance(cornered ? 0.1 : 0.25)
                                        ? points_among(dice, problem.bodies)
                                        : std::vector<Point>{};
  const Scene scene(problem.bodies, problem.options, problem.filaments, points,
                    {0, dice.decades(-14, -1)});
  const Scene strict = strict_scene(scene);
  for (int done = 0, tries = 0; done < matrices_per_scene && tries < 4 * matrices_per_scene;
       ++tries) {
    if (const auto method = random_scene_method(dice, scene)) {
      audit_matrix(scene, strict, *method, number, tally);
      ++done;
    }
  }
}

}  // namespace

void audit_bodies(Dice& dice, long number, Tally& tally) {
  audit_scene_of_bodies(dice, false, number, tally);
}

void audit_corners(Dice& dice, long number, Tally& tally) {
  audit_scene_of_bodies(dice, true, number, tally);
}

}  // namespace mfsweep::audit
