#pragma once

#include "numeric/arithmetic/parallel.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::physics {

/// currents × Kᵀ, by tiles that stay in cache. `fill(tile, p, l)` writes the part of K that starts
/// at target p and source l.
template <Scalar T, class Fill>
Matrix<T> sum_over_sources(View<const T> currents, Index targets, Fill fill) {
  constexpr Index tile_sources = 16;
  constexpr Index tile_targets = 512;
  Matrix<T> sums(currents.rows, targets);
  const double operations = 8.0 * sizeof(T) * targets * currents.cols;
  numeric::parallel_parts(targets, 8, operations, [&](Index first, Index count) {
    auto tile = Matrix<T>::unfilled(std::min(tile_targets, count), tile_sources);
    for (Index p = first; p < first + count; p += tile_targets) {
      const Index height = std::min(tile_targets, first + count - p);
      for (Index l = 0; l < currents.cols; l += tile_sources) {
        const View<T> part =
            tile.view().block(0, 0, height, std::min(tile_sources, currents.cols - l));
        fill(part, p, l);
        multiply_add(sums.view().col_range(p, height), currents.col_range(l, part.cols),
                     part.transposed());
      }
    }
  });
  return sums;
}

}  // namespace mfsweep::physics
