#pragma once

#include "numeric/simd/kernels.hpp"
#include "solve/measures/panel_rule.hpp"
#include "solve/measures/wall_checks.hpp"

namespace mfsweep::solve {

/// A panel of the whole wall resolves a load only if the tails of its polynomials, their last
/// Chebyshev coefficients, are small. Distances alone cannot tell: large currents that cancel may
/// oscillate faster than any one source's field, and a formula's singularities are not known.
template <Scalar T>
class PanelTails {
 public:
  using Look = Extremes::Look;

  PanelTails(const WallChecks<T>& checks, std::span<const std::vector<CheckRounding>> rounding,
             const PanelRule<RealOf<T>>& rule)
      : checks_(checks),
        to_tail_(rule.to_tail.view()),
        rows_(checks.task.rows.rows),
        loads_(std::ssize(checks.filaments)),
        has_formulas_(checks.task.scene.has_formulas()),
        wanted_extremes_(rule, checks.count() * loads_),
        largest_miss_(checks.count() * loads_),
        largest_wanted_(checks.count() * loads_),
        halvings_(loads_) {
    const auto references = reference_errors(checks.task.scene);
    for (Index c = 0; c < checks.count(); ++c) {
      for (Index i = 0; i < loads_; ++i) {
        Magnitude noise = (rounding[c][i].in_sum + rounding[c][i].in_wanted) * probe_safety;
        if (checks.is_error(c))
          noise = noise + (*references)[checks.filaments[i]].on_wall / checks.functionals[c].unit;
        noise_.push_back(noise.value());
      }
    }
  }

  /// Reopens each load that one of `count` equal panels does not resolve, and takes back its looks.
  /// `misses` and `looks` have the task's rows for each check, and `wanted` has the loads'.
  void review(View<const InDouble<T>> misses, View<const T> wanted, Index count,
              std::span<Look> looks, std::span<char> open) {
    const Matrix<InDouble<T>> data =
        has_formulas_ ? convert<InDouble<T>>(wanted) : Matrix<InDouble<T>>();
    const Matrix<InDouble<T>> miss_tails = product<InDouble<T>>(misses, to_tail_);
    const Matrix<InDouble<T>> data_tails =
        has_formulas_ ? product<InDouble<T>>(data.view(), to_tail_) : Matrix<InDouble<T>>();
    std::vector<Look> wanted_looks(data.rows());
    for (Index i = 0; i < loads_; ++i) {
      if (looks[i] == Look::not_at_all) continue;
      bool is_smooth = true;
      for (Index c = 0, k = i; c < checks_.count(); ++c, k += loads_) {
        is_smooth &=
            is_small(misses, miss_tails.view(), c * rows_ + i, noise_[k], largest_miss_[k]);
        if (has_formulas_ && !checks_.is_error(c))
          is_smooth &= is_small(data.view(), data_tails.view(), k, noise_[k], largest_wanted_[k]);
      }
      // At a jump, halving never ends. The nodes then stand for the panel.
      const bool halves = !is_smooth && count < max_panels && ++halvings_[i] <= max_halvings;
      const Look unresolved = halves ? Look::not_at_all : Look::at_nodes;
      for (Index c = 0; c < checks_.count(); ++c) {
        if (!is_smooth) looks[c * rows_ + i] = unresolved;
        if (has_formulas_) wanted_looks[c * loads_ + i] = looks[c * rows_ + i];
      }
      open[i] = halves ? 1 : 0;
    }
    if (has_formulas_) wanted_extremes_.take(data.view(), 0, wanted_looks);
  }

  /// For formulas, the largest size of what a check should equal, on the panels that are done.
  [[nodiscard]] Magnitude wanted_size(Index check, Index load) {
    return has_formulas_ ? wanted_extremes_.size(check * loads_ + load, false).largest : 0;
  }

 private:
  static constexpr Index max_panels = Index{1} << 40;
  static constexpr Index max_halvings = 2000;  ///< for one load

  static double largest_part(View<const InDouble<T>> values, Index row) {
    double largest = 0;
    for (Index j = 0; j < values.cols; ++j) {
      const InDouble<T>& value = values(row, j);
      largest = std::max({largest, std::abs(numeric::real(value)), std::abs(numeric::imag(value))});
    }
    return largest;
  }

  /// Whether a row's polynomial is within 0.2% of the largest value so far, or within the noise.
  /// Its error is under its tail, but at a formula's kink it is the order times that. `largest` is
  /// raised to the row's own size only when that may change the answer.
  bool is_small(View<const InDouble<T>> values, View<const InDouble<T>> tails, Index row,
                double noise, double& largest) const {
    const double share = has_formulas_ ? 5e-5 : 2e-3;
    const double tail = largest_part(tails, row);
    if (tail > std::max(largest * share, noise))
      largest = std::max(largest, largest_part(values, row));
    return !(tail > std::max(largest * share, noise));
  }

  const WallChecks<T>& checks_;
  View<const double> to_tail_;
  Index rows_;
  Index loads_;
  bool has_formulas_;
  ExtremesOf<T> wanted_extremes_;
  // For each check and load.
  std::vector<double> noise_;
  std::vector<double> largest_miss_;
  std::vector<double> largest_wanted_;

  std::vector<Index> halvings_;
};

}  // namespace mfsweep::solve
