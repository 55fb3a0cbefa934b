#pragma once

#include <complex>
#include <vector>

namespace mfsweep {

using Point = std::complex<double>;

/// One term, c e^{ikt}, of a boundary's Fourier series.
struct Mode {
  int k = 0;
  Point c;
  bool operator==(const Mode&) const = default;
};

/// A boundary z(t) = Σ c_k e^{ikt}: simple, counter-clockwise and around the origin.
class Curve {
 public:
  static constexpr int highest_k = 4096;  ///< the limit on |k|

  /// Reverses a clockwise series. Throws InputError if the curve is no such boundary, has a cusp,
  /// or has a size outside 1e-100 to 1e100.
  explicit Curve(std::vector<Mode> modes);

  static Curve circle(double radius);
  static Curve ellipse(double a, double b);
  static Curve star(double radius, double amplitude, int arms);
  static Curve polygon(double radius, int sides, double sharpness);
  static Curve kite(double size);

  /// The nonzero terms, by rising k.
  [[nodiscard]] const std::vector<Mode>& modes() const { return modes_; }
  /// z(t), or its derivative of the given order. t may be complex.
  [[nodiscard]] Point at(std::complex<double> t, int order = 0) const;
  [[nodiscard]] double diameter() const { return diameter_; }
  /// Whether z(t) = R e^{it} with R > 0.
  [[nodiscard]] bool is_circle() const;

  bool operator==(const Curve&) const = default;

 private:
  std::vector<Mode> modes_;
  double diameter_ = 0;
};

}  // namespace mfsweep
