#include "mfsweep/mfs/paper.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <numbers>

#include "mfsweep/error.hpp"

namespace mfsweep::paper {
namespace {

constexpr double paper_turn = 2 * std::numbers::pi;

TEST(Paper, IntegralJAgreesWithQuadrature) {
  constexpr int nodes = 4000;
  for (const double x : {1.05, 1.25, 4.0}) {
    for (const double y : {1e-9, 0.1, 0.5, 1.0}) {
      for (const int m : {0, 1, 2, 7}) {
        double sum = 0;
        for (int j = 0; j < nodes; ++j) {
          const double angle = paper_turn * j / nodes;
          const double c = std::cos(angle);
          sum +=
              (1 - x * c) * std::cos(m * angle) / (y * y + (1 - y * y) * c * c - 2 * x * c + x * x);
        }
        EXPECT_NEAR(integral_j(m, x, y), sum * paper_turn / nodes, 1e-10)
            << m << " " << x << " " << y;
      }
    }
  }
}

TEST(Paper, RegimesTurnAtTheCriticalRadius) {
  EXPECT_DOUBLE_EQ(critical_radius(8, 10), 6.4);
  EXPECT_EQ(regime({8, 7, 10}), Regime::physical);
  EXPECT_EQ(regime({8, 6.4, 10}), Regime::critical);
  EXPECT_EQ(regime({8, 5.5, 10}), Regime::oscillating);
  EXPECT_EQ(regime({5, 5.8, 4}), Regime::physical);
  EXPECT_EQ(regime({5, 6.5, 4}), Regime::oscillating);
  EXPECT_EQ(regime({5, 6.5, 0}), Regime::physical);
}

TEST(Paper, AsymptoticCurrentsAreThePapersClosedExpression) {
  constexpr int n = 81;
  for (const double rho_aux : {5.5, 7.0}) {
    const double t = 6.4 / rho_aux;
    const auto bounded = asymptotic_currents({8, rho_aux, 10}, Scheme::bounded, n);
    const auto traditional = asymptotic_currents({8, rho_aux, 10}, Scheme::traditional, n);
    for (int l = 0; l < n; ++l) {
      const double angle = paper_turn * l / n;
      const double wave =
          (l % 2 == 0 ? 1 : -1) * std::pow(t, (n + 1) / 2.0) * (t - 1) * std::cos(angle / 2);
      const double swing =
          2 * (wave - t * t + t * std::cos(angle)) / (t * t - 2 * t * std::cos(angle) + 1);
      EXPECT_NEAR(bounded[l], (std::pow(t, n) + swing) / n, 1e-9);
      EXPECT_NEAR(traditional[l], (std::pow(0.8, n) + swing) / n, 1e-9);
    }
  }
  const auto critical = asymptotic_currents({8, 6.4, 10}, Scheme::bounded, n);
  for (int l = 0; l < n; ++l) EXPECT_NEAR(critical[l], l == 0 ? 1 : 0, 1e-13);
}

TEST(Paper, LawsHoldAtLargeN) {
  constexpr int n = 401;
  for (const auto& [circle, scheme] : {std::pair{Circle{8, 7, 10, 33}, Scheme::bounded},
                                       {Circle{8, 7, 10, -100}, Scheme::traditional},
                                       {Circle{5, 5.8, 4, 33}, Scheme::traditional}}) {
    const CellSolution exact = solve_cell(
        {Curve::circle(circle.rho_cyl),
         {.n = n, .aux = circle.rho_aux, .scheme = scheme},
         {circle.rho_fil, circle.phi_fil},
         {.problem = circle.rho_aux < circle.rho_cyl ? Problem::exterior : Problem::interior,
          .aux_scale = Scale::rho,
          .filament_scale = Scale::rho}});
    EXPECT_NEAR(log10_cond_law(circle.rho_cyl, circle.rho_aux, scheme, n),
                exact.measures.log10_cond, 2e-3);
    const std::vector<double> law = asymptotic_currents(circle, scheme, n);
    for (int l = 0; l < n; ++l) EXPECT_NEAR(law[l], exact.currents[l], 1e-8);
  }
}

TEST(Paper, EllipsePotentialIsThePapersOnTheMajorAxis) {
  const double c = std::sqrt(27.0);
  const double xi_0 = std::acosh(6 / c);
  const double xi_fil = std::acosh(7.5 / c);
  for (const double xi : {xi_0, 1.0, 3.0}) {
    for (const double eta : {0.0, 1.0, -2.5}) {
      const auto factor = [&](double w) { return 1 - 2 * w * std::cos(eta) + w * w; };
      const double expected =
          -std::log(factor(std::exp(2 * xi_0 - xi_fil - xi)) / factor(std::exp(-xi_fil - xi))) /
          (2 * paper_turn);
      EXPECT_NEAR(ellipse_potential(6, 3, 7.5, c * std::cosh(Point(xi, eta))), expected, 1e-14);
    }
  }
}

TEST(Paper, ExactPotentialsMeetTheirBoundaryConditions) {
  // The total potential's outward derivative, by a one-sided difference on the field's side.
  const auto outward = [](const auto& scattered, Point filament, Point z, Point normal, double h) {
    const auto total = [&](double step) {
      return scattered(z + step * normal) + incident_potential(filament, z + step * normal);
    };
    return (4 * total(h) - total(2 * h) - 3 * total(0)) / (2 * h);
  };
  const Point outside(-5, 9);
  const Point inside(1, -3);
  for (const double t : {0.0, 1.0, 2.0, 4.5}) {
    const Point w = std::polar(1.0, t);
    const auto circle = [&](Point z) { return circle_potential(8, outside, z); };
    const auto cavity = [&](Point z) { return cavity_potential(5, inside, z); };
    EXPECT_NEAR(outward(circle, outside, 8.0 * w, w, 1e-4), 0, 1e-9);
    EXPECT_NEAR(outward(cavity, inside, 5.0 * w, w, -1e-4), -1 / (5 * paper_turn), 1e-9);
    for (const auto& axes : {std::array{6.0, 3.0}, std::array{2.0, 7.0}}) {
      const auto ellipse = [&](Point z) { return ellipse_potential(axes[0], axes[1], outside, z); };
      const Point normal(axes[1] * w.real(), axes[0] * w.imag());
      EXPECT_NEAR(outward(ellipse, outside, {axes[0] * w.real(), axes[1] * w.imag()},
                          normal / std::abs(normal), 1e-4),
                  0, 1e-8);
    }
  }
  EXPECT_EQ(cavity_potential(5, inside, 0), 0);
  EXPECT_NEAR(circle_potential(8, 10, 1e200) * 1e200, 6.4 / paper_turn, 1e-14);
}

TEST(Paper, ArgumentsOutOfRangeAreRefused) {
  EXPECT_THROW(integral_j(1, 1, 0.5), InputError);
  EXPECT_THROW(regime({8, 9, 10}), InputError);
  EXPECT_THROW(asymptotic_currents({8, 5.5, 10}, Scheme::bounded, 80), InputError);
  EXPECT_THROW(log10_cond_law(5, 6.5, Scheme::bounded, 61), InputError);
  EXPECT_THROW(circle_potential(8, 10, 7), InputError);
  EXPECT_THROW(cavity_potential(5, 6, 1), InputError);
}

}  // namespace
}  // namespace mfsweep::paper
