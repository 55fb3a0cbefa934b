#include "numeric/linalg/lanczos.hpp"

#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "numeric/linalg/rows.hpp"

// Several independent iterations run side by side, for the price in memory traffic of one.
//
// The stopping test. The Lanczos vectors are p_k(BᵀB) q, for orthonormal polynomials p_k. If an
// eigenvalue lies at or above λ, which is above all Ritz values, the start q has a component γ
// along its vector with γ² Σ p_k(λ)² ≤ 1. A random unit vector in n dimensions has |γ| < ε with a
// chance of at most 0.82 ε √n, and the runs' chances multiply. A complex run takes two rows, and is
// as good as two: its chance is at most ε² n.
namespace mfsweep::numeric {
namespace {

constexpr double max_miss_probability = 1e-8;
using RunValues = std::array<double, max_lanczos_runs>;

/// Calls `use(i, j)` for each run i and each entry j. Four runs make a vector.
template <class Use>
void for_entries(Index runs, Index size, Use use) {
  for (Index first = 0; first < runs; first += float_vectors) {
    for (Index j = 0; j < size; ++j) {
#pragma omp simd
      for (Index i = 0; i < float_vectors; ++i) use(first + i, j);
    }
  }
}

/// The rows of one complex vector both get its inner product.
RunValues row_dots(const Matrix<double>& a, const Matrix<double>& b, Index parts) {
  RunValues sums{};
  for_entries(a.rows(), a.cols(), [&](Index i, Index j) { sums[i] += a(i, j) * b(i, j); });
  for (Index i = 0; i < a.rows() && parts == 2; i += 2) sums[i + 1] = sums[i] += sums[i + 1];
  return sums;
}

class LanczosRuns {
 public:
  explicit LanczosRuns(const GramOperator& block)
      : block_(&block),
        previous_(block.runs, block.size),
        next_(random_rows(block.runs, block.size, 1)) {
    current_ = previous_.clone();
    norm_ = row_dots(next_, next_, block_->parts);
    for (double& norm : norm_) norm = std::sqrt(norm);
  }

  /// False if the operator's values are not finite.
  bool step() {
    std::swap(previous_, current_);
    RunValues inverse{};
    for (Index i = 0; i < block_->runs; ++i) inverse[i] = norm_[i] > 0 ? 1 / norm_[i] : 0;
    for_entries(block_->runs, block_->size,
                [&](Index i, Index j) { current_(i, j) = next_(i, j) *= inverse[i]; });
    block_->apply(next_);
    const RunValues alpha = row_dots(next_, current_, block_->parts);
    const RunValues beta = norm_;
    for_entries(block_->runs, block_->size, [&](Index i, Index j) {
      next_(i, j) -= alpha[i] * current_(i, j) + beta[i] * previous_(i, j);
    });
    norm_ = row_dots(next_, next_, block_->parts);
    double total = 0;
    for (double& norm : norm_) total += norm = std::sqrt(norm);
    alpha_.push_back(alpha);
    beta_.push_back(norm_);
    return std::isfinite(total);
  }

  /// The largest Ritz value, or `floor` if that is larger.
  [[nodiscard]] double largest_ritz_value(double floor) const {
    for (Index run = 0; run < block_->runs; run += block_->parts) {
      if (is_above_ritz_values(run, floor * (1 + 1e-6))) continue;
      // The last row and column add at most their norm to the earlier values, which are ≤ floor.
      double ceiling = std::max(floor * (1 + 1e-6), alpha_.back()[run]);
      if (beta_.size() > 1) ceiling += beta_[beta_.size() - 2][run];
      while (ceiling > floor * (1 + 1e-6) && ceiling > std::numeric_limits<double>::min()) {
        const double middle = (floor + ceiling) / 2;
        (is_above_ritz_values(run, middle) ? ceiling : floor) = middle;
      }
    }
    return floor;
  }

  /// A bound on the chance that an eigenvalue at or above `lambda` has gone unseen.
  [[nodiscard]] double miss_probability(double lambda) const {
    double chance = 1;
    for (Index run = 0; run < block_->runs; ++run) {
      double before = 0;
      double value = 1;
      double squares = 1;
      for (std::size_t k = 0; k < alpha_.size() && squares < 1e100; ++k) {
        if (beta_[k][run] == 0) return 0;  // an invariant subspace
        before =
            std::exchange(value, ((lambda - alpha_[k][run]) * value - before) / beta_[k][run]) *
            beta_[k][run];
        squares += value * value;
      }
      chance *= std::min(1.0, (block_->parts == 1 ? 0.82 : 1) *
                                  std::sqrt(static_cast<double>(block_->size) / squares));
    }
    return chance;
  }

 private:
  /// Sturm's test: whether λ − T has only positive pivots.
  [[nodiscard]] bool is_above_ritz_values(Index run, double lambda) const {
    double carried = 0;
    for (std::size_t k = 0; k < alpha_.size(); ++k) {
      const double pivot = lambda - alpha_[k][run] - carried;
      if (!(pivot > 0)) return false;
      carried = beta_[k][run] * beta_[k][run] / pivot;
    }
    return true;
  }

  const GramOperator* block_;
  Matrix<double> previous_;
  Matrix<double> current_;
  Matrix<double> next_;
  RunValues norm_{};
  std::vector<RunValues> alpha_;
  std::vector<RunValues> beta_;
};

}  // namespace

double largest_singular_value(std::span<const GramOperator> blocks, double decades) {
  constexpr int max_steps = 1000;  // the worst spectrum needs under a hundred
  const double margin = std::pow(10.0, 2 * decades);
  std::vector<LanczosRuns> open;
  for (const GramOperator& block : blocks) open.emplace_back(block);
  double largest = 0;
  for (int step = 0; step < max_steps; ++step) {
    for (LanczosRuns& runs : open) {
      if (!runs.step()) return std::numeric_limits<double>::quiet_NaN();
      largest = runs.largest_ritz_value(largest);
    }
    std::erase_if(open, [&](const LanczosRuns& runs) {
      return runs.miss_probability(largest * margin) <= max_miss_probability;
    });
    if (open.empty()) return std::sqrt(largest);
  }
  return std::numeric_limits<double>::quiet_NaN();
}

}  // namespace mfsweep::numeric
