#include "solve/system/block_solver.hpp"

#include <algorithm>
#include <limits>

#include "numeric/arithmetic/parallel.hpp"
#include "numeric/linalg/lanczos.hpp"
#include "numeric/linalg/rows.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::solve {
namespace {

// The smallest singular values cluster, so they get most of the contract's 0.01.
constexpr double largest_decades = 0.0012;
constexpr double smallest_decades = 0.007;

template <class T>
std::unique_ptr<numeric::Factors<T>> factor_block(Matrix<T> a, const Method& method,
                                                  const Elimination& elimination) {
  const Solver solver = method.solver;
  if (a.cols() == 0) return nullptr;
  if constexpr (limb_count<T> == 1) {
    if (solver == Solver::svd) return numeric::factor_svd(std::move(a), method.cutoff);
  }
  if (solver == Solver::qr || a.rows() > a.cols())
    return numeric::factor_qr(std::move(a), elimination.lapack_share);
  return numeric::factor_lu(std::move(a), elimination.local_blocks, elimination.lapack_share);
}

template <class T>
Magnitude frobenius_norm(View<const T> x) {
  Magnitude squares;
  for (const RowSize& row : row_sizes(x)) squares = squares + row.norm * row.norm;
  return sqrt(squares);
}

template <class T>
void scale_entries(Matrix<T>& x, double factor) {
  for (Index j = 0; j < x.cols(); ++j) {
    for (Index i = 0; i < x.rows(); ++i) x(i, j) *= factor;
  }
}

/// Single precision makes a step of the iteration four times as fast, but its copy of a large
/// matrix would cost more in memory than that saves in time.
template <class T>
bool has_float_copy(Index rows, Index cols) {
  return static_cast<double>(parts_of<T> * rows * cols) <= numeric::max_float_entries;
}

/// The rows that cost no more than four do, in T's own arithmetic.
template <class T>
Index cheap_runs() {
  return std::clamp(limb_count<T> > 0 ? numeric::simd_lanes() : 0, numeric::float_vectors,
                    numeric::max_lanczos_runs);
}

/// The inverse in single precision, if that solves white noise as the full one does.
template <class T>
std::shared_ptr<numeric::FloatInverse> faithful_inverse(const numeric::Factors<T>& factors,
                                                        Input<T> b, Input<T> x) {
  std::optional<numeric::FloatInverse> floats =
      has_float_copy<T>(x.cols, x.cols) ? factors.float_inverse() : std::nullopt;
  if (!floats) return nullptr;
  Matrix<double> miss = convert<double, RealOf<T>>(real_rows(factors.project(b).view()));
  floats->solve(miss);
  const numeric::ScaledRows<InDouble<T>> exact = scaled_rows(x);
  const View<const double> values = real_rows(exact.values.view());
  for (Index i = 0; i < miss.rows(); ++i) {
    const double factor = (exact.scale(i / parts_of<T>) / floats->scale()).value();
    for (Index j = 0; j < miss.cols(); ++j) miss(i, j) -= values(i, j) * factor;
  }
  const bool faithful =
      frobenius_norm<double>(miss.view()) * floats->scale() < frobenius_norm(x) * 1e-4;
  return faithful ? std::make_shared<numeric::FloatInverse>(std::move(*floats)) : nullptr;
}

/// x ← (C Cᴴ)⁻¹ x / 4^exponent, for real_rows.
template <class T>
void apply_inverse_gram(const numeric::Factors<T>& factors, long exponent, Matrix<double>& x) {
  Matrix<T> wide = convert<T>(numeric::from_real_rows<InDouble<T>>(x.view()));
  factors.solve_core(wide.view());
  factors.solve_core_adjoint(wide.view());
  numeric::ScaledRows<InDouble<T>> scaled = scaled_rows<T>(wide.view());
  copy<double>(real_rows(scaled.values.view()), x.view());
  for (Index i = 0; i < x.rows(); ++i) {
    const double factor =
        std::ldexp(1.0, static_cast<int>(scaled.exponent[i / parts_of<T>] - 2 * exponent));
    for (Index j = 0; j < x.cols(); ++j) x(i, j) *= factor;
  }
}

/// x ← factor² AᴴA x, for real_rows.
template <class T>
void apply_gram(View<const T> a, double factor, Matrix<double>& x) {
  Matrix<T> rows = numeric::from_real_rows<T>(x.view());
  rows = product<T>(rows.view(), a.transposed());
  scale_entries(rows, factor);
  conjugate_entries(rows.view());
  rows = product<T>(rows.view(), a);
  conjugate_entries(rows.view());
  scale_entries(rows, factor);
  copy<double>(real_rows(rows.view()), x.view());
}

}  // namespace

