#pragma once

#include <cstddef>
#include <vector>

namespace mfsweep::study {

/// Gaussian process regression over (N, ln depth), on a fixed set of sites. The search uses it to
/// model how far log10 of the error lies from its trend. The prior mean is 0.
class GaussianProcess {
 public:
  struct Site {
    int n = 0;
    double depth = 0;
  };

  explicit GaussianProcess(const std::vector<Site>& sites);

  /// The same process on some of its sites, which are numbered anew.
  [[nodiscard]] GaussianProcess restricted_to(const std::vector<std::size_t>& sites) const;
  [[nodiscard]] std::size_t size() const { return points_.size(); }
  [[nodiscard]] int n(std::size_t site) const { return points_[site].n; }

  /// Conditions the process on its value at one site, by adding a column to the Cholesky factor.
  void observe(std::size_t site, double value);
  [[nodiscard]] double mean(std::size_t site) const { return points_[site].mean; }
  /// The posterior standard deviation, scaled by the root mean square of the innovations.
  [[nodiscard]] double standard_deviation(std::size_t site) const;

 private:
  struct Point {
    int n = 0;
    double log_n = 0;
    double log_depth = 0;
    double mean = 0;
    double variance = 0;
    std::vector<double> cholesky_row{};  ///< its row of the covariance's Cholesky factor
  };

  static double covariance(const Point& a, const Point& b);

  std::vector<Point> points_;
  double squared_innovations_ = 1;  ///< their sum, with a prior term of 1
  int observations_ = 1;
};

}  // namespace mfsweep::study
