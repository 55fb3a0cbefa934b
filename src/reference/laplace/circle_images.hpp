#pragma once

#include <cmath>
#include <numbers>

#include "geometry/placement/exact_geometry.hpp"
#include "geometry/placement/placement.hpp"
#include "numeric/arithmetic/real.hpp"

// The exact potential of a circle, by the method of images.
namespace mfsweep::reference::laplace {

/// Up to this ImagePotential::terms, double loses under 1e-11. Larger terms, such as those that
/// cancel beside a filament on the boundary, must be added in many digits.
inline constexpr double largest_plain_terms = 2e4;

/// 2π times a potential, and its gradient.
template <class Real>
struct ImagePotential {
  Real value{};
  Real dx{};
  Real dy{};
  double terms = 0;  ///< the rounding error of each of the three, in units of roundoff

  void add(const ImagePotential& other, double weight) {
    value += other.value * weight;
    dx += other.dx * weight;
    dy += other.dy * weight;
    terms += other.terms;
  }
};

/// A filament and its images in a circle about the origin. Lengths are in the job's units.
template <class Real>
class CircleImages {
 public:
  using Potential = ImagePotential<Real>;

  CircleImages(double radius, const Options& options, const Filament& filament)
      : radius_(radius),
        interior_(options.problem == Problem::interior),
        dirichlet_(options.wall == Wall::dirichlet),
        uniform_(geometry::is_far(filament)),
        rho_(Real(filament.size) * (options.filament_scale == Scale::ratio ? radius : 1)),
        image_rho_(filament.size > 0 && !uniform_ ? Real(radius) * radius / rho_ : Real(0)),
        turn_(convert<Real>(Big::pi() * 2)) {
    const auto direction = geometry::BigPoint::from_turns(std::fmod(filament.phi, 360.0), 360);
    cosine_ = convert<Real>(direction.x);
    sine_ = convert<Real>(direction.y);
  }

  [[nodiscard]] geometry::BigPoint filament() const { return {rho_ * cosine_, rho_ * sine_}; }
  [[nodiscard]] bool is_filament(Point z) const {
    return !uniform_ && rho_ * cosine_ == z.real() && rho_ * sine_ == z.imag();
  }

  [[nodiscard]] Potential incident(const Real& x, const Real& y) const {
    if (!uniform_) return current_at(rho_, x, y, 1);
    return {turn_ * (cosine_ * x + sine_ * y), turn_ * cosine_, turn_ * sine_,
            to_double(turn_ * (abs(x) + abs(y)))};
  }

  /// In a cavity it is 0 at the centre.
  [[nodiscard]] Potential scattered(const Real& x, const Real& y) const {
    const double sign = dirichlet_ ? -1 : 1;
    Potential sum;
    if (uniform_) {  // the dipole 2πR² Re(e^{iφ} / z), with u + iv = R / conj z
      const Real squared = x * x + y * y;
      const Real u = x / squared * radius_;
      const Real v = y / squared * radius_;
      const Real along = cosine_ * u + sine_ * v;
      const Real across = sine_ * u - cosine_ * v;
      sum.add({turn_ * radius_ * along, -turn_ * (along * u + across * v),
               turn_ * (across * u - along * v), two_pi * radius_},
              sign);
    } else if (rho_ != 0) {
      sum.add(current_at(image_rho_, x, y, interior_ ? image_rho_ : Real(1)), sign);
      if (!interior_) sum.add(current_at(0, x, y, 1), -sign);
    }
    return sum;
  }

  /// The exact scattered potential itself, from `scattered`.
  [[nodiscard]] double reference(const Potential& images) const {
    const double at_centre = interior_ && dirichlet_ ? std::log(radius_) : 0;
    return to_double(images.value + at_centre) / two_pi;
  }

 private:
  static constexpr double two_pi = 2 * std::numbers::pi;

  /// The potential of a unit current at the radius `rho` on the filament's ray. It is 0 at the
  /// distance `scale` from there.
  [[nodiscard]] Potential current_at(const Real& rho, const Real& x, const Real& y,
                                     const Real& scale) const {
    using std::log;
    const Real away_x = x - rho * cosine_;
    const Real away_y = y - rho * sine_;
    const Real squared = away_x * away_x + away_y * away_y;
    const Real value = -log(squared / (scale * scale)) / 2;
    // Rounding moves the current by ε rho.
    const double inverse = 1 / std::sqrt(to_double(squared));
    const double moved = to_double(rho) * inverse;
    return {value, -away_x / squared, -away_y / squared,
            std::abs(to_double(value)) + (1 + moved) * (1 + inverse)};
  }

  double radius_;
  bool interior_;
  bool dirichlet_;
  bool uniform_;
  Real rho_;
  Real image_rho_;
  Real turn_;
  Real cosine_{};
  Real sine_{};
};

}  // namespace mfsweep::reference::laplace
