// On another processor or in another release, an outline's fit may differ in its last digits.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "job/shape/shapes.hpp"
#include "outline/fit/outline_series.hpp"
#include "outline/fit/polygon_path.hpp"

namespace mfsweep::job {
namespace {

namespace series = outline::series;

series::Modes scaled_modes(const Curve& curve, double unit) {
  series::Modes modes = curve.modes();
  for (Mode& mode : modes) mode.c /= unit;
  return modes;
}

/// True if two series, both scaled to the diameter 1, could come from the same fit options. Another
/// `parameter` moves the points along the outline, and a looser `tolerance` drops many modes.
/// Either makes it another job, even if the stored boundary still fits the outline.
bool is_same_fit_up_to_noise(const series::Modes& stored, const series::Modes& refit,
                             double tolerance) {
  const auto band = [](const series::Modes& modes) { return modes.back().k - modes.front().k; };
  if (band(stored) > band(refit) + band(refit) / 4 + 2) return false;
  std::map<int, Point> difference;
  for (const auto& [k, c] : stored) difference[k] += c;
  for (const auto& [k, c] : refit) difference[k] -= c;
  series::Modes gap;
  for (const auto& [k, c] : difference) gap.push_back({k, c});
  const double allowed = 4 * std::min(tolerance, 1e-3);
  return std::ranges::all_of(series::sample(gap, series::sample_count(gap, allowed / 100)),
                             [&](Point z) { return std::abs(z) <= allowed; });
}

/// The distance of `stored` from the outline of `report`, over the diameter. Returns nothing if
/// `stored` cannot replace `refit`.
std::optional<double> deviation_of_stored(const Curve& stored, const Curve& refit,
                                          const OutlineReport& report) {
  const double tolerance = report.tolerance;
  std::vector<Point> spline = report.spline;
  const double diameter = outline::diameter_of_points(spline);
  for (Point& z : spline) z /= diameter;
  const series::Modes modes = scaled_modes(stored, diameter);
  if (!is_same_fit_up_to_noise(modes, scaled_modes(refit, diameter), tolerance)) return {};
  const double chord_error = tolerance / 100;
  const double stop_above =
      tolerance + 2 * chord_error;  // each of the two polygons has a chord error
  const outline::PolygonPath given(std::move(spline));
  const outline::PolygonPath fitted(
      series::sample(modes, series::sample_count(modes, chord_error)));
  const double deviation = std::max(given.max_distance(fitted.vertices(), stop_above),
                                    fitted.max_distance(given.vertices(), stop_above));
  return deviation <= stop_above ? std::optional(deviation) : std::nullopt;
}

/// Gives shape `index` of `job` the stored fit of each of its outlines that still serves.
void take_stored_fits(const Job& asked, std::size_t index, const model::Bodies& stored,
                      std::optional<Job>& job) {
  const Shape& refit = asked.shapes[index];
  std::vector<model::Body> bodies(refit.bodies.begin(), refit.bodies.end());
  const auto text = [&]() -> const std::string& { return (job ? *job : asked).toml; };
  std::size_t at = text().find(shape_heading(refit.label));
  for (Index b = 0; b < refit.bodies.size(); ++b) {
    if (refit.bodies.size() > 1) at = text().find("\n[[shape.body]]\n", at + 1);
    const auto report = refit.body_outlines.find(b);
    const geometry::Boundary& fitted = refit.bodies[b].boundary;
    const Curve* curve = stored[b].boundary.curve();
    if (report == refit.body_outlines.end() || !curve || *curve == *fitted.curve()) continue;
    const auto deviation = deviation_of_stored(*curve, *fitted.curve(), *report->second);
    if (!deviation) continue;

    if (!job) job = asked;
    Shape& shape = job->shapes[index];
    bodies[b].boundary = geometry::Boundary(*curve, fitted.centre(), fitted.angle());
    auto changed = std::make_shared<OutlineReport>(*report->second);
    changed->deviation = *deviation;
    shape.body_outlines[b] = changed;
    if (shape.outline) shape.outline = changed;
    const std::string lines = fourier_lines(*fitted.curve());
    job->toml.replace(job->toml.find(lines, at), lines.size(), fourier_lines(*curve));
    job->notices.push_back(
        fmt::format("{}: this fit differs a little from the stored one; the run is going on with "
                    "the stored boundary, whose deviation is {:.2e} of the diameter",
                    changed->file, *deviation));
  }
  if (job && !std::ranges::equal(bodies, refit.bodies))
    job->shapes[index].bodies = model::Bodies(std::move(bodies));
}

}  // namespace

std::optional<Job> with_stored_boundaries(const Job& asked, const Job& stored) {
  std::optional<Job> job;
  for (std::size_t i = 0; i < asked.shapes.size(); ++i) {
    if (asked.shapes[i].body_outlines.empty()) continue;
    const auto match = matching_index(asked.grid.axis(mfs::axis::shape), static_cast<Count>(i),
                                      stored.grid.axis(mfs::axis::shape));
    if (!match) continue;
    const model::Bodies& bodies = stored.shapes[static_cast<std::size_t>(*match)].bodies;
    if (bodies.size() == asked.shapes[i].bodies.size()) take_stored_fits(asked, i, bodies, job);
  }
  return job;
}

}  // namespace mfsweep::job
