#include "cli/solve/solve_output.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <numbers>
#include <numeric>
#include <span>

#include "cli/solve/field_columns.hpp"
#include "mfs/keys/axis_table.hpp"
#include "mfs/keys/measure_table.hpp"
#include "mfs/keys/words.hpp"
#include "mfs/rates.hpp"
#include "model/scene.hpp"
#include "study/drawings/circle_laws.hpp"
#include "study/drawings/common.hpp"
#include "study/errors/error_excess.hpp"
#include "study/errors/field_error.hpp"
#include "study/query/answer_text.hpp"
#include "study/query/caveats.hpp"
#include "support/text.hpp"
#include "support/wording.hpp"

namespace mfsweep::cli {
namespace {

/// 10 to a power, also past the range of doubles.
std::string power_of_ten(double exponent) {
  if (std::isnan(exponent)) return "undefined";
  if (std::isinf(exponent)) return exponent < 0 ? "0" : "infinite";
  if (std::abs(exponent) < 300) return fmt::format("{:.6g}", std::pow(10, exponent));
  const double whole = std::floor(exponent + 1e-4);
  return fmt::format("{:.3g}e{:+.0f}", std::pow(10, exponent - whole), whole);
}

bool has_waves(const CellReport& report) { return model::is_complex_problem(report.cell.options); }

/// The significant digits of a printed value: those that `ok` promises, or that --error asks for.
int value_digits(const CellReport& report) {
  return report.answer
             ? static_cast<int>(std::clamp(std::ceil(-std::log10(report.error)) + 1, 10.0, 16.0))
             : 10;
}

std::string solve_row(std::string_view name, std::string_view value) {
  return fmt::format("{:<22}{}\n", name, value);
}

std::array<std::pair<const char*, double>, 4> geometry_values(const CellReport& report) {
  return {{{"critical_aux", report.depths.critical.aux},
           {"critical_depth", report.depths.critical.depth},
           {"depth", report.depths.depth},
           {"outline_deviation", report.outline_deviation}}};
}

double log10_largest_current(const CellReport& report) {
  const CellSolution& solution = report.solution;
  if (!report.answer) return solution.measures.log10_current_max;
  double largest = 0;
  for (std::size_t l = 0; l < solution.currents.size(); ++l) {
    largest = std::max(largest, std::hypot(solution.currents[l],
                                           has_waves(report) ? solution.currents_imag.at(l) : 0));
  }
  return std::log10(largest);
}

std::vector<Index> rings_of(const CellReport& report) {
  return report.answer ? report.answer->ring_sizes() : study::ring_sizes(report.cell);
}

/// An answer to a given error has only those measures that answer the physical problem.
bool has_measure(const CellReport& report, const mfs::MeasureInfo& info) {
  return !report.answer || study::is_physical_answer(info.name);
}

/// log10 of the error that the potential takes from rounding the currents and their places to
/// double: 2^−53 ‖x‖₂ times the size of a source's potential on the wall.
double log10_rounding_loss(const CellReport& report) {
  const CellSolution& solution = report.solution;
  double reach = report.cell.bodies.diameter();
  for (const Point z : solution.sources) reach = std::max(reach, std::abs(z));
  const double kernel = (2 + std::abs(std::log(reach))) / (2 * std::numbers::pi);
  return log10_largest_current(report) +
         std::log10(0x1p-53 * std::sqrt(solution.sources.size()) * kernel);
}

/// Such as "body 2" or "bodies 1, 3, 4". A long list is cut short.
std::string body_list(const std::vector<Index>& numbers) {
  constexpr std::size_t max_listed = 12;
  const auto listed = std::span(numbers).first(std::min(numbers.size(), max_listed));
  return fmt::format("{} {}{}", numbers.size() == 1 ? "body" : "bodies", fmt::join(listed, ", "),
                     numbers.size() > max_listed ? ", …" : "");
}

/// For several bodies, says which has which wall if they differ, and which bodies float.
std::string wall_lines(const model::SceneCell& cell) {
  if (cell.bodies.size() == 1) return {};
  std::map<std::string_view, std::vector<Index>> by_wall;
  std::vector<Index> floating;
  for (Index b = 0; b < cell.bodies.size(); ++b) {
    by_wall[study::wall_word(cell.bodies[b], cell.options)].push_back(b + 1);
    if (model::floats(cell.bodies, cell.options, b)) floating.push_back(b + 1);
  }
  std::string lines;
  for (const auto& [wall, numbers] : by_wall) {
    if (by_wall.size() > 1) lines += fmt::format("{} wall: {}\n", wall, body_list(numbers));
  }
  if (floating.empty()) return lines;
  return lines + fmt::format("floating, with an unknown potential and no charge: {}\n",
                             body_list(floating));
}

std::string settings_lines(const CellReport& report) {
  constexpr std::size_t max_formula = 200;
  const auto& [bodies, method, filament, options] = report.cell;
  if (report.answer) {
    return fmt::format("{}: {} problem, {}{}\n{}{}\n", support::printable(report.label),
                       word(options.problem), study::wall_setting(report.cell),
                       study::incident_setting(report.cell),
                       study::load_setting(report.cell, 15, max_formula),
                       study::further_settings(report.cell, max_formula));
  }
  return fmt::format(
      "{}: {} problem, {}{}, {} scheme, {} placement\n"
      "{}, oversampling = {}, solver = {}{}\n",
      support::printable(report.label), word(options.problem), study::wall_setting(report.cell),
      study::incident_setting(report.cell), word(method.scheme), word(method.placement),
      study::size_settings(report.cell, 15, max_formula), method.oversampling, word(method.solver),
      study::further_settings(report.cell, max_formula));
}

std::string counted_points(const PointTally& tally) {
  return support::counted(static_cast<Count>(tally.points), "point", "points");
}

std::string field_file_line(const CellReport& report) {
  if (report.field_file.empty()) return {};
  return solve_row("field",
                   fmt::format("{} in {}", counted_points(report.tally), report.field_file));
}

std::string unknowns_line(const CellReport& report) {
  constexpr std::size_t max_listed = 12;
  const std::vector<Index> rings = rings_of(report);
  std::string text = fmt::format("{}", std::reduce(rings.begin(), rings.end()));
  if (rings.size() > 1) text += fmt::format(" in {} rings", rings.size());
  if (rings.size() > 1 && rings.size() <= max_listed)
    text += fmt::format(": {}", fmt::join(rings, ", "));
  return solve_row("unknowns", text);
}

/// What stands in place of the status under --error.
std::string answer_lines(const CellReport& report, const mfs::SolvedProblem& answer) {
  const std::string reached = answer.reached() ? "reached" : "not reached: " + answer.cause();
  return solve_row("error", fmt::format("{:g}, {}", report.error, reached)) +
         solve_row("error_estimate", fmt::format("{:.2g}", answer.error_estimate())) +
         unknowns_line(report) + solve_row("digits", std::to_string(report.solution.digits)) +
         field_file_line(report);
}

std::string status_lines(const CellReport& report) {
  const CellSolution& solution = report.solution;
  std::string status = fmt::format("{}, with {} digits", word(solution.status), solution.digits);
  if (solution.status == Status::roundoff) status += ": the values below may be wrong";
  if (solution.status == Status::singular) status += ": the matrix has an exactly zero pivot";
  std::string lines = solve_row("status", status);
  for (const std::string& note : error_notes(report)) lines += solve_row("warning", note);
  lines += field_file_line(report);
  if (rings_of(report).size() > 1) lines += unknowns_line(report);
  if (const auto circle = study::paper_circle(report.cell)) {
    constexpr std::array<std::string_view, 3> meanings{
        "as N grows, the currents tend to a density",
        "the sources' circle passes through the image",
        "as N grows, the currents diverge, at any precision"};
    const paper::Regime regime = paper::regime(*circle);
    lines += solve_row("regime", fmt::format("{} (t = {:.6g}): {}", paper::word(regime),
                                             paper::growth_ratio(*circle),
                                             meanings.at(static_cast<std::size_t>(regime))));
  }
  for (const auto& [name, value] : geometry_values(report)) {
    if (!std::isnan(value)) lines += solve_row(name, fmt::format("{:.6g}", value));
  }
  std::string cond = power_of_ten(solution.measures.log10_cond);
  if (const auto circle = study::paper_circle(report.cell);
      circle && report.cell.method.oversampling == 1) {
    const Method& method = report.cell.method;
    const double law =
        paper::log10_cond_law(circle->rho_cyl, circle->rho_aux, method.scheme, method.n);
    cond += fmt::format(" (the paper's large-N law: {})", power_of_ten(law));
  }
  return lines + solve_row("condition number", cond) + '\n';
}

std::string measure_lines(const CellReport& report) {
  const bool has_long_values =
      report.cell.options.force || !std::isnan(report.solution.measures.scattering_width);
  std::string lines;
  for (const mfs::MeasureInfo& info : mfs::measure_table) {
    if (!info.applies(report.cell.options) || !has_measure(report, info)) continue;
    const double value = info.field.get(report.solution);
    if (std::isnan(value) && info.name.ends_with("_width")) continue;  // The load is no plane wave.
    if (report.answer && lines.empty()) lines = "\n";
    std::string text = fmt::format("{:.4f}", value);
    if (info.floor == mfs::Floor::one) text = fmt::format("{:.{}g}", value, value_digits(report));
    if (std::isnan(value)) text = "nan";
    if (!info.flags.empty()) text = info.flags[static_cast<std::size_t>(value)];
    lines += fmt::format("{:<20}{:>{}}  {}\n", info.name, text, has_long_values ? 17 : 12,
                         info.long_name);
  }
  const CellSolution& solution = report.solution;
  const std::vector<double>& observe = report.cell.options.observe;
  if (observe.empty() || report.answer) return lines;
  lines += fmt::format("\n{:>10}  {:>24}  {:>24}  {:>24}\n", "observe", "log10_roundoff_current",
                       "log10_roundoff_potential", "log10_potential_gain");
  for (std::size_t i = 0; i < observe.size(); ++i) {
    lines +=
        fmt::format("{:>10g}  {:>24.2f}  {:>24.2f}  {:>24.2f}\n", observe[i],
                    solution.log10_roundoff_current.at(i), solution.log10_roundoff_potential.at(i),
                    solution.log10_potential_gain.at(i));
  }
  return lines;
}

/// Names the ends of the spectrum, if it was kept.
std::string spectrum_line(const CellSolution& solution) {
  const std::vector<double>& values = solution.log10_singular_values;
  if (values.empty()) return "";
  if (solution.cond_status != Status::ok) {
    return fmt::format(
        "\nlog10_singular_values are not vouched for, as cond_status is {}; they need precision "
        "auto, and may need a higher max_digits or max_minutes\n",
        word(solution.cond_status));
  }
  return fmt::format("\nlog10_singular_values fall from {:.2f} to {:.2f}; --json lists all {}\n",
                     values.front(), values.back(), values.size());
}

/// Draws a bar chart of the currents about their mean. With many sources, each column shows the
/// range of several.
std::string currents_sketch(std::string_view part, std::span<const double> swing,
                            double log10_size) {
  constexpr int half_height = 5;
  constexpr std::size_t max_columns = 81;
  if (swing.empty() || !std::ranges::all_of(swing, [](double v) { return std::isfinite(v); })) {
    return {};
  }
  const std::size_t columns = std::min(swing.size(), max_columns);
  const std::string size = power_of_ten(log10_size);
  std::string sketch = fmt::format("\ncurrents about their mean{}\n", part);
  for (int row = half_height; row >= -half_height; --row) {
    std::string line = fmt::format("{:>14} |", row == half_height    ? "+" + size
                                               : row == -half_height ? "-" + size
                                               : row == 0            ? "mean"
                                                                     : "");
    for (std::size_t column = 0; column < columns; ++column) {
      const std::size_t first = column * swing.size() / columns;
      const std::size_t end = (column + 1) * swing.size() / columns;
      const auto [low, high] = std::ranges::minmax(swing.subspan(first, end - first));
      const bool reached =
          row > 0 ? half_height * high >= row - 0.5 : half_height * low <= row + 0.5;
      line += row == 0 ? '-' : reached ? '#' : ' ';
    }
    sketch += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return sketch + fmt::format("{:>16}0{:>{}}\n", "l = ", swing.size() - 1, columns - 1);
}

std::string currents_lines(const CellSolution& solution) {
  const double size = solution.measures.log10_current_swing;
  const bool is_complex = !solution.currents_imag.empty();
  std::string lines = currents_sketch(is_complex ? ", real parts" : "", solution.swing, size);
  if (lines.empty()) return {};
  lines += currents_sketch(", imaginary parts", solution.swing_imag, size);
  for (std::size_t l = 0; l < 3; ++l) {
    lines += fmt::format("{}I_{} = {:.6g}", l == 0 ? "" : ", ", l, solution.currents.at(l));
    if (is_complex) lines += fmt::format("{:+.6g}i", solution.currents_imag.at(l));
  }
  return lines + '\n';
}

std::string charge_table(const CellReport& report) {
  const std::vector<double>& charges = report.solution.charge;
  if (charges.empty()) return {};
  std::string table = fmt::format("\n{:>12}{:>22}\n", "body", "charge");
  for (std::size_t b = 0; b < charges.size(); ++b) {
    table += std::isnan(charges[b])
                 ? fmt::format("{:>12}{:>22}\n", b + 1, "the cavity")
                 : fmt::format("{:>12} {:>21.{}g}\n", b + 1, charges[b], value_digits(report));
  }
  return table;
}

std::string far_field_table(const CellReport& report) {
  const CellSolution& solution = report.solution;
  if (solution.far_field.empty()) return {};
  std::string table =
      fmt::format("\nfar field, in degrees from {}\n{:>12}{:>18}{:>18}{:>18}\n",
                  report.cell.options.load == Load::filament ? "phi_fil" : "the x axis",
                  "far_angle", "far_field", "far_field_imag", "echo_width");
  for (std::size_t i = 0; i < solution.far_field.size(); ++i) {
    table += fmt::format(" {:>11.6g} {:>17.10g} {:>17.10g} {:>17.10g}\n",
                         report.cell.options.far_angle.at(i), solution.far_field[i],
                         solution.far_field_imag.at(i), solution.echo_width.at(i));
  }
  return table;
}

/// The total field at the points that the job lists under `at`.
std::string measured_field_table(const CellReport& report) {
  constexpr std::size_t max_rows = 100;
  const CellSolution& solution = report.solution;
  if (solution.field_at.empty()) return {};
  std::string table =
      fmt::format("\ntotal field at the job's points\n{:>12}{:>12}{:>18}", "x", "y", "field");
  if (has_waves(report)) table += fmt::format("{:>18}", "field_imag");
  for (std::size_t i = 0; i < std::min(solution.field_at.size(), max_rows); ++i) {
    const Point z = report.cell.options.at.at(i) + report.origin;
    table += fmt::format("\n {:>11.6g} {:>11.6g}", z.real(), z.imag());
    if (std::isnan(solution.field_at[i])) {
      table += "   no value here";
      continue;
    }
    table += fmt::format(" {:>17.10g}", solution.field_at[i]);
    if (has_waves(report)) table += fmt::format(" {:>17.10g}", solution.field_at_imag.at(i));
  }
  if (solution.field_at.size() > max_rows)
    table += fmt::format("\n--json gives all {} points", solution.field_at.size());
  return table + '\n';
}

/// Formats the field at `points`, whose values start at index `first` of the solution's field.
/// Imaginary parts follow in a second table.
std::string field_tables(const CellReport& report, std::string_view title,
                         std::span<const Point> points, std::size_t first) {
  if (points.empty()) return {};
  std::vector<FieldColumn> columns = field_columns(report.cell.options);
  const int digits = value_digits(report);
  const int place_digits = report.origin == 0.0 ? 6 : 9;  // a file's origin may be far away
  std::string text;
  for (std::size_t start = 0; start < columns.size(); start += real_field_columns.size()) {
    const auto part = std::span(columns).subspan(start, real_field_columns.size());
    std::swap(part[1], part[2]);  // Show the reference next to the scattered potential.
    std::vector shown(part.begin(), part.end());
    if (report.answer) shown.erase(shown.begin() + 1);  // It is its own reference.
    text += fmt::format("\n{}{}\n{:>12}{:>12}{:>12}", title, start == 0 ? "" : ", imaginary parts",
                        "x", "y", "rho");
    for (const FieldColumn& column : shown) text += fmt::format("{:>{}}", column.name, digits + 8);
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Point z = points[i];
      text += fmt::format("\n {0:>11.{3}g} {1:>11.{3}g} {2:>11.6g}", z.real(), z.imag(),
                          std::abs(z - report.origin), place_digits);
      if (std::isnan(shown[0].at(report.solution, first + i))) {
        text += "   no value here";
        continue;
      }
      for (const FieldColumn& column : shown)
        text +=
            fmt::format(" {:>{}.{}g}", column.at(report.solution, first + i), digits + 7, digits);
    }
    text += '\n';
  }
  if (report.texts.empty()) return text;
  text += fmt::format("\nscattered {}, with all its digits\n", title);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto& [real, imag] = report.texts.at(first + i);
    text += fmt::format(" {0:>11.{2}g} {1:>11.{2}g}  {3}{4}\n", points[i].real(), points[i].imag(),
                        place_digits, real, has_waves(report) ? "  " + imag + " i" : "");
  }
  return text;
}

nlohmann::ordered_json field_json(const CellReport& report, std::span<const Point> points,
                                  std::size_t first) {
  const std::vector<FieldColumn> columns = field_columns(report.cell.options);
  auto list = nlohmann::ordered_json::array();
  for (std::size_t i = 0; i < points.size(); ++i) {
    nlohmann::ordered_json row{{"x", points[i].real()}, {"y", points[i].imag()}};
    for (const FieldColumn& column : columns)
      row[column.name] = column.at(report.solution, first + i);
    if (!report.texts.empty()) {
      row[text_column] = report.texts.at(first + i).first;
      if (has_waves(report)) row[imag_text_column] = report.texts.at(first + i).second;
    }
    list.push_back(std::move(row));
  }
  return list;
}

void add_wave_keys(const CellReport& report, nlohmann::ordered_json& json) {
  const CellSolution& solution = report.solution;
  json["currents_imag"] = solution.currents_imag;
  if (!report.answer) json["swing_imag"] = solution.swing_imag;
  if (report.cell.options.far_angle.empty()) return;
  json["far_angle"] = report.cell.options.far_angle;
  json["far_field"] = solution.far_field;
  json["far_field_imag"] = solution.far_field_imag;
  json["echo_width"] = solution.echo_width;
}

/// The cell's value on every axis, under the job's key.
void add_coordinates(const CellReport& report, nlohmann::ordered_json& json) {
  const model::SceneCell& cell = report.cell;
  for (const mfs::AxisId id : report.axes) {
    const bool is_for_waves = id == mfs::axis::wavenumber || id == mfs::axis::polarization;
    if (id == mfs::axis::n || (is_for_waves && !model::is_complex_problem(cell.options)) ||
        (id == mfs::axis::phi && cell.options.load != Load::filament))
      continue;
    const mfs::AxisKey& key = mfs::key_in_use(id, cell.options);
    const double value = key.field.get({cell.method, cell.filament, cell.options});
    auto& entry = json[std::string(key.name)];
    entry = key.values.whole ? nlohmann::ordered_json(std::llround(value))
                             : study::coordinate_json(value);
    if (const std::string_view name = key.values.word_of(value); !name.empty()) entry = name;
    if (key.takes_formulas())
      entry = cell.options.formulas.empty() ? "0" : cell.options.formulas.at(cell.filament.formula);
  }
  if (!cell.options.data.empty()) json["data"] = cell.options.data;
}

void add_measures_and_keys(const CellReport& report, nlohmann::ordered_json& json) {
  for (const mfs::MeasureInfo& info : mfs::measure_table) {
    if (!has_measure(report, info)) continue;
    const double value = info.field.get(report.solution);
    auto& entry = json[std::string(info.name)] = value;
    if (!info.flags.empty()) entry = info.flags[static_cast<std::size_t>(value)];
  }
  json["problem"] = word(report.cell.options.problem);
  add_coordinates(report, json);
}

/// The keys that only a cell with a method has.
nlohmann::ordered_json cell_json(const CellReport& report) {
  const CellSolution& solution = report.solution;
  const Method& method = report.cell.method;
  nlohmann::ordered_json json{{"shape", support::printable(report.label)},
                              {"N", method.n},
                              {"status", word(solution.status)},
                              {"cond_status", word(solution.cond_status)},
                              {"cap", word(solution.cap)},
                              {"digits", solution.digits}};
  add_measures_and_keys(report, json);
  json["log10_reference_error"] = solution.log10_reference_error;
  for (const auto& [name, value] : geometry_values(report)) json[name] = value;
  json["notes"] = solve_notes(report);
  if (!report.cell.options.observe.empty()) {
    json["observe"] = report.cell.options.observe;
    json["log10_roundoff_current"] = solution.log10_roundoff_current;
    json["log10_roundoff_potential"] = solution.log10_roundoff_potential;
    json["log10_potential_gain"] = solution.log10_potential_gain;
  }
  if (report.cell.options.keep_singular_values)
    json["log10_singular_values"] = solution.log10_singular_values;
  if (const auto circle = study::paper_circle(report.cell)) {
    json["regime"] = paper::word(paper::regime(*circle));
    json["log10_cond_law"] =
        paper::log10_cond_law(circle->rho_cyl, circle->rho_aux, method.scheme, method.n);
    if (method.n % 2 == 1) {
      json["asymptotic_currents"] = paper::asymptotic_currents(*circle, method.scheme, method.n);
    }
  }
  return json;
}

/// The keys that stand in their place under --error.
nlohmann::ordered_json answer_json(const CellReport& report, const mfs::SolvedProblem& answer) {
  nlohmann::ordered_json json{{"shape", support::printable(report.label)},
                              {"error", report.error},
                              {"reached", answer.reached()},
                              {"error_estimate", answer.error_estimate()},
                              {"cause", answer.reached() ? nlohmann::ordered_json()
                                                         : nlohmann::ordered_json(answer.cause())},
                              {"status", word(report.solution.status)},
                              {"digits", report.solution.digits}};
  add_measures_and_keys(report, json);
  json["outline_deviation"] = report.outline_deviation;
  json["notes"] = solve_notes(report);
  return json;
}

void add_point_notes(const CellReport& report, std::vector<std::string>& notes) {
  const model::SceneCell& cell = report.cell;
  const bool is_iron = model::is_simple(cell.bodies, cell.options) &&
                       cell.bodies[0].wall(cell.options) == Wall::neumann && !has_waves(report) &&
                       !model::has_formulas(cell.options);
  const std::string_view behind = is_iron ? "in the iron" : "behind the wall";
  for (const Point z : std::span(report.points).first(report.typed_points)) {
    if (study::has_field_at(cell, z - report.origin)) continue;
    notes.push_back(
        fmt::format("the point {},{} lies {}, so it has no values", z.real(), z.imag(), behind));
  }
  const PointTally& tally = report.tally;
  if (tally.without_values > 0 && report.solution.status <= Status::roundoff) {
    notes.push_back(fmt::format("points that lie {} have no values: {} of {}", behind,
                                tally.without_values, tally.points));
  }
  if (tally.without_reference > 0 && !report.answer) {
    notes.push_back(fmt::format("the reference is out of reach at {} of {}, and nan there",
                                tally.without_reference, counted_points(tally)));
  }
  if (!report.field_file.empty() && report.solution.status != Status::ok && !report.answer) {
    notes.push_back(fmt::format("the status is {}, so the values in {} may be wrong",
                                word(report.solution.status), report.field_file));
  }
  if (report.outline_is_moved) {
    notes.emplace_back(
        "the fit has moved the outline, and positions count from its new origin; "
        "--file-coordinates takes them as in the outline's file");
  }
  for (const auto& points : {moved(report.points, -report.origin), report.ray}) {
    const auto found = std::ranges::find_if(points, [&](Point z) {
      return report.filament && std::abs(z - *report.filament) <= 1e-14 * std::abs(z);
    });
    if (found == points.end()) continue;
    const Point z = *found + report.origin;
    notes.push_back(fmt::format(
        "the point {},{} lies on the filament, where total and H are infinite. scattered holds "
        "there{}",
        z.real(), z.imag(),
        has_waves(report) ? "" : ", and measure = [\"force\"] gives its gradient"));
  }
}

}  // namespace

