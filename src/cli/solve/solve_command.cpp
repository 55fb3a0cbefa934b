#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

#include "cli/command.hpp"
#include "cli/solve/field_file.hpp"
#include "cli/solve/point_arguments.hpp"
#include "cli/solve/solve_output.hpp"
#include "geometry/placement/placement.hpp"
#include "job/job.hpp"
#include "mfs/keys/words.hpp"
#include "mfs/solve_cell.hpp"
#include "mfsweep/error.hpp"
#include "model/scene_geometry.hpp"
#include "study/drawings/common.hpp"
#include "study/drawings/drawings.hpp"
#include "study/drawings/wave_views.hpp"
#include "study/plot/gnuplot.hpp"
#include "study/query/caveats.hpp"
#include "study/search/one_problem.hpp"
#include "support/output_file.hpp"
#include "support/text.hpp"
#include "support/wording.hpp"
#include "sweep/machine/machine.hpp"
#include "sweep/machine/mpi_session.hpp"
#include "sweep/run/preflight.hpp"

namespace mfsweep::cli {
namespace {

struct SolveArguments {
  JobArguments job;
  std::optional<double> error;
  std::vector<std::string> points;
  std::optional<double> ray;
  std::optional<std::string> ray_range;
  std::optional<int> ray_count;
  std::optional<std::string> points_file;
  std::optional<std::string> grid;
  std::optional<std::string> field;
  std::optional<std::string> filament;
  bool file_coordinates = false;
  std::string picture;
  std::vector<std::string> panels;
  study::StyleRequest style;
  bool json = false;

