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

/// The distance of `stored` from the outline of `refit`, over the diameter. Returns nothing if
/// `stored` cannot replace that fit.
std::optional<double> deviation_of_stored(const Curve& stored, const Shape& refit) {
  const double tolerance =
      std::ranges::find(refit.numbers, "tolerance", &std::pair<std::string_view, double>::first)
          ->second;
  std::vector<Point> spline = refit.outline->spline;
  const double diameter = outline::diameter_of_points(spline);
  for (Point& z : spline) z /= diameter;
  const series::Modes modes = scaled_modes(stored, diameter);
  if (!is_same_fit_up_to_noise(modes, scaled_modes(refit.curve, diameter), tolerance)) return {};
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

}  // namespace

std::optional<Job> with_stored_boundaries(const Job& asked, const Job& stored) {
  std::optional<Job> job;
  for (std::size_t i = 0; i < asked.shapes.size(); ++i) {
    const Shape& refit = asked.shapes[i];
    if (!refit.outline) continue;
    const auto match = matching_index(asked.grid.axis(mfs::axis::shape), static_cast<Count>(i),
                                      stored.grid.axis(mfs::axis::shape));
    if (!match) continue;
    const Curve& boundary = stored.shapes[static_cast<std::size_t>(*match)].curve;
    if (boundary.modes() == refit.curve.modes()) continue;
    const auto deviation = deviation_of_stored(boundary, refit);
    if (!deviation) continue;

    if (!job) job = asked;
    Shape& shape = job->shapes[i];
    shape.curve = boundary;
    shape.outline->deviation = *deviation;
    const std::string table = fourier_table(refit);
    job->toml.replace(job->toml.find(table), table.size(), fourier_table(shape));
    job->notices.push_back(fmt::format(
        "{}: this fit differs a little from the stored one; going on with the stored boundary, "
        "whose deviation is {:.2e} of the diameter",
        refit.outline->file, *deviation));
  }
  return job;
}

}  // namespace mfsweep::job
