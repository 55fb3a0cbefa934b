#pragma once

#include <span>
#include <vector>

#include "numeric/arithmetic/matrix.hpp"
#include "physics/circle/wide.hpp"

namespace mfsweep::physics::helmholtz {

/// A unit in which none of the numbers overflows: the largest logarithm.
double common_log(std::span<const Wide> values);
/// ln of the 2-norm.
double log_norm_of(std::span<const Wide> values);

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
  /// For each mode, the sum of its terms but for the lead.
  [[nodiscard]] std::vector<Wide> aliases(Index period) const;

  /// A size and its rounding error, as logarithms.
  struct Peak {
    double log;
    double log_error;
  };
  /// The largest modulus at θ = 2π (j + shift) / count. A term has been through |n| + `steps` steps
  /// of recurrences.
  [[nodiscard]] Peak largest(Index count, double shift, double steps) const;

 private:
  std::vector<Wide> terms_;
};

}  // namespace mfsweep::physics::helmholtz
