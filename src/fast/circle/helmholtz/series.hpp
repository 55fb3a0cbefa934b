#pragma once

#include <span>
#include <vector>

#include "fast/circle/circulant.hpp"
#include "numeric/arithmetic/matrix.hpp"

namespace mfsweep::fast::circle {

/// n mod `period`, from 0 up.
inline Index mode_of(Index n, Index period) { return (n % period + period) % period; }

/// The coefficients of e^{inθ}, for |n| < reach.
class WaveSeries {
 public:
  explicit WaveSeries(Index reach = 1) : terms_(2 * reach - 1) {}
  /// c_|n| e^{−inφ}, for `direction` = e^{iφ}.
  WaveSeries(std::span<const Wide> even, Point direction);

  [[nodiscard]] Index reach() const { return std::ssize(terms_) / 2 + 1; }
  Wide& operator[](Index n) { return terms_[n + reach() - 1]; }
  /// 0 past the reach.
  [[nodiscard]] Wide at(Index n) const {
    return std::abs(n) < reach() ? terms_[n + reach() - 1] : Wide();
  }

  /// The order of least size in mode m.
  static Index lead_of(Index m, Index period) { return 2 * m <= period ? m : m - period; }
  /// The series at `period` equal steps of θ.
  [[nodiscard]] std::vector<ModeSum> modes(Index period) const;

  /// The largest modulus at θ = 2π (j + shift) / count. A term has been through |n| + `steps` steps
  /// of recurrences.
  [[nodiscard]] Estimate largest(Index count, double shift, double steps) const;

  struct RealSum {
    double value;
    Magnitude bound;
  };
  /// The real part of the sum of all terms, which is the series at θ = 0.
  [[nodiscard]] RealSum real_sum(double steps) const;

 private:
  std::vector<Wide> terms_;
};

}  // namespace mfsweep::fast::circle
