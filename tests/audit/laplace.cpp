#include "scenes.hpp"

namespace mfsweep::audit {

void audit_edges(Dice& dice, const Scene& scene, const Scene& strict, long number, Tally& tally) {
  constexpr int matrices_per_scene = 4;
  for (int i = 0; i < matrices_per_scene; ++i) {
    if (const auto method = method_at_an_edge(dice, scene))
      audit_matrix(scene, strict, *method, number, tally);
  }
}

void audit_laplace(Dice& dice, long number, Tally& tally) {
  const Curve shape = random_shape(dice);
  const Options options = random_options(dice);
  const std::vector<Filament> filaments = random_filaments(dice, options);
  const Scene scene(shape, options, filaments, {}, {0, dice.decades(-14, -1)});
  audit_edges(dice, scene, strict_scene(scene), number, tally);
}

}  // namespace mfsweep::audit
