#pragma once

#include <vector>

#include "fast/circle/wide.hpp"
#include "numeric/arithmetic/complex.hpp"

namespace mfsweep::fast::circle {

/// The same number as a Wide one.
Wide to_wide(const Complex<Big>& z);

/// C_n(x) and x C_n′(x) for n = 0, 1, …: each good to about n roundings of itself, also beside a
/// zero.
struct Orders {
  std::vector<Wide> value;
  std::vector<Wide> slope;
};

enum class Cylinder { bessel, hankel };

/// At least two orders of J for x ≥ 0, in a time that grows with x; or of H for any x > 0.
Orders orders_of(Cylinder kind, const Big& x, Index count);

/// How many orders past x it takes J_n(x) to fall by e^40.
double bessel_tail(double x);

}  // namespace mfsweep::fast::circle
