#include "kernel/helmholtz.hpp"

#include <stdexcept>

#include "kernel/hankel/fills.hpp"
#include "kernel/hankel/series.hpp"
#include "numeric/arithmetic/parallel.hpp"
#include "numeric/special/bessel.hpp"

namespace mfsweep::kernel {

template <RealNumber Real>
void fill_waves(WaveKernel kernel, View<Complex<Real>> out, Input<Real> targets,
                Input<Real> sources, const Wavenumber& k) {
  if (kernel == WaveKernel::plane && !k.is_vacuum()) {
    throw std::logic_error("a plane wave is asked for in a medium");
  }
  WaveFill<Real> method{fill_waves_in_big<Real>};
  if constexpr (limb_count<Real> != 0) method = std::get<WaveFill<Real>>(simd_wave_fills());
  const double operations = 80 * numeric::operation_weight<Real> * out.rows * out.cols;
  numeric::parallel_parts(out.cols, 1, operations, [&](Index first, Index count) {
    method.fill(kernel, out.col_range(first, count), targets, sources.row_range(first, count), k);
  });
}

template <RealNumber Real>
void fill_waves_in_big(WaveKernel kernel, View<Complex<Real>> out, Input<Real> targets,
                       Input<Real> sources, const Wavenumber& k) {
  const BigPrecision precision(limb_count<Real> > 0 ? 64L * limb_count<Real> : Big::bits());
  const auto pair_of = [](Input<Real> points, Index row, Index column) {
    return Complex<Big>(convert<Big>(points(row, column)), convert<Big>(points(row, column + 1)));
  };
  const auto dot = [](const Complex<Big>& a, const Complex<Big>& b) {
    return a.re * b.re + a.im * b.im;
  };
  const int order = kernel == WaveKernel::slope ? 1 : 0;
  HankelSeries series(order);
  RayHankelSeries ray_series(order, k.eps);
  const Big k_squared = Big(k.vacuum) * k.vacuum * k.index_squared();
  const auto entry = [&](Index p, const Complex<Big>& source) {
    Complex<Big> z = pair_of(targets, p, 0);
    if (kernel == WaveKernel::plane) return numeric::unit_phase(dot(z, source) * -k.vacuum);
    z -= source;
    const Big square = dot(z, z);
    const Big x_squared = square * k_squared;
    Complex<Big> h = k.is_real() ? series.at_square(x_squared) : ray_series.at_square(x_squared);
    h *= kernel == WaveKernel::slope ? dot(pair_of(targets, p, 2), z) / square * -0.25 : Big(0.25);
    return Complex<Big>(-h.im, std::move(h.re));
  };
  for (Index l = 0; l < out.cols; ++l) {
    const Complex<Big> source = pair_of(sources, l, 0);
    for (Index p = 0; p < out.rows; ++p) out(p, l) = convert<Complex<Real>>(entry(p, source));
  }
}

template <RealNumber Real>
void fill_green(View<Complex<Real>> out, Input<Real> targets, Input<Real> sources, double k) {
  fill_waves<Real>(WaveKernel::green, out, targets, sources, {k});
}

template <RealNumber Real>
void fill_green_slope(View<Complex<Real>> out, Input<Real> targets, Input<Real> sources, double k) {
  fill_waves<Real>(WaveKernel::slope, out, targets, sources, {k});
}

template <RealNumber Real>
void fill_plane_waves(View<Complex<Real>> out, Input<Real> targets, Input<Real> directions,
                      double k) {
  fill_waves<Real>(WaveKernel::plane, out, targets, directions, {k});
}

#define MFSWEEP_WAVE_KERNELS(Real)                                                                 \
  template void fill_waves_in_big<Real>(WaveKernel, View<Complex<Real>>, Input<Real>, Input<Real>, \
                                        const Wavenumber&);                                        \
  template void fill_waves<Real>(WaveKernel, View<Complex<Real>>, Input<Real>, Input<Real>,        \
                                 const Wavenumber&);                                               \
  template void fill_green<Real>(View<Complex<Real>>, Input<Real>, Input<Real>, double);           \
  template void fill_green_slope<Real>(View<Complex<Real>>, Input<Real>, Input<Real>, double);     \
  template void fill_plane_waves<Real>(View<Complex<Real>>, Input<Real>, Input<Real>, double);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_WAVE_KERNELS)

}  // namespace mfsweep::kernel
