#include "study/search/gaussian_process.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace mfsweep::study {
namespace {

/// Matérn's correlation of order 3/2.
double matern32(double distance) {
  return (1 + std::abs(distance)) * std::exp(-std::abs(distance));
}

}  // namespace

double GaussianProcess::covariance(const Point& a, const Point& b) {
  const double depths = a.log_depth - b.log_depth;
  const double sizes = a.log_n - b.log_n;
  const double along_depth = matern32(depths / 0.2);
  // Minima of the error lie along lines of constant depth, which may differ between even and odd N,
  // or along lines of constant N × depth.
  const double parity = (a.n - b.n) % 2 == 0 ? 0.15 : 0;
  const double long_range = (0.5 + parity) * along_depth + 0.5 * matern32((depths + sizes) / 0.2);
  // As N changes, sources pass by singular points. That correlates only nearby N, and gives minima
  // that are very narrow in depth.
  const double nearby_n = 0.3 * along_depth * std::exp(-std::abs(a.n - b.n) / 2.5);
  const double same_n = a.n == b.n ? 0.1 * matern32(depths / 0.03) : 0;
  return 1 + long_range * matern32(sizes / 0.4) + nearby_n + same_n;
}

GaussianProcess::GaussianProcess(const std::vector<Site>& sites) {
  for (const auto& [n, depth] : sites) {
    Point& point = points_.emplace_back(Point{n, std::log(n), std::log(depth)});
    point.variance = covariance(point, point);
  }
}

GaussianProcess GaussianProcess::restricted_to(const std::vector<std::size_t>& sites) const {
  GaussianProcess part(std::vector<Site>{});
  for (const std::size_t site : sites) part.points_.push_back(points_[site]);
  part.squared_innovations_ = squared_innovations_;
  part.observations_ = observations_;
  return part;
}

void GaussianProcess::observe(std::size_t site, double value) {
  const Point known = points_[site];
  const double deviation = std::sqrt(known.variance + 1e-3);
  const double innovation = (value - known.mean) / deviation;
  squared_innovations_ += innovation * innovation;
  ++observations_;
  for (Point& point : points_) {
    const double explained = std::transform_reduce(
        known.cholesky_row.begin(), known.cholesky_row.end(), point.cholesky_row.begin(), 0.0);
    const double weight = (covariance(known, point) - explained) / deviation;
    point.cholesky_row.push_back(weight);
    point.mean += weight * innovation;
    point.variance = std::max(point.variance - weight * weight, 0.0);
  }
}

double GaussianProcess::standard_deviation(std::size_t site) const {
  return std::sqrt(points_[site].variance * squared_innovations_ / observations_);
}

}  // namespace mfsweep::study
