#include "outline/fit/polygon_path.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <queue>

#include "geometry/curve/arc_tree.hpp"
#include "numeric/arithmetic/parallel.hpp"
#include "numeric/linalg/fft.hpp"
#include "numeric/linalg/lapack.hpp"

namespace mfsweep::outline {
namespace {

/// The arc lengths at which panels meet, from 0 to the whole length. Panels are halved where the
/// outline bends in or near them, so they shrink toward a corner.
std::vector<double> charge_panel_ends(const PolygonPath& outline, double accuracy) {
  constexpr std::size_t min_panels = 256;
  constexpr std::size_t max_panels = 2048;
  struct Panel {
    double error_estimate;
    double from;
    double width;
    bool operator<(const Panel& other) const { return error_estimate < other.error_estimate; }
  };
  std::priority_queue<Panel> panels;
  const auto add = [&](double from, double width) {
    const auto at = [&](double widths) { return outline.at(from + widths * width).z; };
    const double curvature_term = geometry::magnitude(at(-2.5) - 2.0 * at(0.5) + at(3.5)) / 9;
    panels.push({curvature_term + width * width, from, width});
  };
  const double width = outline.length() / min_panels;
  for (std::size_t i = 0; i < min_panels; ++i) add(static_cast<double>(i) * width, width);
  while (panels.size() < max_panels && panels.top().error_estimate > 8 * accuracy) {
    const Panel whole = panels.top();
    panels.pop();
    add(whole.from, whole.width / 2);
    add(whole.from + whole.width / 2, whole.width / 2);
  }
  std::vector<double> ends{outline.length()};
  for (; !panels.empty(); panels.pop()) ends.push_back(panels.top().from);
  std::ranges::sort(ends);
  return ends;
}

/// The mean of ln|z − ζ| over ζ on the segment from a to b.
double mean_logarithm(Point z, Point a, Point b) {
  const Point along = b - a;
  const Point away = z - (a + b) / 2.0;
  const double far = geometry::dot(away, away);
  const double size = geometry::dot(along, along);
  if (far > 100 * size) {  // ln|away| − Re (along / away)² / 24
    const double skew =
        std::pow(geometry::dot(along, away), 2) - std::pow(geometry::cross(along, away), 2);
    return std::log(far) / 2 - skew / (24 * far * far);
  }
  const auto end_term = [&](Point r) {
    return r == 0.0 ? 0 : geometry::dot(r, along) * std::log(geometry::dot(r, r)) / 2;
  };
  const double height = geometry::cross(along, z - a);
  const double angle = std::atan2(height, geometry::dot(z - a, z - b));
  return (end_term(z - a) - end_term(z - b) + height * angle) / size - 1;
}

/// The share of the charge before each panel end, by Symm's equation: the potential is the same at
/// the middle of every panel. With diameter 1 the capacity is below 1, so that potential is not 0.
std::vector<double> charge_before(const PolygonPath& outline, const std::vector<double>& ends) {
  const Index n = std::ssize(ends) - 1;
  std::vector<Point> z;
  z.reserve(ends.size());
  for (const double arc : ends) z.push_back(outline.at(arc).z);
  auto potential = Matrix<double>::unfilled(n, n);
  Matrix<double> charge(n, 1);
  for (Index j = 0; j < n; ++j) {
    charge(j, 0) = -1;
    for (Index i = 0; i < n; ++i) {
      potential(i, j) = mean_logarithm((z[i] + z[i + 1]) / 2.0, z[j], z[j + 1]);
    }
  }

  const numeric::ThreadLimit one_thread(1);  // LAPACK's rounding depends on the number of threads
  const bool solved = numeric::lapack::gesv(potential.view(), charge.view());

  std::vector<double> before(ends.size());
  for (Index j = 0; j < n; ++j) before[j + 1] = before[j] + charge(j, 0);
  const double total = before.back();
  // If the solve failed, the charge is taken to be uniform. The fit then finds that it misses the
  // tolerance.
  if (!solved || !std::isfinite(total) || total <= 0) before = ends;
  for (double& share : before) share /= before.back();
  return before;
}

/// The conformal map has no mode above k = 1. This drops those modes and slides each point along
/// the outline toward the result, for as long as that helps (Wegmann's alternating projections).
void refine_arcs(const PolygonPath& outline, std::vector<double>& arcs, double accuracy) {
  constexpr int max_rounds = 200;
  constexpr double over_relaxation = 1.5;
  const std::size_t count = arcs.size();
  std::vector<double> trial = arcs;
  std::vector<Point> excess(count);
  std::vector<Point> tangents(count);
  double least = std::numeric_limits<double>::infinity();
  for (int round = 0; round < max_rounds; ++round) {
    for (std::size_t j = 0; j < count; ++j) {
      const auto [z, tangent] = outline.at(trial[j]);
      excess[j] = z / static_cast<double>(count);
      tangents[j] = tangent;
    }
    numeric::fft(excess);
    std::fill_n(excess.begin(), 2, 0);
    std::fill(excess.begin() + std::ssize(excess) / 2, excess.end(), 0);
    double squares = 0;
    for (const Point c : excess) squares += geometry::dot(c, c);
    if (!(squares < 0.98 * least)) return;
    least = squares;
    arcs = trial;
    if (squares < std::pow(accuracy / 10, 2)) return;
    numeric::inverse_fft(excess);
    for (std::size_t j = 0; j < count; ++j)
      trial[j] -= over_relaxation * geometry::dot(excess[j], tangents[j]);
  }
}

}  // namespace

std::vector<double> conformal_arc_lengths(const PolygonPath& outline, std::size_t count,
                                          double accuracy) {
  const std::vector<double> ends = charge_panel_ends(outline, accuracy);
  const std::vector<double> before = charge_before(outline, ends);
  std::vector<double> arcs(count);
  std::size_t panel = 0;
  for (std::size_t j = 0; j < count; ++j) {
    const double share = static_cast<double>(j) / static_cast<double>(count);
    while (before[panel + 1] <= share) ++panel;
    arcs[j] = std::lerp(ends[panel], ends[panel + 1],
                        (share - before[panel]) / (before[panel + 1] - before[panel]));
  }
  refine_arcs(outline, arcs, accuracy);
  return arcs;
}

}  // namespace mfsweep::outline
