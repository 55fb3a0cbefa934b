#pragma once

#include <complex>

#include "numeric/arithmetic/complex.hpp"

namespace mfsweep::kernel {

/// A medium's wavenumber k √(εμ), the root with Im ≥ 0. It is kept as its factors, so that every
/// arithmetic has all of its digits.
struct Wavenumber {
  double vacuum = 0;  ///< k; 0 for Laplace's equation
  std::complex<double> eps = 1;
  double mu = 1;

  [[nodiscard]] std::complex<double> rounded() const;
  /// To Big's current precision.
  [[nodiscard]] Complex<Big> exact() const;
};

}  // namespace mfsweep::kernel
