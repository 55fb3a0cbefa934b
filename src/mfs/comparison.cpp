#include "mfs/comparison.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace mfsweep {
namespace {

bool within_of_truth(double value, double truth, double bound) {
  return value == truth || (std::isnan(value) && std::isnan(truth)) ||
         std::abs(value - truth) <= bound;
}

bool field_within_promise(const FieldValue& value, const FieldValue& truth) {
  const auto bound = [](double size) { return 0.5e-9 * std::max(1.0, std::abs(size)); };
  return std::ranges::all_of(
      std::array{&FieldValue::scattered, &FieldValue::total, &FieldValue::hx, &FieldValue::hy},
      [&](auto part) { return within_of_truth(value.*part, truth.*part, bound(truth.*part)); });
}

}  // namespace

bool is_within_promise(const CellResult& computed, const CellResult& truth, double error_floor) {
  const auto agrees = [&](double Measures::*measure, double bound, double floor = -INFINITY) {
    return within_of_truth(std::max(computed.measures.*measure, floor),
                           std::max(truth.measures.*measure, floor), bound / 2);
  };
  const double floor = std::log10(error_floor);
  return agrees(&Measures::log10_cond, 0.01) && agrees(&Measures::log10_cond_eff, 0.01) &&
         agrees(&Measures::log10_current_max, 0.01) &&
         agrees(&Measures::log10_current_swing, 0.01) && agrees(&Measures::oscillation, 0.01) &&
         agrees(&Measures::log10_error, 0.02, floor) &&
         agrees(&Measures::log10_residual, 0.02, floor) &&
         agrees(&Measures::log10_offset, 0.02, floor) &&
         agrees(&Measures::log10_current_mean, 0.02, truth.measures.log10_current_max - 5) &&
         std::ranges::equal(computed.field, truth.field, field_within_promise);
}

}  // namespace mfsweep
