#pragma once

#include <cmath>
#include <memory>
#include <string>
#include <string_view>

#include "numeric/arithmetic/complex.hpp"
#include "numeric/arithmetic/magnitude.hpp"

// A user's formula, such as "exp(x)*cos(y)". docs/formulas.md gives the language.
namespace mfsweep::formula {

/// What a formula describes, which decides its variables.
enum class Use {
  shape,  ///< t
  field,  ///< x, y, z, r and theta, and k for waves
  data    ///< those, and nx and ny
};

/// The values of the variables, which are taken as exact unless they have a spread.
struct Place {
  Big x{};
  Big y{};
  Big nx{};  ///< with `ny`, the unit normal, or any direction for a slope
  Big ny{};
  Big t{};
  double k = 0;
  // The result holds for every x and y, and for every nx and ny, within these of the given ones.
  double spread = 0;
  double normal_spread = 0;
};

/// Where a formula has no finite value, or none can be found, the error is infinite.
struct Value {
  Complex<Big> value;
  Magnitude error;  ///< a bound on the modulus of the error; 0 if the value is exact

  [[nodiscard]] bool is_finite() const { return std::isfinite(error.log10()) || error.is_zero(); }
  [[nodiscard]] Magnitude size() const { return Magnitude::exp10(log10_abs(abs(value))); }
};

/// A parsed formula. Copies are cheap, and threads may share one.
class Formula {
 public:
  /// Throws InputError with the cause, the text, and a mark under the place.
  Formula(std::string text, Use use, bool has_wavenumber = false);

  [[nodiscard]] const std::string& text() const;
  /// True if the text names this variable.
  [[nodiscard]] bool uses(std::string_view variable) const;

  // These work in ball arithmetic at Big's current precision, so cancellation shows in the error.

  [[nodiscard]] Value value(const Place& place) const;
  /// The derivative along (nx, ny), by dual numbers. At a kink it is the one-sided one.
  [[nodiscard]] Value slope(const Place& place) const;
  /// True if the value is finite, and its imaginary part is known to be exactly 0.
  [[nodiscard]] bool is_real(const Place& place) const;

 private:
  struct Program;
  std::shared_ptr<const Program> program_;
};

}  // namespace mfsweep::formula
