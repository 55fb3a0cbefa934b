#pragma once

#include <string_view>
#include <vector>

#include "mfsweep/geometry/curve.hpp"
#include "mfsweep/mfs/cell.hpp"

/// The results of Kolezas, Fikioris and Roumeliotis, "Convergence, divergence, and inherent
/// oscillations in MFS solutions of two-dimensional Laplace-Neumann problems". docs/method.md has
/// the notation. μ0 = I = d_ref = 1. Arguments outside a formula's range throw InputError.
namespace mfsweep::paper {

/// A circular problem: exterior if rho_aux < rho_cyl < rho_fil, a cavity if the order is reversed.
struct Circle {
  double rho_cyl = 0;
  double rho_aux = 0;
  double rho_fil = 0;
  double phi_fil = 0;  ///< degrees
};

/// What the currents do as N grows: tend to a density, gather in one source, or diverge.
enum class Regime { physical, critical, oscillating };

std::string_view word(Regime regime);

/// ρ_cri = ρ_cyl² / ρ_fil, the distance of the filament's image.
double critical_radius(double rho_cyl, double rho_fil);

/// t = ρ_cri / ρ_aux, or its inverse in a cavity. The currents' m-th harmonic is near t^m/N.
double growth_ratio(const Circle& circle);

/// By t < 1, t = 1 or t > 1. Within 1e-12 counts as 1, since a radius such as 6.4 is no double.
Regime regime(const Circle& circle);

/// The large-N currents for odd N, before the formula is split into the regimes:
/// (mean + 2 Σ t^m cos m(2πl/N − φ_fil)) / N over m = 1 … (N − 1)/2. The mean is t^N cos Nφ_fil,
/// with ρ_cyl/ρ_fil for t in the traditional exterior scheme. Past double's range they are ±∞.
std::vector<double> asymptotic_currents(const Circle& circle, Scheme scheme, int n);

/// log10 of the large-N condition number: κ = (ρ_cyl/ρ_aux)^(N−1) / 2 for the bounded scheme, and
/// κ′ = (ρ_cyl/ρ_aux)^(N/2) for the traditional one. A cavity follows κ with the ratio inverted.
double log10_cond_law(double rho_cyl, double rho_aux, Scheme scheme, int n);

/// J(m, x, y) = ∫ (1 − x cos θ) cos mθ / (y² + (1 − y²) cos²θ − 2x cos θ + x²) dθ over a period,
/// for 0 < y ≤ 1 < x and m ≥ 0. It is π ((1 − y)^m − (1 + y)^m) / (y (x + sqrt(x² + y² − 1))^m).
double integral_j(int m, double x, double y);

// Potentials at z. The exact scattered ones hold in the field region, boundary included.

/// −ln|z − z_f| / 2π, for the filament z_f.
double incident_potential(Point filament, Point z);
/// −ln|1 − ρ_cyl²/(z conj z_f)| / 2π.
double circle_potential(double rho_cyl, Point filament, Point z);
/// −ln|(1 − 1/(w conj w_f)) / (1 − q/(w w_f))| / 2π, where z = (a + b)(w + q/w)/2 and
/// q = (a − b)/(a + b). The half-axes are a along x and b along y. The filament may lie anywhere
/// outside.
double ellipse_potential(double a, double b, Point filament, Point z);
/// −ln|1 − z conj z_f/ρ_cyl²| / 2π, with the free constant that makes it 0 at the origin.
double cavity_potential(double rho_cyl, Point filament, Point z);

}  // namespace mfsweep::paper
