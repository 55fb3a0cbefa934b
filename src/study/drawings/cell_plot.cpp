#include "study/drawings/drawings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>

#include "geometry/placement/critical.hpp"
#include "geometry/placement/placement.hpp"
#include "mfs/keys/words.hpp"
#include "mfsweep/error.hpp"
#include "model/scene.hpp"
#include "model/scene_geometry.hpp"
#include "outline/fit/polygon_path.hpp"
#include "study/drawings/common.hpp"
#include "study/drawings/field_images.hpp"
#include "study/drawings/field_lines.hpp"
#include "study/drawings/wall_layers.hpp"
#include "study/drawings/wave_views.hpp"
#include "study/errors/field_error.hpp"
#include "study/plot/gnuplot.hpp"
#include "study/plot/plot_axis.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

namespace ink = gnuplot::colour;

constexpr double cell_panel_side = 3.01;  // inches
constexpr std::size_t max_drawn_sources = 4000;

/// Two rows of square panels. Lengths are in inches.
struct PanelGrid {
  gnuplot::Page page;
  int columns = 0;
  double pitch = 0;

  /// The left and the top of a panel, as fractions of the page.
  [[nodiscard]] Point corner(char letter) const {
    const auto [row, column] = std::div(letter - 'a', columns);
    return {(1.032 + pitch * column) / page.width, 0.895 - 0.465 * row};
  }
  [[nodiscard]] Point side() const {
    return {cell_panel_side / page.width, cell_panel_side / page.height};
  }
};

constexpr PanelGrid static_panels{{8.6, 8.6}, 2, 4.257};
constexpr PanelGrid scene_panels{{9.3, 8.6}, 2, 4.257};  // with room for a colour bar
constexpr PanelGrid wave_panels{{14.6, 8.6}, 3, 4.8};    // with room for colour bars

struct SolvedCell {
  model::SceneCell cell;
  Incident incident;
  WallLayers walls;
  CellPicture picture;
  std::vector<Point> ray{};
  CellSolution solution{};  ///< its field has the points of `ray` first

  void solve_with(std::vector<Point> points) {
    points.insert(points.begin(), ray.begin(), ray.end());
    solution = picture.answer ? picture.answer->solution(points) : solve_for_picture(cell, points);
  }

  [[nodiscard]] bool has_waves() const { return model::is_complex_problem(cell.options); }
  [[nodiscard]] bool is_simple() const { return model::is_simple(cell.bodies, cell.options); }
  [[nodiscard]] const PanelGrid& panels() const {
    return has_waves() ? wave_panels : is_simple() ? static_panels : scene_panels;
  }
  [[nodiscard]] bool is_cavity() const { return cell.options.problem == Problem::interior; }
  [[nodiscard]] bool has_free_constant() const { return study::has_free_constant(cell); }
  [[nodiscard]] std::vector<Index> rings() const {
    return picture.answer ? picture.answer->ring_sizes() : ring_sizes(cell);
  }
  /// The clauses of a `plot` that shade the solid parts and draw the walls, after a comma.
  [[nodiscard]] std::string wall_layers() const {
    return walls.solid_layer() + ", $boundary with lines lc 'black' lw 1.3 notitle";
  }
  /// True if the free constant is so large that `scattered` has too few digits left to draw.
  [[nodiscard]] bool constant_hides_field() const {
    return has_free_constant() && solution.measures.log10_offset > 10;
  }
  /// The filament's position, or an empty span if the load has none.
  [[nodiscard]] std::span<const Point> filaments() const {
    return incident.filament ? std::span(&*incident.filament, 1) : std::span<const Point>();
  }
  [[nodiscard]] std::string filament_layer(std::string_view title) const {
    if (!incident.filament) return {};
    return fmt::format(", $filament with points pt 7 ps 0.9 lc {} {}", ink::red, title);
  }
};

/// The square around the cell's walls and some more points.
Viewport window_around(const SolvedCell& solved, std::span<const Point> more, double margin) {
  std::vector points{solved.cell.bodies.box().low, solved.cell.bodies.box().high};
  points.insert(points.end(), more.begin(), more.end());
  const outline::Box box = outline::Box::around(points);
  const Point size = box.high - box.low;
  return {box.centre(), std::max(size.real(), size.imag()) * (0.5 + margin)};
}

