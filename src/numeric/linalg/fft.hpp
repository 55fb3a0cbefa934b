#pragma once

#include <complex>
#include <cstddef>
#include <span>

namespace mfsweep::numeric {

// Transforms of any length, in place and unscaled. Threads may call them at once, and the result's
// bits depend on the values alone. They throw std::bad_alloc.

/// X_m = Σ_p x_p e^{−2πi mp/n}.
void fft(std::span<std::complex<double>> values);

/// x_p = Σ_m X_m e^{+2πi mp/n}. After `fft`, it gives n times the first values.
void inverse_fft(std::span<std::complex<double>> values);

/// A bound on the memory of a thread's plans for this length, both ways, and of one transform.
std::size_t fft_bytes(std::size_t length);

/// Frees the plans of the last large length, which a thread otherwise keeps.
void forget_large_fft_plans();

/// Calls forget_large_fft_plans at the end of a scope, so that the next matrix's memory need not
/// include the plans.
struct FftPlanScope {
  FftPlanScope() = default;
  FftPlanScope(const FftPlanScope&) = delete;
  FftPlanScope& operator=(const FftPlanScope&) = delete;
  ~FftPlanScope() { forget_large_fft_plans(); }
};

}  // namespace mfsweep::numeric
