#include "physics/helmholtz/incident.hpp"

#include "numeric/simd/kernels.hpp"
#include "physics/helmholtz/kernels.hpp"

namespace mfsweep::physics::helmholtz {

template <RealNumber Real>
Matrix<Complex<Real>> incident_rows(const Scene& scene, const Rung& rung, Quantity quantity,
                                    std::span<const Index> filaments, Input<Real> points) {
  const double k = scaled_wavenumber(scene);
  const bool is_slope = quantity == Quantity::slope;
  const Matrix<Real> places = filament_points<Real>(scene, rung, filaments);
  auto columns = Matrix<Complex<Real>>::unfilled(points.rows, places.rows());
  for (Index i = 0; i < places.rows(); ++i) {
    const View<Complex<Real>> column = columns.view().col_range(i, 1);
    const View<const Real> place = places.view().row_range(i, 1);
    if (!geometry::is_far(scene.filaments()[filaments[i]])) {
      (is_slope ? fill_green_slope<Real> : fill_green<Real>)(column, points, place, k);
      continue;
    }
    fill_plane_waves<Real>(column, points, place, k);
    if (!is_slope) continue;
    // The slope of exp(−ik z · d) along n is −ik n · d times it.
    const std::array<Real, 2> scaled{place(0, 0) * k, place(0, 1) * k};
    const Matrix<Real> along = product<Real>(points.col_range(2, 2), {scaled.data(), 2, 1, 1, 2});
    combine(column, along.view(), [](Complex<Real>& wave, const Real& factor) {
      wave = {wave.im * factor, -wave.re * factor};
    });
  }
  return Matrix<Complex<Real>>(columns.view().transposed());
}

Matrix<Complex<Big>> exact_incident(const Scene& scene, Index filament,
                                    std::span<const Point> points) {
  const double unit = length_unit(scene);
  Magnitude reach = std::abs((*filament_places(scene))[filament].z) * unit;
  for (const Point z : points) reach = larger(reach, std::abs(z));
  const double digits = 24 + (reach * scene.options().wavenumber + 1).log10();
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
      const Quantity quantity = row == 0 ? Quantity::potential : Quantity::slope;
      copy(convert<Complex<Big>>(
               incident_rows<Real>(scene, rung, quantity, {&filament, 1}, targets.view()))
               .view(),
           rows.view().row_range(row, 1));
    }
    return rows;
  });
}

#define MFSWEEP_INCIDENT_WAVES(Real)                                                      \
  template Matrix<Complex<Real>> incident_rows<Real>(const Scene&, const Rung&, Quantity, \
                                                     std::span<const Index>, Input<Real>);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_INCIDENT_WAVES)

}  // namespace mfsweep::physics::helmholtz