std::string cell_panel(const SolvedCell& solved, char letter, std::string_view title) {
  const Point corner = solved.panels().corner(letter);
  const Point side = solved.panels().side();
  return gnuplot::margins(corner.real(), corner.real() + side.real(), corner.imag() - side.imag(),
                          corner.imag()) +
         fmt::format("set title {} offset 0,-0.6\n",
                     gnuplot::quote(fmt::format("({}) {}", letter, title)));
}

/// The gnuplot commands for a panel's x axis, with tics as far apart as their labels need.
std::string panel_x_axis(double low, double high) {
  const double tenth = round_step((high - low) / 10);
  const double label =
      gnuplot::text_inches(fmt::format("{:g}", -tenth * std::ceil(high / tenth + 1)));
  const double step = round_step((high - low) * (label + 0.1) / cell_panel_side);
  return gnuplot::range('x', low, high) + fmt::format("set xtics {:e}\n", step);
}

std::string moved_axis_label(char axis, double origin) {
  return fmt::format(
      "set {0}label '{0}{1}'\n", axis,
      origin == 0 ? "" : fmt::format(" {} {:.10g}", origin > 0 ? "−" : "+", std::abs(origin)));
}

/// The gnuplot commands for a panel's ranges and the data block $body.
std::string plane_settings(const SolvedCell& solved, Viewport viewport) {
  return solved.walls.solid_block(viewport) +
         panel_x_axis(viewport.at(0, 0).real(), viewport.at(1, 1).real()) +
         gnuplot::range('y', viewport.at(0, 0).imag(), viewport.at(1, 1).imag()) +
         moved_axis_label('x', solved.picture.origin.real()) +
         moved_axis_label('y', solved.picture.origin.imag());
}

/// A viewport that leaves room above `viewport` for the key.
Viewport with_headroom(Viewport viewport) {
  return {viewport.centre + Point(0, 0.16 * viewport.half_side), 1.16 * viewport.half_side};
}

/// The singular points to mark, the shallowest first. A long series has hundreds, and then only
/// those that set the critical depth are kept.
std::vector<geometry::SingularPoint> marked_singular_points(const SolvedCell& solved) {
  constexpr std::size_t few = 6;
  if (!solved.is_simple()) return {};
  const Curve& shape = *solved.cell.bodies.centred_curve();
  const Problem problem = solved.cell.options.problem;
  if (solved.cell.options.load == Load::solution) return {};  // It need not share the wall's.
  auto points = geometry::singular_points(shape, problem, solved.incident.filament);
  // One that lies in the field region is on another sheet of the continued potential.
  std::erase_if(points,
                [&](const auto& p) { return geometry::in_field_region(shape, problem, p.z); });
  if (points.size() <= few) return points;
  const double least = std::abs(points.front().depth);
  for (std::size_t k = 1; k < points.size(); ++k) {
    const double depth = std::abs(points[k].depth);
    const bool is_copy = depth <= least * (1 + 1e-6);  // a symmetric copy of the shallowest
    if (!is_copy && (k >= few || depth > 1.05 * least)) points.resize(k);
  }
  return points;
}

/// The sources to draw: those of the penetrable walls' outer rings, and all the others.
struct DrawnSources {
  std::vector<Point> outer;
  std::vector<Point> others;
};

DrawnSources drawn_sources(const SolvedCell& solved) {
  const std::vector<Point>& all = solved.solution.sources;
  const std::size_t stride = 1 + all.size() / max_drawn_sources;
  const std::vector<Index> rings = solved.rings();
  DrawnSources drawn;
  std::size_t ring = 0;
  std::size_t first = 0;
  const auto add_ring = [&](std::vector<Point>& list) {
    const std::size_t end = first + rings.at(ring++);
    for (std::size_t l = first; l < end; l += stride) list.push_back(all.at(l));
    first = end;
  };
  for (const model::Body& body : solved.cell.bodies) {
    add_ring(drawn.others);
    if (body.wall(solved.cell.options) == Wall::penetrable) add_ring(drawn.outer);
  }
  return drawn;
}

