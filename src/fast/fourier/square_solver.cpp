#include "fast/fourier/square_solver.hpp"

#include <numeric>
#include "solve/branch_count.hpp"

namespace mfsweep::fast::fourier {
namespace {

/// The table as N samples see it. On a Neumann wall row 0 is over a^N.
template <class Real>
Matrix<Real> folded_table(const ModalSystem<Real>& system) {
  const Matrix<Real>& table = system.remainder->table;
  const Index n = system.n;
  const bool dirichlet = system.dirichlet();
  if (!counted<"fourier: a block that N samples fold">(table.rows() >= n)) return table.clone();
  std::vector<Index> slots(table.rows());
  std::vector<Real> factors(table.rows(), 1.0);
  for (Index i = 1; i < table.rows(); ++i) {
    const auto [slot, sign] = alias_of(i, n);
    const Index m = mode_of(i);
    const Index k = mode_of(slot);
    slots[i] = slot;
    factors[i] = k > 0 ? system.power(m - k) * per_weight(dirichlet, k)
                       : system.power(dirichlet ? m : m - std::min(m, n));
    factors[i] = factors[i] * (sign / share_of(slot, n)) / per_weight(dirichlet, m);
  }
  Matrix<Real> folded(n, n);
  for (Index j = 0; j < table.cols(); ++j) {
    const auto [slot, sign] = alias_of(j, n);
    if (slot == 0) continue;
    for (Index i = 0; i < table.rows(); ++i) {
      const Real entry = table(i, j) * factors[i];
      folded(slots[i], slot) += sign > 0 ? entry : -entry;
    }
  }
  return folded;
}

}  // namespace

template <RealNumber Real>
SquareSolver<Real>::SquareSolver(const ModalSystem<Real>& system)
    : system_(system),
      inverse_diagonal_(system.n),
      row_unit_(system.dirichlet() ? Big(1) : system.exact_power(system.n)) {
  Matrix<Real> matrix = folded_table(system);
  first_row_.resize(matrix.cols());
  for (Index i = 1; i < matrix.rows(); ++i) {
    first_row_[i] = matrix(0, i);
    matrix(i, i) += system.diagonal(i);
  }
  for (Index i = matrix.rows(); i < system.n; ++i)
    inverse_diagonal_[i] = Real(1.0) / system.diagonal(i);
  geometry::Symmetry symmetry = geometry::symmetry_of(system.scene.shape());
  if (matrix.rows() == system.n) symmetry.rotations = std::gcd(symmetry.rotations, system.method.n);
  block_ = Block<Real>(matrix.view(), symmetry);
  inverse_norm_ = std::max(1.0, block_.inverse_norm());
  if (!(inverse_norm_ * system.error < 1e-3) || !system.total_series) return;

  ModalData<Real> column = system.data_of(*system.total_series);
  const Big own = system.aliased_total();
  column.series.level += own;
  column.series.level_error = column.series.level_error + size_of(own) * system.error;
  column_ = std::move(eliminate({&column, 1})[0]);
  singular_ = !(column_.total_error < size_of(column_.total));
}

template <RealNumber Real>
std::vector<ModalUnknowns<Real>> SquareSolver<Real>::eliminate(
    std::span<const ModalData<Real>> data) const {
  const Index count = std::ssize(data);
  Matrix<Real> low(count, block_.end());
  for (Index i = 0; i < count; ++i) {
    for (Index slot = 1; slot < low.cols(); ++slot) low(i, slot) = system_.datum(data[i], slot);
  }
  block_.solve(low.view());
  const double row_norm = norm_of(first_row_);
  std::vector<ModalUnknowns<Real>> solved(count);
  for (Index i = 0; i < count; ++i) {
    const Series<Real>& series = data[i].series;
    ModalUnknowns<Real>& p = solved[i];
    p.exponent = series.exponent;
    p.x.resize(system_.n);
    Real coupled = 0.0;
    for (Index slot = 1; slot < low.cols(); ++slot) {
      p.x[slot] = low(i, slot);
      coupled += first_row_[slot] * p.x[slot];
    }
    for (Index slot = low.cols(); slot < system_.n; ++slot)
      p.x[slot] = system_.datum(data[i], slot) * inverse_diagonal_[slot];
    const double dropped = system_.error * norm_of(p.x);
    p.error = inverse_norm_ * (dropped + data[i].error);
    p.total = series.level - ldexp(convert<Big>(coupled) * row_unit_, p.exponent);
    p.total_error = series.level_error +
                    size_of(row_unit_) * two_to(p.exponent) * (row_norm * p.error + 2 * dropped);
  }
  return solved;
}

template <RealNumber Real>
std::vector<ModalUnknowns<Real>> SquareSolver<Real>::solve(
    std::span<const ModalData<Real>> data) const {
  std::vector<ModalUnknowns<Real>> solved = eliminate(data);
  const Magnitude pivot = size_of(column_.total);
  const double column_norm = norm_of(column_.x);
  for (ModalUnknowns<Real>& p : solved) {
    p.total /= column_.total;
    const Magnitude total = size_of(p.total);
    p.total_error = (p.total_error + total * column_.total_error) / pivot;
    const Magnitude error =
        two_to(p.exponent) * p.error +
        two_to(column_.exponent) * (total * column_.error + p.total_error * column_norm);
    const long exponent = std::max(p.exponent, exponent_over(total) + column_.exponent);
    const Real own = convert<Real>(ldexp(Big(1), p.exponent - exponent));
    const Real share = convert<Real>(ldexp(p.total, column_.exponent - exponent));
    for (Index slot = 1; slot < system_.n; ++slot)
      p.x[slot] = p.x[slot] * own - column_.x[slot] * share;
    p.exponent = exponent;
    p.error = (error / two_to(exponent)).value();
  }
  return solved;
}

template <RealNumber Real>
solve::SingularEstimates SquareSolver<Real>::singular_values() const {
  if constexpr (limb_count<Real> == 1) return singular_values_of(*this);
  return {};
}

#define MFSWEEP_SQUARE_SOLVER(Real) template class SquareSolver<Real>;
MFSWEEP_FOR_EACH_REAL(MFSWEEP_SQUARE_SOLVER)

}  // namespace mfsweep::fast::fourier
