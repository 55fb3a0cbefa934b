#pragma once

#include "kernel/hankel/pieces.hpp"
#include "kernel/wavenumber.hpp"
#include "numeric/arithmetic/complex.hpp"

// G(z) = (i/4) H0(k|z|), with k in the inverse of the points' unit. A set of points is a matrix
// with a row for each: x, y, and for a slope a direction of any length. The rows of an output are
// contiguous, and an entry's bits depend on its own target and source alone.

namespace mfsweep::kernel {

/// out(p, l) = G(z_p − s_l), within 4 (1 + kr) units of roundoff of its modulus, and NaN at
/// r = 0. For kr < 1 the imaginary part J0 / 4 has that relative accuracy on its own.
template <RealNumber Real>
void fill_green(View<Complex<Real>> out, Input<Real> targets, Input<Real> sources, double k);

/// Its derivative along the direction n_p: −(ik/4) H1(kr) n_p · (z_p − s_l) / r, with twice those
/// errors, relative to the derivative along z_p − s_l.
template <RealNumber Real>
void fill_green_slope(View<Complex<Real>> out, Input<Real> targets, Input<Real> sources, double k);

/// out(p, l) = exp(−ik z_p · d_l), for unit directions d_l, within 4 (1 + k|z_p|) units of
/// roundoff.
template <RealNumber Real>
void fill_plane_waves(View<Complex<Real>> out, Input<Real> targets, Input<Real> directions,
                      double k);

/// Any of the three. G and its slope may be those of any medium, with |k| in the bounds above.
/// Where waves decay, those bounds are relative to the decayed modulus, and an entry underflows
/// gradually.
template <RealNumber Real>
void fill_waves(WaveKernel kernel, View<Complex<Real>> out, Input<Real> targets,
                Input<Real> sources, const Wavenumber& k);

}  // namespace mfsweep::kernel
