#include "mfs/block_solver.hpp"

#include <algorithm>
#include <limits>

#include "numeric/kernels.hpp"
#include "numeric/lanczos.hpp"
#include "numeric/parallel.hpp"
#include "numeric/rows.hpp"

namespace mfsweep {
namespace {

// The smallest singular values cluster, so they get most of the contract's 0.01.
constexpr double largest_decades = 0.0015;
constexpr double smallest_decades = 0.007;

template <class Real>
std::unique_ptr<Factors<Real>> factor_block(Matrix<Real> a, Solver solver) {
  if (a.cols() == 0) return nullptr;
  if constexpr (limb_count<Real> == 1) {
    if (solver == Solver::svd) return factor_svd(std::move(a));
  }
  if (solver == Solver::qr || a.rows() > a.cols()) return factor_qr(std::move(a));
  return factor_lu(std::move(a));
}

template <class Real>
Magnitude frobenius_norm(View<const Real> x) {
  Magnitude squares;
  for (const RowSize& row : row_sizes(x)) squares = squares + row.norm * row.norm;
  return sqrt(squares);
}

void scale_entries(Matrix<double>& x, double factor) {
  for (Index j = 0; j < x.cols(); ++j) {
    for (Index i = 0; i < x.rows(); ++i) x(i, j) *= factor;
  }
}

/// The core in double, if that solves white noise as the full one does.
template <class Real>
std::shared_ptr<Factors<double>> faithful_rounding(const Factors<Real>& factors, Input<Real> b,
                                                   Input<Real> x) {
  std::shared_ptr<Factors<double>> rounded = factors.rounded_core();
  if (!rounded) return nullptr;
  Matrix<double> miss = convert<double>(factors.project(b));
  rounded->solve_core(miss.view());
  combine(miss.view(), x, [](double& entry, const Real& exact) { entry -= to_double(exact); });
  const Magnitude size = frobenius_norm(x);
  const bool faithful = size < 1e140 && frobenius_norm<double>(miss.view()) < size * 1e-7;
  return faithful ? rounded : nullptr;
}

/// x ← (C Cᵀ)⁻¹ x / 4^exponent.
template <class Real>
void apply_inverse_gram(const Factors<Real>& factors, long exponent, Matrix<double>& x) {
  if constexpr (limb_count<Real> == 1) {
    factors.solve_core(x.view());
    factors.solve_core_transposed(x.view());
    scale_entries(x, std::ldexp(1.0, static_cast<int>(-2 * exponent)));
  } else {
    Matrix<Real> wide = convert<Real>(x);
    factors.solve_core(wide.view());
    factors.solve_core_transposed(wide.view());
    const ScaledRows scaled = scaled_rows<Real>(wide.view());
    for (Index j = 0; j < x.cols(); ++j) {
      for (Index i = 0; i < x.rows(); ++i) {
        x(i, j) =
            std::ldexp(scaled.values(i, j), static_cast<int>(scaled.exponent[i] - 2 * exponent));
      }
    }
  }
}

}  // namespace

Magnitude spectral_norm(std::span<const View<const double>> blocks, double decades) {
  Magnitude size;  // keeps the fourth powers in range
  for (const View<const double>& a : blocks)
    size = larger(size, frobenius_norm(a.col_range(0, 1).transposed()));
  const double factor = 1 / size.value();
  std::vector<GramOperator> operators;
  for (const View<const double>& a : blocks) {
    operators.push_back({a.cols, [a, factor](Matrix<double>& x) {
                           Matrix<double> image = product<double>(x.view(), a.transposed());
                           scale_entries(image, factor);
                           x = product<double>(image.view(), a);
                           scale_entries(x, factor);
                         }});
  }
  return size * largest_singular_value(operators, decades);
}

template <RealNumber Real>
Magnitude total_norm(const Blocks<Real>& blocks) {
  Magnitude squares;
  for (const Matrix<Real>& block : blocks) {
    const Magnitude norm = frobenius_norm(block.view());
    squares = squares + norm * norm;
  }
  return sqrt(squares);
}

template <RealNumber Real>
BlockSolver<Real>::BlockSolver(Blocks<Real> blocks, Solver solver, int refinement_steps)
    : blocks_(std::move(blocks)), refinement_steps_(refinement_steps) {
  for (const Matrix<Real>& a : blocks_) {
    if (refinement_steps_ > 0) {
      rough_factors_.push_back(factor_block(convert<double>(a), solver));
    } else {
      factors_.push_back(factor_block(parallel_clone(a.view()), solver));
    }
  }
}

template <RealNumber Real>
bool BlockSolver<Real>::singular() const {
  const auto is_singular = [](const auto& factors) { return factors && factors->singular(); };
  return std::ranges::any_of(factors_, is_singular) ||
         std::ranges::any_of(rough_factors_, is_singular);
}

template <RealNumber Real>
Blocks<Real> BlockSolver<Real>::solve(const Blocks<Real>& b, bool rough) const {
  Blocks<Real> x;
  for (std::size_t i = 0; i < blocks_.size(); ++i) {
    if (blocks_[i].cols() == 0) {
      x.emplace_back(b[i].rows(), 0);
    } else if (refinement_steps_ > 0) {
      x.push_back(refined_solve<Real>(blocks_[i].view(), *rough_factors_[i], b[i].view(),
                                      rough ? 0 : refinement_steps_));
    } else {
      x.push_back(factors_[i]->solve(b[i].view()));
    }
  }
  return x;
}

template <RealNumber Real>
Blocks<Real> BlockSolver<Real>::residual(Blocks<Real> b, const Blocks<Real>& x) const {
  for (std::size_t i = 0; i < blocks_.size(); ++i) {
    multiply_subtract(b[i].view(), x[i].view(), blocks_[i].view().transposed());
  }
  return b;
}

template <RealNumber Real>
Blocks<Real> BlockSolver<Real>::removable(Blocks<Real> residual) const {
  for (std::size_t i = 0; i < blocks_.size(); ++i) {
    if (blocks_[i].rows() == blocks_[i].cols()) continue;
    residual[i] = factors_[i] ? factors_[i]->project(residual[i].view())
                              : Matrix<Real>(residual[i].rows(), 0);
  }
  return residual;
}

template <RealNumber Real>
void BlockSolver<Real>::solve_normal_equations(Blocks<Real>& x) const {
  apply_inverse_to_rows(x);
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    if (factors_[i]) factors_[i]->solve_core(x[i].view());
  }
}