std::string geometry_panel(const SolvedCell& solved) {
  const std::vector<Point>& ray = solved.ray;
  const auto [outer, sources] = drawn_sources(solved);
  std::vector<Point> shown = sources;
  shown.insert(shown.end(), outer.begin(), outer.end());
  const double dot = shown.size() > 150 ? 0.2 : 0.35;
  if (solved.incident.filament) shown.push_back(*solved.incident.filament);
  const Viewport needed = window_around(solved, shown, 0.05);
  std::vector<Point> images;
  std::vector<Point> branches;
  for (const geometry::SingularPoint& point : marked_singular_points(solved)) {
    // In a cavity they may lie far out. The viewport grows only for the nearest.
    const bool is_first = images.empty() && branches.empty();
    if (is_first && std::abs(point.z - needed.centre) < 2 * needed.half_side)
      shown.push_back(point.z);
    (point.kind == geometry::SingularPoint::Kind::image ? images : branches).push_back(point.z);
  }
  const Viewport viewport = window_around(solved, shown, 0.05);
  const auto under_key = [&](Point z) { return z.imag() < viewport.at(1, 1).imag(); };
  const std::vector<Point> ray_ends{ray.front(),
                                    *std::find_if(ray.rbegin(), ray.rend(), under_key)};
  std::string blocks =
      gnuplot::data_block("sources", sources) + gnuplot::data_block("ray", ray_ends);
  std::string plot =
      fmt::format("plot NaN notitle{}{}, $sources with points pt 7 ps {} lc {} title 'sources'",
                  solved.walls.material_layer(), solved.wall_layers(), dot, ink::blue);
  if (!outer.empty()) {
    blocks += gnuplot::data_block("outer", outer);
    plot +=
        fmt::format(", $outer with points pt 7 ps {} lc {} title 'outer ring'", dot, ink::green);
  }
  plot +=
      fmt::format("{}, $ray with lines dt (6,5) lc 'black' title '{}'",
                  solved.filament_layer("title 'filament'"), solved.is_simple() ? "ray" : "line");
  if (!images.empty()) {
    blocks += gnuplot::data_block("images", images);
    plot += fmt::format(", $images with points pt 6 ps 0.9 lw 1.5 lc {} title 'image'", ink::red);
  }
  if (!branches.empty()) {
    blocks += gnuplot::data_block("branches", branches);
    plot += fmt::format(", $branches with points pt 2 ps 0.9 lw 1.5 lc {} title 'branch point'",
                        ink::green);
  }
  return cell_panel(solved, 'a', "geometry") + plane_settings(solved, with_headroom(viewport)) +
         blocks + plot + '\n';
}

/// One curve of a panel, with the style and the title of its `plot` clause.
struct Trace {
  std::vector<Point> points;
  std::string style;
};

/// The gnuplot commands that plot the traces. `headroom` is the room left above them for the key,
/// as a share of their height.
std::string traces_plot(const std::vector<Trace>& traces, double headroom) {
  Extent heights;
  std::string blocks;
  std::string plot = "plot NaN notitle";
  for (std::size_t k = 0; k < traces.size(); ++k) {
    for (const Point point : traces[k].points) heights.include(point.imag());
    blocks += gnuplot::data_block(fmt::format("trace{}", k), traces[k].points);
    plot += fmt::format(", $trace{} with {}", k, traces[k].style);
  }
  heights = heights.widened(0.05);
  return blocks +
         gnuplot::range('y', heights.low, heights.high + headroom * (heights.high - heights.low)) +
         plot + '\n';
}

/// The graph (l, values[l]), with a gap after each ring. One smooth ring is closed instead.
std::vector<Point> currents_graph(const SolvedCell& solved, const std::vector<double>& values) {
  // An odd stride still shows currents that alternate in sign.
  const std::size_t stride = ((values.size() + 1) / max_drawn_sources) | 1U;
  if (solved.is_simple()) return every_nth(periodic_graph(values), stride);
  std::vector<Point> points;
  std::size_t first = 0;
  for (const Index size : solved.rings()) {
    for (std::size_t l = first; l < first + size; l += stride) points.emplace_back(l, values.at(l));
    points.emplace_back(no_value, no_value);
    first += size;
  }
  return points;
}

