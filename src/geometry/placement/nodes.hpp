#pragma once

#include <optional>
#include <span>

#include "geometry/placement/exact_geometry.hpp"
#include "numeric/arithmetic/real.hpp"

namespace mfsweep::geometry {

/// The boundary at some t, in one arithmetic.
template <RealNumber Real>
class Nodes {
 public:
  /// At t_j = 2π (j + shift) / count.
  Nodes(const ExactCurve& boundary, Index count, double shift);
  /// At t = 2π (panel + offset + shift) / panel_count, for each offset in each of the panels.
  Nodes(const ExactCurve& boundary, Index panel_count, std::span<const Index> panels,
        std::span<const double> offsets, double shift = 0);
  /// At t = 2π × each of the turns.
  Nodes(const ExactCurve& boundary, std::span<const Big> turns);

  /// None unless the nodes are at equal steps.
  [[nodiscard]] std::optional<double> shift() const { return shift_; }
  [[nodiscard]] Index count() const { return points_.rows(); }
  /// A row for each node: x, y and the unit normal's x and y, as the kernels take them.
  [[nodiscard]] View<const Real> points() const { return points_.view(); }
  /// The same with −i z′ for the normal.
  [[nodiscard]] Matrix<Real> weighted_points() const;
  /// e^{it}, and i e^{it} in the place of the normal.
  [[nodiscard]] Matrix<Real> unit_circle() const;
  /// t / 2π, unless the nodes are at equal steps.
  [[nodiscard]] const Real& turns(Index j) const { return turns_(j, 0); }
  /// |z′|.
  [[nodiscard]] const Real& speed(Index j) const { return speeds_(j, 0); }
  [[nodiscard]] double least_speed() const { return least_speed_; }
  /// The rounding errors of a point and of a normal, in units of roundoff.
  [[nodiscard]] double extent() const { return extent_; }
  [[nodiscard]] double normal_error() const { return normal_error_; }

  /// The x and y of another curve at the same t.
  [[nodiscard]] Matrix<Real> points_of(const ExactCurve& curve) const;

 private:
  void place_on(const ExactCurve& boundary);
  /// Writes e^{ikt} at each node, without the shift.
  void fill_wave(int k, View<Real> wave) const;
  [[nodiscard]] Matrix<Real> sum_series(const std::vector<BigMode>& modes) const;

  std::optional<double> shift_;
  Matrix<Real> roots_;  ///< e^{2πi j / count}, or without a shift e^{it}
  Matrix<Real> turns_;
  Matrix<Real> points_;
  Matrix<Real> speeds_;
  double least_speed_ = HUGE_VAL;
  double extent_ = 0;
  double normal_error_ = 0;
};

/// Writes a point as row i of a set of points.
template <RealNumber Real>
void set_point(Matrix<Real>& points, Index i, const BigPoint& z) {
  points(i, 0) = convert<Real>(z.x);
  points(i, 1) = convert<Real>(z.y);
}

}  // namespace mfsweep::geometry
