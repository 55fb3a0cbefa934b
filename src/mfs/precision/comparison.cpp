#include "mfs/precision/comparison.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "mfs/model/measure_table.hpp"

namespace mfsweep::mfs {
namespace {

bool within_of_truth(double value, double truth, double bound) {
  return value == truth || (std::isnan(value) && std::isnan(truth)) ||
         std::abs(value - truth) <= bound;
}

bool answer_within_promise(double value, double truth) {
  return within_of_truth(value, truth, 0.5e-9 * std::max(1.0, std::abs(truth)));
}

bool field_within_promise(const FieldValue& value, const FieldValue& truth) {
  return std::ranges::all_of(
      std::array{&FieldValue::scattered, &FieldValue::total, &FieldValue::hx, &FieldValue::hy},
      [&](auto part) { return answer_within_promise(value.*part, truth.*part); });
}

}  // namespace

bool is_within_promise(const CellResult& computed, const CellResult& truth, double error_floor) {
  const auto agrees = [&](const MeasureInfo& measure) {
    if (measure.floor == Floor::one) {
      const double exact = measure.field.get(truth);
      return within_of_truth(measure.field.get(computed), exact,
                             measure.tolerance / 2 * std::max(1.0, std::abs(exact)));
    }
    const double floor = measure.floor == Floor::none      ? -HUGE_VAL
                         : measure.floor == Floor::current ? truth.measures.log10_current_max - 5
                                                           : std::log10(error_floor);
    return within_of_truth(std::max(measure.field.get(computed), floor),
                           std::max(measure.field.get(truth), floor), measure.tolerance / 2);
  };
  return std::ranges::all_of(measure_table, agrees) &&
         std::ranges::equal(computed.field, truth.field, field_within_promise) &&
         std::ranges::equal(computed.field_imag, truth.field_imag, field_within_promise) &&
         std::ranges::equal(computed.far_field, truth.far_field, answer_within_promise) &&
         std::ranges::equal(computed.far_field_imag, truth.far_field_imag, answer_within_promise) &&
         std::ranges::equal(computed.echo_width, truth.echo_width, answer_within_promise);
}

}  // namespace mfsweep::mfs
