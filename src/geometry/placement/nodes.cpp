#include "geometry/placement/nodes.hpp"

#include <bit>
#include <cmath>
#include <limits>

#include "numeric/simd/kernels.hpp"

namespace mfsweep::geometry {
namespace {

/// Writes the 2 × 2 block that multiplies a row (x, y) by c, at rows i and i + 1.
template <class Real>
void set_multiplier(Matrix<Real>& matrix, Index i, const BigPoint& c) {
  set_point(matrix, i, c);
  matrix(i + 1, 0) = -matrix(i, 1);
  matrix(i + 1, 1) = matrix(i, 0);
}

/// Each root is the product of two exact ones, so only 2 √count sines are needed.
template <class Real>
Matrix<Real> roots_of_unity(Index count) {
  const auto root = [&](Index j) {
    return BigPoint::from_turns(static_cast<double>(j), static_cast<double>(count));
  };
  const auto stride = static_cast<Index>(std::ceil(std::sqrt(count)));
  Matrix<Real> first(stride, 2);
  for (Index j = 0; j < stride; ++j) set_point(first, j, root(j));
  Matrix<Real> roots(count, 2);
  Matrix<Real> rotation(2, 2);
  for (Index j = 0; j < count; j += stride) {
    const Index height = std::min(stride, count - j);
    set_multiplier(rotation, 0, root(j));
    multiply_add(roots.view().row_range(j, height), first.view().row_range(0, height),
                 rotation.view());
  }
  return roots;
}

template <>
Matrix<double> roots_of_unity(Index count) {
  return convert<double>(roots_of_unity<Limbs<2>>(count));
}

}  // namespace

template <RealNumber Real>
Nodes<Real>::Nodes(const ExactCurve& boundary, Index count, double shift)
    : shift_(shift), roots_(roots_of_unity<Real>(count)), extent_(boundary.extent()) {
  place_on(boundary);
}

template <RealNumber Real>
Nodes<Real>::Nodes(const ExactCurve& boundary, Index panel_count, std::span<const Index> panels,
                   std::span<const double> offsets, double shift)
    : roots_(std::ssize(panels) * std::ssize(offsets), 2),
      turns_(roots_.rows(), 1),
      extent_(boundary.extent()) {
  const Index order = std::ssize(offsets);
  const auto whole = static_cast<double>(panel_count);
  Matrix<Real> first(order, 2);
  for (Index q = 0; q < order; ++q)
    set_point(first, q, BigPoint::from_turns(Big(offsets[q]) + shift, whole));
  Matrix<Real> rotation(2, 2);
  for (Index i = 0; i < std::ssize(panels); ++i) {
    const auto start = static_cast<double>(panels[i]);
    set_multiplier(rotation, 0, BigPoint::from_turns(start, whole));
    multiply_add(roots_.view().row_range(i * order, order), first.view(), rotation.view());
    for (Index q = 0; q < order; ++q)
      turns_(i * order + q, 0) = (Real(start) + offsets[q] + shift) / whole;
  }
  place_on(boundary);
}

template <RealNumber Real>
Nodes<Real>::Nodes(const ExactCurve& boundary, std::span<const Big> turns)
    : roots_(std::ssize(turns), 2), turns_(std::ssize(turns), 1), extent_(boundary.extent()) {
  for (Index j = 0; j < roots_.rows(); ++j) {
    set_point(roots_, j, BigPoint::from_turns(turns[j], 1));
    turns_(j, 0) = convert<Real>(turns[j]);
  }
  place_on(boundary);
}

template <RealNumber Real>
Nodes<Real>::Nodes(const ExactSide& side, bool from_end, std::vector<Big> taus)
    : anchor_(convert<Real>(side.corner(from_end).x), convert<Real>(side.corner(from_end).y)),
      is_on_side_(true),
      taus_(std::move(taus)),
      turns_(std::ssize(taus_), 1),
      points_(std::ssize(taus_), 4),
      speeds_(std::ssize(taus_), 1),
      normal_error_(2) {
  const BigPrecision precision(Big::bits() + 16);
  for (Index j = 0; j < count(); ++j) {
    const auto [offset, velocity] = side.at(from_end, taus_[j]);
    const Big length = sqrt(velocity.squared_length());
    set_point(points_, j, offset);
    points_(j, 2) = convert<Real>(velocity.y / length);
    points_(j, 3) = convert<Real>(-velocity.x / length);
    speeds_(j, 0) = convert<Real>(length);
    turns_(j, 0) = convert<Real>(taus_[j]);
    min_speed_ = std::min(min_speed_, to_double(length));
    max_speed_ = std::max(max_speed_, to_double(length));
    extent_ = std::max(extent_, std::abs(offset.rounded()));
  }
}

template <RealNumber Real>
void Nodes<Real>::fill_exponential(int k, View<Real> wave) const {
  const Index n = count();
  if (shift_) {
    const Index step = (k % n + n) % n;
    for (Index j = 0, root = 0; j < n; ++j) {
      wave(j, 0) = roots_(root, 0);
      wave(j, 1) = roots_(root, 1);
      root += root + step < n ? step : step - n;
    }
    return;
  }
  const auto multiply = [](Real& x, Real& y, Real by_x, Real by_y) {
    x = std::exchange(y, x * by_y + y * by_x) * -by_y + x * by_x;
  };
  for (Index j = 0; j < n; ++j) {
    Real x = 1.0;
    Real y = 0.0;
    for (int bit = std::bit_width<unsigned>(std::abs(k)) - 1; bit >= 0; --bit) {
      multiply(x, y, x, y);
      if ((std::abs(k) >> bit & 1) != 0) multiply(x, y, roots_(j, 0), roots_(j, 1));
    }
    wave(j, 0) = x;
    wave(j, 1) = k < 0 ? -y : y;
  }
}

template <RealNumber Real>
void Nodes<Real>::place_on(const ExactCurve& boundary) {
  anchor_ = {convert<Real>(boundary.anchor.x), convert<Real>(boundary.anchor.y)};
  points_ = Matrix<Real>(roots_.rows(), 4);
  speeds_ = Matrix<Real>(count(), 1);
  ExactCurve normal = boundary;  // −i z′
  for (auto& [k, c] : normal.modes) c = c * Big(k);
  copy(sum_series(boundary.modes).view(), points_.view().col_range(0, 2));
  const Matrix<Real> normals = sum_series(normal.modes);
  for (Index j = 0; j < count(); ++j) {
    speeds_(j, 0) = sqrt(normals(j, 0) * normals(j, 0) + normals(j, 1) * normals(j, 1));
    points_(j, 2) = normals(j, 0) / speed(j);
    points_(j, 3) = normals(j, 1) / speed(j);
    min_speed_ = std::min(min_speed_, to_double(speed(j)));
    max_speed_ = std::max(max_speed_, to_double(speed(j)));
  }
  normal_error_ = 1 + normal.extent() / min_speed_;
}

template <RealNumber Real>
Matrix<Real> Nodes<Real>::weighted_points() const {
  Matrix<Real> weighted = points_.clone();
  for (const Index axis : {2, 3}) {
    for (Index j = 0; j < count(); ++j) weighted(j, axis) *= speed(j);
  }
  return weighted;
}

template <RealNumber Real>
Matrix<Real> Nodes<Real>::unit_circle() const {
  Matrix<Real> circle(count(), 4);
  copy(sum_series({{1, {1, 0}}}).view(), circle.view().col_range(0, 2));
  copy(sum_series({{1, {0, 1}}}).view(), circle.view().col_range(2, 2));
  return circle;
}

template <RealNumber Real>
Matrix<Real> Nodes<Real>::points_of(const ExactCurve& curve) const {
  Matrix<Real> result = sum_series(curve.modes);
  if (curve.normal_depth != Big(0)) {
    Matrix<Real> depth(2, 2);
    set_multiplier(depth, 0, {curve.normal_depth, 0});
    multiply_subtract(result.view(), points().col_range(2, 2), depth.view());
  }
  return result;
}

template <RealNumber Real>
Matrix<Real> Nodes<Real>::sum_series(const std::vector<BigMode>& modes) const {
  const Index n = count();
  const Index batch = std::min<Index>(8, std::ssize(modes));
  Matrix<Real> sum(n, 2);
  auto waves = Matrix<Real>::unfilled(n, 2 * batch);
  Matrix<Real> factors(2 * batch, 2);
  Index filled = 0;
  for (const BigMode& mode : modes) {
    fill_exponential(mode.k, waves.view().col_range(filled, 2));
    set_multiplier(factors, filled,
                   shift_.value_or(0) == 0 ? mode.c
                                           : mode.c * BigPoint::from_turns(Big(*shift_) * mode.k,
                                                                           static_cast<double>(n)));
    filled += 2;
    if (filled == waves.cols() || &mode == &modes.back()) {
      multiply_add(sum.view(), waves.view().col_range(0, filled),
                   factors.view().row_range(0, filled));
      filled = 0;
    }
  }
  return sum;
}

#define MFSWEEP_NODES(Real) template class Nodes<Real>;
MFSWEEP_FOR_EACH_REAL(MFSWEEP_NODES)

}  // namespace mfsweep::geometry
