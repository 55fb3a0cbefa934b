#pragma once

namespace mfsweep {

/// The side of the boundary that holds the filament and the field.
enum class Problem { exterior, interior };

/// The auxiliary curve at depth d: z(t + id), (1 − d) z(t), or z(t) − d n(t). `circle` is a
/// circle about the origin, whatever the shape.
enum class Placement { continuation, scaled, offset, circle };

/// How a size is given: as a distance from the origin (`rho_aux`, `rho_fil`), or against the
/// boundary (`aux_ratio`, `fil_ratio`). The rest are for the auxiliary curve alone, and give its
/// depth: `aux_depth`, `aux_spacings` and `aux_critical`.
enum class Scale { rho, ratio, depth, spacings, critical };

struct Filament {
  double size = 0;  ///< `rho_fil` or `fil_ratio`; infinite for a uniform field
  double phi = 0;   ///< degrees
  /// Where a formula takes the filament's place: its index in Options::formulas.
  int formula = 0;
};

}  // namespace mfsweep
