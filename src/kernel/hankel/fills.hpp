#pragma once

#include "kernel/hankel/pieces.hpp"
#include "kernel/wavenumber.hpp"
#include "numeric/simd/kernel_table.hpp"

// The two ways to fill a matrix of kernel/helmholtz.hpp, on one thread.
namespace mfsweep::kernel {

template <class Real>
struct WaveFill {
  void (*fill)(WaveKernel kernel, View<Complex<Real>> out, Input<Real> targets, Input<Real> sources,
               const Wavenumber& k);
};

/// From piecewise Taylor polynomials. An entry outside their range goes to fill_waves_in_big.
const numeric::SimdTable<WaveFill>& simd_wave_fills();

/// By HankelSeries in many digits, for any argument.
template <RealNumber Real>
void fill_waves_in_big(WaveKernel kernel, View<Complex<Real>> out, Input<Real> targets,
                       Input<Real> sources, const Wavenumber& k);

}  // namespace mfsweep::kernel
