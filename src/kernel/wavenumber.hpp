#pragma once

#include <complex>

#include "numeric/arithmetic/complex.hpp"

namespace mfsweep::kernel {

/// A medium's wavenumber k √(εμ), the root with Im ≥ 0. It is kept as its factors, so that every
/// arithmetic has all of its digits.
struct Wavenumber {
  double vacuum = 0;             ///< k; 0 for Laplace's equation
  std::complex<double> eps = 1;  ///< not 0, and with Im ≥ 0
  double mu = 1;

  [[nodiscard]] bool is_vacuum() const { return eps == 1.0 && mu == 1; }
  /// Whether the wavenumber is real, so that a wave does not decay.
  [[nodiscard]] bool is_real() const { return eps.imag() == 0 && eps.real() > 0; }

  [[nodiscard]] std::complex<double> rounded() const;
  /// To Big's current precision.
  [[nodiscard]] Complex<Big> exact() const;
  /// |εμ|, the square of the refractive index's modulus, to more than Big's current precision.
  [[nodiscard]] Big index_squared() const;
};

}  // namespace mfsweep::kernel
