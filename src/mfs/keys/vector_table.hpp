#pragma once

#include <algorithm>
#include <array>
#include <string_view>
#include <vector>

#include "mfs/solve_matrix.hpp"

namespace mfsweep::mfs {

/// A dimension along which one cell has several values. It comes after the grid's.
struct InnerDimension {
  std::string_view name;
  std::string_view long_name;
  std::vector<double> Options::*coordinates = nullptr;  ///< null if it only counts
  std::vector<Point> Options::*points = nullptr;        ///< what it counts, if points
  int first = 0;                                        ///< where it counts from
};

/// In the order of a result's dimensions.
inline constexpr auto inner_dimensions = std::to_array<InnerDimension>({
    {"source", "index of the source"},
    {"observe", "scale factor from the boundary to the observation points", &Options::observe},
    {"far_angle", "angle from the filament's direction in degrees", &Options::far_angle},
    {"point", "index of the point", nullptr, &Options::at},
    {"body", "number of the body", nullptr, nullptr, 1},
});

/// Null if no inner dimension has this name.
constexpr const InnerDimension* find_inner_dimension(std::string_view name) {
  const auto* found = std::ranges::find(inner_dimensions, name, &InnerDimension::name);
  return found == inner_dimensions.end() ? nullptr : found;
}

/// What a dataset holds of a quantity that is complex for waves.
enum class ComplexPart { whole, real, imaginary };

/// A dataset with an inner dimension. The journal and the result read this table.
struct VectorInfo {
  std::string_view name;
  std::string_view long_name;
  std::string_view dimension;
  std::vector<double> CellResult::*of_cell = nullptr;
  ComplexPart part = ComplexPart::whole;
  std::vector<double> MatrixResult::*of_matrix = nullptr;  ///< in place of `of_cell`
  bool Options::*kept = &Options::keep_currents;  ///< what asks for it, if it is along `source`

  [[nodiscard]] constexpr bool per_filament() const { return of_cell != nullptr; }
  [[nodiscard]] constexpr bool per_source() const { return dimension == "source"; }
  [[nodiscard]] constexpr bool per_body() const { return dimension == "body"; }
};

/// A journal's row holds, in this order, those that its job has.
inline constexpr auto vector_table = [] {
  using enum ComplexPart;
  constexpr std::string_view currents = "auxiliary currents over the filament's current";
  constexpr std::string_view swing = "currents minus their mean, scaled to a maximum of 1";
  return std::to_array<VectorInfo>({
      {"log10_roundoff_current", "log10 of the currents' relative roundoff in double", "observe",
       &CellResult::log10_roundoff_current},
      {"log10_roundoff_potential", "log10 of the potential's roundoff in double", "observe",
       &CellResult::log10_roundoff_potential},
      {"log10_potential_gain", "log10 of the gain from boundary data to potential", "observe",
       nullptr, whole, &MatrixResult::log10_potential_gain},
      {"far_field", "far field", "far_angle", &CellResult::far_field, real},
      {"far_field_imag", "far field", "far_angle", &CellResult::far_field_imag, imaginary},
      {"echo_width", "echo width", "far_angle", &CellResult::echo_width},
      {"field", "total field", "point", &CellResult::field_at, real},
      {"field_imag", "total field", "point", &CellResult::field_at_imag, imaginary},
      {"charge", "charge of the body", "body", &CellResult::charge},
      {"currents", currents, "source", &CellResult::currents, real},
      {"swing", swing, "source", &CellResult::swing, real},
      {"currents_imag", currents, "source", &CellResult::currents_imag, imaginary},
      {"swing_imag", swing, "source", &CellResult::swing_imag, imaginary},
      {"log10_singular_values", "log10 of the singular values of A, largest first", "source",
       nullptr, whole, &MatrixResult::log10_singular_values, &Options::keep_singular_values},
  });
}();

}  // namespace mfsweep::mfs
