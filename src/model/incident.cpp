#include "model/incident.hpp"

#include <array>
#include <limits>
#include <numbers>
#include <utility>

#include "model/loads.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::model {
namespace {

/// Fills a column with the field of a filament that is infinitely far off in the direction d.
template <class T>
void fill_far_field(const Scene& scene, Quantity quantity, View<T> column, Input<RealOf<T>> points,
                    Input<RealOf<T>> d) {
  using Real = RealOf<T>;
  const bool is_slope = quantity == Quantity::slope;
  const kernel::Kernel<T> kernel = kernel_of<T>(scene);
  const auto dot_products = [&](const Real& factor) {
    const std::array<Real, 2> scaled{d(0, 0) * factor, d(0, 1) * factor};
    return product<Real>(points.col_range(is_slope ? 2 : 0, 2), {scaled.data(), 2, 1, 1, 2});
  };
  if constexpr (is_complex<T>) {  // the plane wave exp(−ik z · d), whose slope has −ik n · d
    kernel.fill(Quantity::far_field, column, points, d);
    if (!is_slope) return;
    combine(column, dot_products(kernel.wavenumber()).view(), [](T& wave, const Real& factor) {
      wave = {wave.im * factor, -wave.re * factor};
    });
  } else {  // the uniform field z · d
    const Big per_length = Big(is_slope ? 1 : length_unit(scene)) / kernel.exact_unit(quantity);
    copy(dot_products(convert<Real>(per_length)).view(), column);
  }
}

Matrix<Big> exact_laplace_incident(const Scene& scene, const Rung& rung, Index filament,
                                   std::span<const Point> points) {
  const double unit = length_unit(scene);
  const geometry::BigPoint place = (*exact_filaments(scene, rung))[filament];
  const bool is_far = geometry::is_far(scene.filaments()[filament]);
  const geometry::BigPoint uniform_slope = place * (Big::pi() * unit * -2);
  const geometry::BigPoint centre = place * Big(unit);
  Matrix<Big> rows(3, std::ssize(points));
  for (Index p = 0; p < rows.cols(); ++p) {
    const Point z = points[p];
    geometry::BigPoint slope = uniform_slope;
    if (is_far) {
      rows(0, p) = (place.x * z.real() + place.y * z.imag()) * Big::pi() * -4;
    } else {
      const geometry::BigPoint offset = geometry::BigPoint(z) - centre;
      const Big square = offset.squared_length();
      rows(0, p) = log10_abs(square) * std::numbers::ln10;
      slope = offset * (Big(unit) / square);
    }
    rows(1, p) = std::move(slope.x);
    rows(2, p) = std::move(slope.y);
  }
  return rows;
}

/// A wave's phase takes as many digits as k times the distance has, and 24 are left after those.
Matrix<Complex<Big>> exact_wave_incident(const Scene& scene, Index filament,
                                         std::span<const Point> points) {
  const double unit = length_unit(scene);
  const FilamentPlace place = (*filament_places(scene))[filament];
  Magnitude reach = std::abs(place.z) * unit;
  for (const Point z : points) reach = larger(reach, std::abs(z));
  const double digits =
      24 + (reach * std::abs(scene.regions()[place.region].wavenumber.rounded()) + 1).log10();
  const bool in_range = reach / unit < 1e50;
  const Rung rung = in_range ? Rung::at_least(digits) : Rung::big(static_cast<int>(digits));
  return on_rung(rung, [&]<class Real>() {
    Matrix<Real> targets(std::ssize(points), 4);
    Matrix<Complex<Big>> rows(3, targets.rows());
    for (const Index row : {0, 1, 2}) {
      for (Index p = 0; p < targets.rows(); ++p) {
        targets(p, 0) = points[p].real() / unit;
        targets(p, 1) = points[p].imag() / unit;
        targets(p, 2) = row == 1 ? 1.0 : 0.0;
        targets(p, 3) = row == 2 ? 1.0 : 0.0;
      }
      const Matrix<Complex<Real>> values =
          incident_rows<Complex<Real>>(scene, rung, row == 0 ? Quantity::value : Quantity::slope,
                                       {&filament, 1}, targets.view());
      copy(convert<Complex<Big>>(values).view(), rows.view().row_range(row, 1));
    }
    return rows;
  });
}

template <class T>
Matrix<WithReal<T, Big>> exact_formula_incident(const Scene& scene, const Rung& rung,
                                                Index filament, std::span<const Point> points) {
  Matrix<WithReal<T, Big>> rows(3, std::ssize(points));
  if (scene.options().load != Load::incident) return rows;
  constexpr std::array<Point, 3> directions{{{0, 0}, {1, 0}, {0, 1}}};
  for (const Index row : {0, 1, 2}) {
    const Quantity quantity = row == 0 ? Quantity::value : Quantity::slope;
    const auto found = formula_values(scene, *scene.field_formula(filament), quantity, points,
                                      directions[row], rung.bits() + 150, 1e-12);
    const Big unit = kernel_of<T>(scene).exact_unit(quantity);
    for (Index p = 0; p < rows.cols(); ++p)
      rows(row, p) = scalar_of<WithReal<T, Big>>(found.values(0, p) / unit);
  }
  return rows;
}

template <class Real>
Matrix<Real> moved_by(View<const Real> points, const Complex<Real>& step) {
  Matrix<Real> moved(points);
  for (Index p = 0; p < moved.rows(); ++p) {
    moved(p, 0) += step.re;
    moved(p, 1) += step.im;
  }
  return moved;
}

template <class Real>
double nearest_node_distance(const Targets<Real>& targets, const FilamentPlace& place) {
  if (place.gap > 1e100) return place.gap;
  const View<const Real> nodes = targets.points;
  const Point z = place.z - to_std(targets.anchor);
  double least = std::numeric_limits<double>::infinity();
#pragma omp simd reduction(min : least)
  for (Index p = 0; p < nodes.rows; ++p) {
    const double dx = to_double(nodes.data[p]) - z.real();
    const double dy = to_double(nodes.data[p + nodes.col_step]) - z.imag();
    least = least < dx * dx + dy * dy ? least : dx * dx + dy * dy;
  }
  return std::sqrt(least);
}

}  // namespace

