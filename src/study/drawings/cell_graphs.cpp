// The panels of a cell's picture that are graphs: the currents, and the potential along a ray.

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <optional>

#include "study/drawings/cell_panels.hpp"

namespace mfsweep::study {
namespace {

/// One curve of a panel, with the style of its `plot` clause.
struct Trace {
  std::vector<Point> points;
  std::string style;
};

/// Gives the panel a script that plots the traces, and a y axis that covers them.
void plot_traces(DrawnPanel& panel, const std::vector<Trace>& traces) {
  Extent heights;
  std::string plot = "plot NaN";
  for (std::size_t k = 0; k < traces.size(); ++k) {
    for (const Point point : traces[k].points) heights.include(point.imag());
    panel.script += gnuplot::data_block(fmt::format("trace{}", k), traces[k].points);
    plot += fmt::format(", $trace{} with {}", k, traces[k].style);
  }
  panel.y = {heights.widened(0.05)};
  panel.script += plot;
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

}  // namespace

DrawnPanel currents_panel(const SolvedCell& solved, bool by_angle) {
  const CellSolution& solution = solved.solution;
  const Measures& measures = solution.measures;
  const bool unscaled = !(measures.log10_current_max - measures.log10_current_swing > 3) &&
                        !(measures.log10_current_max > 100);
  const bool has_unit = solved.incident.filament.has_value();
  const std::string current = has_unit ? "I_{ℓ} / I" : "I_{ℓ}";
  const auto count = static_cast<double>(solution.currents.size());
  DrawnPanel panel{.title = "currents",
                   .x_name = solved.rings().size() > 1 ? "source ℓ, ring by ring" : "source ℓ",
                   .y_name = current,
                   .x = {.range = {0, count}, .steps = Steps::whole}};
  if (by_angle) {
    panel.x_name = "angle of the source, 360° ℓ/N";
    panel.x = {.range = {0, 360}, .steps = Steps::degrees};
  }
  if (!unscaled) {
    panel.title += fmt::format(", about a mean of size 10^{{{:.2f}}}", measures.log10_current_mean);
    panel.y_name =
        fmt::format("({} − mean) / 10^{{{:.2f}}}", current, measures.log10_current_swing);
  }

  std::vector<Trace> traces;
  const auto add = [&](const std::vector<double>& values, Rgb colour) {
    std::vector<Point> points = currents_graph(solved, values);
    for (Point& point : points) point.real(point.real() * panel.x.range.high / count);
    const char* style = values.size() >= 130 ? "lines lw 0.7 " : "linespoints pt 7 ps 0.35 ";
    traces.push_back({points, style + line_colour(colour)});
  };
  add(unscaled ? solution.currents : solution.swing, blue_ink);
  if (solved.has_waves()) {
    add(unscaled ? solution.currents_imag : solution.swing_imag, red_ink);
    panel.legend = {{LegendEntry::Mark::line, blue_ink, "real part"},
                    {LegendEntry::Mark::line, red_ink, "imaginary part"}};
  }
  plot_traces(panel, traces);
  return panel;
}

DrawnPanel ray_panel(const SolvedCell& solved) {
  DrawnPanel panel;
  std::vector<Trace> traces;
  const auto add_line = [&](const std::vector<Point>& points, Rgb colour, const char* name) {
    traces.push_back({points, "lines lw 1.5 " + line_colour(colour)});
    panel.legend.push_back({LegendEntry::Mark::line, colour, name});
  };
  const auto along = solved.is_simple() ? along_the_ray : along_the_line;
  auto [computed, exact] = along(solved, solved.solution.field);
  add_line(computed, blue_ink, solved.has_waves() ? "real" : "MFS");
  if (solved.has_waves()) {
    const auto [computed_imag, exact_imag] = along(solved, solved.solution.field_imag);
    add_line(computed_imag, red_ink, "imag.");
    exact.insert(exact.end(), exact_imag.begin(), exact_imag.end());
  }
  if (!solved.picture.answer) {
    const std::string_view marker = solved.has_waves() ? "pt 7 ps 0.35" : "pt 7 ps 0.5";
    const Rgb colour = solved.has_waves() ? 0 : red_ink;
    traces.push_back({exact, fmt::format("points {} {}", marker, line_colour(colour))});
    panel.legend.push_back({LegendEntry::Mark::point, colour, "exact", 0, marker});
  }
  plot_traces(panel, traces);
  panel.x = {{computed.front().real(), computed.back().real()}};
  const double degrees = solved.picture.ray_degrees;
  const char* quantity = solved.has_waves() ? "field" : "potential";
  if (solved.is_simple()) {
    panel.title = fmt::format("scattered {} along φ = {:g}°", quantity, degrees);
    panel.x_name = "ρ";
    panel.y_name = solved.has_free_constant() ? "u^{sc} − u^{sc}(0)" : "u^{sc}";
  } else {
    panel.title = fmt::format("total {} along the line at {:g}°", quantity, degrees);
    panel.x_name = "distance from the middle";
    panel.y_name = "u";
  }
  return panel;
}

}  // namespace mfsweep::study