template <RealNumber Real>
void BlockSolver<Real>::apply_inverse_to_rows(Blocks<Real>& p) const {
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    if (factors_[i]) factors_[i]->solve_core_transposed(p[i].view());
  }
}

template <RealNumber Real>
SingularValues BlockSolver<Real>::singular_values(const Blocks<Real>& b,
                                                  const Blocks<Real>& x) const {
  if (const auto range = factors_.front()->singular_range()) {
    return {range->smallest, range->largest};
  }
  return {1.0 / inverse_norm(b, x), largest_singular()};
}

template <RealNumber Real>
Magnitude BlockSolver<Real>::largest_singular() const {
  Blocks<double> rounded;
  std::vector<View<const double>> views;
  for (const Matrix<Real>& a : blocks_) {
    if (a.cols() == 0) continue;
    if constexpr (limb_count<Real> == 1) {
      views.push_back(a.view());
    } else {
      views.push_back(rounded.emplace_back(convert<double>(a)).view());
    }
  }
  return spectral_norm(views, largest_decades);
}

template <RealNumber Real>
Magnitude BlockSolver<Real>::inverse_norm(const Blocks<Real>& b, const Blocks<Real>& x) const {
  const double log2_size = total_norm(x).log10() * std::log2(10.0);
  if (!std::isfinite(log2_size)) return std::numeric_limits<double>::quiet_NaN();
  const long exponent = std::lround(log2_size);
  std::vector<GramOperator> operators;
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    const Factors<Real>* factors = factors_[i].get();
    if (factors == nullptr) continue;
    const auto rounded = faithful_rounding(*factors, b[i].view(), x[i].view());
    operators.push_back({blocks_[i].cols(), [=](Matrix<double>& rows) {
                           if (rounded) return apply_inverse_gram(*rounded, exponent, rows);
                           apply_inverse_gram(*factors, exponent, rows);
                         }});
  }
  return Magnitude::exp2(static_cast<double>(exponent)) *
         largest_singular_value(operators, smallest_decades);
}

#define MFSWEEP_BLOCK_SOLVER(Real)  \
  template class BlockSolver<Real>; \
  template Magnitude total_norm<Real>(const Blocks<Real>&);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_BLOCK_SOLVER)

}  // namespace mfsweep
