// Draws a file of `solve --field`.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>

#include "job/large_error.hpp"
#include "mfsweep/error.hpp"
#include "model/scene.hpp"
#include "store/field_reader.hpp"
#include "study/drawings/common.hpp"
#include "study/drawings/drawings.hpp"
#include "study/drawings/field_images.hpp"
#include "study/drawings/panel_page.hpp"
#include "study/drawings/wall_layers.hpp"
#include "study/errors/error_excess.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

constexpr std::size_t max_image_side = 800;
constexpr std::size_t max_listed_points = 20'000;

void refuse_options_for_results(const PlotRequest& request) {
  for (const auto& [option, is_given] : {std::pair{"--x", request.x.has_value()},
                                         {"--y", request.y.has_value()},
                                         {"--panels", request.panels.has_value()},
                                         {"--select", !request.select.empty()},
                                         {"--curves", request.curves},
                                         {"--against", request.against.has_value()},
                                         {"--linear", !request.linear.empty()},
                                         {"--db", request.decibels},
                                         {"--per-wavelength", request.per_wavelength}}) {
    if (!is_given) continue;
    throw InputError(fmt::format(
        "{} is for the result of a study, and this file holds a field. Leave it out, and choose "
        "what to draw with --map, such as --map scattered",
        option));
  }
  for (const std::string& name : request.log) {
    if (std::ranges::count(request.maps, name) > 0) continue;
    throw InputError(
        fmt::format("--log {}: for a field, give the name of a --map, such as --log {}",
                    support::printable(name), support::printable(request.maps.front())));
  }
}

/// Adds the modulus of each column, under its name with `_abs`.
void add_moduli(store::StoredField& field) {
  const auto stored = field.columns;
  for (const auto& [name, values] : stored) {
    if (name.ends_with("_imag")) continue;
    const auto imag = stored.find(name + "_imag");
    std::vector<double> sizes(values.size());
    for (std::size_t p = 0; p < values.size(); ++p)
      sizes[p] = std::hypot(values[p], imag == stored.end() ? 0 : imag->second[p]);
    field.columns[name + "_abs"] = std::move(sizes);
  }
}

std::vector<double> column_of(const store::StoredField& field, const std::string& name) {
  if (const auto found = field.columns.find(name); found != field.columns.end())
    return found->second;
  std::vector<std::string> names;
  names.reserve(field.columns.size());
  for (const auto& column : field.columns) names.push_back(column.first);
  throw InputError(support::printable(
      fmt::format("the field has no map \"{}\". Its maps are: {}", name, fmt::join(names, ", "))));
}

/// Such as "total field, real part".
std::string column_title(const store::StoredField& field, std::string name) {
  std::string part = field.columns.contains(name + "_imag") ? ", real part" : "";
  for (const auto& [ending, words] :
       {std::pair<std::string_view, const char*>{"_imag", ", imaginary part"},
        {"_abs", ", modulus"}}) {
    if (!name.ends_with(ending)) continue;
    name.resize(name.size() - ending.size());
    part = words;
  }
  if (name == "Hx" || name == "Hy") return fmt::format("H_{{{}}}{}", name.back(), part);
  return (name == "reference" ? "exact scattered" : name) + " field" + part;
}

/// The problem that an HDF5 file of a field states. A CSV file states none.
struct FieldProblem {
  std::string label;
  model::SceneCell cell;
  Point origin;  ///< the place of the cell's origin in the file's coordinates
  bool has_method;
};

std::optional<FieldProblem> problem_of(const store::StoredField& field) try {
  const job::Job job = job::restore_job(field.texts.at("job"));
  return FieldProblem{job.shapes.front().label,
                      job.cell(0, 0),
                      {field.numbers.at("origin_x"), field.numbers.at("origin_y")},
                      !field.numbers.contains("reached")};
} catch (const InputError&) {
  return {};
} catch (const std::out_of_range&) {
  return {};
}

/// Why the values may mislead, or "".
std::string field_warning(const store::StoredField& field, const FieldProblem& problem) {
  const auto number = [&](std::string_view name) {
    const auto found = field.numbers.find(name);
    return found == field.numbers.end() ? no_value : found->second;
  };
  if (!problem.has_method) {
    return number("reached") == 0 ? fmt::format("the error {:g} was not reached", number("error"))
                                  : "";
  }
  const model::SceneCell& cell = problem.cell;
  const double excess =
      number("log10_error") - job::log10_large_error(cell.bodies, cell.options, cell.filament);
  if (excess > 0) return large_error_text(excess, model::has_formulas(cell.options));
  const auto status = field.texts.find("status");
  if (status == field.texts.end() || status->second == "ok") return {};
  return fmt::format("the status is {}, so the values may be wrong",
                     support::printable(status->second));
}

/// The distance of each point from the first, if they follow one another along a straight line.
std::optional<std::vector<double>> distances_along_line(const std::vector<Point>& points) {
  const Point way = points.back() - points.front();
  std::vector<double> distances;
  for (const Point z : points) {
    const Point share = (z - points.front()) / way;
    const double distance = share.real() * std::abs(way);
    if (!(std::abs(share.imag()) < 1e-6) || (!distances.empty() && distance < distances.back()))
      return {};
    distances.push_back(distance);
  }
  return distances;
}