std::string currents_panel(const SolvedCell& solved) {
  const CellSolution& solution = solved.solution;
  const Measures& measures = solution.measures;
  const bool unscaled = !(measures.log10_current_max - measures.log10_current_swing > 3) &&
                        !(measures.log10_current_max > 100);
  std::vector<Trace> traces;
  const auto add = [&](const std::vector<double>& values, std::string_view colour,
                       std::string_view title) {
    traces.push_back(
        {currents_graph(solved, values),
         fmt::format("{} lc {} {}",
                     values.size() >= 130 ? "lines lw 0.7" : "linespoints pt 7 ps 0.35", colour,
                     title)});
  };
  add(unscaled ? solution.currents : solution.swing, ink::blue,
      solved.has_waves() ? "title 'real part'" : "notitle");
  if (solved.has_waves()) {
    add(unscaled ? solution.currents_imag : solution.swing_imag, ink::red,
        "title 'imaginary part'");
  }
  const std::string title = unscaled ? "currents"
                                     : fmt::format("currents, about a mean of size 10^{{{:.2f}}}",
                                                   measures.log10_current_mean);
  const std::string current = solved.cell.options.load == Load::filament ? "I_ℓ / I" : "I_ℓ";
  const std::string height =
      unscaled ? current
               : fmt::format("({} − mean) / 10^{{{:.2f}}}", current, measures.log10_current_swing);
  const auto count = static_cast<double>(solution.currents.size());
  return cell_panel(solved, 'b', title) + panel_x_axis(-0.025 * count, 1.025 * count) +
         fmt::format("set xlabel 'source ℓ{}'\nset ylabel '{}'\n",
                     solved.rings().size() > 1 ? ", ring by ring" : "", height) +
         traces_plot(traces, solved.has_waves() ? 0.12 : 0);
}

/// The computed and the exact scattered potential, against ρ.
std::array<std::vector<Point>, 2> along_the_ray(const SolvedCell& solved,
                                                const std::vector<FieldValue>& field) {
  constexpr std::size_t exact_stride = 12;
  const std::vector<Point>& ray = solved.ray;
  std::vector<Point> computed;
  std::vector<Point> exact;
  double integral = 0;
  for (std::size_t k = 0; k < ray.size(); ++k) {
    double scattered = field[k].scattered - (solved.has_free_constant() ? field[0].scattered : 0);
    if (solved.constant_hides_field() && k > 0) {  // H has no such constant: integrate it
      const Point gradient = solved.incident.scattered_gradient(field[k - 1], ray[k - 1]) +
                             solved.incident.scattered_gradient(field[k], ray[k]);
      const double step = (gradient * std::conj(ray[k] - ray[k - 1])).real() / 2;
      scattered = integral += std::isfinite(step) ? step : 0;
    }
    computed.emplace_back(std::abs(ray[k]), scattered);
    exact.emplace_back(std::abs(ray[k]),
                       field[k].reference - (solved.has_free_constant() ? field[0].reference : 0));
  }
  return {computed, every_nth(exact, solved.has_waves() ? exact_stride / 2 : exact_stride)};
}

/// The computed and the exact total potential, against the distance from the line's middle. The
/// scattered one would jump at a penetrable wall.
std::array<std::vector<Point>, 2> along_the_line(const SolvedCell& solved,
                                                 const std::vector<FieldValue>& field) {
  constexpr std::size_t exact_stride = 6;
  const std::vector<Point>& line = solved.ray;
  std::optional<double> constant;
  if (!solved.has_free_constant()) constant = 0;
  std::vector<Point> computed;
  std::vector<Point> exact;
  for (std::size_t k = 0; k < line.size(); ++k) {
    const double distance =
        std::abs(line[k] - line.front()) - std::abs(line.back() - line.front()) / 2;
    const double miss = field[k].scattered - field[k].reference;
    if (!constant && std::isfinite(miss)) constant = miss;
    computed.emplace_back(distance, field[k].total);
    exact.emplace_back(distance, field[k].total - miss + constant.value_or(0));
  }
  return {computed, every_nth(exact, exact_stride)};
}

