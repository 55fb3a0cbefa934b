#include "study/drawings/drawings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "outline/fit/polygon_path.hpp"
#include "study/drawings/common.hpp"
#include "study/plot/gnuplot.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

constexpr int drawn_steps_of_t = 48;

std::vector<Point> boundary_steps(const Curve& curve, int count) {
  std::vector<Point> z(count);
  for (int i = 0; i < count; ++i) z[i] = curve.at(2 * std::numbers::pi * i / count);
  return z;
}

std::string shape_panel(const job::Shape& shape) {
  const std::vector<Point> boundary = boundary_polygon(shape.curve, 5e-4);
  std::string script = gnuplot::data_block("boundary", boundary) +
                       gnuplot::data_block("steps", boundary_steps(shape.curve, drawn_steps_of_t)) +
                       gnuplot::data_block("start", {boundary.data(), 1});
  std::string layers;
  if (const auto& outline = shape.outline) {
    std::vector<Point> spline = every_nth(outline->spline, outline->spline.size() / 20'000 + 1);
    spline.push_back(spline[0]);
    script += gnuplot::data_block("outline", spline);
    layers += "$outline with lines lw 5 lc rgb '#d0d0d0' title 'outline', ";
    std::vector<Point> corners = outline->corners;
    for (Point& corner : corners) corner += outline->shift;
    if (!corners.empty()) {
      script += gnuplot::data_block("corners", corners);
      layers += fmt::format("$corners with points pt 6 ps 1.3 lc rgb {} title 'corner', ",
                            gnuplot::colour::red);
    }
  }
  // One scale on both axes, in a frame of 4 by 3.
  const outline::Box box = outline::Box::around(boundary);
  const Point size = box.high - box.low;
  const Point half = 0.57 * std::max(size.real(), size.imag() / 0.75) * Point(1, 0.75);
  const Point low = box.centre() - half;
  const Point high = box.centre() + half;
  return script + fmt::format(
                      "set title {0}\nplot [{1:e}:{2:e}] [{3:e}:{4:e}] {5}"
                      "$boundary with lines lw 1.3 lc rgb {6} title 'boundary', "
                      "$steps with points pt 7 ps 0.4 lc rgb {6} title 'steps of t', "
                      "$start with points pt 5 ps 0.7 lc rgb {7} title 't = 0'\n",
                      gnuplot::quote(support::shortened(shape.label, 44)), low.real(), high.real(),
                      low.imag(), high.imag(), layers, gnuplot::colour::blue,
                      gnuplot::colour::green);
}

}  // namespace

void plot_shapes(std::span<const job::Shape> shapes, const std::filesystem::path& output) {
  shapes = shapes.first(std::min(shapes.size(), max_drawn_shapes));
  const auto count = static_cast<double>(shapes.size());
  const double columns = std::ceil(std::sqrt(count));
  const double rows = std::ceil(count / columns);
  std::string script = fmt::format(
      "set multiplot layout {}, {}\nset size ratio -1\nset zeroaxis lc rgb {}\n"
      "set key below maxrows 2 samplen 1.5\n",
      rows, columns, gnuplot::colour::grey);
  for (const job::Shape& shape : shapes) script += shape_panel(shape);
  const double width = shapes.size() == 1 ? 6.4 : 4.8;
  gnuplot::draw(script + "unset multiplot\n", output, {width * columns, 0.9 * width * rows});
}

}  // namespace mfsweep::study
