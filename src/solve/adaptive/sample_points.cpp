#include "solve/adaptive/sample_points.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace mfsweep::solve {
namespace {

/// Three points to a wavelength, up to a limit. The shifts keep them off lines of symmetry.
void add_grid(const geometry::Box& box, double wavenumber, long least, std::vector<Point>& points) {
  const Point size = box.high - box.low;
  const auto count = [&](double length) {
    return std::clamp(std::lround(std::min(wavenumber * length / 2, 1e3)), least, 128L);
  };
  const long columns = count(size.real());
  const long rows = count(size.imag());
  for (long i = 0; i < rows; ++i) {
    for (long j = 0; j < columns; ++j) {
      points.push_back(
          box.low +
          Point(size.real() * (static_cast<double>(j) + 0.382) / static_cast<double>(columns),
                size.imag() * (static_cast<double>(i) + 0.586) / static_cast<double>(rows)));
    }
  }
}

/// A grid on each body, one between them, and the measured points.
std::vector<model::PointBatch> points_for_waves(const Scene& scene) {
  std::vector<Point> points = model::measured_points(scene.bodies(), scene.options());
  for (Index wall = 0; wall < scene.bodies().size(); ++wall) {
    double wavenumber = 0;
    for (const Index region : scene.regions_beside(wall))
      wavenumber = std::max(wavenumber, scene.regions()[region].wavenumber.rounded().real());
    add_grid(scene.boundary(wall).box(), wavenumber, 9, points);
  }
  if (scene.bodies().size() > 1)
    add_grid(scene.bodies().box(), scene.options().wavenumber, 12, points);
  return model::batches_of(scene, points);
}

}  // namespace

std::vector<model::PointBatch> points_off_walls(const Scene& scene, const Planner& planner,
                                                const SourcePlan& plan) {
  std::vector<std::pair<Point, double>> zones;
  for (Index i = 0; i < std::ssize(plan); ++i) {
    if (plan[i].jumps)
      zones.emplace_back(planner.segments()[i].position(-1e3), jump_zone * planner.corner_scale(i));
  }
  if (zones.empty()) {
    if (!scene.is_complex()) return {};
    return *scene.cache().per_scene.get([&] { return points_for_waves(scene); });
  }
  // The measured points count even inside a zone.
  std::vector<Point> points = model::measured_points(scene.bodies(), scene.options());
  for (const model::PointBatch& batch :
       scene.is_complex() ? points_for_waves(scene) : std::vector<model::PointBatch>()) {
    std::ranges::copy_if(batch.points, std::back_inserter(points), [&](Point z) {
      return std::ranges::all_of(
          zones, [&](const auto& zone) { return std::abs(z - zone.first) > zone.second; });
    });
  }
  constexpr int per_circle = 72;
  for (const auto& [corner, radius] : zones) {
    for (int j = 0; j < per_circle; ++j)
      points.push_back(corner +
                       std::polar(radius, 2 * std::numbers::pi * (j + 0.382) / per_circle));
  }
  return model::batches_of(scene, points);
}

}  // namespace mfsweep::solve
