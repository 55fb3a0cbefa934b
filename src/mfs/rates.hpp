#pragma once

#include <span>

#include "mfsweep/mfs/cell.hpp"

namespace mfsweep::mfs {

/// A least-squares line against N.
struct Rate {
  double slope = no_value;   ///< decades per source
  double misfit = no_value;  ///< the root-mean-square miss, in decades
};

/// Fits the finite `values`: the half with the larger N (rounded up), and at least three. With
/// fewer than three it is NaN. `n` may be in any order.
Rate fit_rate(std::span<const int> n, std::span<const double> values);

// What one cell gives to `rate_error`, `rate_cond` and `rate_current`: NaN if it does not count.

double error_rate_value(Status status, double log10_error, double error_floor,
                        double log10_reference_error);
double cond_rate_value(Status cond_status, double log10_cond);
double current_rate_value(Status status, double log10_current_swing, int n);

/// log10 of the floor of `log10_error`: `error_floor`, or 50 times the reference's own error.
double log10_error_floor(double error_floor, double log10_reference_error);

}  // namespace mfsweep::mfs
