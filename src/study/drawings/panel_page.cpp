#include "study/drawings/panel_page.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "mfsweep/error.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

// Lengths are in the inches of a gnuplot::Page. A Point holds a width and a height.
constexpr double tic_gap = 0.17;    // from an axis to its tic labels
constexpr double x_tic_room = 0.3;  // under an axis, with its tic labels
constexpr double min_frame_side = 0.7;

double line_count(const auto& lines) { return static_cast<double>(lines.size()); }

std::string lettered_title(const PanelPage& page, std::size_t p) {
  const std::string& title = page.panels[p].title;
  return page.panels.size() == 1 ? title : fmt::format("({:c}) {}", 'a' + p, title);
}

/// The panel's size within a frame. One that is to scale may not fill it.
Point size_within(const DrawnPanel& panel, Point frame) {
  if (!panel.is_to_scale) return frame;
  const Point units(panel.x.range.length(), panel.y.range.length());
  return units * std::min(frame.real() / units.real(), frame.imag() / units.imag());
}

/// The room between a panel and its legend.
double under_frame(const DrawnPanel& panel) {
  return (panel.has_axes ? x_tic_room : 0) + (panel.x_name.empty() ? 0 : line_height);
}

/// Where the parts of a page lie. Each panel has a slot: a frame, and margins for its texts.
struct SlotLayout {
  SlotLayout(const PanelPage& page, const PlotStyle& style, std::size_t column_count,
             bool has_settings)
      : columns(column_count), rows((page.panels.size() + columns - 1) / columns) {
    frame = page.panels.size() == 1 ? Point(4.8, 3.6) : Point(3, 3);
    // The margins depend on the tics and on the line breaks, and those on the frame.
    for (int turn = 0; turn < 3; ++turn) {
      frame = {std::max(frame.real(), min_frame_side), std::max(frame.imag(), min_frame_side)};
      if (!style.size) shrink_frame(page);
      measure_sides(page);
      width = style.size ? style.size->width
                         : static_cast<double>(columns) * (left + frame.real() + right);
      break_lines(page, style, has_settings);
      const double around = header() + footer();
      height = style.size ? style.size->height
                          : around + static_cast<double>(rows) * (above + frame.imag() + below);
      slot = {width / static_cast<double>(columns), (height - around) / static_cast<double>(rows)};
      frame = slot - Point(left + right, above + below);
    }
  }

  [[nodiscard]] double header() const {
    return page_margin + line_height * line_count(title) + small_line * line_count(settings);
  }
  [[nodiscard]] double footer() const { return page_margin + small_line * line_count(warning); }
  [[nodiscard]] double shorter_side() const { return std::min(frame.real(), frame.imag()); }
  [[nodiscard]] double text_width() const { return width / static_cast<double>(columns) - 0.1; }

  std::size_t columns;
  std::size_t rows;
  double width = 0, height = 0;
  Point slot, frame;
  double left = 0, right = 0, above = 0, below = 0;
  std::vector<std::string> title, settings, warning;

 private:
  void shrink_frame(const PanelPage& page) {
    Point used(min_frame_side, min_frame_side);
    for (const DrawnPanel& panel : page.panels) {
      const Point size = size_within(panel, frame);
      used = {std::max(used.real(), size.real()), std::max(used.imag(), size.imag())};
    }
    frame = used;
  }

  void measure_sides(const PanelPage& page) {
    left = right = 0.2;
    for (const DrawnPanel& panel : page.panels) {
      const double inches = size_within(panel, frame).imag();
      if (panel.has_axes)
        left = std::max(left, page_margin + line_height + tic_gap + panel.y.label_inches(inches));
      if (panel.bar) right = std::max(right, 0.42 + panel.bar->label_inches(inches));
    }
  }

  void break_lines(const PanelPage& page, const PlotStyle& style, bool has_settings) {
    const double room = width - 2 * page_margin;
    title = text_lines(style.title.value_or(""), room);
    warning = text_lines(page.warning, room / small_text);
    settings.clear();
    for (const std::string& list : has_settings ? page.settings : std::vector<std::string>()) {
      for (const std::string& line :
           joined_lines(support::split(list, ", "), ", ", room / small_text))
        settings.push_back(line);
    }
    above = below = 0;
    for (std::size_t p = 0; p < page.panels.size(); ++p) {
      const DrawnPanel& panel = page.panels[p];
      const double titles = line_count(text_lines(lettered_title(page, p), text_width()));
      above = std::max(above, (style.size ? 0.1 : 0.2) + small_line * titles);
      below =
          std::max(below, under_frame(panel) + 0.03 +
                              small_line * line_count(legend_lines(panel.legend, text_width())));
    }
  }
};

