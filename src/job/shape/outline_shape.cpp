// The shape kind `points`: an outline file, read and fitted.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>
#include <tuple>
#include <utility>

#include "job/shape/shape_file.hpp"
#include "numeric/memo.hpp"
#include "outline/fit/outline_fit.hpp"
#include "outline/fit/outline_series.hpp"
#include "outline/read/outline_file.hpp"

namespace mfsweep::job {
namespace {

constexpr std::array<std::string_view, 2> parameter_words{"conformal", "arclength"};

const support::Origin& origin_of_key(const Setting& table, std::string_view key) {
  const Setting* setting = table.find(key);
  return setting ? setting->origin : table.origin;
}

outline::FitOptions read_fit_options(const ShapeInput& input) {
  using enum outline::OutlineParameter;
  outline::FitOptions options{.tolerance = input.numbers[0], .corner_angle = input.numbers[1]};
  if (options.tolerance <= 0 || options.tolerance > outline::max_tolerance) {
    origin_of_key(input.table, "tolerance")
        .refuse(fmt::format("tolerance is a share of the diameter, above 0 and at most {}, not {}",
                            outline::max_tolerance, options.tolerance));
  }
  if (options.corner_angle < 0 || options.corner_angle > 180) {
    origin_of_key(input.table, "corner_angle")
        .refuse(fmt::format("corner_angle must be from 0 to 180 degrees, not {}",
                            options.corner_angle));
  }
  if (const Setting* parameter = input.table.find("parameter")) {
    options.parameters = {
        static_cast<outline::OutlineParameter>(parameter->as_word(parameter_words))};
  } else if (input.is_cavity) {
    options.parameters = {arclength};
  } else {
    options.parameters = {conformal, arclength};
  }
  return options;
}

std::string why_no_fit(std::span<const Point> points, const outline::FitOptions& options,
                       const std::optional<outline::OutlineFit>& looser) {
  std::string text = fmt::format("no simple Fourier curve was found within a tolerance of {}; ",
                                 options.tolerance);
  text += looser ? fmt::format("tolerance = {} can be met", looser->tolerance)
                 : "the outline is too thin";
  if (const auto place = outline::spline_crossing(points, options)) {
    text += fmt::format(
        " (the spline through the points crosses itself near ({:.4g}, {:.4g}): add points there, "
        "or lower corner_angle)",
        place->real(), place->imag());
  } else if (options.parameters == std::vector{outline::OutlineParameter::conformal}) {
    text += " (parameter = \"arclength\" suits bays and inward corners better)";
  }
  return text;
}

/// max |z′(t)| over mean |z′(t)|: how unevenly equal steps of t divide the boundary.
double longest_step_ratio(const Curve& curve) {
  const std::size_t count = outline::series::sample_count(curve.modes(), curve.diameter());
  double sum = 0;
  double largest = 0;
  for (const Point velocity : outline::series::sample(curve.modes(), count, 1)) {
    sum += std::abs(velocity);
    largest = std::max(largest, std::abs(velocity));
  }
  return largest * static_cast<double>(count) / sum;
}

void note_sides(const outline::OutlineFit& fit, std::vector<std::string>& notes) {
  const auto ends = [](const outline::Side& side) {
    return fmt::format("from ({:.6g}, {:.6g}) to ({:.6g}, {:.6g})", side.from.real(),
                       side.from.imag(), side.to.real(), side.to.imag());
  };
  if (const std::size_t count = fit.flat_sides.size(); count > 0) {
    const outline::Side longest =
        std::ranges::max(fit.flat_sides, {},
                         [](const outline::Side& side) { return std::abs(side.to - side.from); });
    notes.push_back(fmt::format("the fit kept {} straight, {}{}; for a curve, add points there",
                                count == 1 ? "a side" : fmt::format("{} sides", count),
                                count == 1 ? "" : "the longest ", ends(longest)));
  }
  if (fit.bulge) {
    notes.push_back(fmt::format(
        "the step {} is drawn as a curve, so the wall leaves the polygon of the points by {:.2g}% "
        "of the "
        "diameter; if that side is straight, the wall has true corners, which the smooth fit "
        "rounds: corner_angle = {} keeps the rounding within the tolerance (for a curve, add "
        "points)",
        ends(fit.bulge->side), 100 * fit.bulge->height, fit.bulge->corner_angle));
  }
  if (fit.ambiguous_side && !(fit.bulge && fit.bulge->side.from == fit.ambiguous_side->from)) {
    notes.push_back(
        fmt::format("the long step {} is drawn as a curve; if it is straight, add points on it or "
                    "lower corner_angle",
                    ends(*fit.ambiguous_side)));
  }
}

std::string fit_summary(const OutlineReport& report, const Curve& curve) {
  const std::vector<Mode>& modes = curve.modes();
  std::string text = fmt::format(
      "the outline has {} points fitted by {} mode{} (k from {} to {}, {}); the fit has the "
      "deviation {:.2e} of the diameter, and moves the outline by the shift ({:.6g}, {:.6g})",
      report.points, modes.size(), modes.size() == 1 ? "" : "s", modes.front().k, modes.back().k,
      report.parameter, report.deviation, report.shift.real(), report.shift.imag());
  const std::size_t corners = report.corners.size();
  constexpr std::size_t max_named = 8;
  if (corners > 0)
    text += fmt::format("; it rounded {} corner{} at", corners, corners == 1 ? "" : "s");
  for (std::size_t i = 0; i < std::min(corners, max_named); ++i) {
    text += fmt::format(" ({:.6g}, {:.6g})", report.corners[i].real(), report.corners[i].imag());
  }
  return corners > max_named ? text + " ..." : text;
}

/// Reads and fits the outline in `text`. Returns the shape and the notes for the user.
std::pair<BuiltPath, std::vector<std::string>> fit_outline_text(const Setting& table,
                                                                std::string_view text,
                                                                const std::string& name,
                                                                outline::FitOptions options) {
  const Setting& file = *table.find("file");
  const outline::Coordinates coordinates = read_coordinates(table);
  const outline::OutlineFile outline = file.origin.blame(
      [&] { return outline::read_outline(text, name, options.tolerance, coordinates); });
  options.spurs = outline.spurs;

  const std::vector<Point> points = outline::positions(outline.points);
  std::optional<outline::OutlineFit> fit = outline::fit_outline(points, options);
  if (!fit || fit->tolerance != options.tolerance) {
    const Setting* tolerance = table.find("tolerance");
    (tolerance ? *tolerance : file).origin.refuse(name + ": " + why_no_fit(points, options, fit));
  }
  OutlineReport report{
      .file = name,
      .points = outline.points.size(),
      .parameter = std::string(parameter_words[static_cast<std::size_t>(fit->parameter)]),
      .deviation = fit->deviation,
      .shift = fit->shift,
      .corners = std::move(fit->corners),
      .spline = std::move(fit->outline),
      .tolerance = options.tolerance};
  std::vector<std::string> notes = outline.notes;
  note_sides(*fit, notes);
  if (fit->parameter != options.parameters[0]) {
    notes.emplace_back(
        "the conformal parameter cannot meet the tolerance, as it puts too few points into a bay "
        "or an inward corner; the fit is using arclength in its place");
  }
  if (const double ratio = longest_step_ratio(fit->curve); ratio > 15) {
    notes.push_back(
        fmt::format("a bay gets few sources, {:.0f} times as far apart as on average, so the error "
                    "will fall slowly with N; try parameter = \"arclength\"",
                    ratio));
  }
  if (!report.corners.empty() || fit->bulge) {
    notes.emplace_back(
        "to keep true corners, list only the corners and use kind = \"vertices\", which joins them "
        "by straight sides or arcs");
  }
  notes.push_back(fit_summary(report, fit->curve));
  BuiltPath built{std::move(fit->curve), std::filesystem::path(name).stem().string(),
                  std::make_shared<const OutlineReport>(std::move(report))};
  return {std::move(built), std::move(notes)};
}

}  // namespace

BuiltPath build_outline_shape(const ShapeInput& input) {
  const outline::FitOptions options = read_fit_options(input);
  const ShapeFile file = read_shape_file(input);
  const std::string& name = file.name;
  const JobRequest& request = *input.context.request;
  const auto fit = [&] { return fit_outline_text(input.table, file.bytes, name, options); };
  const std::tuple key{name,
                       std::hash<std::string>{}(file.bytes),
                       options.tolerance,
                       options.corner_angle,
                       options.parameters,
                       read_coordinates(input.table)};
  auto [built, notes] = request.fits ? *request.fits->get(key, fit) : fit();
  for (const std::string& note : notes)
    input.context.notices.push_back(fmt::format("{}: {}", name, note));
  return std::move(built);
}

}  // namespace mfsweep::job
