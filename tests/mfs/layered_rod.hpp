#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <map>
#include <numbers>
#include <vector>

#include "formula/ball.hpp"
#include "model/bodies.hpp"

namespace mfsweep::testing {

/// Concentric penetrable circles in a plane wave, by their series of cylinder functions.
class LayeredRod {
 public:
  struct Layer {
    double radius;
    Point eps;
    double mu = 1;
  };

  /// The outermost layer comes first. The wave comes from `phi` degrees.
  LayeredRod(std::vector<Layer> layers, double k, Polarization polarization, double phi)
      : layers_(std::move(layers)), k_(k), polarization_(polarization), phi_(phi) {}

  [[nodiscard]] model::SceneCell cell() const {
    std::vector<model::Body> bodies;
    for (const auto& [radius, eps, mu] : layers_) {
      bodies.push_back({.boundary = geometry::Boundary(Curve::circle(radius)),
                        .eps = eps.real(),
                        .eps_imag = eps.imag(),
                        .mu = mu});
    }
    return {model::Bodies(bodies),
            {},
            {HUGE_VAL, phi_},
            {.aux_scale = Scale::depth,
             .filament_scale = Scale::rho,
             .wall = Wall::penetrable,
             .wavenumber = k_,
             .polarization = polarization_}};
  }

  /// `total` less the plane wave outside, and `total` inside.
  [[nodiscard]] std::vector<Point> scattered(std::span<const Point> points) const {
    const BigPrecision precision(bits);
    std::vector<Point> sums(points.size());
    for (long n = 0; n < order_count(); ++n) {
      const std::vector<Amplitudes> in = amplitudes(n);
      for (std::size_t p = 0; p < points.size(); ++p) {
        const double r = std::abs(points[p]);
        std::size_t region = 0;
        while (region < layers_.size() && r < layers_[region].radius * (1 - 1e-13)) ++region;
        Ball term;
        if (region > 0) term = in[region].j * cylinder(Kind::besselj, n, region, r);
        if (region < layers_.size())
          term = term + in[region].h * cylinder(Kind::hankel1, n, region, r);
        const double angle = std::arg(points[p]) - phi_ * std::numbers::pi / 180;
        sums[p] += rounded(term) * std::array<Point, 4>{{1, {0, -1}, -1, {0, 1}}}[n % 4] *
                   ((n > 0 ? 2 : 1) * std::cos(static_cast<double>(n) * angle));
      }
    }
    return sums;
  }

  /// The factor on H_n outside, for an incident J_n.
  [[nodiscard]] Point outgoing(long n) const {
    const BigPrecision precision(bits);
    return rounded(amplitudes(n).front().h);
  }
  /// The factor on J_n in the core.
  [[nodiscard]] Point in_core(long n) const {
    const BigPrecision precision(bits);
    return rounded(amplitudes(n).back().j);
  }

  struct Widths {
    double scattering = 0;
    double absorption = 0;
  };
  /// An order's outgoing wave has the amplitude 1 + 2 c_n where its incoming one has 1.
  [[nodiscard]] Widths widths() const {
    Widths sums;
    for (long n = 0; n < order_count(); ++n) {
      const Point c = outgoing(n);
      sums.scattering += (n > 0 ? 8 : 4) * std::norm(c) / k_;
      sums.absorption += (n > 0 ? 2 : 1) * (1 - std::norm(1.0 + 2.0 * c)) / k_;
    }
    return sums;
  }

 private:
  using Ball = formula::Ball;
  using Kind = formula::Operation;
  static constexpr long bits = 192;

  /// Of J_n and H_n in one region. Region 0 is the outside.
  struct Amplitudes {
    Ball j;
    Ball h;
  };

  static Point rounded(const Ball& a) {
    return {arf_get_d(arb_midref(acb_realref(a.get())), ARF_RND_NEAR),
            arf_get_d(arb_midref(acb_imagref(a.get())), ARF_RND_NEAR)};
  }

  [[nodiscard]] long order_count() const { return std::lround(1.5 * k_ * layers_[0].radius) + 24; }
  [[nodiscard]] Ball eps(std::size_t region) const {
    return region == 0 ? 1 : Ball(layers_[region - 1].eps.real(), layers_[region - 1].eps.imag());
  }
  [[nodiscard]] Ball mu(std::size_t region) const {
    return region == 0 ? 1 : Ball(Big(layers_[region - 1].mu));
  }
  [[nodiscard]] Ball wavenumber(std::size_t region) const {
    return Ball::of(acb_sqrt, eps(region) * mu(region)) * Ball(Big(k_));
  }

  /// J_n or H_n in a region, at a radius. Arb's H_n are slow, so they come from their recurrence.
  [[nodiscard]] Ball cylinder(Kind kind, long n, std::size_t region, double radius) const {
    Ball x = wavenumber(region) * Ball(Big(radius));
    acb_get_mid(x.get(), x.get());
    if (kind == Kind::besselj) return formula::bessel(kind, n, x);
    std::vector<Ball>& h = hankels_[{region, radius}];
    for (long m = std::ssize(h); m <= n; ++m)
      h.push_back(m < 2 ? formula::bessel(kind, m, x) : h[m - 1] * (2 * m - 2) / x - h[m - 2]);
    return h[n];
  }

  /// That, and its slope over p.
  [[nodiscard]] std::array<Ball, 2> on_wall(Kind kind, long n, std::size_t region,
                                            double radius) const {
    const Ball value = cylinder(kind, n, region, radius);
    return {value, (value * n / Ball(Big(radius)) -
                    cylinder(kind, n + 1, region, radius) * wavenumber(region)) /
                       (polarization_ == Polarization::tm ? mu(region) : eps(region))};
  }

  /// For an incident J_n. They follow from the core outward, wall by wall.
  [[nodiscard]] std::vector<Amplitudes> amplitudes(long n) const {
    std::vector<Amplitudes> all(layers_.size() + 1);
    all.back().j = 1;
    for (std::size_t inner = layers_.size(); inner > 0; --inner) {
      const double radius = layers_[inner - 1].radius;
      const auto [j, j_slope] = on_wall(Kind::besselj, n, inner, radius);
      const auto [h, h_slope] = on_wall(Kind::hankel1, n, inner, radius);
      const Ball value = all[inner].j * j + all[inner].h * h;
      const Ball slope = all[inner].j * j_slope + all[inner].h * h_slope;
      const auto [a, a_slope] = on_wall(Kind::besselj, n, inner - 1, radius);
      const auto [b, b_slope] = on_wall(Kind::hankel1, n, inner - 1, radius);
      const Ball wronskian = a * b_slope - a_slope * b;
      all[inner - 1] = {(value * b_slope - slope * b) / wronskian,
                        (slope * a - value * a_slope) / wronskian};
    }
    const Ball incident = all[0].j;
    for (Amplitudes& region : all) region = {region.j / incident, region.h / incident};
    return all;
  }

  std::vector<Layer> layers_;
  double k_;
  Polarization polarization_;
  double phi_;
  mutable std::map<std::pair<std::size_t, double>, std::vector<Ball>> hankels_;
};

}  // namespace mfsweep::testing
