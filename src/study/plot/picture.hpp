#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "study/plot/extent.hpp"
#include "study/plot/look.hpp"
#include "study/plot/plot.hpp"
#include "study/plot/plot_axis.hpp"
#include "study/query/place.hpp"
#include "study/query/selection.hpp"

namespace mfsweep::study {

struct Sample {
  double value = no_value;
  Status status = Status::ok;
  double excess = no_value;  ///< of its cell's error, if the value is a physical answer
};

/// The part of a result that a picture shows: a request with every choice made.
struct Picture {
  /// Throws InputError.
  Picture(const store::ResultReader& shown, const PlotRequest& request);

  const store::ResultReader& result;
  const store::ResultVariable& variable;
  const store::ResultVariable* against;  ///< if set, it runs across, and the curves go along x
  Indices dimensions;                    ///< of both
  Selection selection;
  std::size_t x = 0;
  std::optional<std::size_t> y;  ///< upward in a map; among curves, what tells them apart
  std::optional<std::size_t> panels;
  std::optional<store::ResultDimension> shape_axis;  ///< the key that stands for `shape`
  bool curves = false;
  bool in_decades = false;               ///< it shows log10 of the variable's size
  std::optional<Extent> range;           ///< of the colours, or of the curves' height
  std::vector<std::optional<bool>> log;  ///< by dimension, where the request fixes the scale
  Look look;

  [[nodiscard]] const store::ResultDimension& dimension(std::size_t d) const {
    return shape_axis && role_of(result.dimensions()[d]) == Role::shape ? *shape_axis
                                                                        : result.dimensions()[d];
  }
  [[nodiscard]] PlotAxis axis(std::size_t d) const { return {dimension(d), selection[d], log[d]}; }
  /// A place for each panel. Its indices on x and y are arbitrary.
  [[nodiscard]] std::vector<Place> panel_places() const;
  /// Such as "N = 100", with the job's key.
  [[nodiscard]] std::string setting(std::size_t d, std::size_t index) const;
  [[nodiscard]] std::string panel_title(const Place& panel) const;
  [[nodiscard]] std::string heading() const;
  [[nodiscard]] std::string label(std::size_t d) const;
  [[nodiscard]] std::string value_label() const;
  /// The value of every dimension that the picture does not vary.
  [[nodiscard]] std::vector<std::string> fixed_settings() const;
  /// The samples at these indices of x and y, row by row. Without y there is one row.
  [[nodiscard]] std::vector<Sample> read(const store::ResultVariable& data, const Place& panel,
                                         const Indices& columns, const Indices& rows) const;
  /// The level under which the variable's values are not vouched for, or NaN.
  [[nodiscard]] double floor() const;
};

}  // namespace mfsweep::study
