#include "outline/fit/outline_fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numbers>
#include <utility>

#include "geometry/curve/arc_tree.hpp"
#include "mfsweep/error.hpp"
#include "outline/fit/outline_series.hpp"
#include "outline/fit/polygon_path.hpp"
#include "outline/fit/spline.hpp"

namespace mfsweep::outline {
namespace {

constexpr int max_band = 2048;  // a band keeps the modes with |k − 1| ≤ band
constexpr std::size_t outline_samples = 8 * std::size_t{max_band};
constexpr double min_tolerance = 1e-8;

/// Rounds to a multiple of 10^place, and gives the double that its decimal text would be read as.
double to_decimal_place(double value, int place) {
  const std::string text = fmt::format("{:.0f}e{}", value / std::pow(10.0, place), place);
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value + 0.0;
}

int decimal_place_of(double value) { return static_cast<int>(std::floor(std::log10(value))); }

/// The spline around its centre, in units of the diameter.
struct CentredOutline {
  PolygonPath path;
  double chord_error;  ///< the largest distance of `path` from the spline
  double diameter;
  Point shift;
  std::vector<Point> corners{};
  std::vector<Point> spurs{};
  std::vector<Side> flat_sides{};
  std::optional<Side> ambiguous_side{};
  std::optional<Bulge> bulge{};
};

/// `points` have the diameter 1, and `as_given` are the same in the file's coordinates.
Bulge largest_bulge(std::span<const Point> points, std::span<const Point> as_given,
                    std::span<const std::size_t> breaks) {
  const std::vector<double> heights = spline_bulges(points, breaks);
  const std::size_t n = points.size();
  const auto from = static_cast<std::size_t>(std::ranges::max_element(heights) - heights.begin());
  const auto degrees_turned = [&](std::size_t i) {
    return std::abs(turn_at(points[(i + n - 1) % n], points[i % n], points[(i + 1) % n])) * 180 /
           std::numbers::pi;
  };
  // The suggested `corner_angle` is half a degree under the smaller turn, so that all corners of a
  // regular polygon exceed it even if its coordinates are rounded.
  const double angle = std::min(degrees_turned(from), degrees_turned(from + 1)) - 0.5;
  return {.side = {as_given[from], as_given[(from + 1) % n]},
          .height = heights[from],
          .corner_angle = static_cast<int>(angle)};
}

/// The point that becomes the origin: the centroid, or if that is outside or too near the outline,
/// the centre of the largest inscribed circle.
std::optional<Point> interior_centre(const PolygonPath& path, double tolerance) {
  Point centre = path.centroid();
  if (!std::isfinite(std::abs(centre))) return std::nullopt;
  if (path.signed_distance(centre) < std::min(tolerance, 1e-3)) {
    // Several inscribed circles may be equally large, as along a C. The one at the centroid's
    // height then keeps a mirror symmetry.
    const Point level = path.inscribed_circle_centre(1e-5, centre.imag());
    centre = path.inscribed_circle_centre(1e-5);
    if (path.signed_distance(level) >= 0.9999 * path.signed_distance(centre)) centre = level;
  }
  if (!(path.signed_distance(centre) > 0)) return std::nullopt;
  return centre;
}

std::optional<CentredOutline> centred_outline(const std::vector<Point>& given, double diameter,
                                              double tolerance, const FitOptions& options) {
  // A point this near to the one before adds nothing to the shape, but its rounding could look like
  // a corner.
  const double merge = std::min(tolerance / 100, 1e-5);
  const Point middle = Box::around(given).centre();
  std::vector<Point> points;
  std::vector<Point> as_given;
  for (const Point z : given) {
    const Point scaled = (z - middle) / diameter;
    if (!points.empty() && geometry::magnitude(scaled - points.back()) <= merge) continue;
    points.push_back(scaled);
    as_given.push_back(z);
  }
  while (points.size() > 1 && geometry::magnitude(points.back() - points[0]) <= merge)
    points.pop_back();
  if (points.size() < 3) return std::nullopt;

  const std::vector<std::size_t> corners = find_corners(points, options.corner_angle);
  const SplineBreaks breaks =
      options.corner_angle < 180 ? break_at_flat_sides(points, corners, tolerance) : SplineBreaks{};
  const double chord_error = std::min(tolerance / 100, 2e-7);
  const PolygonPath path(trace_spline(points, breaks.points, chord_error, 1e-3));
  const std::optional<Point> centre = interior_centre(path, tolerance);
  if (!centre) return std::nullopt;
  const int place = decimal_place_of(diameter) - 12;
  const Point exact = -(middle + *centre * diameter);
  const Point shift(to_decimal_place(exact.real(), place), to_decimal_place(exact.imag(), place));

  std::vector<Point> trace = path.vertices();
  for (Point& z : trace) z += (middle + shift) / diameter;
  CentredOutline outline{PolygonPath(std::move(trace)), chord_error, diameter, shift};
  for (const std::size_t i : corners) outline.corners.push_back(as_given[i]);
  for (const Point z : options.spurs) outline.spurs.push_back((z + shift) / diameter);
  const auto side = [&](SideEnds ends) {
    return Side{as_given[ends.first], as_given[ends.second]};
  };
  for (const SideEnds& ends : breaks.flat) outline.flat_sides.push_back(side(ends));
  if (breaks.ambiguous) outline.ambiguous_side = side(*breaks.ambiguous);
  constexpr double min_noted_bulge = 0.01;  // 16 equal steps around a circle stay under it
  if (const Bulge bulge = largest_bulge(points, as_given, breaks.points);
      options.corner_angle < 180 && bulge.height > std::max(min_noted_bulge, tolerance)) {
    outline.bulge = bulge;
  }
  return outline;
}

/// The Fourier series of the outline in the given parameter, up to the largest band.
series::Modes outline_spectrum(const PolygonPath& path, OutlineParameter parameter,
                               double tolerance) {
  const double start = path.outermost_crossing();
  std::vector<Point> z(outline_samples);
  if (parameter == OutlineParameter::arclength) {
    for (std::size_t j = 0; j < z.size(); ++j) {
      z[j] = path.at(start + path.length() * static_cast<double>(j) / outline_samples).z;
    }
    return series::fourier_modes(std::move(z), 1 - max_band, 1 + max_band);
  }
  std::vector<double> arcs = conformal_arc_lengths(path, z.size(), std::min(tolerance, 1e-3) / 100);
  for (std::size_t j = 0; j < z.size(); ++j) z[j] = path.at(arcs[j]).z;
  arcs.push_back(arcs[0] + path.length());
  const double arc = start - path.length() * std::floor((start - arcs[0]) / path.length());
  std::size_t j = 0;
  while (j + 2 < arcs.size() && arcs[j + 1] <= arc) ++j;
  const double part = arcs[j + 1] > arcs[j] ? (arc - arcs[j]) / (arcs[j + 1] - arcs[j]) : 0;
  return series::shifted(series::fourier_modes(std::move(z), 1 - max_band, 1),
                         2 * std::numbers::pi * (static_cast<double>(j) + part) / outline_samples);
}

/// Looks for the boundary with the fewest modes, in one parameter and at one tolerance.
class BandSearch {
 public:
  BandSearch(const CentredOutline& outline, OutlineParameter parameter, double tolerance)
      : outline_(outline),
        parameter_(parameter),
        tolerance_(tolerance),
        spectrum_(outline_spectrum(outline.path, parameter, tolerance)) {}

