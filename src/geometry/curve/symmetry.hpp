#pragma once

#include <numeric>

#include "mfsweep/geometry/curve.hpp"

namespace mfsweep::geometry {

/// The symmetries of a curve that its Fourier coefficients show exactly.
struct Symmetry {
  bool mirror = false;  ///< all c_k are real: z(−t) = conj z(t)
  int rotations = 1;    ///< the largest g with every k ≡ 1 (mod g); 0 stands for any g

  [[nodiscard]] int order() const { return rotations * (mirror ? 2 : 1); }
};

inline Symmetry symmetry_of(const Curve& shape) {
  Symmetry symmetry{.mirror = true, .rotations = 0};
  for (const auto& [k, c] : shape.modes()) {
    symmetry.mirror = symmetry.mirror && c.imag() == 0;
    symmetry.rotations = std::gcd(symmetry.rotations, k - 1);
  }
  return symmetry;
}

}  // namespace mfsweep::geometry
