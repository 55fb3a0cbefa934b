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
bool vanishes_on_equal_steps(std::span<const Integrand> parts, double tolerance) {
  if (!std::ranges::all_of(parts, &Integrand::is_periodic)) return false;
  double waves = 0;
  Integrand::Sample sum;
  const auto add_samples = [&](double t) {
    for (const Integrand& part : parts) {
      const Integrand::Sample sample = part.at(t);
      sum.value += sample.value;
      sum.size += sample.size;
    }
  };
  for (const Integrand& part : parts) waves = std::max(waves, part.waves);
  const double most = std::clamp(32768 / static_cast<double>(parts.size()), 64.0,
                                 std::min(512 + 4 * waves, 16384.0));
  add_samples(plain_parameter);
  for (int count = 2; count <= most; count *= 2) {
    for (int j = 1; j < count; j += 2) add_samples(plain_parameter + full_turn * j / count);
    if (count >= 32 && std::abs(sum.value) <= tolerance * sum.size) return true;
  }
  return false;
}

/// An integral over a range of t.
struct QuadraturePanel {
  const Integrand* integrand = nullptr;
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
  QuadraturePanel panel{&integrand, middle, width};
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
    return {.integrand = &integrand,
            .middle = middle,
            .width = width,
            .truncation = std::numeric_limits<double>::infinity()};
  }
  if (!is_bounded) panel.rounding += 100 * panel.size;
  if (width <= shortest_arc || panel.truncation <= panel.rounding) {
    panel.rounding += std::exchange(panel.truncation, 0);
  }
  return panel;
}

std::vector<QuadraturePanel> first_panels(std::span<const Integrand> parts) {
  const double least = std::min(16.0, 32 / static_cast<double>(parts.size()));
  std::vector<QuadraturePanel> panels;
  for (const Integrand& part : parts) {
    const int count = static_cast<int>(
        std::min(std::max(least, part.is_periodic ? 4.0 : 1.0) + part.waves / 2, 2048.0));
    // On a side, the panels' inner ends avoid the round numbers at which formulas jump.
    const auto end = [&](int j) {
      return full_turn * (j == 0 || j == count ? j : j + plain_parameter) / count;
    };
    for (int j = 0; j < count; ++j) {
      panels.push_back(
          part.is_periodic
              ? integrate_panel(part, plain_parameter + full_turn * j / count, full_turn / count)
              : integrate_panel(part, (end(j) + end(j + 1)) / 2, end(j + 1) - end(j)));
    }
  }
  return panels;
}

/// The panel's width, unless a corner beside it explains why it is narrow.
double width_clear_of_corners(const QuadraturePanel& panel) {
  const bool is_at_corner = !panel.integrand->is_periodic &&
                            std::abs(panel.middle - full_turn / 2) > full_turn / 2 - 1e-2;
  return is_at_corner ? full_turn : panel.width;
}

}  // namespace

std::optional<NonzeroIntegral> nonzero_integral(std::span<const Integrand> parts,
                                                double tolerance) {
  if (parts.empty() || vanishes_on_equal_steps(parts, tolerance)) return std::nullopt;
  constexpr double safety = 10;
  std::vector<QuadraturePanel> panels = first_panels(parts);
  const Index most_halvings = std::min<Index>(300 + 20 * std::ssize(panels), 3000);
  std::optional<NonzeroIntegral> found;
  for (Index halvings = 0; halvings < most_halvings; ++halvings) {
    QuadraturePanel sum;
    for (const QuadraturePanel& panel : panels) sum.add(panel);
    const double allowed = tolerance * sum.size + safety * sum.rounding;
    const double doubt = safety * sum.truncation;
    if (std::abs(sum.value) > allowed + doubt) {
      const auto shortest = std::ranges::min_element(panels, {}, width_clear_of_corners);
      found = {
          sum.value,
          width_clear_of_corners(*shortest) < 1e-3 ? std::optional(shortest->middle) : std::nullopt,
          static_cast<std::size_t>(shortest->integrand - parts.data())};
      // Going on so far gives the integral's digits, and the place of a jump or a kink.
      if (doubt < 1e-9 * std::abs(sum.value)) break;
    }
    const bool is_small = std::isfinite(doubt) && std::abs(sum.value) <= allowed;
    if (is_small || doubt == 0 || !std::isfinite(allowed)) break;
    QuadraturePanel& worst = *std::ranges::max_element(panels, {}, &QuadraturePanel::truncation);
    const Integrand& integrand = *worst.integrand;
    const double middle = worst.middle;
    const double half = worst.width / 2;
    worst = integrate_panel(integrand, middle - half / 2, half);
    panels.push_back(integrate_panel(integrand, middle + half / 2, half));
  }
  return found;
}

Big scale_near(Magnitude size) {
  return size.is_zero() ? 1.0 : ldexp(Big(1.0), std::lround(size.log10() / std::log10(2)));
}

Integrand::Sample scaled_sample(const formula::Value& found, const Big& scale) {
  const Point value = to_std(found.value / scale);
  return {value, std::abs(value), (found.error / formula::Value{scale, {}}.size()).value()};
}

}  // namespace mfsweep::mfs
