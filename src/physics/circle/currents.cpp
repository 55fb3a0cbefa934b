#include "physics/circle/currents.hpp"

#include <algorithm>
#include <limits>
#include <numbers>

namespace mfsweep::physics {
namespace {

/// The currents are e^log_unit (level + weight × swing).
template <class T>
struct CommonUnit {
  explicit CommonUnit(const SplitCurrents<T>& split)
      : log_unit(
            std::max({split.mean.log, split.log_scale, std::numeric_limits<double>::lowest()})),
        level(split.mean.times_exp(-log_unit)),
        weight(std::exp(split.log_scale - log_unit)) {}

  double log_unit;
  T level;
  double weight;
};

template <class T>
void keep_parts(T value, std::vector<double>& real, std::vector<double>& imaginary) {
  real.push_back(std::real(value));
  if (std::is_same_v<T, Point>) imaginary.push_back(std::imag(value));
}

}  // namespace

template <class T>
std::vector<T> SplitCurrents<T>::values() const {
  const auto [log_unit, level, weight] = CommonUnit(*this);
  const double root_unit = std::min(std::exp(log_unit / 2), std::numeric_limits<double>::max());
  std::vector<T> sums;
  sums.reserve(swing.size());
  for (const T value : swing) sums.push_back((level + weight * value) * root_unit * root_unit);
  return sums;
}

template <class T>
void SplitCurrents<T>::describe(bool keep, CellResult& cell) const {
  const auto [log_unit, level, weight] = CommonUnit(*this);
  double widest = 0;
  double largest = 0;
  for (const T value : swing) {
    widest = std::max(widest, std::abs(value));
    largest = std::max(largest, std::abs(level + weight * value));
  }
  double steps = 0;
  double spread = 0;
  T before = swing.back() / widest;
  for (const T value : swing) {
    const T now = value / widest;
    steps += std::norm(now - before);
    spread += std::norm(now);
    before = now;
  }
  constexpr double ln10 = std::numbers::ln10;
  Measures& measures = cell.measures;
  measures.log10_current_max = std::log10(largest) + log_unit / ln10;
  measures.log10_current_mean = mean.log / ln10;
  measures.log10_current_swing = std::log10(widest) + log_scale / ln10;
  measures.oscillation = steps / (4 * spread);
  if (!keep) return;
  for (const T value : values()) keep_parts(value, cell.currents, cell.currents_imag);
  for (const T value : swing) keep_parts(value / widest, cell.swing, cell.swing_imag);
}

template struct SplitCurrents<double>;
template struct SplitCurrents<Point>;

}  // namespace mfsweep::physics
