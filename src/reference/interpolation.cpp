#include "reference/interpolation.hpp"

#include "kernel/laplace.hpp"
#include "model/scene_geometry.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::reference {

// The barycentric formula Σ (−1)^j f_j cot((t − t_j)/2) / Σ (−1)^j cot((t − t_j)/2), of Henrici
// (Numer. Math. 33, 1979). Half that cotangent is Laplace's flux along the unit circle.
template <RealNumber Real>
Matrix<Real> interpolate_trigonometric(Input<Real> values, Input<Real> nodes, Input<Real> targets) {
  constexpr Index target_tile = 512;
  constexpr Index node_tile = 32;
  const Index functions = values.rows;
  auto weights = Matrix<Real>::unfilled(nodes.rows, functions + 1);
  for (Index j = 0; j < nodes.rows; ++j) {
    for (Index i = 0; i < functions; ++i) weights(j, i) = j % 2 == 0 ? values(i, j) : -values(i, j);
    weights(j, functions) = j % 2 == 0 ? 1.0 : -1.0;
  }

  auto result = Matrix<Real>::unfilled(functions, targets.rows);
  auto cotangents = Matrix<Real>::unfilled(std::min(target_tile, targets.rows), node_tile);
  for (Index first = 0; first < targets.rows; first += target_tile) {
    Matrix<Real> sums(std::min(target_tile, targets.rows - first), functions + 1);
    for (Index j = 0; j < nodes.rows; j += node_tile) {
      const View<Real> part =
          cotangents.view().block(0, 0, sums.rows(), std::min(node_tile, nodes.rows - j));
      kernel::fill_flux(part, targets.row_range(first, part.rows), nodes.row_range(j, part.cols));
      multiply_add(sums.view(), part, weights.view().row_range(j, part.cols));
    }
    for (Index p = 0; p < sums.rows(); ++p) {
      for (Index i = 0; i < functions; ++i) result(i, first + p) = sums(p, i) / sums(p, functions);
    }
  }
  return result;
}

template <RealNumber Real>
LocalInterpolant<Real>::LocalInterpolant(Index rows, Index points, Index stencil,
                                         const std::function<Real(Index, Index)>& value)
    : points_(points), binomials_(stencil, 1), values_(rows, points + stencil + 1) {
  Big binomial = 1;
  for (Index k = 0; k < stencil; ++k) {
    binomials_(k, 0) = convert<Real>(binomial);
    binomial = binomial * static_cast<double>(k + 1 - stencil) / static_cast<double>(k + 1);
  }
  const Index first = points - stencil / 2 % points;
  for (Index j = 0; j < values_.cols(); ++j) {
    for (Index i = 0; i < rows; ++i) values_(i, j) = value(i, (first + j) % points);
  }
}

template <RealNumber Real>
Matrix<Real> LocalInterpolant<Real>::at(std::span<const Real> turns) const {
  const Index q = binomials_.rows();
  Matrix<Real> result(values_.rows(), std::ssize(turns));
  Matrix<Real> weights(q, 1);
  for (Index j = 0; j < result.cols(); ++j) {
    const Real place = turns[j] * static_cast<double>(points_) - model::probe_shift;
    const double before = std::floor(to_double(place));
    const View<const Real> around = values_.view().col_range(static_cast<Index>(before) + 1, q);
    const Real from_first = place - before + (static_cast<double>(q) / 2 - 1);
    if (const double k = std::round(to_double(from_first)); from_first == Real(k)) {
      copy(around.col_range(static_cast<Index>(k), 1), result.view().col_range(j, 1));
      continue;
    }
    Real sum = 0.0;
    for (Index k = 0; k < q; ++k)
      weights(k, 0) = binomials_(k, 0) / (from_first - static_cast<double>(k));
    for (Index k = 0; k < q; ++k) sum += weights(k, 0);
    const Real inverse = Real(1.0) / sum;
    for (Index k = 0; k < q; ++k) weights(k, 0) *= inverse;
    multiply_add(result.view().col_range(j, 1), around, weights.view());
  }
  return result;
}

#define MFSWEEP_INTERPOLATION(Real)                                                             \
  template Matrix<Real> interpolate_trigonometric<Real>(Input<Real>, Input<Real>, Input<Real>); \
  template class LocalInterpolant<Real>;
MFSWEEP_FOR_EACH_REAL(MFSWEEP_INTERPOLATION)

}  // namespace mfsweep::reference