void PointTally::add(std::span<const FieldValue> field) {
  points += field.size();
  for (const FieldValue& value : field) {
    if (std::isnan(value.scattered)) {
      ++without_values;
    } else if (std::isnan(value.reference)) {
      ++without_reference;
    }
  }
}

std::vector<Point> moved(std::vector<Point> points, Point by) {
  for (Point& z : points) z += by;
  return points;
}

std::vector<std::string> error_notes(const CellReport& report) {
  if (report.answer) {
    if (report.answer->reached()) return {};
    return {
        fmt::format("the error {:g} was not reached: {}", report.error, report.answer->cause())};
  }
  return study::error_notes(report.cell, report.solution, report.cavity_error, report.point_error);
}

std::vector<std::string> solve_notes(const CellReport& report) {
  constexpr double log10_field_promise = -9;
  const CellSolution& solution = report.solution;
  const Options& options = report.cell.options;
  std::vector<std::string> notes =
      report.answer
          ? study::answer_caveats(report.label, report.cell, *report.answer, report.error,
                                  report.outline_deviation)
          : study::cell_caveats(report.label, report.cell, solution, report.outline_deviation);
  const double floor = mfs::log10_error_floor(options.error_floor, solution.log10_reference_error);
  const double loss = log10_rounding_loss(report);
  const double harmless =
      report.answer ? std::max(log10_field_promise, std::log10(report.error))
                    : std::min(log10_field_promise, std::max(solution.measures.log10_error, floor));
  if (loss > harmless) {
    notes.push_back(fmt::format(
        "the printed currents are rounded to double, and cannot give back the field: they reach "
        "{}, so their sum may be off by 1e{:+.0f}. Take the field from --at, --ray, --points or "
        "--grid",
        power_of_ten(log10_largest_current(report)), loss));
  }
  add_point_notes(report, notes);
  if (report.answer) return notes;
  for (const std::string& line : study::error_warnings(error_notes(report), solution.status))
    notes.push_back(line);
  return notes;
}

