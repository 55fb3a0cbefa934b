#include "mfs/formula/wall_formula.hpp"

#include <algorithm>
#include <utility>

namespace mfsweep::mfs {

using formula::Value;

WallFormula::WallFormula(formula::Formula formula, WallPiece piece, double wavenumber,
                         Magnitude size)
    : formula_(std::move(formula)), piece_(std::move(piece)), wavenumber_(wavenumber), size_(size) {
  const int samples = piece_.is_closed() ? 7 : 3;
  for (int j = 0; j < samples; ++j) {
    const Value found =
        accurate(Take::value, piece_.site(plain_parameter + full_turn * j / samples));
    if (found.is_finite()) size_ = larger(size_, found.size());
  }
}

formula::Place WallFormula::place_of(const Site& site) const {
  return {.x = site.z.real(),
          .y = site.z.imag(),
          .nx = site.normal.real(),
          .ny = site.normal.imag(),
          .k = wavenumber_,
          .spread = site.spread,
          .normal_spread = site.normal_spread};
}

Value WallFormula::evaluate(Take take, const Site& site) const {
  return take == Take::value ? formula_.value(place_of(site)) : formula_.slope(place_of(site));
}

bool WallFormula::is_real(const Site& site) const {
  const BigPrecision precision(first_bits);
  return formula_.is_real(place_of(site));
}

Value WallFormula::enclosure(Take take, const Site& site) const {
  const BigPrecision precision(first_bits);
  return evaluate(take, site);
}

Value WallFormula::accurate(Take take, const Site& site) {
  constexpr double share = 1e-15;
  const double length = take == Take::value ? 1 : std::max(piece_.radius(), std::abs(site.z));
  return precision_([&] { return evaluate(take, site); }, share, size_ * (share * share) / length);
}

Value WallFormula::value_beside(Point z, Point step) const {
  return formula_.value(
      {.x = Big(z.real()) + step.real(), .y = Big(z.imag()) + step.imag(), .k = wavenumber_});
}

Magnitude certain_difference(const Value& a, const Value& b) {
  const Magnitude difference = Value{a.value - b.value, {}}.size();
  return difference > (a.error + b.error) * 2 ? difference : Magnitude();
}

bool is_surely_complex(const Value& found, Magnitude size) {
  return found.is_finite() && Magnitude::exp10(log10_abs(found.value.im)) >
                                  found.error + larger(size, found.size()) * formula_tolerance;
}

}  // namespace mfsweep::mfs
