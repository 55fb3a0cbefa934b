#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "model/scene.hpp"
#include "numeric/arithmetic/magnitude.hpp"

// A reference for any load: the general solver itself, with more and more sources at less and less
// depth, until two sizes agree. docs/accuracy.md gives the rules.
namespace mfsweep::solve {

/// The solutions of some filaments with one number of sources.
struct SolvedSize {
  int n = 0;
  std::vector<Index> filaments;
  /// Takes points × 2 coordinates in the scene's unit to a filaments × points matrix of the
  /// scattered field in the job's units.
  std::function<Matrix<Complex<Big>>(View<const Big>)> field;

  [[nodiscard]] Index row_of(Index filament) const {
    return std::ranges::find(filaments, filament) - filaments.begin();
  }
};

/// One filament's reference. Both sizes are null if it has none.
struct ConvergedField {
  std::shared_ptr<const SolvedSize> fine{};
  std::shared_ptr<const SolvedSize> coarse{};
  /// Of `fine`, on the wall and at the measured points, apart from a free constant. It is infinite
  /// where not one digit is known.
  Magnitude error = HUGE_VAL;
};

/// True for a filament without formulas that would need thousands of sources. It is left out here,
/// since reference/ finds its field.
bool is_near_filament(const Scene& scene, Index filament);

/// One for each filament of a simple scene. They are found on first use, and kept.
std::shared_ptr<const std::vector<ConvergedField>> converged_fields(const Scene& scene);

/// A wall's nodes at equal steps, shifted as the probes are, for SolvedSize::field. They have more
/// digits than any reference.
Matrix<Big> wall_coordinates(const Scene& scene, Index count);

/// The mean of some entries of a row.
Complex<Big> mean_of(View<const Complex<Big>> row);

}  // namespace mfsweep::solve
