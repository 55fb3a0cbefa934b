#include "study/drawings/circle_laws.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <vector>

#include "geometry/placement/critical.hpp"
#include "geometry/placement/depth.hpp"
#include "mfsweep/mfs/paper.hpp"
#include "model/scene.hpp"

namespace mfsweep::study {
namespace {

double log10_largest_about(const std::vector<double>& values, double centre) {
  double largest = 0;
  for (const double value : values) {
    if (!std::isfinite(value)) return no_value;
    largest = std::max(largest, std::abs(value - centre));
  }
  return std::log10(largest);
}

/// log10 of the largest deviation of the asymptotic currents from their mean. A large mean would
/// cancel it in roundoff. It depends only on the paper's growth ratio t, so it is computed for the
/// traditional exterior problem with the same t, whose mean is small.
double log10_swing_law(paper::Circle circle, int n) {
  if (circle.rho_aux > circle.rho_cyl) {
    circle = {1 / circle.rho_cyl, 1 / circle.rho_aux, 1 / circle.rho_fil, circle.phi_fil};
  }
  const std::vector<double> currents = paper::asymptotic_currents(circle, Scheme::traditional, n);
  return log10_largest_about(currents, std::reduce(currents.begin(), currents.end()) / n);
}

/// log10 |t^N cos Nφ| / N, with ρ_cyl/ρ_fil for t in the traditional exterior scheme.
double log10_mean_law(const paper::Circle& circle, Scheme scheme, int n) {
  const bool decays = scheme == Scheme::traditional && circle.rho_aux < circle.rho_cyl;
  const double base = decays ? circle.rho_cyl / circle.rho_fil : paper::growth_ratio(circle);
  const double phase = std::cos(std::fmod(n * circle.phi_fil, 360) * std::numbers::pi / 180);
  return std::abs(phase) < 1e-9 ? no_value : n * std::log10(base) + std::log10(std::abs(phase) / n);
}

double ring_radius(const model::SceneCell& cell, double radius) {
  const auto& [bodies, method, filament, options] = cell;
  const Curve& shape = *bodies.centred_curve();
  if (options.aux_scale == Scale::rho) return method.aux;
  if (options.aux_scale == Scale::ratio) return method.aux * radius;
  const double critical = geometry::CriticalAux(shape, options)(method.placement, filament).depth;
  const double depth = geometry::aux_curve_of(shape, options, method, critical).size;
  return radius * geometry::ring_ratio(radius, method.placement,
                                       geometry::depth_sign(options.problem) * depth);
}

}  // namespace

std::optional<paper::Circle> paper_circle(const model::SceneCell& cell) {
  const bool is_plain = cell.method.tikhonov == 0 && cell.method.cutoff == 0 &&
                        cell.options.noise == 0 && !model::is_complex_problem(cell.options);
  if (!model::is_simple(cell.bodies, cell.options)) return {};
  const Curve& shape = *cell.bodies.centred_curve();
  if (!shape.is_circle() || cell.bodies[0].wall(cell.options) != Wall::neumann || !is_plain ||
      model::has_formulas(cell.options) || geometry::is_far(cell.filament)) {
    return {};
  }
  const double radius = shape.modes().front().c.real();
  const double rho_aux = ring_radius(cell, radius);
  const double rho_fil =
      cell.filament.size * (cell.options.filament_scale == Scale::rho ? 1 : radius);
  if (!(rho_aux > 0) || std::isinf(rho_aux)) return {};
  return paper::Circle{radius, rho_aux, rho_fil, cell.filament.phi};
}

LawValue circle_law(std::string_view map, model::SceneCell cell) {
  if (map != "log10_cond") cell.method.n |= 1;
  const std::optional<paper::Circle> found = paper_circle(cell);
  if (!found || cell.method.oversampling != 1) return {};
  const paper::Circle& circle = *found;
  const double radius = circle.rho_cyl;
  const bool exterior = cell.options.problem == Problem::exterior;
  const auto is_outside = [&](double rho, bool outside) {
    return rho > 0 && (outside ? rho > radius : rho < radius);
  };
  const Scheme scheme = cell.method.scheme;
  if (!is_outside(circle.rho_aux, !exterior)) return {};
  if (map == "log10_cond") {
    return {cell.method.n, paper::log10_cond_law(radius, circle.rho_aux, scheme, cell.method.n)};
  }
  if (!is_outside(circle.rho_fil, exterior)) return {};

  const int n = cell.method.n;
  if (map == "log10_current_swing") return {n, log10_swing_law(circle, n)};
  if (map == "log10_current_mean") return {n, log10_mean_law(circle, scheme, n)};
  if (map == "log10_current_max") {
    return {n, log10_largest_about(paper::asymptotic_currents(circle, scheme, n), 0)};
  }
  if (map == "log10_offset") {  // scattered(0) = −N mean ln ρ_aux / 2π
    const double factor = n * std::abs(std::log(circle.rho_aux)) / (2 * std::numbers::pi);
    return {n, log10_mean_law(circle, scheme, n) + std::log10(factor)};
  }
  return {};
}

}  // namespace mfsweep::study
