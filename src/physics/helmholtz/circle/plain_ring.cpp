#include "physics/helmholtz/circle/plain_ring.hpp"

#include <numbers>

#include "geometry/placement/placement.hpp"
#include "numeric/linalg/fft.hpp"
#include "physics/helmholtz/incident.hpp"
#include "physics/helmholtz/kernels.hpp"

namespace mfsweep::physics::helmholtz {

PlainRing::PlainRing(const Scene& scene, const Ring& ring)
    : scene_(scene), dirichlet_(ring.dirichlet), nodes_(ring.n, 4) {
  const double unit = length_unit(scene);
  for (Index p = 0; p < ring.n; ++p) {
    const Point normal = geometry::ray_direction(360.0 * p / ring.n);
    nodes_(p, 0) = (nodes_(p, 2) = normal.real()) * (ring.radius / unit);
    nodes_(p, 1) = (nodes_(p, 3) = normal.imag()) * (ring.radius / unit);
  }
  Matrix<double> source(1, 2);
  source(0, 0) = to_double(ring.aux_radius / unit);
  Matrix<Complex<double>> column(ring.n, 1);
  (dirichlet_ ? fill_green<double> : fill_green_slope<double>)(column.view(), nodes_.view(),
                                                               source.view(),
                                                               scaled_wavenumber(scene));
  for (Index p = 0; p < ring.n; ++p) eigenvalues_.push_back(to_std(column(p, 0)));
  numeric::fft(eigenvalues_);
  for (const Point eigenvalue : eigenvalues_) {
    least_ = std::min(least_, std::abs(eigenvalue));
    largest_ = std::max(largest_, std::abs(eigenvalue));
  }
}

WaveModes PlainRing::solve(Index load) const {
  const Index n = nodes_.rows();
  const Index filament = scene_.filament_of(load);
  const Matrix<Complex<double>> incident =
      incident_rows<double>(scene_, {}, dirichlet_ ? Quantity::potential : Quantity::slope,
                            {&filament, 1}, nodes_.view());
  std::vector<Point> values(n);
  double largest = 0;
  for (Index p = 0; p < n; ++p) {
    values[p] = -to_std(incident(0, p));
    largest = std::max(largest, std::abs(values[p]));
  }
  // On a Neumann wall, A and b are a negative multiple of these.
  const double noise = scene_.noise_of(load) * (dirichlet_ ? largest : -largest);
  const std::vector<double> samples = noise_samples(scene_.options().seed, n);
  for (Index p = 0; p < n; ++p) values[p] += noise * samples[p];
  numeric::fft(values);
  std::vector<Wide> sides(n);
  WaveModes modes{std::vector<Wide>(n)};
  for (Index m = 0; m < n; ++m) {
    sides[m] = rescaled(values[m]);
    modes.currents[m] = rescaled(values[m] / eigenvalues_[m]);
  }
  modes.log10_cond_eff =
      (log_norm_of(sides) - log_norm_of(modes.currents) - std::log(least_)) / std::numbers::ln10;
  return modes;
}

}  // namespace mfsweep::physics::helmholtz