std::string solve_page(const CellReport& report) {
  return settings_lines(report) + wall_lines(report.cell) + '\n' +
         (report.answer ? answer_lines(report, *report.answer) : status_lines(report)) +
         measure_lines(report) + spectrum_line(report.solution) +
         (report.answer ? "" : currents_lines(report.solution)) + charge_table(report) +
         far_field_table(report) + measured_field_table(report) +
         field_tables(report, "field at points", report.points, 0) +
         field_tables(report,
                      fmt::format("field along the ray at {:g} degrees", report.ray_degrees),
                      moved(report.ray, report.origin), report.points.size());
}

std::string solve_json(const CellReport& report) {
  const CellSolution& solution = report.solution;
  nlohmann::ordered_json json =
      report.answer ? answer_json(report, *report.answer) : cell_json(report);
  json["unknowns"] = solution.sources.size();
  json["ring_sizes"] = rings_of(report);
  if (report.cell.options.charge) json["charge"] = solution.charge;
  json["currents"] = solution.currents;
  if (!report.answer) json["swing"] = solution.swing;
  if (has_waves(report)) add_wave_keys(report, json);
  const auto position = [&](Point z) {
    return std::array{(z + report.origin).real(), (z + report.origin).imag()};
  };
  json["origin"] = position(0);
  auto& filament = json["filament"];
  if (report.filament) filament = position(*report.filament);
  auto& sources = json["sources"] = nlohmann::ordered_json::array();
  for (const Point z : solution.sources) sources.push_back(position(z));
  if (!report.cell.options.at.empty()) {
    for (const Point z : report.cell.options.at) json["at"].push_back(position(z));
    json["field_at"] = solution.field_at;
    if (has_waves(report)) json["field_at_imag"] = solution.field_at_imag;
  }
  json["points"] = field_json(report, report.points, 0);
  if (!report.ray.empty())
    json["ray"] = field_json(report, moved(report.ray, report.origin), report.points.size());
  if (!report.field_file.empty()) {
    json["field"] = {{"file", report.field_file},
                     {"points", report.tally.points},
                     {"without_values", report.tally.without_values}};
  }
  return json.dump() + '\n';
}

}  // namespace mfsweep::cli
