#include "model/measured_points.hpp"

#include <numbers>
#include <tuple>

namespace mfsweep::model {
namespace {

/// The largest value of Re(z(t) conj(direction)).
double farthest_along(const Curve& shape, Point direction) {
  const auto along = [&](double t, int order) {
    return (shape.at(t, order) * std::conj(direction)).real();
  };
  const int samples =
      std::max(256, 16 * std::max(-shape.modes().front().k, shape.modes().back().k));
  double best = 0;
  double farthest = along(0, 0);
  for (int j = 1; j < samples; ++j) {
    const double t = 2 * std::numbers::pi * j / samples;
    if (const double value = along(t, 0); value > farthest)
      std::tie(best, farthest) = std::pair{t, value};
  }
  for (int step = 0; step < 8; ++step) {  // Newton's method on the derivative
    best -= along(best, 1) / along(best, 2);
    farthest = std::fmax(farthest, along(best, 0));
  }
  return farthest;
}

}  // namespace

std::vector<Point> chosen_points(std::span<const Point> points, std::span<const Index> indices) {
  std::vector<Point> chosen;
  for (const Index p : indices) chosen.push_back(points[p]);
  return chosen;
}

std::vector<Point> measured_points(const Curve& shape, const Options& options) {
  if (options.at_grid == 0) return options.at;
  const Point low(-farthest_along(shape, -1), -farthest_along(shape, {0, -1}));
  const Point high(farthest_along(shape, 1), farthest_along(shape, {0, 1}));
  const Point reach = (high - low) * (options.problem == Problem::exterior ? 1 : 0.5);
  const int steps = options.at_grid - 1;
  const auto share = [&](int i) {
    return steps == 0 ? 0 : static_cast<double>(2 * i - steps) / steps;
  };
  std::vector<Point> points;
  for (int row = 0; row <= steps; ++row) {
    for (int column = 0; column <= steps; ++column)
      points.push_back((low + high) / 2.0 +
                       Point(share(column) * reach.real(), share(row) * reach.imag()));
  }
  return points;
}

std::shared_ptr<const MeasuredPoints> measured_points(const Scene& scene) {
  return scene.cache().per_scene.get([&] {
    MeasuredPoints points{measured_points(scene.shape(), scene.options()), {}};
    points.in_field = points_by_region(scene, points.all).front();
    return points;
  });
}

}  // namespace mfsweep::model
