#include "study/plot/figure.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <utility>

#include "job/large_error.hpp"
#include "mfsweep/error.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

constexpr double line_height = 0.21;
constexpr double small_line = 0.17;
constexpr double small_text = 0.85;
constexpr std::string_view small_font = "font ',8.5'";
constexpr double page_margin = 0.06;
constexpr double panel_gap = 0.22;
constexpr double legend_mark = 0.28;

/// The room before an entry's text.
double mark_inches(LegendEntry::Mark mark) {
  if (mark == LegendEntry::Mark::none) return 0;
  const bool is_point = mark == LegendEntry::Mark::ring || mark == LegendEntry::Mark::cross;
  return (is_point ? 0.08 : legend_mark) + 0.05;
}

/// Writes gnuplot commands that place things by inches from the page's lower left corner.
class Annotator {
 public:
  explicit Annotator(gnuplot::Page page) : page_(page) {}

  [[nodiscard]] std::string at(double x, double y) const {
    return fmt::format("screen {:.5f}, screen {:.5f}", x / page_.width, y / page_.height);
  }
  [[nodiscard]] std::string text(std::string_view words, double x, double y,
                                 std::string_view style) const {
    return fmt::format("set label {} at {} {} front\n", gnuplot::quote(words), at(x, y), style);
  }
  [[nodiscard]] std::string stroke(Point from, Point to, std::string_view style) const {
    return fmt::format("set arrow from {} to {} nohead front {}\n", at(from.real(), from.imag()),
                       at(to.real(), to.imag()), style);
  }
  [[nodiscard]] std::string entry(const LegendEntry& entry, double x, double y) const;

 private:
  gnuplot::Page page_;
};

std::string Annotator::entry(const LegendEntry& entry, double x, double y) const {
  using enum LegendEntry::Mark;
  constexpr double half = 0.055;
  const std::string colour = line_colour(entry.colour);
  std::string script =
      text(entry.text, x + mark_inches(entry.mark), y, fmt::format("left {}", small_font));
  if (entry.mark == none) return script;
  if (entry.mark == curve) {
    return script +
           stroke({x, y}, {x + legend_mark, y},
                  fmt::format("{} lw 1.4 {}", colour, curve_dashes(entry.curve))) +
           text("", x + legend_mark / 2, y,
                fmt::format("point {} {}", curve_marker(entry.curve, true), colour));
  }
  if (entry.mark == ring) {
    return script + text("", x + 0.04, y, "point pt 6 ps 0.8 " + colour);
  }
  if (entry.mark == cross) {
    return script + text("", x + 0.04, y, fmt::format("point {} {}", cross_marker, colour));
  }
  if (entry.mark == line || entry.mark == dashes || entry.mark == dots) {
    const char* style =
        entry.mark == line ? "lw 2" : (entry.mark == dots ? "dt 3" : "lw 1.2 dt (12,12)");
    return script + stroke({x, y}, {x + legend_mark, y}, fmt::format("{} {}", colour, style));
  }
  script += fmt::format(
      "set object rectangle from {} to {} fc rgb '#{:06x}' fs solid border lc 'black' lw 0.6\n",
      at(x, y - half), at(x + legend_mark, y + half), entry.colour);
  for (int k = 0; entry.mark != patch && k < 3; ++k) {
    const double start = x + 0.015 + 0.07 * k;
    const double rise = entry.mark == hatch ? half : -half;
    script += stroke({start, y - rise}, {start + 2 * half, y + rise},
                     entry.mark == hatch ? "lc 'white' lw 0.8" : "lc 'black' lw 0.8");
  }
  return script;
}

double legend_entry_inches(const LegendEntry& entry) {
  const auto narrow = std::ranges::count_if(entry.text, [](char c) {
    return std::string_view(" .,:()-fijlrt").find(c) != std::string_view::npos;
  });
  const double letters = gnuplot::text_inches(entry.text) +
                         0.008 * static_cast<double>(support::character_count(entry.text)) -
                         0.037 * static_cast<double>(narrow);
  return mark_inches(entry.mark) + 0.12 + small_text * letters;
}

/// Wraps items into lines no wider than `width`. An item that is wider gets a line of its own.
template <class Item, class Width>
std::vector<std::vector<Item>> wrap_lines(const std::vector<Item>& items, double width,
                                          Width inches) {
  std::vector<std::vector<Item>> lines;
  double used = width;
  for (const Item& item : items) {
    if (used + inches(item) > width) {
      lines.emplace_back();
      used = 0;
    }
    lines.back().push_back(item);
    used += inches(item);
  }
  return lines;
}

std::vector<std::vector<LegendEntry>> legend_lines(const Figure& figure, double width) {
  return wrap_lines(figure.legend, width - page_margin, legend_entry_inches);
}

