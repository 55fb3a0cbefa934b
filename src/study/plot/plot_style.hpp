#pragma once

#include <optional>
#include <string>
#include <vector>

#include "study/plot/gnuplot.hpp"

namespace mfsweep::study {

/// Lines for the user, about what a picture leaves out and what in it might mislead.
using PlotNotes = std::vector<std::string>;

/// The options `--size`, `--font-size` and `--title`, which `plot` and `solve --plot` share.
struct StyleRequest {
  std::optional<std::string> size{};
  std::optional<double> font_size{};
  std::optional<std::string> title{};
};

/// A StyleRequest that has been checked.
struct PlotStyle {
  /// Throws InputError.
  explicit PlotStyle(const StyleRequest& request);

  /// The size in the units of the layout, whose text has gnuplot::font_points.
  std::optional<gnuplot::Page> size;
  double zoom = 1;                   ///< as in gnuplot::Page
  std::optional<std::string> title;  ///< in place of the heading and the list of settings
};

}  // namespace mfsweep::study