/// On a page of a given size, it takes the number of columns that gives the largest panels.
SlotLayout best_layout(const PanelPage& page, const PlotStyle& style, bool has_settings) {
  const std::size_t count = page.panels.size();
  SlotLayout best(page, style, count == 4 ? 2 : std::min<std::size_t>(count, 3), has_settings);
  for (std::size_t columns = 1; style.size && columns <= count; ++columns) {
    const SlotLayout other(page, style, columns, has_settings);
    if (other.shorter_side() > best.shorter_side()) best = other;
  }
  return best;
}

std::string page_texts(const SlotLayout& at, const Annotator& annotator) {
  const std::string small = fmt::format("center {}", small_font);
  std::string script;
  double y = at.height - page_margin;
  for (const std::string& line : at.title) {
    script += annotator.typeset(line, at.width / 2, y - line_height / 2, "center");
    y -= line_height;
  }
  for (const std::string& line : at.settings) {
    script += annotator.text(line, at.width / 2, y - small_line / 2, small);
    y -= small_line;
  }
  y = at.footer();
  for (const std::string& line : at.warning) {
    script += annotator.text(line, at.width / 2, y - small_line / 2,
                             fmt::format("{} tc {}", small, gnuplot::colour::red));
    y -= small_line;
  }
  return script;
}

std::string panel_script(const PanelPage& page, std::size_t p, const SlotLayout& at,
                         const Annotator& annotator) {
  const DrawnPanel& panel = page.panels[p];
  const std::size_t row = p / at.columns;
  const double slot_left = static_cast<double>(p % at.columns) * at.slot.real();
  const double slot_top = at.height - at.header() - static_cast<double>(row) * at.slot.imag();
  const Point size = size_within(panel, at.frame);
  const Point low =
      Point(slot_left + at.left, slot_top - at.above - at.frame.imag()) + (at.frame - size) / 2.0;
  const Point high = low + size;
  const Point middle = (low + high) / 2.0;
  // A text is centred on the panel, as far as the slot allows.
  const auto centre = [&](double length) {
    const double half = length / 2 + page_margin;
    return std::max(std::min(middle.real(), slot_left + at.slot.real() - half), slot_left + half);
  };

  std::string script = gnuplot::margins(low.real() / at.width, high.real() / at.width,
                                        low.imag() / at.height, high.imag() / at.height);
  const std::vector<std::string> title = text_lines(lettered_title(page, p), at.text_width());
  double y = high.imag() + 0.05 + small_line * (line_count(title) + 0.5);
  for (const std::string& line : title)
    script +=
        annotator.typeset(line, centre(gnuplot::text_inches(line)), y -= small_line, "center");
  y = low.imag() - under_frame(panel);
  script += annotator.typeset(panel.x_name, centre(gnuplot::text_inches(panel.x_name)),
                              y + line_height / 2 + 0.02, "center");
  for (const auto& line : legend_lines(panel.legend, at.text_width())) {
    const double length = legend_inches(line);
    script += annotator.legend(line, centre(length) - length / 2, y - small_line / 2);
    y -= small_line;
  }
  script += "set border\nset tics out nomirror scale 0.6\nset xtics offset 0,0.25\n" +
            panel.x.settings('x', size.real()) + panel.y.settings('y', size.imag());
  if (panel.has_axes) {
    const double name_left = low.real() - tic_gap - panel.y.label_inches(size.imag()) - line_height;
    script += annotator.upright({panel.y_name}, name_left, middle.imag());
  } else {
    script += "unset border\nunset tics\n";
  }
  if (panel.bar) {
    script += annotator.colour_bar(high.real() + 0.08, low.imag(), size.imag()) +
              panel.bar->settings('c', size.imag());
  }
  return script + panel.script + "\nunset label\nunset arrow\nunset object\nunset colorbox\n";
}

}  // namespace

PlotNotes draw_panels(PanelPage page, const PlotStyle& style, std::string_view advice,
                      const std::filesystem::path& output) {
  if (style.title && page.panels.size() == 1) page.panels.front().title.clear();
  PlotNotes notes;
  SlotLayout at = best_layout(page, style, !style.title);
  if (style.size && !at.settings.empty() &&
      (at.header() > 0.15 * at.height || at.shorter_side() < min_frame_side)) {
    at = best_layout(page, style, false);
    notes.push_back(support::printable(
        fmt::format("this size has no room for the title: {}", fmt::join(page.settings, "; "))));
  }
  if (style.size && at.shorter_side() < min_frame_side) {
    throw InputError(fmt::format(
        "--size leaves no room for the panels beside their text. Enlarge it, lower --font-size, or "
        "{}",
        advice));
  }
  const gnuplot::Page paper{at.width, at.height, style.zoom, style.size.has_value()};
  const Annotator annotator(paper);
  std::string script = page.prelude +
                       "set termoption enhanced\nunset key\nset clip two\nset multiplot\n" +
                       page_texts(at, annotator);
  for (std::size_t p = 0; p < page.panels.size(); ++p)
    script += panel_script(page, p, at, annotator);
  gnuplot::draw(script + "unset multiplot\n", output, paper);
  return notes;
}

}  // namespace mfsweep::study
