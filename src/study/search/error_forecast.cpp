#include "study/search/error_forecast.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace mfsweep::study {
namespace {

/// Matérn's correlation of order 3/2.
double likeness(double distance) {
  return (1 + std::abs(distance)) * std::exp(-std::abs(distance));
}

}  // namespace

double ErrorForecast::covariance(const Point& a, const Point& b) {
  const double depths = a.log_depth - b.log_depth;
  const double sizes = a.log_n - b.log_n;
  const double along_depth = likeness(depths / 0.2);
  // Valleys run along one depth, for each parity of N, or along one N × depth.
  const double parity = (a.n - b.n) % 2 == 0 ? 0.15 : 0;
  const double valleys = (0.5 + parity) * along_depth + 0.5 * likeness((depths + sizes) / 0.2);
  // Sources pass singular points as N changes, and leave ripples and pits.
  const double ripples = 0.3 * along_depth * std::exp(-std::abs(a.n - b.n) / 2.5);
  const double pits = a.n == b.n ? 0.1 * likeness(depths / 0.03) : 0;
  return 1 + valleys * likeness(sizes / 0.4) + ripples + pits;
}

ErrorForecast::ErrorForecast(const std::vector<Place>& places) {
  for (const auto& [n, depth] : places) {
    Point& point = points_.emplace_back(Point{n, std::log(n), std::log(depth)});
    point.variance = covariance(point, point);
  }
}

void ErrorForecast::learn(std::size_t place, double value) {
  const Point known = points_[place];
  const double deviation = std::sqrt(known.variance + 1e-3);
  const double surprise = (value - known.mean) / deviation;
  surprises_ += surprise * surprise;
  ++lessons_;
  for (Point& point : points_) {
    const double explained = std::transform_reduce(known.weights.begin(), known.weights.end(),
                                                   point.weights.begin(), 0.0);
    const double weight = (covariance(known, point) - explained) / deviation;
    point.weights.push_back(weight);
    point.mean += weight * surprise;
    point.variance = std::max(point.variance - weight * weight, 0.0);
  }
}

double ErrorForecast::doubt(std::size_t place) const {
  return std::sqrt(points_[place].variance * surprises_ / lessons_);
}

}  // namespace mfsweep::study
