#include <fmt/format.h>

#include <cmath>
#include <memory>

#include "cli/command.hpp"
#include "cli/solve/solve_output.hpp"
#include "geometry/placement/critical.hpp"
#include "geometry/placement/depth.hpp"
#include "job/job.hpp"
#include "mfs/model/solve_cell.hpp"
#include "mfsweep/error.hpp"
#include "study/drawings/cell_pieces.hpp"
#include "study/drawings/cell_plot.hpp"
#include "study/plot/gnuplot.hpp"
#include "support/output_file.hpp"
#include "support/text.hpp"
#include "sweep/machine/machine.hpp"
#include "sweep/machine/mpi_session.hpp"
#include "sweep/ranks/admission.hpp"

namespace mfsweep::cli {
namespace {

struct SolveArguments {
  JobArguments job;
  std::vector<std::string> points;
  std::optional<double> ray;
  std::optional<std::string> ray_range;
  std::optional<int> ray_count;
  std::string picture;
  bool json = false;
};

/// Two finite numbers with a comma between them, as a point.
Point typed_pair(std::string_view option, std::string_view form, std::string_view text) {
  const auto number = [](std::string_view part) {
    while (part.starts_with(' ')) part.remove_prefix(1);
    while (part.ends_with(' ')) part.remove_suffix(1);
    return support::typed_number(part);
  };
  if (const std::size_t comma = text.find(','); comma != text.npos) {
    const auto first = number(text.substr(0, comma));
    const auto second = number(text.substr(comma + 1));
    if (first && second) return {*first, *second};
  }
  throw InputError(
      fmt::format("{} takes {}: two finite numbers with a comma and no space between them, such as "
                  "{} 1,2, not \"{}\"",
                  option, form, option, support::shortened(text, 40)));
}

/// By default from the boundary to three times as far, or from a cavity's origin to its wall.
std::vector<Point> requested_ray(const SolveArguments& arguments, const Cell& cell) {
  constexpr int most_ray_points = 1000000;
  if (!arguments.ray) {
    if (!arguments.ray_range && !arguments.ray_count) return {};
    throw InputError("--ray-range and --ray-points need --ray DEGREES");
  }
  if (!std::isfinite(*arguments.ray)) throw InputError("--ray must be a finite angle in degrees");
  const int count = arguments.ray_count.value_or(21);
  if (count < 2 || count > most_ray_points) {
    throw InputError(
        fmt::format("--ray-points must be from 2 to {}, not {}", most_ray_points, count));
  }
  const Problem problem = cell.options.problem;
  const double wall =
      std::abs(cell.shape.at(geometry::ray_crossing(cell.shape, problem, *arguments.ray)));
  Point range = problem == Problem::exterior ? Point(wall, 3 * wall) : Point(0, wall);
  if (arguments.ray_range) range = typed_pair("--ray-range", "FROM,TO", *arguments.ray_range);
  if (range.real() < 0 || range.imag() < 0) {
    throw InputError("--ray-range takes distances from the origin, which are 0 or more");
  }
  return study::ray_points(*arguments.ray, range.real(), range.imag(), count);
}

void require_one_cell(const job::Job& job, const std::string& source) {
  if (job.grid.cell_count() == 1) return;
  std::string axes;
  for (const job::Axis& axis : job.grid.axes()) {
    if (axis.size() == 1) continue;
    axes += fmt::format("{}{} ({} values)", axes.empty() ? "" : ", ", axis.name(), axis.size());
  }
  throw InputError(
      fmt::format("{}: solve takes a job of one cell, but this has {}: {}. Choose values with "
                  "--set, or use run",
                  source, job.grid.cell_count(), axes));
}

CellReport geometry_report(const job::Job& job) {
  CellReport report{job.shapes.front().label, job.cell(0, 0)};
  const auto& [shape, method, filament, options] = report.cell;
  report.filament =
      geometry::filament_position(shape, options.problem, options.filament_scale, filament);
  report.critical = geometry::CriticalAux(shape, options)(method.placement, filament);
  const auto [family, size] = geometry::aux_curve_of(shape, options, method, report.critical.depth);
  report.depth = std::abs(geometry::depth_of_size(shape, family, size).value_or(no_value));
  if (const auto& outline = job.shapes.front().outline)
    report.outline_deviation = outline->deviation;
  return report;
}

int solve_one_cell(const SolveArguments& arguments) {
  if (arguments.job.file.empty() && arguments.job.overrides.empty()) {
    throw InputError(
        "solve needs a job file, or a cell given with --set; see `mfsweep solve --help`");
  }
  if (!arguments.picture.empty()) {
    study::gnuplot::check_output(arguments.picture);
    support::refuse_to_overwrite(arguments.job.file, arguments.picture);
  }
  const sweep::MpiSession session;
  const std::size_t memory = sweep::rank_share(sweep::read_machine_limits(session)).bytes;
  const job::Job job = job::load_job(
      arguments.job.file, {.overrides = arguments.job.overrides, .memory_bytes = memory});
  const std::string source = arguments.job.file.empty() ? "--set" : arguments.job.file;
  require_one_cell(job, source);
  sweep::require_valid_cell(job, source);

  CellReport report = geometry_report(job);
  for (const std::string& text : arguments.points) {
    report.points.push_back(typed_pair("--at", "X,Y", text));
  }
  report.ray = requested_ray(arguments, report.cell);
  report.ray_degrees = arguments.ray.value_or(std::fmod(report.cell.filament.phi, 360) + 45);
  for (const std::string& notice : job.notices)
    fmt::print(stderr, "{}\n", support::printable(notice));
  std::vector<Point> points = report.points;
  points.insert(points.end(), report.ray.begin(), report.ray.end());
  report.solution = mfs::solve_cell_within(memory, report.cell, points);
  if (report.solution.status == Status::failed) throw std::runtime_error(report.solution.failure);

  if (!arguments.picture.empty()) {
    study::plot_cell(report.cell, report.ray_degrees, arguments.picture, report.label);
  }
  support::OutputFile out("-");
  out.write(arguments.json ? solve_json(report) : solve_page(report));
  out.commit();
  for (const std::string& note : solve_notes(report)) fmt::print(stderr, "mfsweep: {}\n", note);
  return done;
}

}  // namespace

Action solve_command(Command& command) {
  const auto arguments = std::make_shared<SolveArguments>();
  command.describe("Show one cell: its regime, measures and currents, and the field at points",
                   "  mfsweep solve jobs/paper/circle.toml --ray 45\n"
                   "  mfsweep solve jobs/paper/ellipse.toml --at 0,3 --at -7,1 --plot cell.png\n"
                   "  mfsweep solve --set shape.kind=kite --set shape.size=1 --set N=200 \\\n"
                   "      --set aux_ratio=0.8 --set fil_ratio=1.1 --json");
  command.job(arguments->job, "A job of one cell; without it, --set gives the whole job");
  command.option("--at", arguments->points, "Give the potential and H at X,Y; may be repeated");
  command.option("--ray", arguments->ray, "Give them along the ray at this angle, in degrees");
  command.option("--ray-range", arguments->ray_range,
                 "FROM,TO: the ray's distances from the origin (default: from the boundary to "
                 "three times as far; in a cavity, from 0 to the wall)");
  // In `--at 1 2` the fault is the missing comma, and not the stray 2.
  command.check("--at", [](const std::string& text) { typed_pair("--at", "X,Y", text); });
  command.check("--ray-range",
                [](const std::string& text) { typed_pair("--ray-range", "FROM,TO", text); });
  command.option("--ray-points", arguments->ray_count, "Points on the ray (default: 21)");
  command.option("--plot", arguments->picture, "Draw the cell in FILE.png, .svg or .pdf");
  command.flag("--json", arguments->json, "Print JSON, with every current and source");
  return [arguments] { return solve_one_cell(*arguments); };
}

}  // namespace mfsweep::cli
