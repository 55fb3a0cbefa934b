#include "outline/fit/outline_fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numbers>
#include <utility>

#include "geometry/curve/arc_tree.hpp"
#include "mfsweep/error.hpp"
#include "outline/fit/equal_charge.hpp"
#include "outline/fit/flat_sides.hpp"
#include "outline/fit/outline_series.hpp"
#include "outline/fit/polygon_path.hpp"
#include "outline/fit/spline.hpp"

namespace mfsweep::outline {
namespace {

constexpr int widest_band = 2048;  // on |k − 1|
constexpr std::size_t outline_samples = 8 * std::size_t{widest_band};
constexpr double tightest_tolerance = 1e-8;

/// The nearest multiple of 10^place, as its decimal reads.
double to_decimal_place(double value, int place) {
  const std::string text = fmt::format("{:.0f}e{}", value / std::pow(10.0, place), place);
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value + 0.0;
}

int decimal_place_of(double value) { return static_cast<int>(std::floor(std::log10(value))); }

/// The spline around its centre, in units of the diameter.
struct CentredOutline {
  PolygonPath path;
  double sag;  ///< of `path` from the spline
  double diameter;
  Point shift;
  std::vector<Point> corners{};
  std::vector<Point> spurs{};
  std::vector<Side> flat_sides{};
  std::optional<Side> doubtful_side{};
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
  // Half a degree less, so that the rounded corners of a regular polygon all count.
  const double angle = std::min(degrees_turned(from), degrees_turned(from + 1)) - 0.5;
  return {.side = {as_given[from], as_given[(from + 1) % n]},
          .height = heights[from],
          .corner_angle = static_cast<int>(angle)};
}

std::optional<CentredOutline> centred_outline(const std::vector<Point>& given, double diameter,
                                              double tolerance, const FitOptions& options) {
  // A point this near to the one before tells nothing, but may fake a corner.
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
  const double sag = std::min(tolerance / 100, 2e-7);
  const PolygonPath path(trace_spline(points, breaks.points, sag, 1e-3));
  Point centre = path.centroid();
  if (!std::isfinite(std::abs(centre))) return std::nullopt;
  if (path.clearance(centre) < std::min(tolerance, 1e-3)) {
    // Where circles tie, as along a C, one at the centroid's height keeps a mirror symmetry.
    const Point level = path.deepest_point(1e-5, centre.imag());
    centre = path.deepest_point(1e-5);
    if (path.clearance(level) >= 0.9999 * path.clearance(centre)) centre = level;
  }
  if (!(path.clearance(centre) > 0)) return std::nullopt;
  const int place = decimal_place_of(diameter) - 12;
  const Point exact = -(middle + centre * diameter);
  const Point shift(to_decimal_place(exact.real(), place), to_decimal_place(exact.imag(), place));

  std::vector<Point> trace = path.vertices();
  for (Point& z : trace) z += (middle + shift) / diameter;
  CentredOutline outline{PolygonPath(std::move(trace)), sag, diameter, shift};
  for (const std::size_t i : corners) outline.corners.push_back(as_given[i]);
  for (const Point z : options.spurs) outline.spurs.push_back((z + shift) / diameter);
  const auto side = [&](SideEnds ends) {
    return Side{as_given[ends.first], as_given[ends.second]};
  };
  for (const SideEnds& ends : breaks.flat) outline.flat_sides.push_back(side(ends));
  if (breaks.doubtful) outline.doubtful_side = side(*breaks.doubtful);
  constexpr double least_noted_bulge = 0.01;  // 16 equal steps around a circle stay under it
  if (const Bulge bulge = largest_bulge(points, as_given, breaks.points);
      options.corner_angle < 180 && bulge.height > std::max(least_noted_bulge, tolerance)) {
    outline.bulge = bulge;
  }
  return outline;
}

/// The outline's own series in the parameter, as far as the widest band.
series::Modes outline_spectrum(const PolygonPath& path, OutlineParameter parameter,
                               double tolerance) {
  const double start = path.outermost_crossing();
  std::vector<Point> z(outline_samples);
  if (parameter == OutlineParameter::arclength) {
    for (std::size_t j = 0; j < z.size(); ++j) {
      z[j] = path.at(start + path.length() * static_cast<double>(j) / outline_samples).z;
    }
    return series::analyse(std::move(z), 1 - widest_band, 1 + widest_band);
  }
  std::vector<double> arcs = equal_charge_arcs(path, z.size(), std::min(tolerance, 1e-3) / 100);
  for (std::size_t j = 0; j < z.size(); ++j) z[j] = path.at(arcs[j]).z;
  arcs.push_back(arcs[0] + path.length());
  const double arc = start - path.length() * std::floor((start - arcs[0]) / path.length());
  std::size_t j = 0;
  while (j + 2 < arcs.size() && arcs[j + 1] <= arc) ++j;
  const double part = arcs[j + 1] > arcs[j] ? (arc - arcs[j]) / (arcs[j + 1] - arcs[j]) : 0;
  return series::advanced(series::analyse(std::move(z), 1 - widest_band, 1),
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
    // Past the first band that fits, more modes are spent only to blunt a tip that is too sharp.
    const double blunt_enough = std::sqrt(tolerance_) / 2;
    std::optional<OutlineFit> best;
    double best_depth = 0;
    int last_band = widest_band;
    for (int band = 0; band <= std::min(last_band, widest_band); band = next_band(band)) {
      const std::vector<series::Modes> near = candidates(band, blunt_enough);
      // A series that is still no simple curve long after it came near will not become one.
      if (!near.empty()) last_band = std::min(last_band, 12 * band + 48);
      for (const series::Modes& modes : near) {
        const double depth =
            parameter_ == OutlineParameter::conformal ? series::tip_depth(modes) : blunt_enough;
        if (best && std::abs(depth) < 1.1 * best_depth) continue;
        std::optional<OutlineFit> fit = accepted(modes);
        if (!fit) continue;
        // A converged series has the outline's true tip, and a long one would gain little.
        if (!best && (fit->deviation < tolerance_ / 10 || band * blunt_enough > 2)) return fit;
        if (!best) last_band = band + std::min(band + 16, static_cast<int>(0.5 / blunt_enough));
        best = std::move(fit);
        best_depth = std::abs(depth);
        if (best_depth >= blunt_enough) return best;
      }
    }
    return best;
  }

  /// What the widest band reaches, whether or not it is a simple curve.
  [[nodiscard]] double least_deviation() const {
    return deviation(spectrum_, std::max(tolerance_, 1e-6), loosest_tolerance);
  }

 private:
  static int next_band(int band) {
    return band == widest_band ? band + 1 : std::min(widest_band, band + 1 + band / 16);
  }

  [[nodiscard]] std::vector<series::Modes> candidates(int band, double blunt_enough) const {
    std::vector<series::Modes> found{series::truncated(spectrum_, band)};
    if (deviation(found[0], 5 * tolerance_, 2 * tolerance_) > 2 * tolerance_) return {};
    if (parameter_ == OutlineParameter::arclength) {
      found.push_back(series::faded(spectrum_, band));
    } else if (series::tip_depth(found[0]) < blunt_enough) {
      for (const double share : {0.25, 0.5, 0.75}) {
        found.push_back(series::blunted(found[0], share * tolerance_));
      }
    }
    return found;
  }

  /// A bound on the distance both ways, good to 1% of `scale`; or any distance over `enough`.
  [[nodiscard]] double deviation(const series::Modes& modes, double scale, double enough) const {
    const double sag = scale / 100;
    std::vector<Point> z = series::sample(modes, series::sample_count(modes, sag));
    double distance = outline_.path.farthest(z, enough);
    if (distance <= enough) {
      const PolygonPath fitted(std::move(z));
      distance = std::max({distance, fitted.farthest(outline_.path.vertices(), enough),
                           fitted.farthest(outline_.spurs, enough)});
    }
    return distance + sag + outline_.sag;
  }

  /// The modes are rounded to decimals far below the tolerance. That drops the noise of the fit, so
  /// another processor almost always finds the same numbers.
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
    const PolygonPath sketch(series::sample(modes, series::sample_count(modes, tolerance_ / 100)));
    if (sketch.self_contact(0) || sketch.clearance(0) <= 0) return std::nullopt;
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
  fit.doubtful_side = outline.doubtful_side;
  fit.bulge = outline.bulge;
  for (const Point z : outline.path.vertices()) fit.outline.push_back(z * outline.diameter);
}

}  // namespace

std::optional<Point> spline_crossing(std::span<const Point> listed, const FitOptions& options) {
  const std::vector<Point> points = in_standard_order(listed);
  const auto outline = centred_outline(points, diameter_of_points(points),
                                       std::max(options.tolerance, tightest_tolerance), options);
  const auto contact = outline ? outline->path.self_contact(options.tolerance) : std::nullopt;
  if (!contact) return std::nullopt;
  return outline->path.vertices()[contact->first] * outline->diameter - outline->shift;
}

std::optional<OutlineFit> fit_outline(std::span<const Point> listed, const FitOptions& options) {
  const std::vector<Point> points = in_standard_order(listed);
  const double diameter = diameter_of_points(points);
  // A looser tolerance is named only once a fit at exactly that number has succeeded.
  double tolerance = std::max(options.tolerance, tightest_tolerance);
  while (tolerance <= loosest_tolerance) {
    const auto outline = centred_outline(points, diameter, tolerance, options);
    if (!outline) break;
    double reachable = loosest_tolerance;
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
