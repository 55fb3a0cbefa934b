#include "study/plot/annotator.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <utility>

#include "job/large_error.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

constexpr double legend_mark = 0.28;
constexpr double legend_gap = 0.12;

/// The room before an entry's text.
double mark_inches(LegendEntry::Mark mark) {
  if (mark == LegendEntry::Mark::none) return 0;
  return (mark == LegendEntry::Mark::point ? 0.08 : legend_mark) + 0.05;
}

double legend_entry_inches(const LegendEntry& entry) {
  const auto narrow = std::ranges::count_if(entry.text, [](char c) {
    return std::string_view(" .,:()-fijlrt").find(c) != std::string_view::npos;
  });
  const double letters = gnuplot::text_inches(entry.text) +
                         0.008 * static_cast<double>(support::character_count(entry.text)) -
                         0.037 * static_cast<double>(narrow);
  return mark_inches(entry.mark) + legend_gap + small_text * letters;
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

}  // namespace

LegendEntry large_error_entry(LegendEntry::Mark mark, Rgb colour) {
  return {mark, colour,
          fmt::format("not converged: error over {:g}%", 100 * job::large_error_share), 0,
          cross_marker};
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

LegendLines legend_lines(const std::vector<LegendEntry>& legend, double width) {
  return wrap_lines(legend, width, legend_entry_inches);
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

std::vector<std::string> text_lines(std::string_view text, double width) {
  if (text.empty()) return {};
  if (gnuplot::text_inches(text) <= width) return {std::string(text)};
  const bool has_scripts = gnuplot::has_scripts(text);
  std::vector<std::string> words(1);
  bool in_script = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    in_script = has_scripts && (c == '{' || (in_script && c != '}'));
    // A line does not end within "φ = 45°" or "(floor -11)".
    const bool is_tied = text.substr(i).starts_with(" = ") || words.back().ends_with(" =") ||
                         words.back() == "(floor";
    if (c == ' ' && !in_script && !is_tied) {
      words.emplace_back();
    } else {
      words.back() += c;
    }
  }
  for (std::string& word : words) word = support::shortened(word, 64);
  return joined_lines(words, " ", width + gnuplot::text_inches(" "));
}

double legend_inches(const std::vector<LegendEntry>& line) {
  double length = -legend_gap;
  for (const LegendEntry& entry : line) length += legend_entry_inches(entry);
  return length;
}

std::string Annotator::at(double x, double y) const {
  return fmt::format("screen {:.5f}, screen {:.5f}", x / page_.width, y / page_.height);
}

std::string Annotator::text(std::string_view words, double x, double y,
                            std::string_view style) const {
  return fmt::format("set label {} at {} noenhanced {} front\n", gnuplot::quote(words), at(x, y),
                     style);
}

std::string Annotator::typeset(std::string_view words, double x, double y,
                               std::string_view style) const {
  if (!gnuplot::has_scripts(words)) return text(words, x, y, style);
  return fmt::format("set label {} at {} enhanced {} front\n", gnuplot::quote(words), at(x, y),
                     style);
}

std::string Annotator::upright(const std::vector<std::string>& lines, double left, double y) const {
  std::string script;
  double x = left + line_height / 2;
  for (const std::string& line : lines) {
    const double half = gnuplot::text_inches(line) / 2 + page_margin;
    script += typeset(line, x, std::min(y, page_.height - half), "center rotate by 90");
    x += small_line;
  }
  return script;
}

std::string Annotator::legend(const std::vector<LegendEntry>& line, double x, double y) const {
  std::string script;
  for (const LegendEntry& each : line) {
    script += entry(each, x, y);
    x += legend_entry_inches(each);
  }
  return script;
}

std::string Annotator::colour_bar(double x, double y, double height) const {
  return fmt::format("set colorbox vertical user origin {} size {}\n", at(x, y), at(0.14, height));
}

std::string Annotator::stroke(Point from, Point to, std::string_view style) const {
  return fmt::format("set arrow from {} to {} nohead front {}\n", at(from.real(), from.imag()),
                     at(to.real(), to.imag()), style);
}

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
  if (entry.mark == point)
    return script + text("", x + 0.04, y, fmt::format("point {} {}", entry.marker, colour));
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

}  // namespace mfsweep::study