std::vector<std::string> joined_lines(const std::vector<std::string>& items, std::string_view joint,
                                      double width) {
  const auto inches = [&](const std::string& text) {
    return gnuplot::text_inches(text) + gnuplot::text_inches(joint);
  };
  std::vector<std::string> lines;
  for (const auto& line : wrap_lines(items, width, inches)) {
    lines.push_back(fmt::format("{}", fmt::join(line, joint)));
  }
  return lines;
}

std::vector<std::string> heading_lines(const Figure& figure, double width) {
  std::vector<std::string> words;
  for (std::size_t start = 0; start < figure.heading.size();) {
    const std::size_t end = std::min(figure.heading.find(' ', start), figure.heading.size());
    words.push_back(support::shortened(figure.heading.substr(start, end - start), 64));
    start = end + 1;
  }
  return joined_lines(words, " ", width - 2 * page_margin);
}

std::vector<std::string> setting_lines(const Figure& figure, double width) {
  return joined_lines(figure.settings, ", ", (width - 2 * page_margin) / small_text);
}

/// Where the parts of a figure lie, from its lower left corner.
struct FigureLayout {
  explicit FigureLayout(const Figure& figure) {
    const auto count = [](const auto& lines) { return static_cast<double>(lines.size()); };
    const auto room = [](const std::string& name) { return name.empty() ? 0 : line_height; };
    left = page_margin + std::max(room(figure.y_name) + 0.17 + figure.y_labels, figure.overhang);
    right =
        left + static_cast<double>(figure.columns) * (figure.panel_width + panel_gap) - panel_gap;
    width = right +
            (figure.bar_name.empty() ? 0.2 : 0.45 + figure.bar_labels + line_height + page_margin);
    const double page = figure.style.size ? figure.style.size->width / figure.style.zoom : width;
    legend_top = page_margin + small_line * count(legend_lines(figure, page));
    bottom = legend_top + room(figure.x_name) + 0.13 + figure.x_labels;
    const double headroom = figure.has_panel_titles ? 0.25 : 0.05;
    row_pitch = figure.panel_height + headroom + figure.x_labels + 0.13;
    top = bottom + static_cast<double>(figure.rows - 1) * row_pitch + figure.panel_height;
    height = top + headroom + line_height * count(heading_lines(figure, page)) +
             small_line * count(setting_lines(figure, page)) + page_margin + 0.03;
  }

  /// The x at which to centre a text of this length: under the panels, as far as the page allows.
  [[nodiscard]] double centre_across(double length) const {
    const double half = length / 2 + page_margin;
    return std::max(std::min((left + right) / 2, width - half), half);
  }

  double left, right, width;
  double legend_top, bottom, row_pitch, top, height;
};

std::string figure_texts(const Figure& figure, const FigureLayout& at, const Annotator& annotator) {
  std::string script;
  double y = at.height - page_margin;
  for (const std::string& line : heading_lines(figure, at.width)) {
    y -= line_height;
    script += annotator.text(line, at.centre_across(gnuplot::text_inches(line)),
                             y + line_height / 2, "center");
  }
  for (const std::string& line : setting_lines(figure, at.width)) {
    y -= small_line;
    script += annotator.text(line, at.centre_across(small_text * gnuplot::text_inches(line)),
                             y + small_line / 2, fmt::format("center {}", small_font));
  }
  script += annotator.text(figure.x_name, at.centre_across(gnuplot::text_inches(figure.x_name)),
                           at.legend_top + 0.13, "center");
  const auto upright = [&](const std::string& name, double x) {
    const double highest = at.height - page_margin - gnuplot::text_inches(name) / 2;
    script +=
        annotator.text(name, x, std::min((at.top + at.bottom) / 2, highest), "center rotate by 90");
  };
  upright(figure.y_name, page_margin + line_height / 2);
  if (!figure.bar_name.empty()) upright(figure.bar_name, at.width - page_margin - line_height / 2);
  y = at.legend_top + small_line / 2;
  for (const auto& line : legend_lines(figure, at.width)) {
    double length = -0.12;
    for (const LegendEntry& entry : line) length += legend_entry_inches(entry);
    double x = at.centre_across(length) - length / 2;
    y -= small_line;
    for (const LegendEntry& entry : line) {
      script += annotator.entry(entry, x, y);
      x += legend_entry_inches(entry);
    }
  }
  return script;
}

/// Sets the panels to fill the given size, and returns their share of its height.
double fill_page(Figure& figure, const std::function<void()>& measure) {
  constexpr double min_side = 0.3;
  const double width = figure.style.size->width / figure.style.zoom;
  const double height = figure.style.size->height / figure.style.zoom;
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

}  // namespace