std::string ray_panel(const SolvedCell& solved) {
  const auto line = [](std::string_view colour, std::string_view title) {
    return fmt::format("lines lw 1.5 lc {} title '{}'", colour, title);
  };
  const auto along = solved.is_simple() ? along_the_ray : along_the_line;
  auto [computed, exact] = along(solved, solved.solution.field);
  std::vector<Trace> traces{{computed, line(ink::blue, solved.has_waves() ? "real" : "MFS")}};
  if (solved.has_waves()) {
    const auto [computed_imag, exact_imag] = along(solved, solved.solution.field_imag);
    traces.push_back({computed_imag, line(ink::red, "imag.")});
    exact.insert(exact.end(), exact_imag.begin(), exact_imag.end());
  }
  if (!solved.picture.answer) {
    traces.push_back({exact, fmt::format("points pt 7 ps {} lc {} title 'exact'",
                                         solved.has_waves() ? 0.35 : 0.5,
                                         solved.has_waves() ? "'black'" : ink::red)});
  }
  if (!solved.is_simple()) {
    return cell_panel(
               solved, 'c',
               fmt::format("total potential along the line at {:g}°", solved.picture.ray_degrees)) +
           panel_x_axis(computed.front().real(), computed.back().real()) +
           "set xlabel 'distance from the middle'\nset ylabel 'u'\n" + traces_plot(traces, 0.12);
  }
  return cell_panel(
             solved, 'c',
             fmt::format("scattered potential along φ = {:g}°", solved.picture.ray_degrees)) +
         panel_x_axis(std::abs(solved.ray.front()), std::abs(solved.ray.back())) +
         fmt::format("set xlabel 'ρ'\nset ylabel '{}'\n",
                     solved.has_free_constant() ? "A^{sc} − A^{sc}(0)" : "A^{sc}") +
         traces_plot(traces, 0.12);
}

std::string field_lines_panel(const SolvedCell& solved, Viewport viewport) {
  return cell_panel(solved, 'd',
                    solved.constant_hides_field() ? "exact field lines" : "field lines") +
         plane_settings(solved, viewport) +
         fmt::format("plot NaN notitle, $field_lines with lines lw 0.8 lc {} notitle{}{}\n",
                     ink::blue, solved.wall_layers(), solved.filament_layer("notitle"));
}

/// Laplace's potential also gets its level lines.
std::string image_panel(const SolvedCell& solved, const FieldImages& images, char letter,
                        std::string_view title, FieldImages::Kind kind) {
  const Point side = solved.panels().side();
  const Point bar = solved.panels().corner(letter) + std::conj(side);
  return cell_panel(solved, letter, title) + plane_settings(solved, images.viewport()) +
         fmt::format("set colorbox vertical user origin {},{} size {},{}\n",
                     bar.real() + 0.03 * side.real(), bar.imag(), 0.04 * side.real(), side.imag()) +
         images.script(solved.solution, kind, !solved.has_waves()) +
         fmt::format("{}{}\n", solved.wall_layers(), solved.filament_layer("notitle"));
}

std::string wave_field_panels(const SolvedCell& solved, const FieldImages& images) {
  using enum FieldImages::Kind;
  const auto image = [&](char letter, std::string_view title, FieldImages::Kind kind) {
    return image_panel(solved, images, letter, title, kind);
  };
  return image('d', "total field, real part", total_real) +
         image('e', "total field, modulus", total_size) +
         (solved.is_cavity()
              ? image('f', "scattered field, real part", scattered_real)
              : cell_panel(solved, 'f', "far field: echo width in dB") +
                    pattern_script(solved.cell, std::span(solved.solution.echo_width)
                                                    .last(solved.cell.options.far_angle.size())));
}

/// The part of the plane in which the field is drawn: around the shape and the filament. For waves
/// it omits a distant filament, which would leave too few pixels for each wavelength.
Viewport field_viewport(const SolvedCell& solved) {
  if (solved.is_cavity()) return window_around(solved, {}, 0.06);
  const std::optional<Point>& filament = solved.incident.filament;
  const bool shown =
      filament && !(solved.has_waves() && std::abs(*filament) > 3 * solved.cell.bodies.diameter());
  return shown ? window_around(solved, solved.filaments(), 0.3) : window_around(solved, {}, 0.5);
}

/// The points of the ray: from the wall outward by a diameter, or in a cavity from the origin to
/// the wall. For waves it keeps only the ten wavelengths nearest to the wall. Unless the scene is
/// simple, they lie on a line through the middle of its box.
std::vector<Point> drawn_ray(const model::SceneCell& cell, double degrees) {
  constexpr int count = 241;
  constexpr double max_on_ray = 10;
  const Problem problem = cell.options.problem;
  if (!model::is_simple(cell.bodies, cell.options)) {
    const auto [low, high] = cell.bodies.box();
    double half = (problem == Problem::interior ? 0.5 : 0.75) * std::abs(high - low);
    half /= std::max(1.0, wavelengths(cell, 2 * half) / max_on_ray);
    std::vector<Point> line = ray_points(degrees, -half, half, count);
    for (Point& z : line) z += (low + high) / 2.0;
    return line;
  }
  const Curve& shape = *cell.bodies.centred_curve();
  const double wall = std::abs(shape.at(geometry::ray_crossing(shape, problem, degrees)));
  double length = problem == Problem::interior ? wall : shape.diameter();
  length /= std::max(1.0, wavelengths(cell, length) / max_on_ray);
  return problem == Problem::interior ? ray_points(degrees, wall - length, wall, count)
                                      : ray_points(degrees, wall, wall + length, count);
}