  [[nodiscard]] std::optional<OutlineFit> best_fit() const {
    // Once a band fits, more modes are added only to round a tip that is too sharp.
    const double min_tip_depth = std::sqrt(tolerance_) / 2;
    std::optional<OutlineFit> best;
    double best_depth = 0;
    int last_band = max_band;
    for (int band = 0; band <= std::min(last_band, max_band); band = next_band(band)) {
      const std::vector<series::Modes> trials = candidates(band, min_tip_depth);
      // If the curve still intersects itself long after it first came close, give up.
      if (!trials.empty()) last_band = std::min(last_band, 12 * band + 48);
      for (const series::Modes& modes : trials) {
        const double depth = parameter_ == OutlineParameter::conformal
                                 ? series::singularity_depth(modes)
                                 : min_tip_depth;
        if (best && std::abs(depth) < 1.1 * best_depth) continue;
        std::optional<OutlineFit> fit = accepted(modes);
        if (!fit) continue;
        // No modes are added to round the tip if the series has converged, since the tip is then
        // the outline's own, or if the series is so long already that more would gain little.
        if (!best && (fit->deviation < tolerance_ / 10 || band * min_tip_depth > 2)) return fit;
        if (!best) last_band = band + std::min(band + 16, static_cast<int>(0.5 / min_tip_depth));
        best = std::move(fit);
        best_depth = std::abs(depth);
        if (best_depth >= min_tip_depth) return best;
      }
    }
    return best;
  }

  /// The deviation with all the modes, whether or not they give a simple curve.
  [[nodiscard]] double least_deviation() const {
    return deviation(spectrum_, std::max(tolerance_, 1e-6), max_tolerance);
  }

 private:
  static int next_band(int band) {
    return band == max_band ? band + 1 : std::min(max_band, band + 1 + band / 16);
  }

  /// The series to try with this band: the truncated one, and variants that are smoother. There are
  /// none if the truncated series is far from the outline.
  [[nodiscard]] std::vector<series::Modes> candidates(int band, double min_tip_depth) const {
    std::vector<series::Modes> found{series::truncated(spectrum_, band)};
    if (deviation(found[0], 5 * tolerance_, 2 * tolerance_) > 2 * tolerance_) return {};
    if (parameter_ == OutlineParameter::arclength) {
      found.push_back(series::windowed(spectrum_, band));
    } else if (series::singularity_depth(found[0]) < min_tip_depth) {
      for (const double share : {0.25, 0.5, 0.75}) {
        found.push_back(series::with_rounded_tips(found[0], share * tolerance_));
      }
    }
    return found;
  }

