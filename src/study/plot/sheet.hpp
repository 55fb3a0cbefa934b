#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "study/plot/gnuplot.hpp"
#include "study/plot/palette.hpp"
#include "study/plot/picture.hpp"

namespace mfsweep::study {

struct LegendEntry {
  enum class Mark { none, line, dashes, dots, ring, cross, patch, hatch, back_hatch, curve };
  Mark mark = Mark::line;
  Rgb colour = 0;
  std::string text{};
  std::size_t curve = 0;  ///< whose dashes and marker it shows
};

/// The entry for the mark on physical answers whose error is large.
LegendEntry large_error_entry(LegendEntry::Mark mark, Rgb colour);

/// A page of equal panels, under a title and above one legend. Lengths are in the inches of a
/// gnuplot::Page. Fill in its texts, fit it, and then draw it.
struct Sheet {
  explicit Sheet(const Picture& picture);

  const Look& look;
  bool has_panel_titles;
  std::size_t columns = 1;
  std::size_t rows = 1;
  double panel_width = 0;
  double panel_height = 0;
  double x_labels = 0.17;  ///< the room for the tic labels below a panel
  double y_labels = 0.4;   ///< and left of it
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

  /// Gives the panels what a given size leaves. `measure` sets the room for tic labels, which
  /// depends on the panels' size. Throws InputError if too little is left.
  Omissions fit(const std::function<void()>& measure);

  /// `common` is gnuplot's settings for all panels, which share their ranges.
  void draw(const std::string& common, const std::vector<Panel>& panels,
            const std::filesystem::path& output) const;
};

/// What tells the k-th curve from the others in grey: a `dt`, and a filled or open `pt`.
std::string_view curve_dashes(std::size_t k);
std::string curve_marker(std::size_t k, bool filled);

/// The style of LegendEntry::Mark::cross.
inline constexpr std::string_view cross_marker = "pt 2 ps 1.1 lw 1.2";

/// Such as `lc rgb '#0072b2'`.
std::string line_colour(Rgb colour);

}  // namespace mfsweep::study