template <Scalar T>
Magnitude spectral_norm(std::span<const View<const T>> blocks, double decades) {
  Magnitude size;  // keeps the fourth powers in range
  for (const View<const T>& a : blocks)
    size = larger(size, frobenius_norm(a.col_range(0, 1).transposed()));
  const double factor = 1 / size.value();
  std::vector<numeric::GramOperator> operators;
  Blocks<InDouble<T>> rounded;
  for (const View<const T>& a : blocks) {
    if (has_float_copy<T>(a.rows, a.cols)) {
      operators.push_back({a.rows,
                           [floats = std::make_shared<numeric::FloatMatrix>(a, factor)](
                               Matrix<double>& x) { floats->apply_gram(x); },
                           parts_of<T>});
      continue;
    }
    View<const InDouble<T>> plain;
    if constexpr (limb_count<T> == 1) {
      plain = a;
    } else {
      plain = rounded.emplace_back(convert<InDouble<T>>(a)).view();
    }
    operators.push_back({a.cols,
                         [plain, factor](Matrix<double>& x) { apply_gram(plain, factor, x); },
                         parts_of<T>, cheap_runs<double>()});
  }
  return size * numeric::largest_singular_value(operators, decades);
}

template <Scalar T>
Magnitude total_norm(const Blocks<T>& blocks) {
  Magnitude squares;
  for (const Matrix<T>& block : blocks) {
    const Magnitude norm = frobenius_norm(block.view());
    squares = squares + norm * norm;
  }
  return sqrt(squares);
}

template <Scalar T>
BlockSolver<T>::BlockSolver(Blocks<T> blocks, const Method& method, int refinement_steps,
                            const Elimination& elimination)
    : blocks_(std::move(blocks)),
      refinement_steps_(refinement_steps),
      cuts_off_(method.cutoff > 0) {
  for (const Matrix<T>& a : blocks_) {
    if (refinement_steps_ > 0) {
      double_factors_.push_back(factor_block(convert<InDouble<T>>(a), method, elimination));
    } else {
      factors_.push_back(factor_block(parallel_clone(a.view()), method, elimination));
    }
  }
}

template <Scalar T>
bool BlockSolver<T>::singular() const {
  const auto is_singular = [](const auto& factors) { return factors && factors->singular(); };
  return std::ranges::any_of(factors_, is_singular) ||
         std::ranges::any_of(double_factors_, is_singular);
}

template <Scalar T>
template <class Solve>
Blocks<T> BlockSolver<T>::each_block(const Blocks<T>& b, int steps, Solve by_factors) const {
  Blocks<T> x;
  for (std::size_t i = 0; i < blocks_.size(); ++i) {
    if (blocks_[i].cols() == 0) {
      x.emplace_back(b[i].rows(), 0);
    } else if (refinement_steps_ > 0) {
      x.push_back(
          numeric::refined_solve<T>(blocks_[i].view(), *double_factors_[i], b[i].view(), steps));
    } else {
      x.push_back((*factors_[i].*by_factors)(b[i].view()));
    }
  }
  return x;
}

template <Scalar T>
Blocks<T> BlockSolver<T>::solve(const Blocks<T>& b) const {
  return each_block(b, refinement_steps_, &numeric::Factors<T>::solve);
}

