#include "study/drawings/drawings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "study/drawings/common.hpp"
#include "study/drawings/wall_layers.hpp"
#include "study/plot/gnuplot.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

constexpr int drawn_steps_of_t = 48;

constexpr Index max_numbered_bodies = 40;

/// The `plot` command for a panel of 4 by 3, with one scale on both axes, up to its clauses.
std::string shape_frame(const job::Shape& shape, Point half) {
  const Point centre = (shape.bodies.box().low + shape.bodies.box().high) / 2.0;
  const Point low = centre - half;
  const Point high = centre + half;
  return fmt::format("set title {}\nplot [{:.17e}:{:.17e}] [{:.17e}:{:.17e}] ",
                     gnuplot::quote(support::shortened(shape.label, 44)), low.real(), high.real(),
                     low.imag(), high.imag());
}

Point half_frame(const job::Shape& shape) {
  const Point size = shape.bodies.box().high - shape.bodies.box().low;
  return 0.57 * std::max(size.real(), size.imag() / 0.75) * Point(1, 0.75);
}

/// Several bodies, or one with corners: the walls and regions, and each body's number.
std::string bodies_panel(const job::Shape& shape, const Options& options) {
  const model::Bodies& bodies = shape.bodies;
  const WallLayers walls(bodies, options, 5e-4);
  const Point half = half_frame(shape);
  const Point centre = (bodies.box().low + bodies.box().high) / 2.0;
  std::vector<Point> corners;
  std::vector<Point> starts;
  std::string labels;
  for (Index b = 0; b < bodies.size(); ++b) {
    const geometry::Boundary& wall = bodies[b].boundary;
    const geometry::Polygon* polygon = wall.polygon();
    for (Index j = 0; polygon != nullptr && j < polygon->size(); ++j)
      corners.push_back(wall.to_scene(polygon->corner(j)));
    starts.push_back(polygon != nullptr ? wall.to_scene(polygon->given_vertices().front())
                                        : wall.at(0));
    if (bodies.size() == 1 || bodies.size() > max_numbered_bodies) continue;
    labels += fmt::format("set label '{}' at {:e},{:e} left offset 0.4,0.4 front\n", b + 1,
                          starts.back().real(), starts.back().imag());
  }
  std::string layers =
      walls.material_layer("title 'penetrable'") + walls.solid_layer("title 'solid'") +
      fmt::format(", $boundary with lines lw 1.3 lc rgb {} title 'wall'", gnuplot::colour::blue);
  if (!corners.empty()) {
    layers += fmt::format(", $corners with points pt 7 ps 0.4 lc rgb {} title 'corner'",
                          gnuplot::colour::red);
  }
  return walls.wall_blocks() + walls.solid_block(centre - half, centre + half) +
         gnuplot::data_block("corners", corners) + gnuplot::data_block("start", starts) + labels +
         shape_frame(shape, half) +
         fmt::format(
             "NaN notitle{}, $start with points pt 5 ps 0.5 lc rgb {} title 'start'\nunset label\n",
             layers, gnuplot::colour::green);
}

/// One smooth wall, with its steps of t and any outline.
std::string curve_panel(const job::Shape& shape, const Options& options) {
  const geometry::Boundary& wall = shape.bodies[0].boundary;
  std::vector<Point> steps(drawn_steps_of_t);
  for (int i = 0; i < drawn_steps_of_t; ++i)
    steps[i] = wall.at(2 * std::numbers::pi * i / drawn_steps_of_t);
  std::string script = WallLayers(shape.bodies, options, 5e-4).wall_blocks() +
                       gnuplot::data_block("steps", steps) +
                       gnuplot::data_block("start", {steps.data(), 1});
  std::string layers;
  if (const auto& outline = shape.outline) {
    std::vector<Point> spline = every_nth(outline->spline, outline->spline.size() / 20'000 + 1);
    spline.push_back(spline[0]);
    for (Point& z : spline) z = wall.to_scene(z);
    script += gnuplot::data_block("outline", spline);
    layers += "$outline with lines lw 5 lc rgb '#d0d0d0' title 'outline', ";
    std::vector<Point> corners = outline->corners;
    for (Point& corner : corners) corner = wall.to_scene(corner + outline->shift);
    if (!corners.empty()) {
      script += gnuplot::data_block("corners", corners);
      layers += fmt::format("$corners with points pt 6 ps 1.3 lc rgb {} title 'corner', ",
                            gnuplot::colour::red);
    }
  }
  return script + shape_frame(shape, half_frame(shape)) +
         fmt::format(
             "{0}$boundary with lines lw 1.3 lc rgb {1} title 'boundary', "
             "$steps with points pt 7 ps 0.4 lc rgb {1} title 'steps of t', "
             "$start with points pt 5 ps 0.7 lc rgb {2} title 't = 0'\n",
             layers, gnuplot::colour::blue, gnuplot::colour::green);
}

}  // namespace

void plot_shapes(const job::Job& job, const std::filesystem::path& output) {
  const auto shapes = std::span(job.shapes).first(std::min(job.shapes.size(), max_drawn_shapes));
  const auto count = static_cast<double>(shapes.size());
  const double columns = std::ceil(std::sqrt(count));
  const double rows = std::ceil(count / columns);
  std::string script = fmt::format(
      "set multiplot layout {}, {}\nset size ratio -1\nset zeroaxis lc rgb {}\n"
      "set key below maxrows 2 samplen 1.5\n",
      rows, columns, gnuplot::colour::grey);
  for (const job::Shape& shape : shapes) {
    const bool is_one_curve = shape.bodies.size() == 1 && !shape.bodies.has_corners();
    script += is_one_curve ? curve_panel(shape, job.options) : bodies_panel(shape, job.options);
  }
  const double width = shapes.size() == 1 ? 6.4 : 4.8;
  gnuplot::draw(script + "unset multiplot\n", output, {width * columns, 0.9 * width * rows});
}

}  // namespace mfsweep::study
