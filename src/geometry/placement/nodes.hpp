#pragma once

#include <optional>
#include <span>
#include <vector>

#include "geometry/placement/exact_side.hpp"
#include "numeric/arithmetic/complex.hpp"

namespace mfsweep::geometry {

/// The points and normals of a boundary at a set of parameters t, in the arithmetic Real. The
/// points are offsets from an anchor: a smooth wall's own origin, or a corner.
template <RealNumber Real>
class Nodes {
 public:
  /// Equally spaced nodes, t_j = 2π (j + shift) / count.
  Nodes(const ExactCurve& boundary, Index count, double shift);
  /// Nodes at t = 2π (panel + offset + shift) / panel_count, for each offset in each of the panels.
  Nodes(const ExactCurve& boundary, Index panel_count, std::span<const Index> panels,
        std::span<const double> offsets, double shift = 0);
  /// Nodes at t = 2π × each of `turns`.
  Nodes(const ExactCurve& boundary, std::span<const Big> turns);
  /// Nodes on half a side of a polygon, at each of the τ. Their t is τ.
  Nodes(const ExactSide& side, bool from_end, std::vector<Big> taus);

  [[nodiscard]] const Complex<Real>& anchor() const { return anchor_; }
  [[nodiscard]] bool is_on_side() const { return is_on_side_; }
  /// The τ of nodes on a side.
  [[nodiscard]] const std::vector<Big>& taus() const { return taus_; }

  /// The shift of equally spaced nodes, or nothing for any others.
  [[nodiscard]] std::optional<double> shift() const { return shift_; }
  [[nodiscard]] Index count() const { return points_.rows(); }
  /// count × 4: each node's x and y, and its unit normal's x and y, as the kernels take them.
  [[nodiscard]] View<const Real> points() const { return points_.view(); }
  /// count × 4: as points(), but the normal is −i z′, which has the length |z′|.
  [[nodiscard]] Matrix<Real> weighted_points() const;
  /// count × 4: as points(), with e^{it} for the point and i e^{it} for the normal.
  [[nodiscard]] Matrix<Real> unit_circle() const;
  /// t_j / 2π, or on a side τ. It is stored only for nodes that are not equally spaced.
  [[nodiscard]] const Real& turns(Index j) const { return turns_(j, 0); }
  /// |z′|.
  [[nodiscard]] const Real& speed(Index j) const { return speeds_(j, 0); }
  [[nodiscard]] View<const Real> speeds() const { return speeds_.view(); }
  [[nodiscard]] double max_speed() const { return max_speed_; }
  [[nodiscard]] double min_speed() const { return min_speed_; }
  /// The rounding errors of a point and of a normal, in units of roundoff.
  [[nodiscard]] double extent() const { return extent_; }
  [[nodiscard]] double normal_error() const { return normal_error_; }

  /// count × 2: the x and y of another curve at the same t.
  [[nodiscard]] Matrix<Real> points_of(const ExactCurve& curve) const;

 private:
  void place_on(const ExactCurve& boundary);
  /// Writes e^{ikt} at each node, without the shift.
  void fill_exponential(int k, View<Real> wave) const;
  [[nodiscard]] Matrix<Real> sum_series(const std::vector<BigMode>& modes) const;

  Complex<Real> anchor_;
  bool is_on_side_ = false;
  std::vector<Big> taus_;
  std::optional<double> shift_;
  Matrix<Real> roots_;  ///< e^{2πi j / count} for equally spaced nodes, else e^{it}
  Matrix<Real> turns_;
  Matrix<Real> points_;
  Matrix<Real> speeds_;
  double min_speed_ = HUGE_VAL;
  double max_speed_ = 0;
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
