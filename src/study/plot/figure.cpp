#include "study/plot/figure.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "mfsweep/error.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

constexpr double panel_gap = 0.22;

std::vector<std::string> heading_lines(const Figure& figure, double width) {
  return text_lines(figure.heading, width - 2 * page_margin);
}

std::vector<std::string> setting_lines(const Figure& figure, double width) {
  return joined_lines(figure.settings, ", ", (width - 2 * page_margin) / small_text);
}

/// The names that stand upright on one side of the panels, each broken into lines. There is one for
/// each row of a stack, or a single one if they are all the same.
using UprightNames = std::vector<std::vector<std::string>>;

UprightNames upright_names(const Figure& figure, std::string Figure::Dataset::*name,
                           double row_inches, double page_inches) {
  const std::string& first = figure.datasets.front().*name;
  if (std::ranges::count(figure.datasets, first, name) == std::ssize(figure.datasets))
    return {text_lines(first, page_inches)};
  UprightNames names;
  names.reserve(figure.datasets.size());
  for (const Figure::Dataset& dataset : figure.datasets)
    names.push_back(text_lines(dataset.*name, row_inches));
  return names;
}

double upright_inches(const UprightNames& names) {
  std::size_t lines = 0;
  for (const auto& name : names) lines = std::max(lines, name.size());
  return lines == 0 ? 0 : line_height + small_line * static_cast<double>(lines - 1);
}

/// Where the parts of a figure lie, from its lower left corner.
struct FigureLayout {
  explicit FigureLayout(const Figure& figure) {
    const auto count = [](const auto& lines) { return static_cast<double>(lines.size()); };
    const double headroom = figure.has_panel_titles ? 0.25 : (figure.is_stacked() ? 0.21 : 0.05);
    row_pitch =
        figure.panel_height + headroom + (figure.is_stacked() ? 0.04 : figure.x_labels + 0.13);
    const double tallest = figure.style.size ? figure.style.size->height : HUGE_VAL;
    y_names = upright_names(figure, &Figure::Dataset::y_name, row_pitch, tallest);
    bar_names = upright_names(figure, &Figure::Dataset::bar_name, row_pitch, tallest);

    left =
        page_margin + std::max(upright_inches(y_names) + 0.17 + figure.y_labels, figure.overhang);
    right =
        left + static_cast<double>(figure.columns) * (figure.panel_width + panel_gap) - panel_gap;
    const double bar_name = upright_inches(bar_names);
    width = right + (bar_name == 0 ? 0.2 : 0.45 + figure.bar_labels + bar_name + page_margin);
    const double page = figure.style.size ? figure.style.size->width : width;
    legend_top = page_margin + small_line * count(legend_lines(figure.legend, page - page_margin));
    bottom = legend_top + (figure.x_name.empty() ? 0 : line_height) + 0.13 + figure.x_labels;
    top = bottom + static_cast<double>(figure.rows - 1) * row_pitch + figure.panel_height;
    height = top + headroom + line_height * count(heading_lines(figure, page)) +
             small_line * count(setting_lines(figure, page)) + page_margin + 0.03;
  }

  /// The x at which to centre a text of this length: under the panels, as far as the page allows.
  [[nodiscard]] double centre_across(double length) const {
    const double half = length / 2 + page_margin;
    return std::max(std::min((left + right) / 2, width - half), half);
  }

  [[nodiscard]] double row_top(std::size_t row) const {
    return top - static_cast<double>(row) * row_pitch;
  }

  double left, right, width;
  double legend_top, bottom, row_pitch, top, height;
  UprightNames y_names, bar_names;
};

std::string figure_texts(const Figure& figure, const FigureLayout& at, const Annotator& annotator) {
  std::string script;
  double y = at.height - page_margin;
  for (const std::string& line : heading_lines(figure, at.width)) {
    y -= line_height;
    script += annotator.typeset(line, at.centre_across(gnuplot::text_inches(line)),
                                y + line_height / 2, "center");
  }
  for (const std::string& line : setting_lines(figure, at.width)) {
    y -= small_line;
    script += annotator.text(line, at.centre_across(small_text * gnuplot::text_inches(line)),
                             y + small_line / 2, fmt::format("center {}", small_font));
  }
  script += annotator.typeset(figure.x_name, at.centre_across(gnuplot::text_inches(figure.x_name)),
                              at.legend_top + 0.13, "center");
  const auto upright = [&](const UprightNames& names, double left) {
    for (std::size_t row = 0; row < names.size(); ++row) {
      const double middle =
          names.size() == 1 ? (at.top + at.bottom) / 2 : at.row_top(row) - figure.panel_height / 2;
      script += annotator.upright(names[row], left, middle);
    }
  };
  upright(at.y_names, page_margin);
  upright(at.bar_names, at.width - page_margin - upright_inches(at.bar_names));
  y = at.legend_top + small_line / 2;
  for (const auto& line : legend_lines(figure.legend, at.width - page_margin)) {
    y -= small_line;
    const double length = legend_inches(line);
    script += annotator.legend(line, at.centre_across(length) - length / 2, y);
  }
  return script;
}

