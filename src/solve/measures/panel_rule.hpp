#pragma once

#include <utility>
#include <vector>

#include "numeric/linalg/rows.hpp"

namespace mfsweep::solve {

/// Polynomials on a panel [0, 1], held as rows of their values at Chebyshev's points.
template <RealNumber Real>
struct PanelRule {
  explicit PanelRule(Index order);

  /// The values on [0, 1/2] and on [1/2, 1].
  template <Scalar T>
  [[nodiscard]] std::pair<Matrix<T>, Matrix<T>> halve(Matrix<T> values) const;

  std::vector<double> offsets;  ///< symmetric about 1/2, exactly
  Matrix<Real> to_half;       ///< gives the values on [0, 1/2] from the even, and then the odd part
  Matrix<double> to_samples;  ///< takes a column of values to those at 2 × order + 1 equal steps
  std::vector<double> weights;  ///< give the mean
  Matrix<double> to_tail;       ///< takes a row of values to its four last Chebyshev coefficients
};

/// The least and the largest value of some rows of polynomials, and their integrals. Most panels
/// cannot hold an extreme, and are never looked at between their nodes.
class Extremes {
 public:
  template <class Real>
  Extremes(const PanelRule<Real>& rule, Index rows)
      : to_samples_(rule.to_samples.view()), weights_(rule.weights), rows_(rows) {}

  enum class Look : char { not_at_all, at_nodes, everywhere };
  /// Takes the rows of a panel of this width.
  void take(View<const double> values, double width, std::span<const Look> looks);
  /// The largest distance from 0, or from the integral. NaN if a value was.
  [[nodiscard]] RowSize size(Index row, bool about_mean);

 private:
  struct Row {
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    double integral = 0;
    std::vector<double> waiting;  ///< the values of panels that may hold an extreme

    [[nodiscard]] bool may_be_passed(double least, double largest) const;
  };
  void sample_waiting(Row& row) const;

  View<const double> to_samples_;
  std::span<const double> weights_;
  std::vector<Row> rows_;
};

/// The same for the moduli of complex polynomials, which have no free constant.
class LargestModuli {
 public:
  template <class Real>
  LargestModuli(const PanelRule<Real>& rule, Index rows)
      : to_samples_(rule.to_samples.view()), largest_(rows) {}

  void take(View<const Complex<double>> values, double /*width*/,
            std::span<const Extremes::Look> looks);
  [[nodiscard]] RowSize size(Index row, bool /*about_mean*/) const { return {largest_[row], {}}; }

 private:
  View<const double> to_samples_;
  std::vector<Magnitude> largest_;
};

template <Scalar T>
using ExtremesOf = std::conditional_t<is_complex<T>, LargestModuli, Extremes>;

}  // namespace mfsweep::solve
