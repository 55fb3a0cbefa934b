#pragma once

#include <optional>
#include <string>

#include "formula/rising_precision.hpp"
#include "mfs/formula/wall_piece.hpp"

namespace mfsweep::mfs {

/// What a formula should make 0 may be this share of its terms, so that constants may be rounded.
inline constexpr double formula_tolerance = 1e-10;

/// Why a formula is refused, if it is. The words go on from the formula, as in "is not real at".
using Fault = std::optional<std::string>;

/// A formula on and around one piece of a wall.
class WallFormula {
 public:
  enum class Take { value, slope };

  /// `size` is the formula's on other pieces.
  WallFormula(formula::Formula formula, WallPiece piece, double wavenumber, Magnitude size);

  [[nodiscard]] const WallPiece& piece() const { return piece_; }
  /// About the largest value on the walls, from a few samples.
  [[nodiscard]] Magnitude size() const { return size_; }
  void set_size(Magnitude size) { size_ = size; }
  /// The oscillations of the piece's series and of a wave along it.
  [[nodiscard]] double waves() const {
    return piece_.most_speed() * (2 * wavenumber_ + 4 / piece_.radius());
  }
  /// The point at t, for a message.
  [[nodiscard]] std::string text_at(double t) const {
    return point_text(piece_.site(t).z, piece_.radius());
  }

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
  WallPiece piece_;
  double wavenumber_;
  formula::RisingPrecision precision_{first_bits};
  Magnitude size_;
};

/// The size of a − b, or 0 if their errors could explain it.
Magnitude certain_difference(const formula::Value& a, const formula::Value& b);

/// True if the imaginary part is more than the error, and more than is tolerated beside `size`.
bool is_surely_complex(const formula::Value& found, Magnitude size);

}  // namespace mfsweep::mfs
