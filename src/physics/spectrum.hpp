#pragma once

#include "mfsweep/mfs/cell.hpp"
#include "numeric/arithmetic/matrix.hpp"

namespace mfsweep::physics {

/// The circulant system of a circle with M = N and a valid auxiliary curve. It forms no matrix.
class Spectrum {
 public:
  virtual ~Spectrum() = default;

  [[nodiscard]] virtual bool singular() const = 0;
  // The rest needs a system that is not singular, and a valid filament.
  [[nodiscard]] virtual double log10_cond() const = 0;
  /// Whether that has kept its digits.
  [[nodiscard]] virtual bool is_accurate() const = 0;
  /// The measures, any kept currents, and the field at the scene's points.
  [[nodiscard]] virtual CellResult cell(Index load) const = 0;
};

/// Of a Spectrum with all of a scene's loads, on one core, but for the results.
struct SpectrumCost {
  double seconds = 0;
  double bytes = 0;
};

}  // namespace mfsweep::physics
