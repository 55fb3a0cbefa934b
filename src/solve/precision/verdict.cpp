#include "solve/precision/verdict.hpp"

namespace mfsweep::solve {

// Each test is written so that a NaN fails it.

void Verdict::require_relative(const Estimate& estimate, double fraction) {
  const auto [value, bound] = estimate;
  const bool finite = value.log10() < std::numeric_limits<double>::infinity();
  if (finite && bound <= value * fraction) return;
  const bool is_lost = !(finite && bound < value);
  const Magnitude excess = bound / (value * fraction);
  fall_short(is_lost ? 1 / fraction : excess, excess, is_lost);
}

void Verdict::require_floored(const Estimate& estimate, double fraction, Magnitude floor,
                              Magnitude expected, Magnitude fixed) {
  const auto [value, bound] = estimate;
  const bool finite = value.log10() < std::numeric_limits<double>::infinity();
  const Magnitude error = bound + fixed;
  if (finite && (error <= value * fraction || value + error <= floor * (1 + fraction))) return;
  const auto excess = [&](Magnitude level) {
    return estimate.bound / (larger(level, floor) * (fraction / 2));
  };
  if (finite && bound < value) return fall_short(excess(value * 2), excess(value), false);
  fall_short(excess(bound * 2), excess(std::min(expected, value * 0.01)), !finite);
}

void Verdict::require(const Verdict& other) {
  ok_ = ok_ && other.ok_;
  is_guess_ = is_guess_ || other.is_guess_;
  least_digits_ = std::max(least_digits_, other.least_digits_);
  wanted_digits_ = std::max(wanted_digits_, other.wanted_digits_);
}

void Verdict::fall_short(Magnitude least, Magnitude wanted, bool is_guess) {
  ok_ = false;
  is_guess_ = is_guess_ || is_guess;
  if (std::isfinite(least.log10())) least_digits_ = std::max(least_digits_, least.log10());
  if (std::isfinite(wanted.log10())) wanted_digits_ = std::max(wanted_digits_, wanted.log10());
}

}  // namespace mfsweep::solve
