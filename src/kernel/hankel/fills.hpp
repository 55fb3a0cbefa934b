#pragma once

#include "kernel/hankel/pieces.hpp"
#include "numeric/simd/kernel_table.hpp"

// The two ways to fill a matrix of kernels.hpp, on one thread.
namespace mfsweep::kernel {

template <class Real>
struct WaveFill {
  void (*fill)(WaveKernel kernel, View<Complex<Real>> out, Input<Real> targets, Input<Real> sources,
               double k);
};

/// From the pieces. It leaves an entry that is out of their range to the other way.
const numeric::SimdTable<WaveFill>& simd_wave_fills();

template <RealNumber Real>
void fill_waves_in_big(WaveKernel kernel, View<Complex<Real>> out, Input<Real> targets,
                       Input<Real> sources, double k);

}  // namespace mfsweep::kernel