  [[nodiscard]] bool gives_points() const { return !points.empty() || points_file || grid; }
  [[nodiscard]] bool prints_field_alone() const {
    return field && support::is_standard_output(*field);
  }
};

/// The most points in the first solve. Any more cannot be printed: they go to a file, in further
/// solves.
constexpr std::size_t first_batch = 100'000;

void refuse_to_overwrite_input(const SolveArguments& arguments, const std::string& input) {
  support::refuse_to_overwrite(input, arguments.picture);
  if (arguments.field) support::refuse_to_overwrite(input, *arguments.field);
}

void check_arguments(const SolveArguments& arguments) {
  if (arguments.job.file.empty() && arguments.job.overrides.empty()) {
    throw InputError(
        "solve needs a job file, or a cell given with --set; see `mfsweep solve --help`");
  }
  if (arguments.error) study::check_error_goal(*arguments.error);
  if (!arguments.picture.empty()) study::gnuplot::check_output(arguments.picture);
  const auto& [size, font_size, title] = arguments.style;
  if (arguments.picture.empty() && (!arguments.panels.empty() || size || font_size || title)) {
    throw InputError(
        "--panel, --size, --font-size and --title are for a picture; add --plot cell.png");
  }
  if (arguments.points_file) refuse_to_overwrite_input(arguments, *arguments.points_file);
  if (arguments.field) check_field_path(*arguments.field);
  refuse_to_overwrite_input(arguments, arguments.job.file);
  if (arguments.field && !arguments.gives_points() && !arguments.ray) {
    throw InputError("--field needs points: give --points, --grid, --at or --ray");
  }
  if (arguments.prints_field_alone() && arguments.json) {
    throw InputError("the field and --json cannot share standard output; give --field a file");
  }
}

PointSeries requested_series(const SolveArguments& arguments) {
  PointSeries series(arguments.points_file, arguments.grid);
  if (!arguments.field && series.size() > first_batch) {
    throw InputError(
        fmt::format("{} points are more than the {} that solve prints; give --field OUT.csv or "
                    "--field OUT.h5",
                    series.size(), first_batch));
  }
  return series;
}

/// The ends of a ray, as distances from the origin: from the boundary to three times as far, or
/// from a cavity's origin to its wall. Without one wall around the origin, the ray starts there,
/// and reaches as far as the shape's box, or outside bodies twice as far.
Point default_ray_range(const model::SceneCell& cell, double degrees) {
  const bool is_cavity = cell.options.problem == Problem::interior;
  if (cell.bodies.centred_curve() == nullptr) {
    const auto [low, high] = cell.bodies.box();
    const double reach =
        std::hypot(std::max(-low.real(), high.real()), std::max(-low.imag(), high.imag()));
    return {0, is_cavity ? reach : 2 * reach};
  }
  const geometry::Boundary& boundary = cell.bodies[0].boundary;
  const double wall = std::abs(boundary.at(
      geometry::ray_crossing(*boundary.curve(), cell.options.problem, degrees - boundary.angle())));
  if (is_cavity) return {0, wall};
  return {cell.bodies[0].wall(cell.options) == Wall::penetrable ? 0 : wall, 3 * wall};
}

/// Returns the points of --ray.
std::vector<Point> requested_ray(const SolveArguments& arguments, const model::SceneCell& cell) {
  constexpr int max_ray_points = 1000000;
  if (!arguments.ray) {
    if (!arguments.ray_range && !arguments.ray_count) return {};
    throw InputError("--ray-range and --ray-points need --ray DEGREES");
  }
  if (!std::isfinite(*arguments.ray)) throw InputError("--ray must be a finite angle in degrees");
  const int count = arguments.ray_count.value_or(21);
  if (count < 2 || count > max_ray_points) {
    throw InputError(
        fmt::format("--ray-points must be from 2 to {}, not {}", max_ray_points, count));
  }
  const Point range = arguments.ray_range
                          ? parse_pair("--ray-range", "FROM,TO", *arguments.ray_range)
                          : default_ray_range(cell, *arguments.ray);
  if (range.real() < 0 || range.imag() < 0) {
    throw InputError("--ray-range takes distances from the origin, which are 0 or more");
  }
  return study::ray_points(*arguments.ray, range.real(), range.imag(), count);
}

/// Where the cell's origin is in the user's coordinates.
Point user_origin(const SolveArguments& arguments, const job::Job& job) {
  const job::Shape& shape = job.shapes.front();
  if (!arguments.file_coordinates || std::isnan(study::outline_deviation(shape))) return {};
  const geometry::Boundary& wall = shape.bodies[0].boundary;
  if (!shape.outline || wall.centre() != 0.0 || wall.angle() != 0) {
    throw InputError(
        "--file-coordinates needs a shape that is one outline, with no x, y or angle; give points "
        "in the coordinates of the scene");
  }
  return Point() - shape.outline->shift;
}

/// Loads the job. --filament is converted to `rho_fil` and `phi_fil`. That needs the origin of the
/// fitted outline, so the job is first loaded with a dummy filament.
job::Job load_cell_job(const SolveArguments& arguments, std::size_t memory) {
  const auto placing = [](Point z) {
    return std::vector{fmt::format("rho_fil={:.17e}", std::abs(z)),
                       fmt::format("phi_fil={:.17e}", std::arg(z) / std::numbers::pi * 180)};
  };
  job::JobRequest request{.overrides = arguments.job.overrides,
                          .memory_bytes = memory,
                          .without_method = arguments.error.has_value()};
  if (!arguments.filament) return job::load_job(arguments.job.file, request);
  for (const std::string& anywhere : placing(1)) request.overrides.push_back(anywhere);
  job::Job job = job::load_job(arguments.job.file, request);
  const Point z =
      parse_pair("--filament", "X,Y", *arguments.filament) - user_origin(arguments, job);
  job::Job placed = job::parse_job(
      job.toml, "--filament", {.overrides = placing(z), .without_method = request.without_method});
  job.grid = std::move(placed.grid);
  job.toml = std::move(placed.toml);
  const job::Shape& shape = job.shapes.front();
  if (!model::is_valid_filament(shape.bodies, job.options, job.grid.filament(0))) {
    throw InputError(fmt::format(
        "--filament {} must lie {} {}{}", *arguments.filament,
        !model::is_simple(shape.bodies, job.options)
            ? "in a region that has a field, and on no wall of"
        : job.options.problem == Problem::exterior ? "outside"
                                                   : "inside",
        support::printable(shape.label),
        shape.outline && !arguments.file_coordinates
            ? "; for a point in the coordinates of the outline's file, add --file-coordinates"
            : ""));
  }
  return job;
}

/// Fills in everything that is known before the solve.
CellReport requested_report(const SolveArguments& arguments, const job::Job& job) {
  CellReport report{job.shapes.front().label,
                    arguments.error
                        ? study::one_problem(job, support::job_source(arguments.job.file))
                        : job.cell(0, 0)};
  for (const job::Axis& axis : job.grid.axes()) {
    const bool is_of_method =
        axis.changes() == mfs::Changes::matrix || axis.changes() == mfs::Changes::data;
    if (axis.id() != mfs::axis::shape && job.uses_axis(axis.id()) &&
        !(arguments.error && is_of_method))
      report.axes.push_back(axis.id());
  }
  report.filament = study::filament_of(report.cell);
  if (!arguments.error) report.depths = study::cell_depths(job, job.shapes.front(), report.cell);
  report.origin = user_origin(arguments, job);
  report.outline_deviation = study::outline_deviation(job.shapes.front());
  if (const auto& outline = job.shapes.front().outline) {
    report.outline_is_moved = !arguments.file_coordinates &&
                              (arguments.gives_points() || arguments.filament) &&
                              std::abs(outline->shift) > 1e-9 * report.cell.bodies.diameter();
  }
  for (const std::string& text : arguments.points) {
    report.points.push_back(parse_pair("--at", "X,Y", text));
  }
  report.typed_points = report.points.size();
  report.ray = requested_ray(arguments, report.cell);
  report.ray_degrees = arguments.ray.value_or(std::fmod(study::load_angle(report.cell), 360) + 45);
  if (arguments.field) {
    report.field_file =
        arguments.prints_field_alone() ? "standard output" : support::printable(*arguments.field);
  }
  return report;
}

std::vector<Point> joined(std::vector<Point> points, const std::vector<Point>& more) {
  points.insert(points.end(), more.begin(), more.end());
  return points;
}

/// Returns the report's points and then its ray, in the cell's coordinates.
std::vector<Point> printed_points(const CellReport& report) {
  return joined(moved(report.points, -report.origin), report.ray);
}

/// Solves the cell, or under --error evaluates the report's answer.
CellSolution solved_at(const CellReport& report, const model::SceneCell& cell,
                       std::span<const Point> points, std::size_t memory) {
  CellSolution solution = report.answer ? report.answer->solution(points)
                                        : mfs::solve_cell_within(memory, cell, points);
  if (solution.status == Status::failed)
    throw std::runtime_error(solution.failure.empty() && report.answer ? report.answer->cause()
                                                                       : solution.failure);
  // An answer may also have the far field at the angles of its picture.
  for (auto* values : {&solution.far_field, &solution.far_field_imag, &solution.echo_width})
    values->resize(std::min(values->size(), cell.options.far_angle.size()));
  if (report.answer && cell.options.far_angle.empty())
    solution.measures.scattering_width = solution.measures.extinction_width = no_value;
  return solution;
}

std::vector<FieldText> texts_at(const CellReport& report, std::span<const Point> points) {
  if (!report.answer || !study::needs_text(report.error)) return {};
  return report.answer->scattered_text(points);
}

/// Appends points in the user's coordinates, whose values are the last of the solution's field.
void write_points(FieldFile& file, const CellReport& report, const std::vector<Point>& points,
                  const CellResult& solution) {
  file.write(points, solution,
             file.takes_text() ? texts_at(report, moved(points, -report.origin))
                               : std::vector<FieldText>());
}

/// Writes the points from index `first` on. Each batch is a separate solve with the digits that its
/// points need, so the report takes the worst status and the most digits.
void write_later_batches(const PointSeries& series, std::size_t first, std::size_t memory,
                         FieldFile& file, CellReport& report) {
  CellSolution& whole = report.solution;
  model::SceneCell cell = report.cell;
  cell.options.observe.clear();
  cell.options.keep_singular_values = false;
  cell.options.at.clear();
  cell.options.at_grid = 0;
  // A batch may take about as much memory as the matrix, so that a large one is seldom factored.
  constexpr double bytes_per_point = 256;
  const double matrix_bytes = whole.path == Path::dense && !report.answer
                                  ? 0.5 * whole.digits * std::pow(whole.sources.size(), 2)
                                  : 0;
  const auto batch = std::max(
      first_batch, static_cast<std::size_t>(
                       std::min(matrix_bytes, static_cast<double>(memory) / 8) / bytes_per_point));
  for (; first < series.size(); first += batch) {
    const std::vector<Point> points = series.part(first, batch);
    const CellSolution part = solved_at(report, cell, moved(points, -report.origin), memory);
    write_points(file, report, points, part);
    report.tally.add(part.field);
    report.point_error.add(cell, part);
    whole.status = std::max(whole.status, part.status);
    whole.digits = std::max(whole.digits, part.digits);
    if (whole.cap == Cap::none) whole.cap = part.cap;
  }
}

/// Estimates the error away from the wall. The probes inside a cavity get a separate solve, so that
/// they do not change the cell's digits.
void measure_field_errors(CellReport& report, std::size_t memory) {
  if (report.answer) return;
  report.point_error.add(report.cell, report.solution);
  if (!study::may_resonate(report.cell.options) || report.solution.status > Status::roundoff)
    return;
  report.cavity_error = study::cavity_error(report.cell, [&](const auto& scene,
                                                             const Method& method) {
    return mfs::solve_matrix(scene, method, {.threads = omp_get_max_threads(), .bytes = memory});
  });
}

/// Loads the job, and refuses it unless it is one valid cell.
job::Job load_checked_cell(const SolveArguments& arguments, std::size_t memory) {
  job::Job job = load_cell_job(arguments, memory);
  sweep::require_one_cell(job, support::job_source(arguments.job.file));
  if (!arguments.error) sweep::require_valid_cell(job, support::job_source(arguments.job.file));
  const job::Shape& shape = job.shapes.front();
  if (shape.outline) refuse_to_overwrite_input(arguments, shape.outline->file);
  for (const auto& [body, outline] : shape.body_outlines)
    refuse_to_overwrite_input(arguments, outline->file);
  return job;
}

study::CellPicture requested_picture(const SolveArguments& arguments, const CellReport& report) {
  return {.ray_degrees = report.ray_degrees,
          .label = report.label,
          .origin = report.origin,
          .answer = report.answer ? &*report.answer : nullptr,
          .has_method = !arguments.error,
          .panels = arguments.panels,
          .style = arguments.style};
}

void plot_if_asked(const SolveArguments& arguments, const CellReport& report) {
  if (arguments.picture.empty()) return;
  const std::vector<std::string> warnings = error_notes(report);
  study::CellPicture picture = requested_picture(arguments, report);
  picture.warnings = warnings;
  for (const std::string& note : study::plot_cell(report.cell, picture, arguments.picture))
    fmt::print(stderr, "mfsweep: {}\n", note);
}

/// The solve without --field, in which all of `series` joins the printed points.
void solve_for_printing(const SolveArguments& arguments, const PointSeries& series,
                        std::size_t memory, CellReport& report) {
  report.points = joined(report.points, series.part(0, series.size()));
  report.solution = solved_at(report, report.cell, printed_points(report), memory);
  report.tally.add(std::span(report.solution.field).subspan(report.typed_points, series.size()));
  measure_field_errors(report, memory);
  plot_if_asked(arguments, report);
}

/// The solves with --field. The first has the printed points and then the first batch of `series`.
/// If `series` is empty, the file gets the printed points.
void solve_into_file(const SolveArguments& arguments, const PointSeries& series,
                     const job::Job& job, std::size_t memory, CellReport& report) {
  const std::vector<Point> batch = series.part(0, first_batch);
  const std::vector<Point> written =
      batch.empty() ? joined(report.points, moved(report.ray, report.origin)) : batch;
  FieldFile file(*arguments.field, report.cell.options, std::max(series.size(), written.size()),
                 series.row_length(), report.answer && study::needs_text(report.error));
  report.solution = solved_at(report, report.cell,
                              joined(printed_points(report), moved(batch, -report.origin)), memory);
  report.tally.add(std::span(report.solution.field).last(written.size()));
  measure_field_errors(report, memory);
  plot_if_asked(arguments, report);

  write_points(file, report, written, report.solution);
  write_later_batches(series, batch.size(), memory, file, report);
  store::Attributes attributes{{"status", std::string(word(report.solution.status))},
                               {"digits", report.solution.digits},
                               {"log10_error", report.solution.measures.log10_error},
                               {"origin_x", report.origin.real()},
                               {"origin_y", report.origin.imag()},
                               {"job", job.toml}};
  if (report.answer) {
    attributes.insert(attributes.end(), {{"error", report.error},
                                         {"error_estimate", report.answer->error_estimate()},
                                         {"reached", static_cast<int>(report.answer->reached())}});
  }
  file.commit(attributes);
}

void print_report(const SolveArguments& arguments, const CellReport& report) {
  if (!arguments.prints_field_alone()) {
    support::OutputFile out("-");
    out.write(arguments.json ? solve_json(report) : solve_page(report));
    out.commit();
  }
  for (const std::string& note : solve_notes(report)) fmt::print(stderr, "mfsweep: {}\n", note);
}

int solve_one_cell(const SolveArguments& arguments) {
  check_arguments(arguments);
  const PointSeries series = requested_series(arguments);
  const sweep::MpiSession session;
  const std::size_t memory = sweep::rank_share(sweep::read_machine_limits(session)).bytes;
  const job::Job job = load_checked_cell(arguments, memory);
  CellReport report = requested_report(arguments, job);
  study::check_cell_picture(report.cell, requested_picture(arguments, report));
  for (const std::string& notice : study::solve_notices(job, arguments.error.has_value()))
    fmt::print(stderr, "{}\n", support::printable(notice));

  if (arguments.error) {
    report.error = *arguments.error;
    report.answer.emplace(
        arguments.picture.empty() ? report.cell : study::with_pattern_angles(report.cell),
        report.error, memory);
  }
  if (arguments.field) {
    solve_into_file(arguments, series, job, memory, report);
  } else {
    solve_for_printing(arguments, series, memory, report);
  }
  report.texts = texts_at(report, printed_points(report));
  print_report(arguments, report);
  return report.answer && !report.answer->reached() ? error_not_reached : done;
}

}  // namespace

Action solve_command(Command& command) {
  const auto arguments = std::make_shared<SolveArguments>();
  command.describe(
      "Solve one problem, and show its currents and its field\n"
      "The job gives one cell: one problem with one N and one place for the sources. With --error "
      "the job needs neither, and the program places the sources itself.",
      "  mfsweep solve jobs/paper/circle.toml --ray 45\n"
      "  mfsweep solve jobs/paper/ellipse.toml --at 0,3 --at -7,1 --plot cell.png\n"
      "  mfsweep solve jobs/paper/ellipse.toml --plot field.pdf --panel field --size 8.5cm,7cm\n"
      "  mfsweep solve jobs/paper/ellipse.toml --grid -12,12,241,-8,8,161 --field f.h5\n"
      "  mfsweep solve jobs/paper/ellipse.toml --error 1e-12 --at 0,4\n"
      "  mfsweep solve --set shape.kind=kite --set shape.size=1 --set N=200 \\\n"
      "      --set aux_ratio=0.8 --set fil_ratio=1.1 --json");
  command.job(arguments->job, "Read this job of one cell. Without it, --set gives the whole job.");
  command.option("--error", arguments->error,
                 "Place the sources so that the field has at most this error.");
  command.option("--at", arguments->points, "Give the field at the point X,Y. You may repeat it.");
  command.option("--ray", arguments->ray,
                 "Give the field along a ray from the origin, at this angle in degrees.");
  command.option("--ray-range", arguments->ray_range,
                 "Let the ray run over the distances FROM,TO. By default it runs from the "
                 "wall to three times as far, and in a cavity from 0 to the wall.");
  command.option("--ray-points", arguments->ray_count,
                 "Put this many points on the ray. The default is 21.");
  command.option("--points", arguments->points_file,
                 "Give the field at the x and y on each line of this file. Write - to "
                 "read standard input.");
  command.option("--grid", arguments->grid,
                 "Give the field on the grid X0,X1,NX,Y0,Y1,NY, which includes its ends.");
  command.option("--field", arguments->field,
                 "Write the values of --points and --grid, or else of --at and --ray, to "
                 "this .csv or .h5 file. Write - to print the CSV alone.");
  command.option("--filament", arguments->filament,
                 "Put the filament (the line source) at X,Y, whatever the job says.");
  command.flag("--file-coordinates", arguments->file_coordinates,
               "Take and give every x and y in the coordinates of the outline's file.");
  // In `--at 1 2` the fault is the missing comma, and not the stray 2.
  for (const auto& pair :
       {std::pair{"--at", "X,Y"}, {"--filament", "X,Y"}, {"--ray-range", "FROM,TO"}}) {
    command.check(pair.first,
                  [pair](const std::string& text) { parse_pair(pair.first, pair.second, text); });
  }
  command.check("--grid", parse_grid);
  command.option("--plot", arguments->picture, "Draw the cell in this .png, .svg or .pdf file.");
  command.option("--panel", arguments->panels,
                 "Draw only this panel: geometry, currents, currents-by-angle, ray or "
                 "field, and for waves modulus, scattered or far-field. You may repeat it.");
  declare_style(command, arguments->style);
  command.flag("--json", arguments->json, "Print JSON, with every current and every source.");
  return [arguments] { return solve_one_cell(*arguments); };
}

}  // namespace mfsweep::cli
