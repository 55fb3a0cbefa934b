#pragma once

#include <array>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "mfsweep/mfs/cell.hpp"
#include "model/scene.hpp"

namespace mfsweep::cli {

/// One real number of the field at each point, as the page, JSON, CSV and HDF5 name it.
struct FieldColumn {
  std::string name;
  std::string long_name;
  double FieldValue::*member;
  std::vector<FieldValue> CellResult::*values = &CellResult::field;

  /// Returns the value at a point. Any NaN is made positive, so that it does not print as "-nan".
  [[nodiscard]] double at(const CellResult& cell, std::size_t point) const {
    const double value = point < (cell.*values).size() ? (cell.*values)[point].*member : no_value;
    return std::isnan(value) ? no_value : value;
  }
};

inline const std::array<FieldColumn, 5> real_field_columns{{
    {"scattered", "scattered field", &FieldValue::scattered},
    {"total", "total field", &FieldValue::total},
    {"reference", "exact scattered field", &FieldValue::reference},
    {"Hx", "derivative of the total along y", &FieldValue::hx},
    {"Hy", "derivative of the total along -x", &FieldValue::hy},
}};

/// Returns `real_field_columns`, followed by their imaginary parts if the field is complex.
inline std::vector<FieldColumn> field_columns(const Options& options) {
  std::vector columns(real_field_columns.begin(), real_field_columns.end());
  if (!model::is_complex_problem(options)) return columns;
  for (const FieldColumn& real : real_field_columns) {
    columns.push_back({real.name + "_imag", real.long_name + ", imaginary part", real.member,
                       &CellResult::field_imag});
  }
  return columns;
}

/// The real and the imaginary part of the scattered field, with all their digits.
using FieldText = std::pair<std::string, std::string>;

/// The columns that hold a FieldText. Only waves have the second.
inline constexpr const char* text_column = "scattered_text";
inline constexpr const char* imag_text_column = "scattered_imag_text";

}  // namespace mfsweep::cli
