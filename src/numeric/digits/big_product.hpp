#pragma once

#include "numeric/arithmetic/real.hpp"

namespace mfsweep::numeric {

/// C += sign A B, on the team. An entry is as good as a dot product, whatever the exponents, and
/// its bits depend on its own row and column alone.
void big_multiply(View<Big> c, Input<Big> a, Input<Big> b, double sign);

/// The working memory of one such product, for matrices of up to this many rows and columns.
double big_product_bytes(const Rung& rung, double size);

}  // namespace mfsweep::numeric
