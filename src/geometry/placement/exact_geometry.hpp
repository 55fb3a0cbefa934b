#pragma once

#include <cmath>
#include <vector>

#include "geometry/placement/placement.hpp"
#include "numeric/arithmetic/big.hpp"

// The geometry at Big's current precision, refined from the doubles of placement.hpp. A rounded
// depth or direction would break exact cancellations, which the matrix amplifies by κ.
namespace mfsweep::geometry {

struct BigPoint {
  Big x;
  Big y;

  BigPoint() = default;
  BigPoint(Big real, Big imaginary) : x(std::move(real)), y(std::move(imaginary)) {}
  explicit BigPoint(Point z) : x(z.real()), y(z.imag()) {}
  /// e^{2πi numerator / denominator}, exact at right angles.
  static BigPoint from_turns(const Big& numerator, const Big& denominator);
  static BigPoint from_degrees(double angle) { return from_turns(std::fmod(angle, 360), 360); }

  [[nodiscard]] Point rounded() const { return {to_double(x), to_double(y)}; }
  [[nodiscard]] Big squared_length() const { return x * x + y * y; }
  [[nodiscard]] BigPoint conjugate() const { return {x, -y}; }

  friend BigPoint operator+(const BigPoint& a, const BigPoint& b) { return {a.x + b.x, a.y + b.y}; }
  friend BigPoint operator-(const BigPoint& a, const BigPoint& b) { return {a.x - b.x, a.y - b.y}; }
  friend BigPoint operator*(const BigPoint& a, const Big& b) { return {a.x * b, a.y * b}; }
  friend BigPoint operator*(const BigPoint& a, const BigPoint& b) {
    return {a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x};
  }
  friend BigPoint operator/(const BigPoint& a, const BigPoint& b) {
    return a * b.conjugate() * (Big(1) / b.squared_length());
  }
};

struct BigMode {
  int k = 0;
  BigPoint c;
};

/// The curve Σ c_k e^{ikt} − normal_depth n(t), where n is the boundary's normal.
struct ExactCurve {
  std::vector<BigMode> modes;
  Big normal_depth;
  BigPoint anchor{};  ///< where the series' origin lies in the scene

  /// A bound on the terms that make up a point, and so on its rounding error.
  [[nodiscard]] double extent() const;
  /// The same curve with lengths in multiples of `unit`.
  [[nodiscard]] ExactCurve in_units_of(double unit) const;
};

ExactCurve exact_boundary(const Curve& shape);

/// The auxiliary curve of this size, given aux_depth's value for it.
ExactCurve exact_aux_curve(const Curve& shape, const AuxFamily& family, double size, double depth);

/// The position z_f of a valid filament, or the unit vector toward one at infinity.
BigPoint exact_filament(const Curve& shape, Problem problem, Scale scale, const Filament& filament);

/// The w near `guess` at which Σ c_k w^k = z.
BigPoint exact_preimage(const ExactCurve& curve, const BigPoint& z, Point guess);

}  // namespace mfsweep::geometry
