#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "study/plot/plot.hpp"
#include "study/plot/plot_axis.hpp"
#include "study/query/selection.hpp"
#include "study/query/stored_job.hpp"
#include "study/query/variable_reader.hpp"

namespace mfsweep::study {

struct Sample {
  double value = no_value;
  Status status = Status::ok;
  double excess = no_value;  ///< see error_excess.hpp; NaN unless it is a physical answer
};

/// True for the echo width, the scattering width and the extinction width.
inline bool is_width(std::string_view dataset) { return dataset.ends_with("_width"); }

/// Which part of one dataset a picture shows, and how: a PlotRequest with every choice made. The
/// datasets of one picture have the same x, y and panels. Dimensions are given as indices into
/// ResultReader::dimensions().
struct PlotSpec {
  /// `map` is an index into the request's maps. Throws InputError.
  PlotSpec(const store::ResultReader& shown, const PlotRequest& request, std::size_t map);

  const store::ResultReader& result;
  const store::ResultVariable& variable;
  /// If not null, this variable is on the horizontal axis, and x is the parameter of the curves.
  const store::ResultVariable* against;
  Indices dimensions;  ///< those of all the picture's datasets
  Selection selection;
  std::size_t x = 0;
  std::optional<std::size_t> y;  ///< a map's vertical axis, or what varies between curves
  std::optional<std::size_t> panels;
  std::optional<store::ResultDimension> shape_axis;  ///< a numeric key to show in place of `shape`
  bool curves = false;
  bool by_angle = false;        ///< x is `source`, and source ℓ of N stands at 360° ℓ/N
  bool in_decades = false;      ///< it shows log10 of the variable's size
  bool decibels = false;        ///< it shows 10 log10 of any width
  bool per_wavelength = false;  ///< it divides any width by the wavelength
  std::optional<Extent> range;  ///< of the colours, or of the curves' height
  std::vector<std::optional<bool>> log;  ///< by dimension, where the request fixes the scale
  PlotStyle style;
  std::optional<std::string> x_label;
  std::optional<std::string> y_label;
  mutable StoredJob job;

  [[nodiscard]] const store::ResultDimension& dimension(std::size_t d) const {
    return shape_axis && role_of(result.dimensions()[d]) == Role::shape ? *shape_axis
                                                                        : result.dimensions()[d];
  }
  [[nodiscard]] PlotAxis axis(std::size_t d) const { return {dimension(d), selection[d], log[d]}; }
  /// A multi-index for each panel. Its entries for x and y are arbitrary.
  [[nodiscard]] std::vector<MultiIndex> panel_indices() const;
  /// The selected values of a dimension that the picture varies, and otherwise the first of them.
  [[nodiscard]] Indices shown_values(std::size_t d) const;
  [[nodiscard]] bool shows_spectrum() const { return variable.name == "log10_singular_values"; }
  /// Whether a filament at a finite distance, or one at infinity, is among the loads shown.
  [[nodiscard]] bool shows_filament(bool at_infinity) const;

  // The words on the picture, from labels.cpp.

  /// Such as "N = 100", with the job's key.
  [[nodiscard]] std::string setting(std::size_t d, std::size_t index) const;
  /// A value alone, for a legend.
  [[nodiscard]] std::string value_name(std::size_t d, std::size_t index) const;
  [[nodiscard]] std::string panel_title(const MultiIndex& panel) const;
  [[nodiscard]] std::string heading() const;
  [[nodiscard]] std::string label(std::size_t d) const;
  /// The label of `variable` or of `against`, with its units.
  [[nodiscard]] std::string value_label(const store::ResultVariable& data) const;
  /// The value of every dimension that the picture does not vary.
  [[nodiscard]] std::vector<std::string> fixed_settings() const;

  // The values, from plot_values.cpp.

  /// The samples at these indices of x and y, row by row. Without y there is one row.
  [[nodiscard]] std::vector<Sample> read(const store::ResultVariable& data, const MultiIndex& panel,
                                         const Indices& columns, const Indices& rows) const;
  /// The floor under which `ok` does not guarantee the variable's values, or NaN if it has none.
  [[nodiscard]] double floor() const;
  /// The number of sources of a cell, and the most of any cell shown. Both are 0 if the result's
  /// job cannot be read. With `by_angle`, they throw InputError unless the sources lie on one
  /// smooth ring.
  [[nodiscard]] std::size_t source_count(const MultiIndex& indices) const;
  [[nodiscard]] std::size_t most_sources() const;
};

/// Draws each dataset as curves along x, one for each value of y, with the paper's laws for
/// circles.
PlotNotes plot_curves(std::span<const PlotSpec> specs, const std::filesystem::path& output);

/// Draws each dataset as coloured maps on one scale, with `roundoff` hatched and the critical
/// curve.
PlotNotes plot_maps(std::span<const PlotSpec> specs, const std::filesystem::path& output);

/// The label for a legend or a panel's title, such as "N".
std::string short_label(std::string_view name);

}  // namespace mfsweep::study
