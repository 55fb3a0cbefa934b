#pragma once

#include <cstddef>
#include <vector>

namespace mfsweep::study {

/// A Gaussian process over N and ln depth, at a fixed set of places. It learns from each trial how
/// far the error lies from its trend, and tells where else it may be low.
class ErrorForecast {
 public:
  struct Place {
    int n = 0;
    double depth = 0;
  };

  explicit ErrorForecast(const std::vector<Place>& places);

  void learn(std::size_t place, double value);
  [[nodiscard]] double mean(std::size_t place) const { return points_[place].mean; }
  /// The standard deviation, on the scale of the surprises so far.
  [[nodiscard]] double doubt(std::size_t place) const;

 private:
  struct Point {
    int n = 0;
    double log_n = 0;
    double log_depth = 0;
    double mean = 0;
    double variance = 0;
    std::vector<double> weights{};  ///< its row of the covariance's Cholesky factor
  };

  static double covariance(const Point& a, const Point& b);

  std::vector<Point> points_;
  double surprises_ = 1;  ///< the sum of their squares, with one to start from
  int lessons_ = 1;
};

}  // namespace mfsweep::study
