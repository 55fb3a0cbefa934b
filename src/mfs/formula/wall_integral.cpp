#include "mfs/formula/wall_integral.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

namespace mfsweep::mfs {
namespace {

/// The trapezoidal rule clears most good formulas with a few dozen samples.
bool vanishes_on_equal_steps(const Integrand& integrand) {
  const double most = std::min(512 + 4 * integrand.waves, 16384.0);
  Integrand::Sample sum = integrand.at(plain_parameter);
  for (int count = 2; count <= most; count *= 2) {
    for (int j = 1; j < count; j += 2) {
      const Integrand::Sample sample = integrand.at(plain_parameter + full_turn * j / count);
      sum.value += sample.value;
      sum.size += sample.size;
    }
    if (count >= 32 && std::abs(sum.value) <= integrand.tolerance * sum.size) return true;
  }
  return false;
}

/// An integral over a range of t.
struct QuadraturePanel {
  double middle = 0;
  double width = 0;
  Point value{};
  double size = 0;
  double truncation = 0;  ///< the error that halving would lessen
  double rounding = 0;    ///< and the rest

  void add(const QuadraturePanel& other) {
    value += other.value;
    size += other.size;
    truncation += other.truncation;
    rounding += other.rounding;
  }
};

/// Clenshaw and Curtis's rule. It samples both ends, so that no jump can hide beside one, and the
/// last Chebyshev coefficients give its error.
QuadraturePanel integrate_panel(const Integrand& integrand, double middle, double width) {
  constexpr int degree = 16;
  constexpr int tail = 4;
  const auto chebyshev = [](int n, int j) { return std::cos(std::numbers::pi * n * j / degree); };
  const auto end_weight = [](int j) { return j == 0 || j == degree ? 0.5 : 1; };
  QuadraturePanel panel{middle, width};
  std::array<Point, degree + 1> coefficients{};
  for (int j = 0; j <= degree; ++j) {
    const Integrand::Sample sample = integrand.at(middle + width / 2 * chebyshev(1, j));
    double weight = 0;
    for (int n = 0; n <= degree; ++n) {
      const double share = 2 * end_weight(j) * end_weight(n) * chebyshev(n, j) / degree;
      coefficients[n] += share * sample.value;
      if (n % 2 == 0) weight += share * width / (1 - n * n);
    }
    panel.value += weight * sample.value;
    panel.size += weight * sample.size;
    panel.rounding += weight * sample.error;
  }
  for (int n = degree; n > degree - tail; --n)
    panel.truncation += std::abs(coefficients[n]) * width;
  // The samples' places are rounded, which matters where the integrand has changed within `width`.
  const double place_error = 4e-15 * panel.size / width;
  panel.rounding += std::min(place_error, panel.truncation) + 1e-14 * panel.size;
  const bool has_values = std::isfinite(panel.size + panel.rounding);
  const bool is_bounded = has_values && integrand.is_bounded(middle, width);
  if (!is_bounded && width > shortest_arc) {
    return {
        .middle = middle, .width = width, .truncation = std::numeric_limits<double>::infinity()};
  }
  if (!is_bounded) panel.rounding += 100 * panel.size;
  if (width <= shortest_arc || panel.truncation <= panel.rounding) {
    panel.rounding += std::exchange(panel.truncation, 0);
  }
  return panel;
}

}  // namespace

std::optional<NonzeroIntegral> nonzero_integral(const Integrand& integrand) {
  if (vanishes_on_equal_steps(integrand)) return std::nullopt;
  constexpr double safety = 10;
  const int count = static_cast<int>(std::min(16 + integrand.waves / 2, 2048.0));
  const int most_halvings = std::min(300 + 20 * count, 3000);
  std::vector<QuadraturePanel> panels;
  for (int j = 0; j < count; ++j) {
    panels.push_back(
        integrate_panel(integrand, plain_parameter + full_turn * j / count, full_turn / count));
  }
  std::optional<NonzeroIntegral> found;
  for (int halvings = 0; halvings < most_halvings; ++halvings) {
    QuadraturePanel sum;
    for (const QuadraturePanel& panel : panels) sum.add(panel);
    const double allowed = integrand.tolerance * sum.size + safety * sum.rounding;
    const double doubt = safety * sum.truncation;
    if (std::abs(sum.value) > allowed + doubt) {
      const auto shortest = std::ranges::min_element(panels, {}, &QuadraturePanel::width);
      found = {sum.value, shortest->width < 1e-3 ? std::optional(shortest->middle) : std::nullopt};
      // Going on so far gives the integral's digits, and the place of a jump or a kink.
      if (doubt < 1e-9 * std::abs(sum.value)) break;
    }
    const bool is_small = std::isfinite(doubt) && std::abs(sum.value) <= allowed;
    if (is_small || doubt == 0 || !std::isfinite(allowed)) break;
    QuadraturePanel& worst = *std::ranges::max_element(panels, {}, &QuadraturePanel::truncation);
    const double middle = worst.middle;
    const double half = worst.width / 2;
    worst = integrate_panel(integrand, middle - half / 2, half);
    panels.push_back(integrate_panel(integrand, middle + half / 2, half));
  }
  return found;
}

}  // namespace mfsweep::mfs
