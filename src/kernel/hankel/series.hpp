#pragma once

#include <complex>
#include <map>
#include <memory>

#include "numeric/arithmetic/complex.hpp"

namespace mfsweep::kernel {

template <std::size_t Count>
class Polynomials;

/// x^n H_n(x) for n = 0 or 1, to Big's precision: by the power series, with as many more bits as it
/// cancels, and by Hankel's expansion where that reaches the last place. The coefficients are
/// tabled, and shared by threads; one object serves one thread and one precision.
class HankelSeries {
 public:
  explicit HankelSeries(int order) : order_(order) {}

  /// NaN unless 0 < x² < ∞. For x < 1, J_n is good to its own last place too.
  Complex<Big> at_square(const Big& square);

 private:
  const Polynomials<2>& table(int octave);

  int order_;
  std::map<int, std::shared_ptr<const Polynomials<2>>> tables_;
};

/// The same for the arguments z = ωx of a medium in which waves decay: x is real, and ω is the
/// direction of √ε. The error is relative to the decayed modulus.
class RayHankelSeries {
 public:
  /// 0 < arg ε ≤ π.
  RayHankelSeries(int order, std::complex<double> eps) : order_(order), eps_(eps) {}

  /// z^n H_n(z), from x². NaN unless 0 < x² < ∞.
  Complex<Big> at_square(const Big& square);

 private:
  struct Table;
  const Table& table(int octave);

  int order_;
  std::complex<double> eps_;
  std::map<int, std::shared_ptr<const Table>> tables_;
};

}  // namespace mfsweep::kernel
