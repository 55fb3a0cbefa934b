#pragma once

#include <memory>
#include <span>
#include <vector>

#include "numeric/arithmetic/complex.hpp"

namespace mfsweep::numeric {

/// e^{−2πi j/count} for each j under `count`.
template <RealNumber Real>
std::vector<Complex<Real>> unit_roots(Index count);

/// True if the length has no prime factor over 13. Any other needs Bluestein's algorithm, which
/// takes several times as long.
bool has_small_factors(Index length);

/// The least 2^k, 3 × 2^k or 5 × 2^k, with k ≥ 2, that is at least this.
Index fast_length(double least);

/// X_m = Σ_p x_p e^{−2πi mp/n}, of one length and in any arithmetic. In double it is `fft`.
template <RealNumber Real>
class RungFft {
 public:
  explicit RungFft(Index length);
  void operator()(std::span<Complex<Real>> values) const;

 private:
  void by_factors(Complex<Real>* out, const Complex<Real>* in, Index length) const;

  std::vector<Complex<Real>> roots_;
  // For a length with a large prime factor, Bluestein's convolution with e^{iπ p²/n}.
  std::vector<Complex<Real>> chirp_;
  std::vector<Complex<Real>> chirp_spectrum_;
  std::unique_ptr<RungFft> padded_;
};

}  // namespace mfsweep::numeric
