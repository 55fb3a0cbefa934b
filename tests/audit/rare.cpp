// Draws near the coincidences that have a branch of their own, and that even draws never meet.

#include <numbers>

#include "scenes.hpp"

namespace mfsweep::audit {
namespace {

/// 1 ± a small number, or exactly 1.
double near_one(Dice& dice) { return 1 + dice.whole(-1, 1) * dice.decades(-15, -5); }

/// A filament whose image lies on a source, and one whose mean current nearly vanishes, which it
/// does where cos(N φ) = ratio^−N.
void audit_circle(Dice& dice, long number, Tally& tally) {
  const Options options{.whole_wall = dice.chance(0.5), .force = true};
  const Method method{.n = dice.whole(8, 40), .aux = dice.between(0.6, 0.9)};
  const double ratio = 1 + dice.between(0.3, 2) / method.n;
  const double degrees = std::acos(std::pow(ratio, -method.n)) * 180 / std::numbers::pi / method.n;
  const Scene scene(Curve::circle(dice.decades(-1, 1)), options,
                    {{near_one(dice) / method.aux, 360.0 / method.n * dice.whole(0, 2)},
                     {ratio, degrees * near_one(dice)}});
  audit_matrix(scene, strict_scene(scene), method, number, tally);
}

/// A uniform field, and a filament so near that the Fourier form leaves it to the dense matrix.
void audit_ellipse(Dice& dice, long number, Tally& tally) {
  const Options options{.aux_scale = Scale::depth};
  const Scene scene(
      Curve::ellipse(1, dice.between(0.5, 0.9)), options,
      {{HUGE_VAL, dice.between(0, 360)}, {1 + dice.decades(-7, -5), dice.between(0, 360)}});
  audit_matrix(scene, strict_scene(scene),
               {.n = dice.whole(300, 400), .aux = dice.between(0.1, 0.2)}, number, tally);
}

}  // namespace

void audit_rare_branches(Dice& dice, long number, Tally& tally) {
  for (int i = 0; i < 4; ++i) audit_circle(dice, number, tally);
  audit_ellipse(dice, number, tally);
}

}  // namespace mfsweep::audit
