#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "study/plot/gnuplot.hpp"
#include "study/plot/palette.hpp"

/// The texts and the legend around a picture's panels. Lengths are in the inches of a
/// gnuplot::Page.
namespace mfsweep::study {

inline constexpr double page_margin = 0.06;
inline constexpr double line_height = 0.21;
inline constexpr double small_line = 0.17;
inline constexpr double small_text = 0.85;  ///< the width of small text, over that of normal text
inline constexpr std::string_view small_font = "font ',8.5'";

struct LegendEntry {
  enum class Mark { none, line, dashes, dots, point, patch, hatch, back_hatch, curve };
  Mark mark = Mark::line;
  Rgb colour = 0;
  std::string text{};
  std::size_t curve = 0;      ///< for Mark::curve, the number of the curve
  std::string_view marker{};  ///< for Mark::point, its gnuplot style
};
using LegendLines = std::vector<std::vector<LegendEntry>>;

/// The entry for the mark on physical answers whose error is large.
LegendEntry large_error_entry(LegendEntry::Mark mark, Rgb colour);

/// The gnuplot dash type and point type that tell the k-th curve from the others without colour.
std::string_view curve_dashes(std::size_t k);
std::string curve_marker(std::size_t k, bool filled);

/// The marker on a physical answer whose error is large.
inline constexpr std::string_view cross_marker = "pt 2 ps 1.1 lw 1.2";

/// Such as `lc rgb '#0072b2'`.
std::string line_colour(Rgb colour);

// These break a legend, a list and a text into lines no wider than `width`. An entry, item or word
// that is wider gets a line of its own.
LegendLines legend_lines(const std::vector<LegendEntry>& legend, double width);
std::vector<std::string> joined_lines(const std::vector<std::string>& items, std::string_view joint,
                                      double width);
std::vector<std::string> text_lines(std::string_view text, double width);

/// The width of one line of a legend.
double legend_inches(const std::vector<LegendEntry>& line);

/// Writes gnuplot commands that place things by inches from the page's lower left corner. The
/// script must begin with `set termoption enhanced`.
class Annotator {
 public:
  explicit Annotator(gnuplot::Page page) : page_(page) {}

  [[nodiscard]] std::string at(double x, double y) const;
  /// Shows the words as they are.
  [[nodiscard]] std::string text(std::string_view words, double x, double y,
                                 std::string_view style) const;
  /// Shows the words with their subscripts and superscripts, as gnuplot::has_scripts defines them.
  [[nodiscard]] std::string typeset(std::string_view words, double x, double y,
                                    std::string_view style) const;
  /// Typesets lines that read upward, from `left` on, and centred on the height y.
  [[nodiscard]] std::string upright(const std::vector<std::string>& lines, double left,
                                    double y) const;
  /// One line of a legend, which starts at x.
  [[nodiscard]] std::string legend(const std::vector<LegendEntry>& line, double x, double y) const;
  /// Gives the next plot a colour bar with this lower left corner and height.
  [[nodiscard]] std::string colour_bar(double x, double y, double height) const;

 private:
  [[nodiscard]] std::string stroke(Point from, Point to, std::string_view style) const;
  [[nodiscard]] std::string entry(const LegendEntry& entry, double x, double y) const;

  gnuplot::Page page_;
};

}  // namespace mfsweep::study
