#pragma once

#include <numbers>
#include <optional>
#include <string>

#include "formula/rising_precision.hpp"
#include "geometry/curve/arc_tree.hpp"
#include "mfsweep/mfs/cell.hpp"

namespace mfsweep::mfs {

inline constexpr double full_turn = 2 * std::numbers::pi;
/// A t at which no symmetry of a shape or a formula puts a special point.
inline constexpr double plain_parameter = 0.1 * std::numbers::phi;
/// Doubles cannot tell the points of a shorter range of t apart.
inline constexpr double shortest_arc = 1e-13;
/// What a formula should make 0 may be this share of its terms, so that constants may be rounded.
inline constexpr double formula_tolerance = 1e-10;

/// Why a formula is refused, if it is. The words go on from the formula, as in "is not real at".
using Fault = std::optional<std::string>;

/// A point and a direction, and how far either may be from those that are meant.
struct Site {
  Point z;
  Point normal = 1;
  double spread = 0;
  double normal_spread = 0;
};

/// A formula on and around one wall. Lengths are in the job's units.
class WallFormula {
 public:
  enum class Take { value, slope };

  WallFormula(formula::Formula formula, const Curve& shape, const Options& options);

  [[nodiscard]] const Curve& shape() const { return shape_; }
  [[nodiscard]] double wavenumber() const { return wavenumber_; }
  [[nodiscard]] bool is_exterior() const { return is_exterior_; }
  /// No point of the wall is farther from the origin.
  [[nodiscard]] double radius() const { return radius_; }
  /// About the largest value on the wall, from a few samples.
  [[nodiscard]] Magnitude size() const { return size_; }
  [[nodiscard]] geometry::ArcTree& path() { return path_; }

  /// The wall's point and outward normal at t.
  [[nodiscard]] Site site(double t) const;
  /// With spreads that cover the wall over this `width` of t, and their own rounding.
  [[nodiscard]] Site arc(double middle, double width) const;
  /// |z′(t)| over `radius`.
  [[nodiscard]] double speed(double t) const;
  /// Such as "(1, 0.5)". A coordinate that is under 1e-6 of the point's or the wall's size is 0.
  [[nodiscard]] std::string text_of(Point z) const;

  /// One evaluation, whose error covers the site's spreads.
  [[nodiscard]] formula::Value enclosure(Take take, const Site& site) const;
  /// True if the value is known to be real all over the site's spreads.
  [[nodiscard]] bool is_real(const Site& site) const;
  /// To double's precision, if enough bits can give it. The site must have no spread.
  formula::Value accurate(Take take, const Site& site);
  /// At z + step, where the sum is formed at Big's current precision.
  [[nodiscard]] formula::Value value_beside(Point z, Point step) const;

 private:
  [[nodiscard]] formula::Place place_of(const Site& site) const;
  [[nodiscard]] formula::Value evaluate(Take take, const Site& site) const;

  static constexpr long first_bits = 96;

  formula::Formula formula_;
  const Curve& shape_;
  double wavenumber_;
  bool is_exterior_;
  geometry::ArcTree path_;
  double radius_;
  double most_acceleration_ = 0;  ///< a bound on |z″|
  formula::RisingPrecision precision_{first_bits};
  Magnitude size_;
};

/// The size of a − b, or 0 if their errors could explain it.
Magnitude certain_difference(const formula::Value& a, const formula::Value& b);

/// True if the imaginary part is more than the error, and more than is tolerated beside `size`.
bool is_surely_complex(const formula::Value& found, Magnitude size);

}  // namespace mfsweep::mfs
