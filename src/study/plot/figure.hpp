#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "study/plot/gnuplot.hpp"
#include "study/plot/palette.hpp"
#include "study/plot/plot_spec.hpp"

namespace mfsweep::study {

struct LegendEntry {
  enum class Mark { none, line, dashes, dots, ring, cross, patch, hatch, back_hatch, curve };
  Mark mark = Mark::line;
  Rgb colour = 0;
  std::string text{};
  std::size_t curve = 0;  ///< for Mark::curve, the number of the curve
};

/// The entry for the mark on physical answers whose error is large.
LegendEntry large_error_entry(LegendEntry::Mark mark, Rgb colour);

/// A page of equal panels, under a title and above one legend. Lengths are in the inches of a
/// gnuplot::Page. Fill in its texts, fit it, and then draw it.
struct Figure {
  explicit Figure(const PlotSpec& spec);

  const PlotStyle& style;
  bool has_panel_titles;
  std::size_t columns = 1;
  std::size_t rows = 1;
  double panel_width = 0;
  double panel_height = 0;
  double x_labels = 0.17;  ///< the room for the tic labels below a panel
  double y_labels = 0.4;   ///< the room for those left of it
  double overhang = 0;     ///< the least room left of the first panel
  double bar_labels = 0;   ///< the room for the colour bar's tic labels
  std::string bar_name;    ///< empty without a colour bar
  std::string heading;
  std::vector<std::string> settings;  ///< listed under the heading
  std::string x_name;
  std::string y_name;
  std::vector<LegendEntry> legend;

  struct Panel {
    std::string title;
    std::string script;  ///< ends with its `plot` command
  };

  /// If the request gives a size, resizes the panels to fill it. `measure` must set the room for
  /// the tic labels, which depends on the panels' size. Throws InputError if too little room is
  /// left.
  PlotNotes fit(const std::function<void()>& measure);

  /// `common` is gnuplot's settings for all panels, which share their ranges.
  void draw(const std::string& common, const std::vector<Panel>& panels,
            const std::filesystem::path& output) const;
};

/// The gnuplot dash type and point type that tell the k-th curve from the others without colour.
std::string_view curve_dashes(std::size_t k);
std::string curve_marker(std::size_t k, bool filled);

/// The style of LegendEntry::Mark::cross.
inline constexpr std::string_view cross_marker = "pt 2 ps 1.1 lw 1.2";

/// Such as `lc rgb '#0072b2'`.
std::string line_colour(Rgb colour);

}  // namespace mfsweep::study
