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

#define MFSWEEP_INCIDENT_WAVES(Real)                                                      \
  template Matrix<Complex<Real>> incident_rows<Real>(const Scene&, const Rung&, Quantity, \
                                                     std::span<const Index>, Input<Real>);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_INCIDENT_WAVES)

}  // namespace mfsweep::physics::helmholtz
