#include "geometry/curve/roots.hpp"

#include <algorithm>
#include <limits>
#include <numbers>
#include <optional>

#include "geometry/curve/arc_search.hpp"

namespace mfsweep::geometry {
namespace {

/// A series on lines of constant Im t, scaled so that its largest term there is 1.
class ScaledSeries {
 public:
  explicit ScaledSeries(std::span<const Mode> modes) {
    for (const auto& [k, c] : modes) terms_.push_back({k, c / std::abs(c), std::log(std::abs(c))});
  }

  [[nodiscard]] std::vector<Mode> at_level(double level) const {
    constexpr double negligible = -50;
    double top = -std::numeric_limits<double>::infinity();
    for (const Term& term : terms_) top = std::max(top, term.log_size - term.k * level);
    std::vector<Mode> modes;
    for (const auto& [k, phase, log_size] : terms_) {
      const double exponent = log_size - k * level - top;
      if (exponent > negligible) modes.push_back({k, phase * std::exp(exponent)});
    }
    return modes;
  }

  /// Newton's step f(t) / f′(t), or 0 if f(t) is lost in rounding.
  [[nodiscard]] Point newton_step(Point t) const {
    Point value;
    Point derivative;
    for (const auto& [k, c] : at_level(t.imag())) {
      const Point term = c * std::polar(1.0, k * t.real());
      value += term;
      derivative += Point(0, k) * term;
    }
    return magnitude(value) < 1e-15 ? 0 : value / derivative;
  }

  [[nodiscard]] std::optional<Point> root_from(Point t) const {
    constexpr int max_steps = 30;
    for (int count = 0; count < max_steps; ++count) {
      const Point step = newton_step(t);
      const double size = magnitude(step);
      if (!std::isfinite(size)) break;
      t -= step / std::max(1.0, size);
      if (size < 1e-11) return t;
    }
    return {};
  }

  /// A starting value for each root, from the Newton polygon: each edge of the upper hull of the
  /// points (k, ln |c_k|) gives an Im t at which two terms balance.
  [[nodiscard]] std::vector<Point> root_guesses() const {
    const auto slope = [](const Term* a, const Term* b) {
      return (b->log_size - a->log_size) / (b->k - a->k);
    };
    std::vector<const Term*> hull;
    for (const Term& term : terms_) {
      while (hull.size() > 1 && slope(hull.end()[-2], hull.back()) <= slope(hull.back(), &term)) {
        hull.pop_back();
      }
      hull.push_back(&term);
    }
    std::vector<Point> guesses;
    for (std::size_t edge = 1; edge < hull.size(); ++edge) {
      const int count = hull[edge]->k - hull[edge - 1]->k;
      for (int i = 0; i < count; ++i) {
        const double angle = 2 * std::numbers::pi * (i + 0.3) / count + 2.4 * hull[edge]->k;
        guesses.emplace_back(angle, slope(hull[edge - 1], hull[edge]));
      }
    }
    return guesses;
  }

 private:
  struct Term {
    int k;
    Point phase;
    double log_size;
  };
  std::vector<Term> terms_;
};

}  // namespace

std::vector<Point> all_series_roots(std::span<const Mode> series) {
  constexpr int max_rounds = 200;
  constexpr Point i(0, 1);
  const ScaledSeries scaled(series);
  std::vector<Point> roots;  // as w = e^{it}
  for (const Point t : scaled.root_guesses()) {
    roots.push_back(std::exp(i * Point(t.real(), std::clamp(t.imag(), -300.0, 300.0))));
  }
  std::vector<bool> settled(roots.size());
  for (int round = 0; round < max_rounds; ++round) {
    for (std::size_t j = 0; j < roots.size(); ++j) {
      if (settled[j]) continue;
      Point& w = roots[j];
      const Point step = scaled.newton_step(-i * std::log(w));
      // w p′/p of the polynomial, with the other roots divided out, is 1/(i step) − others.
      Point others = series.front().k;
      for (const Point& other : roots) {
        if (&other != &w) others += w * std::conj(w - other) / dot(w - other, w - other);
      }
      const Point change = i * step / (1.0 - i * step * others);
      const Point moved = w * (1.0 - change);
      const bool in_range = std::isnormal(dot(moved, moved));
      if (in_range) w = moved;
      settled[j] = !in_range || magnitude(change) < 1e-12;
    }
  }
  for (Point& root : roots) root = -i * std::log(root);
  return roots;
}

double least_root_depth(std::span<const Mode> series, double sign, double limit) {
  constexpr double tolerance = 1e-9;
  const ScaledSeries scaled(series);
  // The winding number changes at each level that holds a root, always the same way. In the end
  // it is the k of the one term that is left.
  const auto windings = [&](double depth) {
    ArcTree path(scaled.at_level(sign * depth));
    return winding_number(path, 0);
  };
  const int at_boundary = windings(0);
  if (at_boundary == (sign > 0 ? series.front().k : series.back().k)) return limit;

  const double stride = 8.0 / (series.back().k - series.front().k);
  double clear = 0;  // no root is shallower
  double deepest = limit;
  while (clear < deepest * (1 - tolerance) - 1e-15) {
    ArcTree path(scaled.at_level(sign * clear));
    const std::optional<Point> root = scaled.root_from({nearest_point(path, 0).t, sign * clear});
    const double found = root ? sign * root->imag() : -1;
    const bool improves = found >= clear && found < deepest * (1 - tolerance);
    if (improves) deepest = found;
    // Deep levels are expensive, since the highest mode dominates there and the path winds often.
    const double affordable = 2 * clear + stride;
    if ((improves || deepest == limit) && deepest <= affordable) {
      if (windings(deepest * (1 - tolerance)) == at_boundary) break;
      deepest *= 1 - tolerance;
    }
    const double middle = std::min((clear + deepest) / 2, affordable);
    (windings(middle) == at_boundary ? clear : deepest) = middle;
  }
  return deepest;
}

}  // namespace mfsweep::geometry
