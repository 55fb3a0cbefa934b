#include "mfs/formula/wall_formula.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace mfsweep::mfs {

using formula::Value;

WallFormula::WallFormula(formula::Formula formula, const Curve& shape, const Options& options)
    : formula_(std::move(formula)),
      shape_(shape),
      wavenumber_(options.wavenumber),
      is_exterior_(options.problem == Problem::exterior),
      path_(shape.modes()),
      radius_(geometry::radius_bound(shape.modes())) {
  for (const auto& [k, c] : shape.modes()) most_acceleration_ += k * k * std::abs(c);
  constexpr int samples = 7;
  for (int j = 0; j < samples; ++j) {
    const Value found = accurate(Take::value, site(plain_parameter + full_turn * j / samples));
    if (found.is_finite()) size_ = larger(size_, found.size());
  }
}

Site WallFormula::site(double t) const {
  const auto series = path_.series(t);
  return {series[0] * path_.unit(), Point(0, -1) * series[1] / std::abs(series[1])};
}

Site WallFormula::arc(double middle, double width) const {
  constexpr double rounding = 2e-15;
  const double velocity = speed(middle) * radius_;
  const double change = most_acceleration_ * width / 2;
  Site around = site(middle);
  around.spread = (velocity + change / 2) * width / 2 + rounding * radius_;
  around.normal_spread = std::min(2.0, 2 * (change + rounding * most_acceleration_) / velocity);
  return around;
}

double WallFormula::speed(double t) const {
  return std::abs(path_.series(t)[1]) * path_.unit() / radius_;
}

std::string WallFormula::text_of(Point z) const {
  const double least = 1e-6 * std::max(radius_, std::abs(z));
  const auto shown = [&](double x) { return std::abs(x) < least ? 0 : x; };
  return fmt::format("({:.5g}, {:.5g})", shown(z.real()), shown(z.imag()));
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
  const double length = take == Take::value ? 1 : std::max(radius_, std::abs(site.z));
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