/// A curve against x or y if the line runs along that axis, and otherwise against the distance
/// from its first point.
DrawnPanel line_panel(const std::vector<Point>& points, const std::vector<double>& distances,
                      const std::vector<double>& values, std::optional<Extent> range) {
  const Point way = points.back() - points.front();
  const bool along_x = std::abs(way.imag()) < 1e-9 * std::abs(way);
  const bool along_y = std::abs(way.real()) < 1e-9 * std::abs(way);
  std::vector<Point> curve;
  Extent across;
  Extent up;
  for (std::size_t p = 0; p < points.size(); ++p) {
    const double place = along_x ? points[p].real() : (along_y ? points[p].imag() : distances[p]);
    curve.emplace_back(place, values[p]);
    across.include(place);
    up.include(values[p]);
  }
  return {.x_name = along_x ? "x" : (along_y ? "y" : "distance"),
          .x = {across.widened(0)},
          .y = {range.value_or(up.widened(0.05))},
          .script = gnuplot::data_block("curve", curve) +
                    fmt::format("plot NaN, $curve with {} lw 1.4 lc {}",
                                curve.size() <= 40 ? "linespoints pt 7 ps 0.5" : "lines",
                                gnuplot::colour::blue)};
}

/// The data block $dots, with x, y and the value of each point that has one.
std::string dots_block(const std::vector<Point>& points, const std::vector<double>& values) {
  std::string block = "$dots << END\n";
  for (std::size_t p = 0; p < points.size(); ++p) {
    if (std::isfinite(values[p]))
      block += fmt::format("{} {} {}\n", points[p].real(), points[p].imag(), values[p]);
  }
  return block + "END\n";
}

/// An image of a grid, or a coloured dot for each point of a list, with the walls if they are
/// known.
DrawnPanel plane_panel(const store::StoredField& field, const std::optional<FieldProblem>& problem,
                       const std::vector<double>& values, std::optional<Extent> range) {
  const std::vector<Point>& points = field.points;
  const bool is_image = field.row_length > 1 && points.size() > field.row_length;
  Extent across;
  Extent up;
  for (const Point z : points) {
    across.include(z.real());
    up.include(z.imag());
  }
  const ColourScale colours = range ? ColourScale{*range} : ColourScale::of(values, false);
  DrawnPanel panel{.x_name = "x",
                   .y_name = "y",
                   .x = {across.widened(is_image ? 0 : 0.05)},
                   .y = {up.widened(is_image ? 0 : 0.05)},
                   .bar = ValueAxis{colours.range},
                   .script = colours.settings()};
  const Extent x = panel.x.range;
  const Extent y = panel.y.range;
  // A narrow strip would have no room for its tics.
  panel.is_to_scale = std::max(x.length(), y.length()) <= 6 * std::min(x.length(), y.length());

  std::string walls;
  if (problem) {
    const WallLayers layers(problem->cell.bodies, problem->cell.options, 1e-4, problem->origin);
    panel.script += layers.wall_blocks() + layers.solid_block({x.low, y.low}, {x.high, y.high});
    walls = layers.solid_layer() + ", $boundary with lines lc 'black' lw 1.3";
    if (const std::optional<Point> filament = filament_of(problem->cell)) {
      const Point place = *filament + problem->origin;
      panel.script += gnuplot::data_block("filament", {&place, 1});
      walls += fmt::format(", $filament with points pt 7 ps 0.9 lc {}", gnuplot::colour::red);
    }
  }
  if (!is_image) {
    panel.script += dots_block(points, values) + "plot NaN" + walls +
                    ", $dots with points pt 7 ps 0.7 lc palette, $dots using 1:2 with points pt 6 "
                    "ps 0.7 lw 0.3 lc '#8c8c8c'";
    return panel;
  }
  const PixelGrid grid{
      points.front(),
      {(points[1] - points[0]).real(), (points[field.row_length] - points[0]).imag()},
      static_cast<int>(field.row_length),
      static_cast<int>(points.size() / field.row_length)};
  panel.script +=
      "set object rectangle from graph 0,0 to graph 1,1 back fc rgb '#e4e4e4' fs solid noborder\n" +
      image_plot(values, grid, colours.range, problem ? Gaps::filled : Gaps::clear) + walls;
  return panel;
}

}  // namespace

PlotNotes plot_field(const std::filesystem::path& file, const PlotRequest& request,
                     const std::filesystem::path& output) {
  gnuplot::check_output(output);
  refuse_options_for_results(request);
  const PlotStyle style(request.style);
  store::StoredField field = store::read_field(file, max_image_side, max_listed_points);
  add_moduli(field);
  const std::optional<FieldProblem> problem = problem_of(field);
  const auto distances = distances_along_line(field.points);

  PanelPage page;
  PlotNotes notes;
  for (std::size_t k = 0; k < request.maps.size(); ++k) {
    const std::string& name = request.maps[k];
    std::vector<double> values = column_of(field, name);
    std::string title = column_title(field, name);
    if (std::ranges::count(request.log, name) > 0) {
      for (double& value : values) value = std::log10(std::abs(value));
      title = fmt::format("log₁₀ |{}|", title);
    }
    if (std::ranges::none_of(values, [](double value) { return std::isfinite(value); }))
      throw InputError(fmt::format("{} has no finite value at any point", name));
    DrawnPanel panel = distances ? line_panel(field.points, *distances, values, request.range_of(k))
                                 : plane_panel(field, problem, values, request.range_of(k));
    (distances ? panel.y_name : panel.title) = title;
    panel.x_name = request.x_label.value_or(panel.x_name);
    panel.y_name = request.y_label_of(k).value_or(panel.y_name);
    page.panels.push_back(std::move(panel));
  }
  if (problem) {
    page.settings = problem_settings(problem->label, problem->cell, problem->has_method);
    page.warning = field_warning(field, *problem);
    if (!page.warning.empty()) notes.push_back("warning: " + page.warning);
  }
  if (field.points.size() < field.stored_points) {
    notes.push_back(fmt::format("the picture shows {} of the {} points, evenly spread",
                                field.points.size(), field.stored_points));
  }
  for (const std::string& note : draw_panels(std::move(page), style, "give fewer --map", output))
    notes.push_back(note);
  return notes;
}

}  // namespace mfsweep::study
