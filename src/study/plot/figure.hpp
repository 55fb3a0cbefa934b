#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "study/plot/annotator.hpp"
#include "study/plot/plot_spec.hpp"

namespace mfsweep::study {

/// A page of equal panels with one x axis, under a title and above one legend. The panels of one
/// dataset fill a grid, and several datasets have a row each. Lengths are in the inches of a
/// gnuplot::Page. Fill in its texts, fit it, and then draw it.
struct Figure {
  explicit Figure(std::span<const PlotSpec> specs);

  struct Panel {
    std::string title;
    std::string script;  ///< ends with its `plot` command
  };

  struct Dataset {
    std::string y_name{};
    std::string bar_name{};  ///< empty without a colour bar
    std::string settings{};  ///< gnuplot's settings of the y axis and the colours
    std::vector<Panel> panels{};
  };

  const PlotStyle& style;
  std::vector<Dataset> datasets;
  bool has_panel_titles;
  std::size_t columns = 1;
  std::size_t rows = 1;
  double panel_width = 0;
  double panel_height = 0;
  double x_labels = 0.17;  ///< the room for the tic labels below a panel
  double y_labels = 0.4;   ///< the room for those left of it
  double overhang = 0;     ///< the least room left of the first panel
  double bar_labels = 0;   ///< the room for the colour bar's tic labels
  std::string heading;
  std::vector<std::string> settings;  ///< listed under the heading
  std::string x_name;
  std::vector<LegendEntry> legend;

  [[nodiscard]] bool is_stacked() const { return datasets.size() > 1; }
  /// About the height of a dataset's colour bar.
  [[nodiscard]] double bar_inches() const {
    return panel_height * static_cast<double>(is_stacked() ? 1 : rows);
  }
  /// Adds an entry to the legend, unless it has one with that text.
  void explain(const LegendEntry& entry);

  /// If the request gives a size, resizes the panels to fill it. `measure` must set the room for
  /// the tic labels, which depends on the panels' size. Throws InputError if too little room is
  /// left.
  PlotNotes fit(const std::function<void()>& measure);

  /// `x_style` is any further options of the tics.
  void draw(Extent x_range, const std::vector<Tic>& x_tics, std::string_view x_style,
            const std::filesystem::path& output) const;
};

}  // namespace mfsweep::study
