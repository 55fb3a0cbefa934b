#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "study/plot/annotator.hpp"
#include "study/plot/plot_style.hpp"
#include "study/plot/value_axis.hpp"

namespace mfsweep::study {

/// A panel with axes, a colour bar and a legend of its own. Its title and names are typeset.
struct DrawnPanel {
  std::string title{};
  std::string x_name{};
  std::string y_name{};
  ValueAxis x{};
  ValueAxis y{};
  std::optional<ValueAxis> bar{};
  bool is_to_scale = false;  ///< a unit has the same length on both axes
  bool has_axes = true;
  std::vector<LegendEntry> legend{};
  std::string script{};  ///< ends with its `plot` command
};

/// A grid of such panels, which are lettered if there are several.
struct PanelPage {
  std::vector<std::string> settings{};  ///< the lines above the panels, each a list with commas
  std::string warning{};                ///< stands under the panels
  std::string prelude{};                ///< gnuplot commands for data that the panels share
  std::vector<DrawnPanel> panels{};
};

/// The style's title replaces the settings, and also the title of a single panel.
/// Throws InputError if the style's size leaves too little room. `advice` completes that message,
/// with a way to ask for fewer panels.
PlotNotes draw_panels(PanelPage page, const PlotStyle& style, std::string_view advice,
                      const std::filesystem::path& output);

}  // namespace mfsweep::study
