// The picture of one cell: which panels it has, and the solve that they need.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "geometry/placement/placement.hpp"
#include "mfs/keys/words.hpp"
#include "mfsweep/error.hpp"
#include "study/drawings/cell_panels.hpp"
#include "study/drawings/wave_views.hpp"
#include "support/spelling.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

enum class CellPanel { geometry, currents, angle, ray, field, modulus, scattered, far_field };

/// In the order of the enumerators.
constexpr std::array<std::string_view, 8> cell_panel_names{
    "geometry", "currents", "currents-by-angle", "ray",
    "field",    "modulus",  "scattered",         "far-field"};

std::vector<CellPanel> usual_panels(const model::SceneCell& cell) {
  using enum CellPanel;
  if (!model::is_complex_problem(cell.options)) return {geometry, currents, ray, field};
  const bool is_cavity = cell.options.problem == Problem::interior;
  return {geometry, currents, ray, field, modulus, is_cavity ? scattered : far_field};
}

/// What the cell lacks for this panel, or "".
std::string_view panel_needs(CellPanel panel, const model::SceneCell& cell, bool has_method) {
  const bool has_waves = model::is_complex_problem(cell.options);
  if (panel == CellPanel::far_field && (!has_waves || cell.options.problem == Problem::interior))
    return "waves outside a body";
  if ((panel == CellPanel::modulus || panel == CellPanel::scattered) && !has_waves)
    return "a wavenumber";
  if (panel == CellPanel::angle &&
      (!has_method || ring_sizes(cell).size() > 1 || cell.bodies.has_corners()))
    return "N sources on one smooth ring, without --error";
  return {};
}

/// The panel of this name, or the usual one of this letter.
CellPanel named_panel(std::string_view name, const model::SceneCell& cell, bool has_method) {
  const std::vector<CellPanel> usual = usual_panels(cell);
  if (name.size() == 1 && name[0] >= 'a' && name[0] - 'a' < std::ssize(usual))
    return usual[name[0] - 'a'];
  std::vector<std::string_view> choices;
  std::string_view needs;
  for (std::size_t k = 0; k < cell_panel_names.size(); ++k) {
    const auto panel = static_cast<CellPanel>(k);
    const std::string_view lacking = panel_needs(panel, cell, has_method);
    if (lacking.empty()) choices.push_back(cell_panel_names[k]);
    if (cell_panel_names[k] != name) continue;
    if (lacking.empty()) return panel;
    needs = lacking;
  }
  throw InputError(fmt::format(
      "--panel {}: {}. For this problem, write {}", support::printable(name),
      needs.empty() ? "there is no such panel" : fmt::format("that panel needs {}", needs),
      support::list_of_choices(choices)));
}

std::vector<CellPanel> chosen_panels(const model::SceneCell& cell, const CellPicture& picture) {
  std::vector<CellPanel> panels;
  for (const std::string& list : picture.panels) {
    for (const std::string& name : support::split(list, ",")) {
      const CellPanel panel = named_panel(name, cell, picture.has_method);
      if (std::ranges::count(panels, panel) == 0) panels.push_back(panel);
    }
  }
  return panels.empty() ? usual_panels(cell) : panels;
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

/// The line that states how well the cell is solved.
std::string cell_outcome(const SolvedCell& solved) {
  if (const mfs::SolvedProblem* answer = solved.picture.answer) {
    return fmt::format("{} unknowns, error_estimate = {:.1e}", solved.solution.currents.size(),
                       answer->error_estimate());
  }
  const Measures& measures = solved.solution.measures;
  const std::string field_error =
      model::measures_field(solved.cell.options)
          ? fmt::format(", log10_field_error = {:.1f}", measures.log10_field_error)
          : "";
  return fmt::format("{}: log10_cond = {:.1f}, log10_error = {:.1f}{}, oscillation = {:.2f}",
                     word(solved.solution.status), measures.log10_cond, measures.log10_error,
                     field_error, std::abs(measures.oscillation));
}

/// True if the field is drawn as an image, and false if it is drawn as lines.
bool has_field_image(const SolvedCell& solved) { return solved.has_waves() || !solved.is_simple(); }

/// Solves the cell at the points that the panels need. Returns the gnuplot commands that make
/// $field_lines, if a panel has them.
std::string solve_for_panels(SolvedCell& solved, const std::vector<CellPanel>& panels,
                             const FieldImages& images) {
  const auto has = [&](CellPanel panel) { return std::ranges::count(panels, panel) > 0; };
  if (solved.has_waves() && !solved.is_cavity())
    solved.cell.options.far_angle = pattern_angles(solved.cell);
  if (!has(CellPanel::field) && !has(CellPanel::modulus) && !has(CellPanel::scattered)) {
    solved.solve_with({});
    return {};
  }
  if (has_field_image(solved)) {
    solved.solve_with(images.points());
    return solved.has_waves() ? "" : images.level_lines(solved.solution);
  }
  const FieldLines lines(solved.cell, field_viewport(solved));
  solved.solve_with(lines.points());
  return lines.script(std::span(solved.solution.field).subspan(solved.ray.size()),
                      solved.constant_hides_field());
}

DrawnPanel drawn_panel(CellPanel panel, const SolvedCell& solved, const FieldImages& images) {
  using enum FieldImages::Kind;
  switch (panel) {
    case CellPanel::geometry:
      return geometry_panel(solved);
    case CellPanel::currents:
    case CellPanel::angle:
      return currents_panel(solved, panel == CellPanel::angle);
    case CellPanel::ray:
      return ray_panel(solved);
    case CellPanel::field:
      if (!has_field_image(solved)) return field_lines_panel(solved, field_viewport(solved));
      return image_panel(solved, images,
                         solved.has_waves() ? "total field, real part" : "total potential",
                         total_real);
    case CellPanel::modulus:
      return image_panel(solved, images, "total field, modulus", total_size);
    case CellPanel::scattered:
      return image_panel(solved, images, "scattered field, real part", scattered_real);
    case CellPanel::far_field:
      break;
  }
  return pattern_panel(
      solved.cell,
      std::span(solved.solution.echo_width).last(solved.cell.options.far_angle.size()));
}

}  // namespace

void check_cell_picture(const model::SceneCell& cell, const CellPicture& picture) {
  const PlotStyle style(picture.style);
  chosen_panels(cell, picture);
}

PlotNotes plot_cell(const model::SceneCell& cell, const CellPicture& picture,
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
  const std::vector<CellPanel> panels = chosen_panels(cell, picture);
  const FieldImages images(cell, field_viewport(solved));
  PanelPage page{.settings = problem_settings(picture.label, cell, picture.has_method),
                 .warning = picture.warnings.empty() ? "" : picture.warnings.front(),
                 .prelude = solve_for_panels(solved, panels, images)};
  page.settings.push_back(cell_outcome(solved));
  page.prelude += solved.walls.wall_blocks() + gnuplot::data_block("filament", solved.filaments());
  for (const CellPanel panel : panels) page.panels.push_back(drawn_panel(panel, solved, images));
  return draw_panels(std::move(page), PlotStyle(picture.style),
                     "choose fewer panels, such as with --panel field", output);
}

}  // namespace mfsweep::study
