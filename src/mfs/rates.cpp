#include "mfs/rates.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace mfsweep::mfs {

Rate fit_rate(std::span<const int> n, std::span<const double> values) {
  constexpr std::size_t fewest = 3;
  std::vector<std::pair<double, double>> counted;
  for (std::size_t i = 0; i < n.size(); ++i) {
    if (std::isfinite(values[i])) counted.emplace_back(n[i], values[i]);
  }
  if (counted.size() < fewest) return {};
  std::ranges::sort(counted);
  const auto fitted = std::span(counted).last(std::max(fewest, (counted.size() + 1) / 2));
  const auto count = static_cast<double>(fitted.size());

  double mean_x = 0;
  double mean_y = 0;
  for (const auto& [x, y] : fitted) {
    mean_x += x / count;
    mean_y += y / count;
  }
  double xx = 0;
  double xy = 0;
  for (const auto& [x, y] : fitted) {
    xx += (x - mean_x) * (x - mean_x);
    xy += (x - mean_x) * (y - mean_y);
  }
  const double slope = xy / xx;
  double squares = 0;
  for (const auto& [x, y] : fitted) {
    const double miss = y - mean_y - slope * (x - mean_x);
    squares += miss * miss;
  }
  return {.slope = slope, .misfit = std::sqrt(squares / count)};
}

double log10_error_floor(double error_floor, double log10_reference_error) {
  return std::fmax(std::log10(error_floor), log10_reference_error + std::log10(50.0));
}

double error_rate_value(Status status, double log10_error, double error_floor,
                        double log10_reference_error) {
  const bool counts = status == Status::ok &&
                      log10_error > log10_error_floor(error_floor, log10_reference_error) + 1;
  return counts ? log10_error : no_value;
}

double cond_rate_value(Status cond_status, double log10_cond) {
  return cond_status == Status::ok ? log10_cond : no_value;
}

double current_rate_value(Status status, double log10_current_swing, int n) {
  return status == Status::ok ? log10_current_swing + std::log10(n) : no_value;
}

}  // namespace mfsweep::mfs
