#include "physics/helmholtz/kernels.hpp"

#include "numeric/arithmetic/parallel.hpp"
#include "numeric/special/bessel.hpp"

namespace mfsweep::physics::helmholtz {
namespace {

/// out(p, l) = entry(target, source), whose arguments give a point's coordinates in Big.
template <class Real, class Entry>
void fill_by_arb(View<Complex<Real>> out, Input<Real> targets, Input<Real> sources, Entry entry) {
  const BigPrecision precision(limb_count<Real> > 0 ? 64 * limb_count<Real> : Big::bits());
  numeric::parallel_parts(out.cols, 1, 1e5 * out.rows * out.cols, [&](Index first, Index count) {
    for (Index l = first; l < first + count; ++l) {
      for (Index p = 0; p < out.rows; ++p) {
        out(p, l) =
            convert<Complex<Real>>(entry([&](Index j) { return convert<Big>(targets(p, j)); },
                                         [&](Index j) { return convert<Big>(sources(l, j)); }));
      }
    }
  });
}

}  // namespace

template <RealNumber Real>
void fill_green(View<Complex<Real>> out, Input<Real> targets, Input<Real> sources, double k) {
  fill_by_arb(out, targets, sources, [k](auto z, auto s) {
    const Big r = abs(Complex<Big>(z(0) - s(0), z(1) - s(1)));
    return numeric::hankel(0, r * k) * Complex<Big>(0.0, 0.25);
  });
}

template <RealNumber Real>
void fill_green_slope(View<Complex<Real>> out, Input<Real> targets, Input<Real> sources, double k) {
  fill_by_arb(out, targets, sources, [k](auto z, auto s) {
    const Complex<Big> d(z(0) - s(0), z(1) - s(1));
    const Big r = abs(d);
    return numeric::hankel(1, r * k) *
           Complex<Big>(0.0, (z(2) * d.re + z(3) * d.im) / r * k * -0.25);
  });
}

template <RealNumber Real>
void fill_plane_waves(View<Complex<Real>> out, Input<Real> targets, Input<Real> directions,
                      double k) {
  fill_by_arb(out, targets, directions, [k](auto z, auto d) {
    return numeric::unit_phase((z(0) * d(0) + z(1) * d(1)) * -k);
  });
}

#define MFSWEEP_WAVE_KERNELS(Real)                                                             \
  template void fill_green<Real>(View<Complex<Real>>, Input<Real>, Input<Real>, double);       \
  template void fill_green_slope<Real>(View<Complex<Real>>, Input<Real>, Input<Real>, double); \
  template void fill_plane_waves<Real>(View<Complex<Real>>, Input<Real>, Input<Real>, double);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_WAVE_KERNELS)

}  // namespace mfsweep::physics::helmholtz
