#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace mfsweep::numeric {

/// A nonnegative number that is stored as its logarithm. Error bounds use it, since they may be as
/// small as 1e-5000.
class Magnitude {
 public:
  Magnitude() = default;
  Magnitude(double x) : log2_(std::log2(std::abs(x))) {}  // NOLINT(google-explicit-constructor)
  static Magnitude exp2(double exponent) {
    Magnitude result;
    result.log2_ = exponent;
    return result;
  }
  static Magnitude exp(double exponent) { return exp2(exponent / std::numbers::ln2); }
  static Magnitude exp10(double exponent) { return exp2(exponent / log10_of_2); }

  [[nodiscard]] double log10() const { return log2_ * log10_of_2; }
  [[nodiscard]] double value() const { return std::exp2(log2_); }
  [[nodiscard]] bool is_zero() const { return log2_ == -std::numeric_limits<double>::infinity(); }

  friend Magnitude operator*(Magnitude a, Magnitude b) { return exp2(a.log2_ + b.log2_); }
  friend Magnitude operator/(Magnitude a, Magnitude b) { return exp2(a.log2_ - b.log2_); }
  friend Magnitude operator+(Magnitude a, Magnitude b) {
    if (a < b) std::swap(a, b);
    return b.is_zero() ? a : exp2(a.log2_ + std::log2(1 + std::exp2(b.log2_ - a.log2_)));
  }
  friend Magnitude sqrt(Magnitude a) { return exp2(a.log2_ / 2); }
  /// The larger one; NaN if either is.
  friend Magnitude larger(Magnitude a, Magnitude b) { return a < b || std::isnan(b.log2_) ? b : a; }
  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 mistakes the implied comparison with 0
  friend auto operator<=>(Magnitude a, Magnitude b) = default;

 private:
  static constexpr double log10_of_2 = std::numbers::ln2 / std::numbers::ln10;
  double log2_ = -std::numeric_limits<double>::infinity();
};

}  // namespace mfsweep::numeric

namespace mfsweep {
using numeric::Magnitude;
}  // namespace mfsweep
