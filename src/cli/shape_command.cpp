#include <fmt/format.h>

#include <cmath>
#include <memory>
#include <nlohmann/json.hpp>

#include "cli/aux_sizes.hpp"
#include "cli/body_descriptions.hpp"
#include "cli/command.hpp"
#include "geometry/curve/symmetry.hpp"
#include "geometry/placement/critical.hpp"
#include "job/job.hpp"
#include "mfs/keys/words.hpp"
#include "study/drawings/drawings.hpp"
#include "study/plot/gnuplot.hpp"
#include "study/query/answer_text.hpp"
#include "support/output_file.hpp"
#include "support/text.hpp"

namespace mfsweep::cli {
namespace {

constexpr Count listed_filament_count = 8;

struct ShapeArguments {
  JobArguments job;
  std::string picture;
  bool json = false;
};

std::string range_in_words(const job::Job& job, const geometry::AuxRange& range) {
  if (std::isnan(range.low)) return "none without a finite critical_depth";
  const std::string text = std::isfinite(range.high)
                               ? fmt::format("between {:.6g} and {:.6g}", range.low, range.high)
                               : fmt::format("above {:.6g}", range.low);
  return job.options.aux_scale == Scale::spacings
             ? fmt::format("{} at N = {}", text, smallest_n(job))
             : text;
}

std::string symmetry_in_words(const geometry::Symmetry& symmetry) {
  std::string text = symmetry.mirror ? "mirror in the x axis" : "";
  if (symmetry.rotations == 1) return text.empty() ? "none" : text;
  if (symmetry.mirror) text += ", ";
  return text + (symmetry.rotations == 0 ? "every rotation"
                                         : fmt::format("{}-fold rotation", symmetry.rotations));
}

/// The curve of a shape that is one smooth wall, about its own origin; otherwise null.
const Curve* only_curve(const job::Shape& shape) {
  return shape.bodies.size() == 1 ? shape.bodies[0].boundary.curve() : nullptr;
}

std::string shape_page(const job::Job& job, const job::Shape& shape) {
  constexpr std::size_t max_listed = 8;
  std::string page = support::printable(shape.label) + "\n";
  const auto row = [&](std::string_view name, const std::string& value) {
    page += fmt::format("  {:<18} {}\n", name, value);
  };
  const model::Bodies& bodies = shape.bodies;
  if (!model::is_simple(bodies, job.options)) {
    for (Index b = 0; b < bodies.size(); ++b)
      row(fmt::format("body {}", b + 1), body_summary(bodies, job.options, b));
    const auto [low, high] = bodies.box();
    row("box", fmt::format("x from {:.6g} to {:.6g}, y from {:.6g} to {:.6g}", low.real(),
                           high.real(), low.imag(), high.imag()));
  }
  if (const Curve* curve = only_curve(shape)) {
    const std::vector<Mode>& modes = curve->modes();
    row("modes", fmt::format("{}, k from {} to {}", modes.size(), modes.front().k, modes.back().k));
    for (std::size_t i = 0; modes.size() <= max_listed && i < modes.size(); ++i) {
      const auto& [k, c] = modes[i];
      row(fmt::format("  k = {}", k), c.imag() == 0
                                          ? fmt::format("{:.9g}", c.real())
                                          : fmt::format("{:.9g} {:+.9g}i", c.real(), c.imag()));
    }
    row("diameter", fmt::format("{:.6g}", curve->diameter()));
    row("symmetry", symmetry_in_words(geometry::symmetry_of(*curve)));
  }
  if (const auto& outline = shape.outline) {
    row("outline", fmt::format("{} points", outline->points));
    row("parameter", outline->parameter);
    row("deviation", fmt::format("{:.2e} of the diameter", outline->deviation));
    row("shift", fmt::format("({:.6g}, {:.6g})", outline->shift.real(), outline->shift.imag()));
    row("corners", fmt::format("{} rounded", outline->corners.size()));
  }
  const std::string aux = job.grid.axis(mfs::axis::aux).name();
  for (const auto& [placement, valid, criticals] :
       sizes_by_placement(job, shape, listed_filament_count)) {
    row("valid " + aux, fmt::format("{} ({})", range_in_words(job, valid), placement));
    for (const auto& [filament, critical] : criticals) {
      if (std::isnan(critical.depth)) continue;
      const std::string size =
          std::isnan(critical.aux) ? "" : fmt::format("{} = {:.6g}, ", aux, critical.aux);
      row("critical",
          fmt::format("{}depth {:.6g} ({} = {:g}, phi_fil = {:g})", size, critical.depth,
                      job.grid.axis(mfs::axis::fil).name(), filament.size, filament.phi));
    }
  }
  return page;
}

nlohmann::ordered_json shape_json(const job::Job& job, const job::Shape& shape) {
  using Json = nlohmann::ordered_json;
  const auto pair = [](Point z) { return Json::array({z.real(), z.imag()}); };
  const Curve* curve = only_curve(shape);
  const geometry::Symmetry symmetry =
      curve != nullptr ? geometry::symmetry_of(*curve) : geometry::Symmetry{};
  Json entry{{"shape", shape.label},
             {"modes", Json::array()},
             {"diameter", shape.bodies.diameter()},
             {"mirror", curve != nullptr ? Json(symmetry.mirror) : Json()},
             {"rotations", curve != nullptr ? Json(symmetry.rotations) : Json()},
             {"aux_axis", job.grid.axis(mfs::axis::aux).name()}};
  for (Index b = 0; b < shape.bodies.size(); ++b)
    entry["bodies"].push_back(body_json(shape.bodies, job.options, b));
  if (curve != nullptr) entry["modes"] = entry["bodies"][0]["modes"];
  entry["critical"] = Json::array();
  for (const auto& [placement, valid, criticals] :
       sizes_by_placement(job, shape, listed_filament_count)) {
    entry["valid_aux"][placement] = {valid.low, valid.high};
    for (const auto& [filament, critical] : criticals) {
      entry["critical"].push_back(
          {{"placement", placement},
           {job.grid.axis(mfs::axis::fil).name(), study::coordinate_json(filament.size)},
           {"phi_fil", filament.phi},
           {"critical_aux", critical.aux},
           {"critical_depth", critical.depth}});
    }
  }
  if (const auto& outline = shape.outline) {
    entry["file"] = support::printable(outline->file);
    entry["points"] = outline->points;
    entry["parameter"] = outline->parameter;
    entry["deviation"] = outline->deviation;
    entry["shift"] = pair(outline->shift);
    entry["corners"] = Json::array();
    for (const Point corner : outline->corners) entry["corners"].push_back(pair(corner));
  }
  return entry;
}

int describe_shapes(const ShapeArguments& arguments) {
  if (!arguments.picture.empty()) {
    study::gnuplot::check_output(arguments.picture);
    support::refuse_to_overwrite(arguments.job.file, arguments.picture);
  }
  const job::Job job = job::load_job(arguments.job.file,
                                     {.overrides = arguments.job.overrides, .shapes_only = true});
  for (const std::string& notice : job.notices)
    fmt::print(stderr, "{}\n", support::printable(notice));
  if (!arguments.picture.empty()) {
    study::plot_shapes(job, arguments.picture);
    if (job.shapes.size() > study::max_drawn_shapes) {
      fmt::print(stderr, "mfsweep drew the first {} of {} shapes\n", study::max_drawn_shapes,
                 job.shapes.size());
    }
  }
  support::OutputFile out("-");
  std::string_view separator = arguments.json ? "[" : "";
  for (const job::Shape& shape : job.shapes) {
    out.write(separator);
    out.write(arguments.json ? shape_json(job, shape).dump() : shape_page(job, shape));
    separator = arguments.json ? ",\n" : "\n";
  }
  out.write(arguments.json ? "]\n" : "\n`mfsweep shape --help` explains these lines.\n");
  out.commit();
  return done;
}

}  // namespace

Action shape_command(Command& command) {
  const auto arguments = std::make_shared<ShapeArguments>();
  command.describe(
      "Describe and draw a job's shapes, and say where their sources can lie\n\n"
      "For each shape it prints:\n"
      "  modes      These are the terms c_k of a smooth wall, z(t) = sum of c_k exp(ikt).\n"
      "  valid      At these sizes, the curve of sources fits behind the wall.\n"
      "  critical   At this size, that curve meets a singular point of the scattered field. The\n"
      "             coefficients of deeper sources oscillate, and grow with N.\n"
      "For a wall that is fitted to an outline, which is a file of points, it adds:\n"
      "  parameter  Equal steps of t follow either the conformal map or the arc length.\n"
      "  deviation  This is the largest distance between the fit and the outline.\n"
      "  shift      The fit adds this vector to the points, so that they go around the origin.",
      "  mfsweep shape jobs/cam.toml -o cam.png\n"
      "  mfsweep shape --set shape.kind=points --set shape.file=wing.dat --json");
  command.job(arguments->job,
              "Read this job, which needs only shapes. Without it, --set gives them.");
  command.option("-o,--output,--plot", arguments->picture,
                 "Draw the shapes in this .png, .svg or .pdf file.");
  command.flag("--json", arguments->json, "Print JSON, which lists every mode.");
  return [arguments] { return describe_shapes(*arguments); };
}

}  // namespace mfsweep::cli
