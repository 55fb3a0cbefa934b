#include "numeric/arithmetic/limbs.hpp"

#include <bit>
#include <cmath>

namespace mfsweep::numeric {
namespace scalar {

#ifdef FP_FAST_FMA
constexpr bool has_fma = true;
MFSWEEP_INLINE double mul_add(double a, double b, double c) { return std::fma(a, b, c); }
#else
constexpr bool has_fma = false;
MFSWEEP_INLINE double mul_add(double a, double b, double c) { return a * b + c; }
#endif
MFSWEEP_INLINE double mul_sub(double a, double b, double c) { return mul_add(a, b, -c); }

template <class V>
MFSWEEP_INLINE V splat(double x) {
  return x;
}

#include "numeric/arithmetic/expansion-inl.hpp"

template <int K>
Expansion<double, K> as_expansion(const Limbs<K>& x) {
  return std::bit_cast<Expansion<double, K>>(x);
}

}  // namespace scalar

template <int K>
Limbs<K>::Limbs(const Big& value) {
  const BigPrecision wide(64L * K);
  Big rest = value;
  for (double& part : limb) {
    part = to_double(rest);
    rest -= part;
  }
}

template <int K>
Big Limbs<K>::exact() const {
  const BigPrecision wide(64L * K);
  Big sum;
  for (const double part : limb) sum += part;
  return sum;
}

template <int K>
Limbs<K> Limbs<K>::root() const {
  Limbs x = std::sqrt(limb[0]);
  if (limb[0] == 0) return x;
  const double slope = 0.5 / x.limb[0];
  for (int k = 1; k < K; ++k) x += (*this - x * x).limb[0] * slope;  // a limb at each step
  return x;
}

template <int K>
Limbs<K>& Limbs<K>::operator+=(const Limbs& other) {
  return *this = std::bit_cast<Limbs>(scalar::as_expansion(*this) + scalar::as_expansion(other));
}

template <int K>
Limbs<K>& Limbs<K>::operator*=(const Limbs& other) {
  return *this = std::bit_cast<Limbs>(scalar::as_expansion(*this) * scalar::as_expansion(other));
}

template <int K>
Limbs<K>& Limbs<K>::operator/=(const Limbs& other) {
  return *this = std::bit_cast<Limbs>(scalar::as_expansion(*this) / scalar::as_expansion(other));
}

template struct Limbs<2>;
template struct Limbs<3>;
template struct Limbs<4>;

}  // namespace mfsweep::numeric
