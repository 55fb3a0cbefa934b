#include "study/plot/plot_spec.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "mfs/keys/words.hpp"
#include "study/errors/error_excess.hpp"
#include "study/plot/figure.hpp"
#include "study/plot/map_marks.hpp"
#include "study/plot/palette.hpp"
#include "study/query/stored_job.hpp"

namespace mfsweep::study {
namespace {

/// Up to this many cells, each is a rectangle. Beyond, a map is an image, which keeps the file
/// small.
constexpr std::size_t max_rectangles = 10000;
constexpr double image_dots_per_inch = 150;
constexpr double max_image_dots = 1500;

struct MapColours {
  std::span<const std::string_view> words;  ///< the meanings of the values, if they are codes
  std::span<const Rgb> of_words;
  Extent range;
  bool starts_at_floor = false;
  bool is_empty = false;

  [[nodiscard]] Rgb operator()(const Sample& sample) const {
    if (!words.empty()) return of_words[static_cast<std::size_t>(sample.value) % of_words.size()];
    if (sample.status >= Status::singular) return missing_colour;
    if (sample.status > Status::roundoff || std::isnan(sample.value)) return blank_colour;
    return viridis_at((sample.value - range.low) / (range.high - range.low));
  }
};

MapColours choose_colours(const PlotSpec& spec, const std::vector<std::vector<Sample>>& maps) {
  MapColours colours{VariableReader(spec.result, spec.variable.name).words(), word_colours, {}};
  if (spec.variable.name.ends_with("status")) colours.of_words = status_colours;
  const double floor = spec.floor();
  for (const auto& map : maps) {
    for (const Sample& sample : map) {
      if (sample.status > Status::roundoff) continue;
      colours.starts_at_floor = colours.starts_at_floor || (sample.value < floor && !spec.range);
      colours.range.include(sample.value < floor ? floor : sample.value);
    }
  }
  colours.is_empty = colours.range.empty() && colours.words.empty();
  if (colours.starts_at_floor) colours.range.include(floor + 1);
  if (spec.variable.name == "oscillation" && !spec.in_decades) colours.range = {0, 1};
  colours.range = spec.range.value_or(colours.range.widened(0));
  return colours;
}

/// The data block $cells, for the style that cell_style gives.
std::string cell_block(const PlotAxis& x, const PlotAxis& y, const std::vector<Sample>& map,
                       const MapColours& colours, bool as_image) {
  std::string block = "$cells << END\n";
  auto sample = map.begin();
  for (const Band& row : y.bands()) {
    for (const Band& column : x.bands()) {
      const Rgb colour = colours(*sample++);
      block += as_image ? fmt::format("{} ", colour)
                        : fmt::format("{} {} {} {} {}\n", column.low, column.high, row.low,
                                      row.high, colour);
    }
    if (as_image) block += '\n';
  }
  return block + "END\n";
}

std::string cell_style(const PlotAxis& x, const PlotAxis& y, bool as_image) {
  // A border in each cell's own colour hides the seams that smoothing would leave.
  if (!as_image)
    return "using 1:3:1:2:3:4:5 with boxxyerror fs solid border lw 0.7 lc rgb variable";
  const Band& column = x.bands().front();
  const Band& row = y.bands().front();
  return fmt::format("matrix using ({:.17e}+$1*{:.17e}):({:.17e}+$2*{:.17e}):3 with rgbimage",
                     column.centre, column.high - column.low, row.centre, row.high - row.low);
}

std::vector<LegendEntry> word_legend(const std::vector<std::vector<Sample>>& maps,
                                     const MapColours& colours) {
  std::set<double> seen;
  for (const auto& map : maps) {
    for (const Sample& sample : map) seen.insert(sample.value);
  }
  std::vector<LegendEntry> legend;
  legend.reserve(seen.size());
  for (const double code : seen) {
    legend.push_back({LegendEntry::Mark::patch, colours({code}),
                      std::string(colours.words[static_cast<std::size_t>(code)])});
  }
  return legend;
}

std::vector<LegendEntry> status_legend(const std::set<Status>& seen) {
  using enum LegendEntry::Mark;
  std::vector<LegendEntry> legend;
  std::vector<std::string_view> missing;
  for (const Status status : seen) {
    if (status >= Status::singular) missing.push_back(word(status));
  }
  if (seen.contains(Status::roundoff)) legend.push_back({hatch, viridis_at(0.45), "roundoff"});
  if (seen.contains(Status::invalid_aux) || seen.contains(Status::invalid_filament)) {
    legend.push_back({patch, blank_colour, "invalid"});
  }
  if (!missing.empty()) {
    legend.push_back({patch, missing_colour, fmt::format("{}", fmt::join(missing, ", "))});
  }
  return legend;
}

/// Adds lines with a thin outline in another colour, which keeps them visible on any background.
void add_outlined_lines(std::string& blocks, std::string& plot, std::string_view name,
                        const std::vector<Point>& lines, std::string_view outline_style,
                        std::string_view core) {
  if (lines.empty()) return;
  blocks += gnuplot::data_block(name, lines);
  plot += fmt::format(", ${0} with lines {1}, ${0} with lines {2}", name, outline_style, core);
}

/// Hatches the cells that are `roundoff`, and the other way those whose error is large.
void add_hatching(std::string& blocks, std::string& plot, const PlotAxis& x, const PlotAxis& y,
                  const std::vector<Sample>& map, const Figure& figure) {
  const auto marks = [&](bool mirrored, auto is_marked) {
    const Region region = [&](std::size_t column, std::size_t row) {
      return is_marked(map[row * x.bands().size() + column]);
    };
    auto lines = hatch_lines(x, y, region, figure.panel_width, figure.panel_height, mirrored);
    std::ranges::copy(region_border(x, y, region), std::back_inserter(lines));
    return lines;
  };
  add_outlined_lines(blocks, plot, "roundoff",
                     marks(false, [](const Sample& at) { return at.status == Status::roundoff; }),
                     "lc rgb '#b0000000' lw 1.5", "lc 'white' lw 0.6");
  add_outlined_lines(blocks, plot, "large",
                     marks(true, [](const Sample& at) { return at.excess > 0; }),
                     "lc rgb '#70ffffff' lw 1.9", "lc 'black' lw 0.7");
}

/// One dataset's samples and critical curve in each panel, and its colours.
struct DatasetMaps {
  DatasetMaps(const PlotSpec& spec, const PlotAxis& x, const PlotAxis& y) {
    for (const MultiIndex& indices : spec.panel_indices()) {
      titles.push_back(spec.panel_title(indices));
      maps.push_back(spec.read(spec.variable, indices, x.indices(), y.indices()));
      critical.push_back(critical_curve(spec, indices));
      for (const Sample& sample : maps.back()) {
        seen.insert(sample.status);
        excess = std::fmax(excess, sample.excess);
      }
    }
    colours = choose_colours(spec, maps);
  }

