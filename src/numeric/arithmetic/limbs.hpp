#pragma once

#include <array>
#include <compare>

#include "numeric/arithmetic/big.hpp"

// Limbs stay in registers only if every helper is inlined and every loop over limbs is unrolled.
#define MFSWEEP_INLINE inline __attribute__((always_inline))
#define MFSWEEP_UNROLL _Pragma("GCC unroll 16")

namespace mfsweep::numeric {

/// An unevaluated sum of K doubles, the largest first: 16K digits, with double's exponent range.
/// Built for K = 2, 3 and 4. Loops over matrices belong in kernels.hpp.
template <int K>
struct Limbs {
  std::array<double, K> limb{};

  Limbs() = default;
  Limbs(double value) : limb{value} {}  // NOLINT(google-explicit-constructor): exact
  explicit Limbs(const Big& value);

  [[nodiscard]] Big exact() const;
  [[nodiscard]] Limbs root() const;

  Limbs& operator+=(const Limbs& other);
  Limbs& operator*=(const Limbs& other);
  Limbs& operator/=(const Limbs& other);
  Limbs& operator-=(const Limbs& other) { return *this += -other; }

  friend Limbs operator-(Limbs x) {
    for (double& part : x.limb) part = -part;
    return x;
  }
  friend Limbs operator+(Limbs a, const Limbs& b) { return a += b; }
  friend Limbs operator-(Limbs a, const Limbs& b) { return a -= b; }
  friend Limbs operator*(Limbs a, const Limbs& b) { return a *= b; }
  friend Limbs operator/(Limbs a, const Limbs& b) { return a /= b; }
  friend std::partial_ordering operator<=>(const Limbs& a, const Limbs& b) {
    return a.limb <=> b.limb;
  }
  friend bool operator==(const Limbs& a, const Limbs& b) = default;

  friend double to_double(const Limbs& x) { return x.limb[0]; }
  friend Limbs abs(const Limbs& x) { return x.limb[0] < 0 ? -x : x; }
  friend Limbs sqrt(const Limbs& x) { return x.root(); }
};

extern template struct Limbs<2>;
extern template struct Limbs<3>;
extern template struct Limbs<4>;

}  // namespace mfsweep::numeric
