#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include "mfsweep/geometry/curve.hpp"

namespace mfsweep::study::gnuplot {

inline constexpr double font_points = 28.0 / 3;

/// The size of a picture, in inches, as it is laid out with text of font_points.
struct Page {
  double width = 6.4;
  double height = 4.8;
  double zoom = 1;         ///< a factor that enlarges the page and all that is on it
  bool for_print = false;  ///< a PNG has twice the dots, and states its size
};

/// Line colours that stay apart in grey and for colour-blind readers (Okabe and Ito's set).
namespace colour {
inline constexpr std::string_view blue = "'#0072b2'";
inline constexpr std::string_view red = "'#d55e00'";
inline constexpr std::string_view green = "'#009e73'";
inline constexpr std::string_view grey = "'#8c8c8c'";
}  // namespace colour

/// A gnuplot string, quotes included, that shows `text` as it is. Control characters become spaces.
std::string quote(std::string_view text);

/// True if `text` has subscripts or superscripts, written as in "σ_{2D}" or "10^{-3}". It has none
/// if any _, ^ or brace stands otherwise, or if it holds a backslash, &, @ or ~. So a name such as
/// log10_error stays as it is, and no other markup of gnuplot's can be reached.
bool has_scripts(std::string_view text);

/// About how wide `text` is in the pictures' font.
double text_inches(std::string_view text);

/// The data block `$name` with one "x y" row for each point. A point that is not finite breaks
/// the line.
std::string data_block(std::string_view name, std::span<const Point> points);

/// The range of the axis 'x' or 'y'.
std::string range(char axis, double low, double high);

/// The margins for the next panel, as fractions of the page.
std::string margins(double left, double right, double bottom, double top);

/// Throws InputError unless the name ends in .png, .svg or .pdf, and a picture may replace what is
/// there.
void check_output(const std::filesystem::path& output);

/// Runs `script`, which sets no terminal and no output, and puts its picture in `output`. Enhanced
/// text is off. Throws std::runtime_error if gnuplot is missing or fails, or the file cannot be
/// written; `output` is then as it was.
void draw(const std::string& script, const std::filesystem::path& output, Page page = {});

}  // namespace mfsweep::study::gnuplot