  [[nodiscard]] ValueAxis bar() const { return {colours.range}; }

  std::vector<std::string> titles;
  std::vector<std::vector<Sample>> maps;
  std::vector<std::vector<Point>> critical;
  std::set<Status> seen;
  double excess = 0;
  MapColours colours;
};

std::string bar_name(const PlotSpec& spec, const MapColours& colours) {
  if (!colours.words.empty()) return {};
  const std::string name = spec.value_label(spec.variable);
  return colours.starts_at_floor ? fmt::format("{} (floor {:.3g})", name, colours.range.low) : name;
}

void explain_map(Figure& figure, const DatasetMaps& data) {
  using enum LegendEntry::Mark;
  const bool has_words = !data.colours.words.empty();
  for (const LegendEntry& entry :
       has_words ? word_legend(data.maps, data.colours) : status_legend(data.seen))
    figure.explain(entry);
  if (data.excess > 0) figure.explain(large_error_entry(back_hatch, viridis_at(0.7)));
  if (!std::ranges::all_of(data.critical, &std::vector<Point>::empty))
    figure.explain({line, critical_colour, "critical curve"});
}

std::vector<Figure::Panel> map_panels(const Figure& figure, const DatasetMaps& data,
                                      const PlotAxis& x, const PlotAxis& y, bool as_image) {
  std::vector<Figure::Panel> panels;
  for (std::size_t p = 0; p < data.maps.size(); ++p) {
    std::string blocks = cell_block(x, y, data.maps[p], data.colours, as_image);
    std::string plot = "plot $cells " + cell_style(x, y, as_image);
    if (data.colours.words.empty()) {
      plot += ", keyentry with lines lc palette frac 0";  // makes gnuplot draw the colour bar
      add_hatching(blocks, plot, x, y, data.maps[p], figure);
    }
    add_outlined_lines(blocks, plot, "critical", data.critical[p], "lc 'white' lw 3.6",
                       line_colour(critical_colour) + " lw 2");
    panels.push_back({data.titles[p], blocks + plot});
  }
  return panels;
}

}  // namespace

PlotNotes plot_maps(std::span<const PlotSpec> specs, const std::filesystem::path& output) {
  const PlotSpec& first = specs.front();
  Figure figure(specs);
  figure.x_name = first.x_label.value_or(first.label(first.x));
  PlotAxis x = first.axis(first.x);
  PlotAxis y = first.axis(*first.y);
  const bool as_image = x.bands().size() * y.bands().size() > max_rectangles;
  if (as_image) {
    const auto dots = [&](double inches) {
      return static_cast<std::size_t>(std::min(inches * image_dots_per_inch, max_image_dots));
    };
    x = x.resampled(dots(figure.panel_width));
    y = y.resampled(dots(figure.panel_height));
  }
  std::vector<DatasetMaps> all;
  for (const PlotSpec& spec : specs) {
    Figure::Dataset& dataset = figure.datasets[all.size()];
    const DatasetMaps& data = all.emplace_back(spec, x, y);
    dataset.y_name = spec.y_label.value_or(spec.label(*spec.y));
    dataset.bar_name = bar_name(spec, data.colours);
    explain_map(figure, data);
  }
  PlotNotes notes = figure.fit([&] {
    figure.x_labels = x.label_inches('x', figure.panel_width);
    figure.y_labels = y.label_inches('y', figure.panel_height);
    figure.overhang = x.overhang_inches(figure.panel_width);
    figure.bar_labels = 0;
    for (const DatasetMaps& data : all)
      figure.bar_labels = std::max(figure.bar_labels, data.bar().label_inches(figure.bar_inches()));
  });

  double excess = 0;
  for (std::size_t k = 0; k < all.size(); ++k) {
    figure.datasets[k].panels = map_panels(figure, all[k], x, y, as_image);
    figure.datasets[k].settings = axis_settings('y', y.range(), y.tics('y', figure.panel_height)) +
                                  palette_setting(viridis) +
                                  all[k].bar().settings('c', figure.bar_inches());
    excess = std::max(excess, all[k].excess);
    if (all[k].colours.is_empty) {
      notes.push_back(fmt::format("no cell of {} is valid and has a finite value",
                                  figure.is_stacked() ? specs[k].variable.name : "this map"));
    }
  }
  if (excess > 0)
    notes.push_back(
        large_error_warning("under the black hatching", excess, holds_formulas(first.result)));
  figure.draw(x.range(), x.tics('x', figure.panel_width), x.x_style(figure.panel_width), output);
  return notes;
}

}  // namespace mfsweep::study