LegendEntry large_error_entry(LegendEntry::Mark mark, Rgb colour) {
  return {mark, colour,
          fmt::format("not converged: error over {:g}%", 100 * job::large_error_share)};
}

std::string line_colour(Rgb colour) { return fmt::format("lc rgb '#{:06x}'", colour); }

std::string_view curve_dashes(std::size_t k) {
  constexpr std::array<std::string_view, 8> dashes{
      "dt solid",  "dt (8,5)",          "dt (2,4)", "dt (10,4,2,4)",
      "dt (18,5)", "dt (10,4,2,4,2,4)", "dt (4,9)", "dt (18,4,6,4)"};
  return dashes[k % dashes.size()];
}

// In gnuplot a marker's open form has the number before its filled one.
std::string curve_marker(std::size_t k, bool filled) {
  constexpr std::array<std::pair<int, double>, 6> markers{
      {{7, 0.55}, {5, 0.5}, {9, 0.7}, {13, 0.7}, {11, 0.7}, {15, 0.65}}};
  const auto [type, size] = markers[k % markers.size()];
  return fmt::format("pt {} ps {}", filled ? type : type - 1, size);
}

Figure::Figure(const PlotSpec& spec)
    : style(spec.style),
      has_panel_titles(spec.panels.has_value()),
      heading(spec.heading()),
      settings(spec.fixed_settings()) {
  const std::size_t panel_count = spec.panel_indices().size();
  columns = panel_count == 4 ? 2 : std::min<std::size_t>(panel_count, 3);
  // On a given page, a panel comes as near as it can to the usual proportions.
  const auto distortion = [&](std::size_t count) {
    const std::size_t lines = (panel_count + count - 1) / count;
    return std::abs(std::log(style.size->width / static_cast<double>(count) /
                             (1.3 * style.size->height / static_cast<double>(lines))));
  };
  for (std::size_t count = 1; style.size && count <= panel_count; ++count) {
    if (distortion(count) < distortion(columns)) columns = count;
  }
  rows = (panel_count + columns - 1) / columns;
  panel_width = columns == 1 ? 4.8 : (columns == 2 ? 3.3 : 2.8);
  panel_height = columns == 1 ? 3.4 : (columns == 2 ? 2.8 : 2.4);
  if (!style.size) return;
  panel_width = style.size->width / style.zoom / static_cast<double>(columns);
  panel_height = style.size->height / style.zoom / static_cast<double>(rows);
}

PlotNotes Figure::fit(const std::function<void()>& measure) {
  x_name = style.x_label.value_or(x_name);
  y_name = style.y_label.value_or(y_name);
  if (!style.size) {
    measure();
    return {};
  }
  PlotNotes notes;
  if (fill_page(*this, measure) < 0.4 && !style.title) {
    settings.insert(settings.begin(), std::exchange(heading, ""));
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

void Figure::draw(const std::string& common, const std::vector<Panel>& panels,
                  const std::filesystem::path& output) const {
  const FigureLayout at(*this);
  const gnuplot::Page page{at.width, at.height, style.zoom, style.size.has_value()};
  const Annotator annotator(page);
  std::string script =
      "unset key\nset tics out nomirror scale 0.6\nset xtics offset 0,0.25\nset multiplot\n" +
      figure_texts(*this, at, annotator);
  if (!bar_name.empty()) {
    script += fmt::format("set colorbox vertical user origin {} size {}\n",
                          annotator.at(at.right + 0.12, at.bottom),
                          annotator.at(0.14, at.top - at.bottom));
  }
  for (std::size_t p = 0; p < panels.size(); ++p) {
    const std::size_t row = p / columns;
    const double x0 = at.left + static_cast<double>(p % columns) * (panel_width + panel_gap);
    const double y1 = at.top - static_cast<double>(row) * at.row_pitch;
    const double indent = panels.size() > 1 ? 0.28 : 0;
    if (indent > 0) script += annotator.text(fmt::format("({:c})", 'a' + p), x0, y1 + 0.12, "left");
    const auto room =
        static_cast<std::size_t>(std::max((panel_width - indent) / gnuplot::text_inches("x"), 3.0));
    script += annotator.text(support::shortened(panels[p].title, room),
                             x0 + (panel_width + indent) / 2, y1 + 0.12, "center");
    script += gnuplot::margins(x0 / at.width, (x0 + panel_width) / at.width,
                               (y1 - panel_height) / at.height, y1 / at.height);
    script += p % columns == 0 ? "set ytics out nomirror scale 0.6\n" + common : "unset ytics\n";
    script += panels[p].script + "\nunset label\nunset arrow\nunset object\nunset colorbox\n";
  }
  gnuplot::draw(script + "unset multiplot\n", output, page);
}

}  // namespace mfsweep::study