std::string cell_heading(const SolvedCell& solved) {
  const std::string_view label = solved.picture.label;
  const mfs::SolvedProblem* answer = solved.picture.answer;
  const model::SceneCell& cell = solved.cell;
  const Measures& measures = solved.solution.measures;
  constexpr std::size_t max_formula = 36;
  const std::string field_error =
      model::measures_field(cell.options)
          ? fmt::format(", log10_field_error = {:.1f}", measures.log10_field_error)
          : "";
  const std::array lines{
      fmt::format(
          "{}{}{}", support::shortened(label, 40), label.empty() ? "" : ", ",
          answer ? load_setting(cell, 6, max_formula) : size_settings(cell, 6, max_formula)),
      fmt::format("{}, {}{}{}{}{}", word(cell.options.problem), wall_setting(cell),
                  incident_setting(cell), answer ? "" : ", ",
                  answer ? "" : word(cell.method.scheme), further_settings(cell, max_formula)),
      answer ? fmt::format("{} unknowns, error_estimate = {:.1e}", solved.solution.currents.size(),
                           answer->error_estimate())
             : fmt::format("{}: log10_cond = {:.1f}, log10_error = {:.1f}{}, oscillation = {:.2f}",
                           word(solved.solution.status), measures.log10_cond, measures.log10_error,
                           field_error, std::abs(measures.oscillation))};
  std::string script;
  double height = 1.005;
  for (const std::string& line : lines) {
    script += fmt::format("set label {} at screen 0.5, screen {:.3f} center noenhanced\n",
                          gnuplot::quote(line), height -= 0.021);
  }
  return script;
}

}  // namespace

void plot_cell(const model::SceneCell& cell, const CellPicture& picture,
               const std::filesystem::path& output) {
  gnuplot::check_output(output);
  if (!std::isfinite(picture.ray_degrees))
    throw InputError("the ray's angle must be a finite number");
  if (cell.options.load == Load::filament &&
      !model::is_valid_filament(cell.bodies, cell.options, cell.filament)) {
    throw InputError("the cell is invalid_filament, so it has no solution to draw");
  }
  SolvedCell solved{cell, Incident(cell), WallLayers(cell.bodies, cell.options, 1e-4), picture,
                    drawn_ray(cell, picture.ray_degrees)};
  const Viewport viewport = field_viewport(solved);
  std::string script;
  std::string last_panels;
  if (solved.has_waves()) {
    if (!solved.is_cavity()) solved.cell.options.far_angle = pattern_angles(cell);
    const FieldImages images(cell, viewport);
    solved.solve_with(images.points());
    last_panels = wave_field_panels(solved, images);
  } else if (!solved.is_simple()) {
    const FieldImages images(cell, viewport);
    solved.solve_with(images.points());
    script = images.level_lines(solved.solution);
    last_panels =
        image_panel(solved, images, 'd', "total potential", FieldImages::Kind::total_real);
  } else {
    const FieldLines lines(cell, viewport);
    solved.solve_with(lines.points());
    script = lines.script(std::span(solved.solution.field).subspan(solved.ray.size()),
                          solved.constant_hides_field());
    last_panels = field_lines_panel(solved, viewport);
  }
  script +=
      solved.walls.wall_blocks() + gnuplot::data_block("filament", solved.filaments()) +
      "set termoption enhanced\nset format '%g'\nset tics out nomirror scale 0.6\n"
      "set clip two\nset key top center horizontal Left reverse samplen 1 width -1 font ',8.5'\n"
      "set multiplot\n";
  if (!picture.warnings.empty()) {
    script += fmt::format("set label {} at screen 0.5, screen 0.014 center noenhanced tc {}\n",
                          gnuplot::quote(picture.warnings.front()), ink::red);
  }
  script += cell_heading(solved) + geometry_panel(solved) + "unset label\n" +
            currents_panel(solved) + ray_panel(solved) + last_panels;
  gnuplot::draw(script + "unset multiplot\n", output, solved.panels().page);
}

}  // namespace mfsweep::study
