#include "mfsweep/geometry/curve.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

namespace mfsweep {

Curve::Curve(std::vector<Mode> modes) : modes_(std::move(modes)) {
  std::erase_if(modes_, [](const Mode& mode) { return mode.c == 0.0; });
  double area = 0;
  for (const auto& [k, c] : modes_) area += k * std::norm(c);
  if (area < 0) {
    for (Mode& mode : modes_) mode.k = -mode.k;
  }
  std::ranges::sort(modes_, {}, &Mode::k);
  constexpr int samples = 256;
  std::vector<Point> z;
  for (int i = 0; i < samples; ++i) z.push_back(at(2 * std::numbers::pi * i / samples));
  for (const Point p : z) {
    for (const Point q : z) diameter_ = std::max(diameter_, std::abs(p - q));
  }
}

Curve Curve::circle(double radius) { return Curve({{1, radius}}); }

Curve Curve::ellipse(double a, double b) { return Curve({{1, (a + b) / 2}, {-1, (a - b) / 2}}); }

Curve Curve::star(double radius, double amplitude, int arms) {
  const double half = radius * amplitude / 2;
  return Curve({{1, radius}, {1 + arms, half}, {1 - arms, half}});
}

Curve Curve::polygon(double radius, int sides, double sharpness) {
  return Curve({{1, radius}, {1 - sides, radius * sharpness / (sides - 1)}});
}

Curve Curve::kite(double size) {
  return Curve({{1, 1.25 * size},
                {-1, -0.25 * size},
                {2, 0.325 * size},
                {-2, 0.325 * size},
                {0, -0.65 * size}});
}

Point Curve::at(std::complex<double> t, int order) const {
  Point sum;
  for (const auto& [k, c] : modes_) {
    const Point ik(0, k);
    Point term = c * std::exp(ik * t);
    for (int i = 0; i < order; ++i) term *= ik;
    sum += term;
  }
  return sum;
}

bool Curve::is_circle() const {
  return modes_.size() == 1 && modes_[0].k == 1 && modes_[0].c.imag() == 0 &&
         modes_[0].c.real() > 0;
}

}  // namespace mfsweep
