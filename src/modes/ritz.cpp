#include "modes/ritz.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/linalg/lapack.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::modes {
namespace {

struct SymmetricEigen {
  std::vector<double> values;  ///< in descending order
  Matrix<double> vectors;      ///< as rows
};

/// Of the symmetric part of `a`. A shift makes that positive, and its SVD then diagonalises it.
SymmetricEigen symmetric_eigen(View<const double> a) {
  Matrix<double> shifted(a.rows, a.rows);
  double shift = 0;
  for (Index j = 0; j < a.rows; ++j) {
    for (Index i = 0; i < a.rows; ++i) {
      shifted(i, j) = (a(i, j) + a(j, i)) / 2;
      shift = std::hypot(shift, 2 * shifted(i, j));
    }
  }
  for (Index i = 0; i < a.rows; ++i) shifted(i, i) += shift;
  auto svd = numeric::lapack::gesdd(shifted.view());
  for (double& value : svd.sigma) value -= shift;
  return {std::move(svd.sigma), std::move(svd.vt)};
}

/// sums(i, j) += ∮ factor × a_i b_j over the walls.
template <class Factor>
void add_integrals(View<double> sums, const Matrix<double>& a, const Matrix<double>& b,
                   std::span<const WallNode> nodes, Factor factor) {
  Matrix<double> weighted = a.clone();
  for (Index q = 0; q < a.cols(); ++q) {
    for (Index i = 0; i < a.rows(); ++i) weighted(i, q) *= nodes[q].weight * factor(nodes[q]);
  }
  numeric::multiply_add<double>(sums, weighted.view(), b.view().transposed());
}

}  // namespace

// With u′ = ∂u/∂λ, (Δ + λ) u′ = −u, so Green's identity gives ∫ u v = ∮ (u′ ∂v − v ∂u′). And
// Nitsche's form of the energy, less λ ∫ u v, is ∮ v ∂u on Neumann walls and −∮ u ∂v on Dirichlet
// walls. The error of a Ritz value is of the second order in the residual.
RitzPairs ritz_pairs(const Traces& traces, std::span<const WallNode> nodes, double least_mass) {
  using numeric::product;
  const Index functions = traces.values.rows();
  Matrix<double> mass(functions, functions);
  add_integrals(mass.view(), traces.value_rates, traces.slopes, nodes, [](auto&) { return 1.0; });
  add_integrals(mass.view(), traces.slope_rates, traces.values, nodes, [](auto&) { return -1.0; });
  Matrix<double> energy(functions, functions);
  add_integrals(energy.view(), traces.values, traces.slopes, nodes,
                [](const WallNode& node) { return node.is_dirichlet ? -1.0 : 1.0; });

  const SymmetricEigen norms = symmetric_eigen(mass.view());
  const double least = std::max(least_mass, 1e-4 * norms.values.front());
  const Index kept =
      std::ranges::count_if(norms.values, [&](double value) { return value > least; });
  if (kept == 0) return {};
  Matrix<double> basis(norms.vectors.view().row_range(0, kept));
  for (Index j = 0; j < functions; ++j) {
    for (Index i = 0; i < kept; ++i) basis(i, j) /= std::sqrt(norms.values[i]);
  }
  const SymmetricEigen ritz =
      symmetric_eigen(product<double>(product<double>(basis.view(), energy.view()).view(),
                                      basis.view().transposed())
                          .view());
  const Matrix<double> ascending(ritz.vectors.view().transposed().reversed_cols().transposed());
  return {{ritz.values.rbegin(), ritz.values.rend()},
          product<double>(ascending.view(), basis.view())};
}

RitzPairs nearest_pairs(const RitzPairs& pairs, Index count) {
  const std::vector<double>& shifts = pairs.shifts;
  if (std::ssize(shifts) < count) return {};
  Index first = 0;
  while (first + count < std::ssize(shifts) && shifts[first + count] < -shifts[first]) ++first;
  return {{shifts.begin() + first, shifts.begin() + first + count},
          Matrix<double>(pairs.combinations.view().row_range(first, count))};
}

}  // namespace mfsweep::modes
