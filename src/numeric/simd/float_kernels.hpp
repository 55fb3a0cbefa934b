#pragma once

#include <span>

#include "numeric/linalg/float_operators.hpp"

// The kernels of float_operators.hpp. A panel has `panel_width` columns and a multiple of as many
// rows; the other matrices have `float_vectors` columns. All are column-major.
namespace mfsweep::numeric {

inline constexpr Index panel_width = 16;

/// y += sign × panel × x.
void add_panel_product(View<float> y, View<const float> panel, View<const float> x, float sign);

/// x += sign × panelᵀ × y.
void add_panel_dots(View<float> x, View<const float> panel, View<const float> y, float sign);

/// to = from × factors, entry by entry, with 0 for what is under 1e-15: subnormals would be slow.
void narrow_products(float* to, std::span<const double> from, const double* factors);
/// The same for complex numbers, whose parts come in turn.
void narrow_complex_products(float* to, std::span<const double> from, const double* factors);

}  // namespace mfsweep::numeric
