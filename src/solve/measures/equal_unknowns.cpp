#include "solve/measures/equal_unknowns.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "model/layout.hpp"
#include "model/loads.hpp"

namespace mfsweep::solve {
namespace {

/// True if a turn about one centre, by one source, carries every wall and ring onto itself.
bool repeats_with_each_source(const Scene& scene, const Method& method) {
  const Index n = model::ring_size(scene.bodies()[0], method);
  return std::ranges::all_of(scene.bodies(), [&](const model::Body& body) {
    const Curve* curve = body.boundary.curve();
    return curve != nullptr && body.boundary.centre() == scene.boundary(0).centre() &&
           model::ring_size(body, method) == n && geometry::symmetry_of(*curve).rotations % n == 0;
  });
}

/// True if the geometry gives each source of a ring the same part in A, apart from the order of the
/// rows.
bool treats_sources_alike(const Scene& scene, const Method& method) {
  const Index n = model::ring_size(scene.bodies()[0], method);
  if (model::collocation_points(method, n) % n != 0) return false;
  if (repeats_with_each_source(scene, method)) return true;
  if (scene.pieces().size() > 1) return false;
  const std::vector<Mode>& modes = scene.shape().modes();
  const bool is_ellipse = modes.front().k >= -1 && modes.back().k == 1;
  const bool is_continued = method.placement == Placement::continuation;
  if (is_ellipse && modes.front().k >= 0)  // a circle off the origin
    return method.scheme != Scheme::bounded &&
           (is_continued || method.placement == Placement::offset);
  // Between confocal ellipses, ln |z_p − s_l| is a function of p − l plus one of p + l.
  return is_ellipse && is_continued && !scene.is_complex() &&
         scene.options().wall == Wall::dirichlet;
}

/// True if equal unknowns can give a constant potential on all walls that fix one.
bool can_be_constant(const Scene& scene, const Method& method) {
  const bool is_exterior = scene.options().problem == Problem::exterior;
  return !scene.is_complex() && !model::is_regularised(method) &&
         (is_exterior || method.scheme == Scheme::invariant);
}

/// What the formulas' part of b must be in one block of rows.
enum class Level {
  any,     ///< any constant
  shared,  ///< the same constant as in all blocks of this kind
  zero
};

/// For a constant scattered field.
Level level_of_constant(const Scene& scene, const model::Piece& piece) {
  const bool is_alone = scene.bodies().size() == 1;
  if (piece.condition == Wall::dirichlet)
    return is_alone || !scene.walls()[piece.wall].floats ? Level::shared : Level::zero;
  return piece.condition == Wall::impedance && scene.pieces().size() == 1 ? Level::shared
                                                                          : Level::zero;
}

template <class T>
bool has_levels_on_rung(const Scene& scene, const Method& method, const Rung& rung, Index filament,
                        bool for_constant) {
  std::optional<T> shared;
  Magnitude error;
  for (const model::Functional<T>& condition : model::wall_conditions<T>(scene)) {
    const auto nodes = model::collocation_nodes<RealOf<T>>(scene, method, rung, condition.piece);
    if (nodes->count() == 0) continue;
    model::BoundedRow<T> row = formula_data(scene, rung, condition, *nodes, filament);
    const Level level = for_constant ? level_of_constant(scene, condition.piece) : Level::any;
    if (level == Level::shared && !shared) shared = row.values(0, 0);
    const T expected = level == Level::any      ? row.values(0, 0)
                       : level == Level::shared ? shared.value()
                                                : T(0.0);
    // An impedance wall that has no data holds the potential at 0.
    if (for_constant && level == Level::zero && condition.piece.condition == Wall::impedance)
      return false;
    for (Index j = 0; j < nodes->count(); ++j) row.values(0, j) -= expected;
    error = larger(error, row.error);
    if (!(row_sizes<T>(row.values.view())[0].largest <= error * 2)) return false;
  }
  return true;
}

bool has_levels(const Scene& scene, const Method& method, const Rung& first, Index filament,
                bool for_constant) {
  if (!scene.has_formulas()) return true;
  return std::ranges::all_of(
      std::array{first, Rung::big(model::digits_of_equality)}, [&](const Rung& rung) {
        return model::on_scalar(scene, rung, [&]<class T>() {
          return has_levels_on_rung<T>(scene, method, rung, filament, for_constant);
        });
      });
}

}  // namespace

EqualUnknowns equal_unknowns(const Scene& scene, const Method& method, const Rung& first,
                             Index load) {
  if (scene.noise_of(load) > 0) return EqualUnknowns::no;
  const Index filament = scene.filament_of(load);
  const model::FilamentPlace place = (*filament_places(scene))[filament];
  const bool adds_equally = place.is_formula || place.at_circle_centre;
  if (adds_equally && can_be_constant(scene, method) &&
      has_levels(scene, method, first, filament, true))
    return EqualUnknowns::without_current;
  // A filament at the centre gives the same data to each sector of a symmetric scene.
  const bool repeats =
      place.is_point() &&
      is_filament_at(scene, scene.filaments()[filament], scene.boundary(0).centre()) &&
      repeats_with_each_source(scene, method);
  return (adds_equally || repeats) && treats_sources_alike(scene, method) &&
                 has_levels(scene, method, first, filament, false)
             ? EqualUnknowns::in_each_ring
             : EqualUnknowns::no;
}

}  // namespace mfsweep::solve
