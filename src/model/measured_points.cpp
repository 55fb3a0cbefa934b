#include "model/measured_points.hpp"

#include <algorithm>

namespace mfsweep::model {

std::vector<PointBatch> batches_of(std::span<const Point> points,
                                   std::span<const std::vector<Index>> by_region) {
  std::vector<PointBatch> batches;
  for (Index region = 0; region < std::ssize(by_region); ++region) {
    for (Index count = 0; const Index p : by_region[region]) {
      if (count++ % field_batch == 0) batches.push_back({region, {}, {}});
      batches.back().indices.push_back(p);
      batches.back().points.push_back(points[p]);
    }
  }
  return batches;
}

std::vector<Point> measured_points(const Bodies& bodies, const Options& options) {
  if (options.at_grid == 0) return options.at;
  const auto [low, high] = bodies.box();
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

std::shared_ptr<const std::vector<PointBatch>> measured_points(const Scene& scene) {
  return scene.cache().per_scene.get([&] {
    const std::vector<Point> points = measured_points(scene.bodies(), scene.options());
    return batches_of(points, points_by_region(scene, points));
  });
}

}  // namespace mfsweep::model
