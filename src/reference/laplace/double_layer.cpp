#include "reference/laplace/double_layer.hpp"

#include <utility>

#include "kernel/laplace.hpp"
#include "numeric/linalg/constant_views.hpp"
#include "numeric/linalg/factors.hpp"
#include "numeric/linalg/rows.hpp"

namespace mfsweep::reference::laplace {

template <RealNumber Real>
Matrix<Real> transposed_double_layer(const geometry::Nodes<Real>& nodes, Index rotations) {
  // D(i, j) = Re(−i z′_j / (z_i − z_j)) / n is a flux at z_j, with the normal i z′_j / n.
  const Index n = nodes.count() / rotations;
  Matrix<Real> targets(nodes.weighted_points().view().row_range(0, n));
  for (const Index axis : {2, 3}) {
    for (Index j = 0; j < n; ++j) targets(j, axis) /= -static_cast<double>(nodes.count());
  }
  auto layer = Matrix<Real>::unfilled(n, n);
  kernel::fill_flux(layer.view(), targets.view(), nodes.points().row_range(0, n));
  Matrix<Real> other(n, 1);
  for (Index i = 0; i < n; ++i) {
    const View<Real> column = layer.view().col_range(i, 1);
    for (Index sector = 1; sector < rotations; ++sector) {
      kernel::fill_flux(other.view(), targets.view(), nodes.points().row_range(sector * n + i, 1));
      multiply_add(column, other.view(), numeric::ones<Real>(1, 1));
    }
    layer(i, i) = 0.0;
  }
  const Matrix<Real> sums = product<Real>(numeric::ones<Real>(1, n), layer.view());
  for (Index i = 0; i < n; ++i) layer(i, i) = Real(-0.5) - sums(0, i);
  return layer;
}

template <RealNumber Real>
void make_second_kind(Matrix<Real>& layer, Problem problem) {
  const Index n = layer.rows();
  if (problem == Problem::exterior) {
    combine(layer.view(), layer.view(), [](Real& entry, const Real& same) { entry = -same; });
  } else {
    const Real weight = Real(1.0) / static_cast<double>(n);
    multiply_add(layer.view(), numeric::ones<Real>(n, 1), numeric::repeated(weight, 1, n));
  }
  for (Index i = 0; i < n; ++i) layer(i, i) += 0.5;
}

template <RealNumber Real>
SecondKindSolver<Real>::SecondKindSolver(Input<Real> a)
    : a_(a), factors_(numeric::factor_lu(convert<double>(a))) {}

template <RealNumber Real>
Matrix<Real> SecondKindSolver<Real>::solve(Input<Real> b, const Rung& rung) const {
  constexpr int digits_per_step = 11;  // κ stays under 1e4 unless a body is thinner than that
  return numeric::refined_solve<Real>(a_, *factors_, b, rung.digits / digits_per_step);
}

Magnitude DoublingError::after(Magnitude change, Magnitude noise) {
  const Magnitude before = std::exchange(last_change_, change);
  stalled_ = change <= noise && change > before * 0.25 && !before.is_zero();
  // A change is the error of the coarser value. Once the convergence is well under way, the finer
  // one's is smaller by the square of change / before. To be safe, only one such factor is used.
  if (change > 1e-10 || before <= change) return change * 2;
  return larger(change * change / before, std::min(change, noise));
}

#define MFSWEEP_DOUBLE_LAYER(Real)                                                          \
  template Matrix<Real> transposed_double_layer<Real>(const geometry::Nodes<Real>&, Index); \
  template void make_second_kind<Real>(Matrix<Real>&, Problem);                             \
  template class SecondKindSolver<Real>;
MFSWEEP_FOR_EACH_REAL(MFSWEEP_DOUBLE_LAYER)

}  // namespace mfsweep::reference::laplace