  /// An upper bound on the Hausdorff distance from the outline, accurate to 1% of `scale`. It
  /// returns early, with any distance over `stop_above`, once it finds one.
  [[nodiscard]] double deviation(const series::Modes& modes, double scale,
                                 double stop_above) const {
    const double chord_error = scale / 100;
    std::vector<Point> z = series::sample(modes, series::sample_count(modes, chord_error));
    double distance = outline_.path.max_distance(z, stop_above);
    if (distance <= stop_above) {
      const PolygonPath fitted(std::move(z));
      distance = std::max({distance, fitted.max_distance(outline_.path.vertices(), stop_above),
                           fitted.max_distance(outline_.spurs, stop_above)});
    }
    return distance + chord_error + outline_.chord_error;
  }

  /// Rounds the modes, and returns the fit if it is a simple curve within the tolerance. The
  /// rounding is far below the tolerance but above the noise of the fit, so another processor
  /// almost always finds the same numbers.
  [[nodiscard]] std::optional<OutlineFit> accepted(const series::Modes& candidate) const {
    series::Modes modes = series::symmetrised(candidate, std::min(tolerance_, 1e-3) / 20);
    const double diameter = outline_.diameter;
    const int place = decimal_place_of(std::min(tolerance_, 1e-3) * diameter /
                                       (100 * static_cast<double>(candidate.size() + 8)));
    series::Modes stored = modes;
    for (std::size_t i = 0; i < modes.size(); ++i) {
      const Point c = modes[i].c * diameter;
      stored[i].c = {to_decimal_place(c.real(), place), to_decimal_place(c.imag(), place)};
      modes[i].c = stored[i].c / diameter;
    }
    const double distance = deviation(modes, tolerance_, tolerance_);
    if (distance > tolerance_) return std::nullopt;
    // Curve's own check is rigorous but slow. A polygon shows most faults at once.
    const PolygonPath polygon(series::sample(modes, series::sample_count(modes, tolerance_ / 100)));
    if (polygon.self_intersection(0) || polygon.signed_distance(0) <= 0) return std::nullopt;
    try {
      return OutlineFit{.curve = Curve(std::move(stored)),
                        .parameter = parameter_,
                        .tolerance = tolerance_,
                        .deviation = distance};
    } catch (const InputError&) {
      return std::nullopt;  // it crosses itself at a thin edge, or misses the origin
    }
  }

  const CentredOutline& outline_;
  OutlineParameter parameter_;
  double tolerance_;
  series::Modes spectrum_;
};

void describe_outline(const CentredOutline& outline, OutlineFit& fit) {
  fit.shift = outline.shift;
  fit.corners = outline.corners;
  fit.flat_sides = outline.flat_sides;
  fit.ambiguous_side = outline.ambiguous_side;
  fit.bulge = outline.bulge;
  for (const Point z : outline.path.vertices()) fit.outline.push_back(z * outline.diameter);
}

}  // namespace

std::optional<Point> spline_crossing(std::span<const Point> listed, const FitOptions& options) {
  const std::vector<Point> points = in_standard_order(listed);
  const auto outline = centred_outline(points, diameter_of_points(points),
                                       std::max(options.tolerance, min_tolerance), options);
  const auto intersection =
      outline ? outline->path.self_intersection(options.tolerance) : std::nullopt;
  if (!intersection) return std::nullopt;
  return outline->path.vertices()[intersection->first] * outline->diameter - outline->shift;
}

std::optional<OutlineFit> fit_outline(std::span<const Point> listed, const FitOptions& options) {
  const std::vector<Point> points = in_standard_order(listed);
  const double diameter = diameter_of_points(points);
  // A looser tolerance is named only once a fit at exactly that number has succeeded.
  double tolerance = std::max(options.tolerance, min_tolerance);
  while (tolerance <= max_tolerance) {
    const auto outline = centred_outline(points, diameter, tolerance, options);
    if (!outline) break;
    double reachable = max_tolerance;
    for (const OutlineParameter parameter : options.parameters) {
      const BandSearch search(*outline, parameter, tolerance);
      const double least = search.least_deviation();
      reachable = std::min(reachable, least);
      if (least > 2 * std::max(tolerance, 1e-6)) continue;
      if (std::optional<OutlineFit> fit = search.best_fit()) {
        describe_outline(*outline, *fit);
        return fit;
      }
    }
    const double looser = std::max(2 * tolerance, 1.1 * reachable);
    const int place = decimal_place_of(looser) - 1;
    tolerance = to_decimal_place(looser, place);
  }
  return std::nullopt;
}

}  // namespace mfsweep::outline