template <Scalar T>
Matrix<T> incident_rows(const Scene& scene, const Rung& rung, Quantity quantity,
                        std::span<const Index> filaments, Input<RealOf<T>> points,
                        const Complex<RealOf<T>>& anchor) {
  const auto places = filament_places(scene);
  const auto exact = exact_filaments(scene, rung);
  auto columns = Matrix<T>::unfilled(points.rows, std::ssize(filaments));
  Matrix<RealOf<T>> source(1, 2);
  Matrix<RealOf<T>> moved;  // the points themselves, for a far filament
  const bool is_anchored = anchor != Complex<RealOf<T>>();
  for (Index i = 0; i < columns.cols(); ++i) {
    const FilamentPlace& place = (*places)[filaments[i]];
    const View<T> column = columns.view().col_range(i, 1);
    geometry::set_point(source, 0, (*exact)[filaments[i]]);
    if (place.is_far) {
      if (is_anchored && moved.rows() == 0) moved = moved_by(points, anchor);
      fill_far_field<T>(scene, quantity, column, is_anchored ? std::as_const(moved).view() : points,
                        source.view());
    } else {
      source(0, 0) -= anchor.re;
      source(0, 1) -= anchor.im;
      kernel_of<T>(scene, place.region).fill(quantity, column, points, source.view());
    }
  }
  return Matrix<T>(columns.view().transposed());
}

template <Scalar T>
Matrix<WithReal<T, Big>> exact_incident(const Scene& scene, const Rung& rung, Index filament,
                                        std::span<const Point> points) {
  if (scene.options().load != Load::filament)
    return exact_formula_incident<T>(scene, rung, filament, points);
  if constexpr (is_complex<T>) {
    return exact_wave_incident(scene, filament, points);
  } else {
    return exact_laplace_incident(scene, rung, filament, points);
  }
}

template <Scalar T>
IncidentRounding incident_rounding(const Scene& scene, const Rung& rung, const FilamentPlace& place,
                                   const Targets<RealOf<T>>& nodes, bool between) {
  const kernel::Kernel<T> kernel = kernel_of<T>(scene, place.region);
  const double k = kernel.wavenumber();
  const double place_error = nodes.place_error + 2 * std::abs(to_std(nodes.anchor));
  if (place.is_far) {
    const Magnitude roundoff = roundoff_at(rung, 0);
    if (is_complex<T>) {
      const double phase = 3 * (k * place_error + 1);
      return {roundoff * phase, roundoff * k * (phase + nodes.direction_error),
              roundoff * (phase + k * place_error)};
    }
    const Magnitude moved = roundoff * uniform_steepness(scene);
    return {moved * (2 * place_error), moved * (2 * nodes.direction_error), moved * place_error};
  }
  const double gap = between ? place.gap : nearest_node_distance(nodes, place);
  const double reach = place_error + std::abs(place.z);
  const double inverse_square = 1 / (gap * gap);
  const auto [value, slope] =
      kernel.rounding({.inverse_squares = inverse_square,
                       .inverse_fourths = inverse_square * inverse_square,
                       .farthest = reach,
                       .place_error = reach,
                       .direction_error = nodes.direction_error,
                       .constant = std::abs(2 * std::log(length_unit(scene)))});
  const Magnitude roundoff = roundoff_at(rung, gap);
  const double in_reference = is_complex<T> ? 2 * value.terms : 2 * place_error / gap;
  return {roundoff * value.terms, roundoff * slope.terms, roundoff_at(rung, 0) * in_reference};
}

bool has_zero_data(const Scene& scene, const FilamentPlace& place) {
  return place.at_circle_centre && !scene.is_complex() &&
         (scene.options().wall == Wall::neumann ||
          (scene.options().wall == Wall::dirichlet &&
           std::norm(scene.shape().modes().back().c) == 1));
}

std::vector<double> noise_samples(std::uint64_t seed, Index count) {
  std::vector<double> samples(count);
  for (double& xi : samples) xi = static_cast<double>(numeric::split_mix(seed) >> 11) * 0x1p-52 - 1;
  return samples;
}

#define MFSWEEP_INCIDENT(T)                                                                        \
  template Matrix<T> incident_rows<T>(const Scene&, const Rung&, Quantity, std::span<const Index>, \
                                      Input<RealOf<T>>, const Complex<RealOf<T>>&);                \
  template Matrix<WithReal<T, Big>> exact_incident<T>(const Scene&, const Rung&, Index,            \
                                                      std::span<const Point>);                     \
  template IncidentRounding incident_rounding<T>(const Scene&, const Rung&, const FilamentPlace&,  \
                                                 const Targets<RealOf<T>>&, bool);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_INCIDENT)

}  // namespace mfsweep::model
