#pragma once

#include "numeric/simd/kernels.hpp"
#include "solve/measures/panel_rule.hpp"
#include "solve/measures/wall_checks.hpp"

namespace mfsweep::solve {

/// The singularities of a formula are not known beforehand, as a filament's is. So a panel of the
/// whole wall resolves a load only if the last Chebyshev coefficients of its data and of its misses
/// are small.
template <Scalar T>
class FormulaPanels {
 public:
  using Look = Extremes::Look;
  /// On the whole wall. A feature that is much narrower than their spacing may go unseen.
  static constexpr Index least_nodes = 1024;

  FormulaPanels(const WallChecks<T>& checks, std::span<const std::vector<CheckRounding>> rounding,
                const PanelRule<RealOf<T>>& rule)
      : checks_(checks),
        to_tail_(rule.to_tail.view()),
        rows_(checks.task.rows.rows),
        loads_(std::ssize(checks.filaments)),
        wanted_extremes_(rule, checks.count() * loads_),
        halvings_(loads_) {
    const auto references = reference_errors(checks.task.scene);
    for (Index c = 0; c < checks.count(); ++c) {
      for (Index i = 0; i < loads_; ++i) {
        Magnitude noise = rounding[c][i].in_sum + rounding[c][i].in_wanted;
        if (checks.is_error(c))
          noise = noise + (*references)[checks.filaments[i]].on_wall / checks.functionals[c].unit;
        levels_.push_back({.noise = noise});
      }
    }
  }

  /// Reopens each load that one of `count` equal panels does not resolve, and takes back its looks.
  /// `misses` and `looks` have the task's rows for each check, and `wanted` has the loads'.
  void review(View<const InDouble<T>> misses, View<const T> wanted, Index count,
              std::span<Look> looks, std::span<char> open) {
    const Matrix<InDouble<T>> rounded = convert<InDouble<T>>(wanted);
    std::vector<Look> wanted_looks(rounded.rows());
    for (Index i = 0; i < loads_; ++i) {
      if (looks[i] == Look::not_at_all) continue;
      bool is_smooth = true;
      for (Index c = 0; c < checks_.count(); ++c) {
        Levels& levels = levels_[c * loads_ + i];
        is_smooth &= has_small_tail(misses.row_range(c * rows_ + i, 1), levels.noise, levels.miss);
        if (!checks_.is_error(c))
          is_smooth &= has_small_tail(rounded.view().row_range(c * loads_ + i, 1), levels.noise, levels.wanted);
      }
      // At a jump, halving never ends. The nodes then stand for the panel.
      const bool halves = !is_smooth && count < max_panels && ++halvings_[i] <= max_halvings;
      const Look look = is_smooth ? Look::everywhere : halves ? Look::not_at_all : Look::at_nodes;
      for (Index c = 0; c < checks_.count(); ++c)
        looks[c * rows_ + i] = wanted_looks[c * loads_ + i] = look;
      open[i] = halves ? 1 : 0;
    }
    wanted_extremes_.take(rounded.view(), 0, wanted_looks);
  }

  /// The largest size of what a check should equal, on the panels that are done.
  [[nodiscard]] Magnitude wanted_size(Index check, Index load) {
    return wanted_extremes_.size(check * loads_ + load, false).largest;
  }

 private:
  static constexpr Index max_panels = Index{1} << 40;
  static constexpr Index max_halvings = 2000;  ///< for one load

  /// Of one check of one load. The sizes are the largest at any node so far.
  struct Levels {
    Magnitude noise{};
    Magnitude miss{};
    Magnitude wanted{};
  };

  /// At a kink the polynomial's error is the order times the tail, and so under 0.2% of `largest`,
  /// which this raises to the row's size. Halving does not help a row that is not finite.
  bool has_small_tail(View<const InDouble<T>> row, Magnitude noise, Magnitude& largest) const {
    largest = larger(largest, row_sizes(row)[0].largest);
    const Matrix<InDouble<T>> tail = product<InDouble<T>>(row, to_tail_);
    return !(row_sizes(tail.view())[0].largest > larger(largest * 5e-5, noise));
  }

  const WallChecks<T>& checks_;
  View<const double> to_tail_;
  Index rows_;
  Index loads_;
  ExtremesOf<T> wanted_extremes_;
  std::vector<Levels> levels_;
  std::vector<Index> halvings_;
};

}  // namespace mfsweep::solve
