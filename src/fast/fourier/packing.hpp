#pragma once

#include <span>
#include <vector>

#include "numeric/arithmetic/complex.hpp"
#include "numeric/arithmetic/magnitude.hpp"

// A real function is c_0 + 2 Re Σ c_m e^{imt}. Packed, c_0 has the slot 0, and the parts of c_m the
// slots 2m − 1 and 2m. So n samples have n slots: for an even n the last is the real mode n/2.
//
// A log sum has the modes −(U_m + V_m)/m, and its flux times |z′| has (U_m − V_m)/2. For a point s,
// U_m sums conj ρ^m over the roots of z(ρ) = s in the unit circle, and V_m sums ρ^−m over the rest.
// The wall's condition is held as h_m = U_m ± V_m, with the weight ω_m = −1/m or 1/2 apart.
namespace mfsweep::fast::fourier {

inline Index mode_of(Index slot) { return (slot + 1) / 2; }

/// Where a slot lands when its function has only some samples.
struct Alias {
  Index slot = 0;
  double sign = 1;  ///< 0 for an imaginary part that lands on a real mode
};

inline Alias alias_of(Index slot, Index samples) {
  const Index k = mode_of(slot) % samples;
  const Index least = std::min(k, samples - k);
  if (slot % 2 == 1 || slot == 0) return {std::max<Index>(2 * least - 1, 0)};
  if (least == 0 || 2 * least == samples) return {0, 0};
  return {2 * least, least == k ? 1.0 : -1.0};
}

/// A slot's share in the mean square, against that of a complex mode's.
inline double share_of(Index slot, Index samples) {
  return slot == 0 || (slot == samples - 1 && samples % 2 == 0) ? 0.5 : 1;
}

/// 1/ω_m, which unlike ω_m is exact.
inline double per_weight(bool dirichlet, Index m) {
  return dirichlet ? -static_cast<double>(m) : 2;
}

/// The packed modes of some samples of the function that has ω_m h_m from the mode `first` on.
template <RealNumber Real>
std::vector<Real> aliased(std::span<const Complex<Real>> h, Index first, Index samples,
                          bool dirichlet) {
  std::vector<Real> packed(samples);
  for (Index m = first, k = first % samples; m < std::ssize(h); ++m) {
    const Complex<Real> c = h[m] * (dirichlet ? Real(1.0) / per_weight(true, m) : Real(0.5));
    if (k == 0 || 2 * k == samples) {
      packed[k == 0 ? 0 : samples - 1] += c.re + c.re;
    } else if (2 * k < samples) {
      packed[2 * k - 1] += c.re;
      packed[2 * k] += c.im;
    } else {
      packed[2 * (samples - k) - 1] += c.re;
      packed[2 * (samples - k)] -= c.im;
    }
    if (++k == samples) k = 0;
  }
  return packed;
}

/// Mode k of n packed slots, for k from 0 to n − 1.
template <RealNumber Real>
[[gnu::always_inline]] inline Complex<Real> unpacked(const std::vector<Real>& packed, Index k) {
  const Index n = std::ssize(packed);
  if (k == 0 || 2 * k == n) return packed[k == 0 ? 0 : n - 1];
  if (2 * k < n) return {packed[2 * k - 1], packed[2 * k]};
  return {packed[2 * (n - k) - 1], -packed[2 * (n - k)]};
}

template <RealNumber Real>
double norm_of(const std::vector<Real>& values) {
  double squares = 0;
  for (const Real& value : values) squares += to_double(value) * to_double(value);
  return std::sqrt(squares);
}

/// From the modulus to 1.42 times that.
template <RealNumber Real>
double rough_size(const Complex<Real>& c) {
  return std::abs(to_double(c.re)) + std::abs(to_double(c.im));
}

inline Magnitude size_of(const Big& x) { return Magnitude::exp10(log10_abs(x)); }
inline Magnitude two_to(long exponent) { return Magnitude::exp2(static_cast<double>(exponent)); }

/// The least exponent of two that covers a size; for 0, one far below any other.
inline long exponent_over(Magnitude size) {
  const double exponent = size.log10() * (std::numbers::ln10 / std::numbers::ln2);
  return exponent > -1e12 ? std::lround(std::min(exponent, 1e12) + 0.5) : -(1L << 40);
}

}  // namespace mfsweep::fast::fourier