/// The letter, the title and the margins of the p-th panel.
std::string panel_frame(const Figure& figure, const FigureLayout& at, const Annotator& annotator,
                        std::size_t p, std::string_view title) {
  const double width = figure.panel_width;
  const double x0 = at.left + static_cast<double>(p % figure.columns) * (width + panel_gap);
  const double y1 = at.row_top(p / figure.columns);
  const double indent = figure.rows * figure.columns > 1 ? 0.28 : 0;
  std::string script;
  if (indent > 0) script = annotator.text(fmt::format("({:c})", 'a' + p), x0, y1 + 0.12, "left");
  const auto room =
      static_cast<std::size_t>(std::max((width - indent) / gnuplot::text_inches("x"), 3.0));
  return script +
         annotator.text(support::shortened(title, room), x0 + (width + indent) / 2, y1 + 0.12,
                        "center") +
         gnuplot::margins(x0 / at.width, (x0 + width) / at.width,
                          (y1 - figure.panel_height) / at.height, y1 / at.height);
}

/// Sets the panels to fill the given size, and returns their share of its height.
double fill_page(Figure& figure, const std::function<void()>& measure) {
  constexpr double min_side = 0.3;
  const double width = figure.style.size->width;
  const double height = figure.style.size->height;
  const auto rows = static_cast<double>(figure.rows);
  for (int turn = 0; turn < 3; ++turn) {
    figure.panel_width = std::max(figure.panel_width, min_side);
    figure.panel_height = std::max(figure.panel_height, min_side);
    measure();
    const FigureLayout layout(figure);
    figure.panel_width += (width - layout.width) / static_cast<double>(figure.columns);
    figure.panel_height += (height - layout.height) / rows;
  }
  return std::min(figure.panel_width, figure.panel_height) < min_side
             ? 0
             : figure.panel_height * rows / height;
}

/// The number of columns for the panels of one dataset.
std::size_t grid_columns(std::size_t panel_count, const PlotStyle& style) {
  std::size_t columns = panel_count == 4 ? 2 : std::min<std::size_t>(panel_count, 3);
  // On a given page, a panel comes as near as it can to the usual proportions.
  const auto distortion = [&](std::size_t count) {
    const std::size_t lines = (panel_count + count - 1) / count;
    return std::abs(std::log(style.size->width / static_cast<double>(count) /
                             (1.3 * style.size->height / static_cast<double>(lines))));
  };
  for (std::size_t count = 1; style.size && count <= panel_count; ++count) {
    if (distortion(count) < distortion(columns)) columns = count;
  }
  return columns;
}

}  // namespace

Figure::Figure(std::span<const PlotSpec> specs)
    : style(specs.front().style),
      datasets(specs.size()),
      has_panel_titles(specs.front().panels.has_value()),
      heading(style.title.value_or(is_stacked() ? "" : specs.front().heading())) {
  if (!style.title) settings = specs.front().fixed_settings();
  const std::size_t panel_count = specs.front().panel_indices().size();
  columns = is_stacked() ? panel_count : grid_columns(panel_count, style);
  rows = (panel_count * specs.size() + columns - 1) / columns;
  panel_width = columns == 1 ? 4.8 : (columns == 2 ? 3.3 : 2.8);
  panel_height = columns > 2 || is_stacked() ? 2.4 : (columns == 2 ? 2.8 : 3.4);
  if (!style.size) return;
  panel_width = style.size->width / static_cast<double>(columns);
  panel_height = style.size->height / static_cast<double>(rows);
}

void Figure::explain(const LegendEntry& entry) {
  if (std::ranges::count(legend, entry.text, &LegendEntry::text) == 0) legend.push_back(entry);
}

PlotNotes Figure::fit(const std::function<void()>& measure) {
  if (!style.size) {
    measure();
    return {};
  }
  PlotNotes notes;
  if (fill_page(*this, measure) < (is_stacked() ? 0.5 : 0.4) && !style.title) {
    if (!heading.empty()) settings.insert(settings.begin(), std::exchange(heading, ""));
    notes.push_back(support::printable(fmt::format("this size has no room for the title: {}",
                                                   fmt::join(std::exchange(settings, {}), ", "))));
  }
  if (fill_page(*this, measure) == 0) {
    throw InputError(
        "--size leaves no room for the panels beside their text. Enlarge it, lower --font-size, or "
        "select fewer panels or curves");
  }
  return notes;
}

void Figure::draw(Extent x_range, const std::vector<Tic>& x_tics, std::string_view x_style,
                  const std::filesystem::path& output) const {
  const FigureLayout at(*this);
  const gnuplot::Page page{at.width, at.height, style.zoom, style.size.has_value()};
  const Annotator annotator(page);
  std::vector<Tic> bare_tics = x_tics;
  for (Tic& tic : bare_tics) tic.label.clear();
  std::string script =
      "set termoption enhanced\nunset key\nset tics out nomirror scale 0.6\n"
      "set xtics offset 0,0.25\nset clip two\nset multiplot\n" +
      figure_texts(*this, at, annotator);
  std::size_t p = 0;
  for (const Dataset& dataset : datasets) {
    // In a stack, only the lowest row has numbers on its x axis.
    script += &dataset == &datasets.back() ? axis_settings('x', x_range, x_tics, x_style)
                                           : axis_settings('x', x_range, bare_tics);
    if (!dataset.bar_name.empty()) {
      const double top = at.row_top(p / columns);
      const double bottom = is_stacked() ? top - panel_height : at.bottom;
      script += annotator.colour_bar(at.right + 0.12, bottom, top - bottom);
    }
    for (const Panel& panel : dataset.panels) {
      script += panel_frame(*this, at, annotator, p, panel.title);
      script += p++ % columns == 0 ? "set ytics out nomirror scale 0.6\n" + dataset.settings
                                   : "unset ytics\n";
      script += panel.script + "\nunset label\nunset arrow\nunset object\nunset colorbox\n";
    }
  }
  gnuplot::draw(script + "unset multiplot\n", output, page);
}

}  // namespace mfsweep::study
