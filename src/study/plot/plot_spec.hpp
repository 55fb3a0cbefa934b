#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "study/plot/gnuplot.hpp"
#include "study/plot/plot.hpp"
#include "study/plot/plot_axis.hpp"
#include "study/query/selection.hpp"
#include "study/query/variable_reader.hpp"

namespace mfsweep::study {

/// The size, the font size and the texts that a request sets.
struct PlotStyle {
  /// Throws InputError.
  explicit PlotStyle(const PlotRequest& request);

  std::optional<gnuplot::Page> size;  ///< on paper
  double zoom = 1;                    ///< as in gnuplot::Page
  std::optional<std::string> title;   ///< in place of the long name and the fixed values
  std::optional<std::string> x_label;
  std::optional<std::string> y_label;
};

struct Sample {
  double value = no_value;
  Status status = Status::ok;
  double excess = no_value;  ///< see error_excess.hpp; NaN unless it is a physical answer
};

/// Which part of a result a picture shows, and how: a PlotRequest with every choice made.
/// Dimensions are given as indices into ResultReader::dimensions().
struct PlotSpec {
  /// Throws InputError.
  PlotSpec(const store::ResultReader& shown, const PlotRequest& request);

  const store::ResultReader& result;
  const store::ResultVariable& variable;
  /// If not null, this variable is on the horizontal axis, and x is the parameter of the curves.
  const store::ResultVariable* against;
  Indices dimensions;  ///< those of `variable` and `against`
  Selection selection;
  std::size_t x = 0;
  std::optional<std::size_t> y;  ///< a map's vertical axis, or what varies between curves
  std::optional<std::size_t> panels;
  std::optional<store::ResultDimension> shape_axis;  ///< a numeric key to show in place of `shape`
  bool curves = false;
  bool in_decades = false;               ///< it shows log10 of the variable's size
  std::optional<Extent> range;           ///< of the colours, or of the curves' height
  std::vector<std::optional<bool>> log;  ///< by dimension, where the request fixes the scale
  PlotStyle style;

  [[nodiscard]] const store::ResultDimension& dimension(std::size_t d) const {
    return shape_axis && role_of(result.dimensions()[d]) == Role::shape ? *shape_axis
                                                                        : result.dimensions()[d];
  }
  [[nodiscard]] PlotAxis axis(std::size_t d) const { return {dimension(d), selection[d], log[d]}; }
  /// A multi-index for each panel. Its entries for x and y are arbitrary.
  [[nodiscard]] std::vector<MultiIndex> panel_indices() const;
  /// Such as "N = 100", with the job's key.
  [[nodiscard]] std::string setting(std::size_t d, std::size_t index) const;
  [[nodiscard]] std::string panel_title(const MultiIndex& panel) const;
  [[nodiscard]] std::string heading() const;
  [[nodiscard]] std::string label(std::size_t d) const;
  [[nodiscard]] std::string value_label() const;
  /// The value of every dimension that the picture does not vary.
  [[nodiscard]] std::vector<std::string> fixed_settings() const;
  /// The samples at these indices of x and y, row by row. Without y there is one row.
  [[nodiscard]] std::vector<Sample> read(const store::ResultVariable& data, const MultiIndex& panel,
                                         const Indices& columns, const Indices& rows) const;
  /// The floor under which `ok` does not guarantee the variable's values, or NaN if it has none.
  [[nodiscard]] double floor() const;
};

/// Draws the picture as curves along x, one for each value of y, with the paper's laws for circles.
PlotNotes plot_curves(const PlotSpec& spec, const std::filesystem::path& output);

/// Draws the picture as coloured maps on one scale, with `roundoff` hatched and the critical curve.
PlotNotes plot_maps(const PlotSpec& spec, const std::filesystem::path& output);

/// The axis label of a dimension or a dataset, such as "number of sources N". A name that has none
/// gets `otherwise`, or itself. Labels are plain Unicode, since users' names stand beside them.
std::string axis_label(std::string_view name, std::string_view otherwise);

/// The label for a legend or a panel's title, such as "N".
std::string short_label(std::string_view name);

}  // namespace mfsweep::study
