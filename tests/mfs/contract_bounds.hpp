#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>

#include "mfsweep/mfs/cell.hpp"

namespace mfsweep::testing {

/// The measure that uses the largest share of the error that `ok` allows. Over 1, the cell is
/// wrong.
struct WorstMiss {
  double share = 0;
  std::string_view measure{};
};

inline WorstMiss worst_miss(const CellResult& cell, const Measures& truth, double error_floor) {
  WorstMiss worst;
  const auto compare = [&](std::string_view name, double Measures::*measure, double allowed,
                           double floor = -HUGE_VAL) {
    const double a = cell.measures.*measure;
    const double b = truth.*measure;
    if (std::isnan(a) && std::isnan(b)) return;
    double share = std::max(a, floor) == std::max(b, floor)
                       ? 0
                       : std::abs(std::max(a, floor) - std::max(b, floor)) / allowed;
    if (std::isnan(a) || std::isnan(b)) share = HUGE_VAL;
    if (share > worst.share) worst = {share, name};
  };
  const double floor = std::log10(error_floor);
  compare("cond", &Measures::log10_cond, 0.01);
  compare("cond_eff", &Measures::log10_cond_eff, 0.01);
  compare("current_max", &Measures::log10_current_max, 0.01);
  compare("current_swing", &Measures::log10_current_swing, 0.01);
  compare("oscillation", &Measures::oscillation, 0.01);
  compare("current_mean", &Measures::log10_current_mean, 0.02, truth.log10_current_max - 5);
  const double with_reference = std::max(floor, cell.log10_reference_error + std::log10(50.0));
  compare("error", &Measures::log10_error, 0.02, with_reference);
  compare("field error", &Measures::log10_field_error, 0.02, with_reference);
  compare("residual", &Measures::log10_residual, 0.02, floor);
  compare("offset", &Measures::log10_offset, 0.02, floor);
  for (const auto force : {&Measures::force_x, &Measures::force_y}) {
    compare("force", force, 1e-9 * std::fmax(1, std::abs(truth.*force)));
  }
  for (const auto width : {&Measures::scattering_width, &Measures::extinction_width}) {
    compare("widths", width, 1e-9 * std::fmax(1, std::abs(truth.*width)));
  }
  return worst;
}

/// The same, with the far field, the charges and the field at points.
inline WorstMiss worst_miss(const CellResult& cell, const CellResult& truth, double error_floor) {
  WorstMiss worst = worst_miss(cell, truth.measures, error_floor);
  const auto compare = [&](std::string_view name, double a, double b, double allowed = 1e-9) {
    if (a == b || (std::isnan(a) && std::isnan(b))) return;
    const double share = std::abs(a - b) / (allowed * std::fmax(1, std::abs(b)));
    if (!(share <= worst.share)) worst = {std::isnan(share) ? HUGE_VAL : share, name};
  };
  for (const auto& [part, name] : {std::pair{&CellResult::far_field, "far field"},
                                   {&CellResult::far_field_imag, "far field"},
                                   {&CellResult::echo_width, "far field"},
                                   {&CellResult::field_at, "field"},
                                   {&CellResult::field_at_imag, "field"},
                                   {&CellResult::charge, "charge"}}) {
    if ((cell.*part).size() != (truth.*part).size()) return {HUGE_VAL, name};
    for (std::size_t i = 0; i < (truth.*part).size(); ++i)
      compare(name, (cell.*part)[i], (truth.*part)[i]);
  }
  // Kept currents are right to 1% of the largest, and the kept swing has that as its unit.
  const double largest = std::pow(10, truth.measures.log10_current_max);
  for (const auto& [part, unit] : {std::pair{&CellResult::currents, largest},
                                   {&CellResult::currents_imag, largest},
                                   {&CellResult::swing, 1},
                                   {&CellResult::swing_imag, 1}}) {
    if ((cell.*part).size() != (truth.*part).size()) return {HUGE_VAL, "kept currents"};
    for (std::size_t l = 0; l < (truth.*part).size() && unit > 1e-290 && unit < 1e290; ++l)
      compare("kept currents", (cell.*part)[l] / unit, (truth.*part)[l] / unit, 0.01);
  }
  for (const auto part : {&CellResult::field, &CellResult::field_imag}) {
    if ((cell.*part).size() != (truth.*part).size()) return {HUGE_VAL, "field"};
    for (std::size_t i = 0; i < (truth.*part).size(); ++i) {
      for (const auto value :
           {&FieldValue::scattered, &FieldValue::total, &FieldValue::hx, &FieldValue::hy})
        compare("field", (cell.*part)[i].*value, (truth.*part)[i].*value);
      // Either reference may be NaN, where 1e-9 is out of its reach, and both may be off by that.
      const double own = (cell.*part)[i].reference;
      const double other = (truth.*part)[i].reference;
      if (!std::isnan(own + other)) compare("reference at points", own, other, 2e-9);
    }
  }
  return worst;
}

}  // namespace mfsweep::testing
