#include "fast/fourier/block.hpp"

#include <map>

#include "fast/fourier/packing.hpp"
#include "numeric/linalg/rows.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::fast::fourier {
namespace {

template <class Real>
Matrix<Real> gathered(View<Real> x, std::span<const Index> slots) {
  auto part = Matrix<Real>::unfilled(x.rows, std::ssize(slots));
  for (Index j = 0; j < part.cols(); ++j) std::copy_n(&x(0, slots[j]), x.rows, &part(0, j));
  return part;
}

template <class Real>
void scatter(const Matrix<Real>& part, std::span<const Index> slots, View<Real> x) {
  for (Index j = 0; j < part.cols(); ++j) std::copy_n(&part(0, j), x.rows, &x(0, slots[j]));
}

}  // namespace

template <RealNumber Real>
double inverse_norm(const numeric::Factors<Real>& factors, Index size) {
  if (factors.singular()) return HUGE_VAL;
  Matrix<Real> x = convert<Real>(numeric::random_rows(4, size, 7));
  factors.solve_core(x.view());
  factors.solve_core_transposed(x.view());
  const std::vector<RowSize> before = row_sizes<Real>(x.view());
  factors.solve_core(x.view());
  const std::vector<RowSize> after = row_sizes<Real>(x.view());
  Magnitude gain;
  for (Index i = 0; i < x.rows(); ++i) gain = larger(gain, after[i].norm / before[i].norm);
  return gain < 1e100 ? 3 * gain.value() : HUGE_VAL;
}

template <RealNumber Real>
Block<Real>::Block(View<const Real> packed, geometry::Symmetry symmetry) : end_(packed.rows) {
  // Rotations join the modes that are alike up to their sign, and a mirror parts Re from Im.
  const Index period = std::max(symmetry.rotations, 1);
  std::map<Index, std::vector<Index>> by_kind;
  for (Index slot = 1; slot < end_; ++slot) {
    const Index k = mode_of(slot) % period;
    by_kind[2 * std::min(k, period - k) + (symmetry.mirror ? slot % 2 : 0)].push_back(slot);
  }
  for (auto& [kind, slots] : by_kind) {
    const Index size = std::ssize(slots);
    Part& part = parts_.emplace_back(Part{slots, {}, Matrix<Real>::unfilled(size, size)});
    Matrix<Real> order(1, size);
    for (Index j = 0; j < size; ++j) {
      for (Index i = 0; i < size; ++i) part.entries(i, j) = packed(slots[i], slots[j]);
      order(0, j) = static_cast<double>(slots[j]);
    }
    part.factors = numeric::factor_lu(part.entries.clone());
    order = part.factors->project(order.view());
    for (Index j = 0; j < size; ++j) part.pivoted.push_back(std::lround(to_double(order(0, j))));
    inverse_norm_ = std::max(inverse_norm_, fourier::inverse_norm(*part.factors, size));
  }
}

template <RealNumber Real>
void Block<Real>::multiply(View<Real> x, bool transposed) const {
  for (const Part& part : parts_) {
    const View<const Real> entries = part.entries.view();
    scatter(
        product<Real>(gathered(x, part.slots).view(), transposed ? entries : entries.transposed()),
        part.slots, x);
  }
}

template <RealNumber Real>
void Block<Real>::solve(View<Real> x, bool transposed) const {
  for (const Part& part : parts_) {
    Matrix<Real> values = gathered(x, transposed ? part.slots : part.pivoted);
    if (transposed) {
      part.factors->solve_core_transposed(values.view());
    } else {
      part.factors->solve_core(values.view());
    }
    scatter(values, transposed ? part.pivoted : part.slots, x);
  }
}

#define MFSWEEP_FOURIER_BLOCK(Real)                                         \
  template double inverse_norm<Real>(const numeric::Factors<Real>&, Index); \
  template class Block<Real>;
MFSWEEP_FOR_EACH_REAL(MFSWEEP_FOURIER_BLOCK)

}  // namespace mfsweep::fast::fourier
