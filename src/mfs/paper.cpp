#include "mfsweep/mfs/paper.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "fast/circle/laplace/filament.hpp"
#include "geometry/placement/placement.hpp"
#include "mfsweep/error.hpp"
#include "numeric/linalg/fft.hpp"

namespace mfsweep::paper {
namespace {

void require_argument(bool holds, std::string_view rule) {
  if (!holds) throw InputError(std::string(rule));
}

void require_positive(std::string_view name, double value) {
  if (value > 0 && std::isfinite(value)) return;
  throw InputError(fmt::format("{} must be a finite number above 0, not {}", name, value));
}

void require_distance(double rho_fil) {
  if (rho_fil != 0) require_positive("rho_fil", rho_fil);
}

void require_sources(int n) {
  require_argument(n >= 3 && n <= 1 << 20, "N must be a whole number from 3 to 1048576");
}

bool is_cavity(double rho_cyl, double rho_aux, Scheme scheme = Scheme::traditional) {
  require_positive("rho_cyl", rho_cyl);
  require_positive("rho_aux", rho_aux);
  require_argument(rho_aux != rho_cyl, "rho_aux must differ from rho_cyl");
  require_argument(rho_aux < rho_cyl || scheme == Scheme::traditional,
                   "scheme bounded is for the exterior problem only");
  return rho_aux > rho_cyl;
}

bool is_cavity(const Circle& circle, Scheme scheme = Scheme::traditional) {
  const bool cavity = is_cavity(circle.rho_cyl, circle.rho_aux, scheme);
  require_distance(circle.rho_fil);
  require_argument(std::isfinite(circle.phi_fil), "phi_fil must be a finite number");
  require_argument(cavity ? circle.rho_fil < circle.rho_cyl : circle.rho_fil > circle.rho_cyl,
                   "rho_cyl must lie between rho_aux and rho_fil");
  return cavity;
}

/// The potential of a unit current at the distance |1 − q|, accurate also for small q.
double potential_at_one_minus(Point q) {
  const double log_distance =
      std::abs(q) < 0.5 ? std::log1p(std::norm(q) - 2 * q.real()) / 2 : std::log(std::abs(1.0 - q));
  return (0 - log_distance) / (2 * std::numbers::pi);
}

}  // namespace

std::string_view word(Regime regime) {
  constexpr std::array<std::string_view, 3> words{"physical", "critical", "oscillating"};
  return words.at(static_cast<std::size_t>(regime));
}

double critical_radius(double rho_cyl, double rho_fil) {
  require_positive("rho_cyl", rho_cyl);
  require_distance(rho_fil);
  return rho_cyl * (rho_cyl / rho_fil);
}

double growth_ratio(const Circle& circle) {
  const bool cavity = is_cavity(circle);
  const double image = critical_radius(circle.rho_cyl, circle.rho_fil);
  return cavity ? circle.rho_aux / image : image / circle.rho_aux;
}

Regime regime(const Circle& circle) {
  const double t = growth_ratio(circle);
  if (std::abs(t - 1) <= 1e-12) return Regime::critical;
  return t < 1 ? Regime::physical : Regime::oscillating;
}

std::vector<double> asymptotic_currents(const Circle& circle, Scheme scheme, int n) {
  const Problem problem = is_cavity(circle, scheme) ? Problem::interior : Problem::exterior;
  require_sources(n);
  require_argument(n % 2 == 1, "the asymptotic currents need an odd N");
  if (circle.rho_fil == 0) return std::vector<double>(n);
  const Options options{.problem = problem, .aux_scale = Scale::rho};
  const Method method{.n = n, .aux = circle.rho_aux, .scheme = scheme};
  const fast::circle::SourceRing ring({circle.rho_cyl, options, method}, options, method);
  const fast::circle::RingFilament filament(ring, Scale::rho, {circle.rho_fil, circle.phi_fil});
  const double log_t = ring.alpha - filament.beta;
  const int last = n / 2;
  const double log_top = std::max(log_t, last * log_t);
  std::vector<Point> harmonics(n);
  for (int m = 1; m <= last; ++m) {
    harmonics[m] = std::polar(2 * std::exp(m * log_t - log_top), -filament.chi * m / n);
  }
  numeric::inverse_fft(harmonics);
  using fast::circle::Wide;
  const Wide mean =
      Wide::exp(n * (ring.has_constant ? -filament.beta : log_t)) * (filament.turn.real() / n);
  const Wide scale = Wide::exp(log_top);
  std::vector<double> currents(n);
  for (int l = 0; l < n; ++l)
    currents[l] =
        (mean + scale * (harmonics[(l - filament.source + n) % n].real() / n)).rounded().real();
  return currents;
}

double log10_cond_law(double rho_cyl, double rho_aux, Scheme scheme, int n) {
  const bool cavity = is_cavity(rho_cyl, rho_aux, scheme);
  require_sources(n);
  const double decades = std::abs(std::log10(rho_cyl) - std::log10(rho_aux));
  return cavity || scheme == Scheme::bounded ? (n - 1) * decades - std::log10(2.0)
                                             : n * decades / 2;
}

double integral_j(int m, double x, double y) {
  require_argument(m >= 0 && y > 0 && y <= 1 && x > 1 && std::isfinite(x),
                   "J(m, x, y) needs m >= 0 and 0 < y <= 1 < x");
  if (m == 0) return 0;
  // π ((1 − y)^m − (1 + y)^m) / (y (x + τ)^m), with τ² = x² + y² − 1 and the larger power outside.
  const double tau = std::hypot(std::sqrt(x - 1) * std::sqrt(x + 1), y);
  return std::numbers::pi * std::pow((1 + y) / (x + tau), m) * std::expm1(-2 * std::atanh(y) * m) /
         y;
}

double incident_potential(Point filament, Point z) {
  return -std::log(std::abs(z - filament)) / (2 * std::numbers::pi);
}

double circle_potential(double rho_cyl, Point filament, Point z) {
  require_positive("rho_cyl", rho_cyl);
  return ellipse_potential(rho_cyl, rho_cyl, filament, z);
}

double ellipse_potential(double a, double b, Point filament, Point z) {
  require_positive("a", a);
  require_positive("b", b);
  const auto level = [&](Point p) { return std::hypot(p.real() / a, p.imag() / b); };
  const double margin = 2 * geometry::boundary_thickness * std::max(a / b, b / a);
  require_argument(level(filament) > 1, "the filament must lie outside the cylinder");
  require_argument(level(z) >= 1 - margin, "the point must lie outside the cylinder, or on it");
  // 1/w, where p = (a + b)/2 × w + (a − b)/2 / w and |w| ≥ 1: the elliptic e^{−(ξ − ξ_0) − iη}.
  const auto inverse_w = [&](Point p) {
    return (a + b) / p / (1.0 + std::sqrt(1.0 - (a + b) / p * ((a - b) / p)));
  };
  const Point at_point = inverse_w(z);
  const Point at_filament = inverse_w(filament);
  return potential_at_one_minus(at_point * std::conj(at_filament)) -
         potential_at_one_minus((a - b) / (a + b) * at_point * at_filament);
}

double cavity_potential(double rho_cyl, Point filament, Point z) {
  require_positive("rho_cyl", rho_cyl);
  require_argument(std::abs(filament) < rho_cyl, "the filament must lie inside the cavity");
  require_argument(std::abs(z) <= rho_cyl * (1 + 2 * geometry::boundary_thickness),
                   "the point must lie inside the cavity, or on its wall");
  return potential_at_one_minus(z / rho_cyl * std::conj(filament / rho_cyl));
}

}  // namespace mfsweep::paper