template <Scalar T>
Blocks<T> BlockSolver<T>::error_response(const Blocks<T>& errors) const {
  return each_block(errors, 0, &numeric::Factors<T>::error_response);
}

template <Scalar T>
Blocks<T> BlockSolver<T>::residual(Blocks<T> b, const Blocks<T>& x) const {
  for (std::size_t i = 0; i < blocks_.size(); ++i) {
    multiply_subtract(b[i].view(), x[i].view(), blocks_[i].view().transposed());
  }
  return b;
}

template <Scalar T>
Blocks<T> BlockSolver<T>::removable(Blocks<T> residual) const {
  for (std::size_t i = 0; i < blocks_.size(); ++i) {
    if (blocks_[i].rows() == blocks_[i].cols() && !cuts_off_) continue;
    residual[i] =
        factors_[i] ? factors_[i]->project(residual[i].view()) : Matrix<T>(residual[i].rows(), 0);
  }
  return residual;
}

template <Scalar T>
void BlockSolver<T>::solve_normal_equations(Blocks<T>& x) const {
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    if (!factors_[i]) continue;
    factors_[i]->solve_core_adjoint(x[i].view());
    factors_[i]->solve_core(x[i].view());
  }
}

template <Scalar T>
void BlockSolver<T>::apply_inverse_to_rows(Blocks<T>& p) const {
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    if (factors_[i]) factors_[i]->solve_core_transposed(p[i].view());
  }
}

template <Scalar T>
SingularValues BlockSolver<T>::singular_values(const Blocks<T>& b, const Blocks<T>& x) const {
  if (const auto range = factors_.front()->singular_range()) {
    const auto [smallest, largest, dropped, threshold] = *range;
    if (!cuts_off_) return {smallest, largest};
    // The largest is kept whatever its error, as the threshold moves with it.
    const double above = smallest == largest ? HUGE_VAL : smallest - threshold;
    return {smallest, largest, std::min(above, dropped > 0 ? threshold - dropped : HUGE_VAL),
            smallest / (smallest - dropped)};
  }
  return {1.0 / inverse_norm(b, x), largest_singular()};
}

template <Scalar T>
Magnitude BlockSolver<T>::largest_singular() const {
  std::vector<View<const T>> views;
  for (const Matrix<T>& a : blocks_) {
    if (a.cols() > 0) views.push_back(a.view());
  }
  return spectral_norm<T>(views, largest_decades);
}

template <Scalar T>
Magnitude BlockSolver<T>::inverse_norm(const Blocks<T>& b, const Blocks<T>& x) const {
  const double log2_size = total_norm(x).log10() * std::log2(10.0);
  if (!std::isfinite(log2_size)) return std::numeric_limits<double>::quiet_NaN();
  const long exponent = std::lround(log2_size);
  std::vector<numeric::GramOperator> operators;
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    const numeric::Factors<T>* factors = factors_[i].get();
    if (factors == nullptr) continue;
    const auto floats = faithful_inverse(*factors, b[i].view(), x[i].view());
    operators.push_back({blocks_[i].cols(),
                         [=](Matrix<double>& rows) {
                           if (!floats) return apply_inverse_gram(*factors, exponent, rows);
                           floats->apply_gram(rows, Magnitude::exp2(static_cast<double>(exponent)));
                         },
                         parts_of<T>, floats ? numeric::float_vectors : cheap_runs<T>()});
  }
  return Magnitude::exp2(static_cast<double>(exponent)) *
         numeric::largest_singular_value(operators, smallest_decades);
}

#define MFSWEEP_BLOCK_SOLVER(T)                                                \
  template class BlockSolver<T>;                                               \
  template Magnitude spectral_norm<T>(std::span<const View<const T>>, double); \
  template Magnitude total_norm<T>(const Blocks<T>&);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_BLOCK_SOLVER)

}  // namespace mfsweep::solve
