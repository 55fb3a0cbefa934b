#include "mfs/formula/net_flux.hpp"

#include <algorithm>
#include <vector>

#include "mfs/formula/wall_integral.hpp"

namespace mfsweep::mfs {
namespace {

/// The integral of `factor` times a formula's value or slope along one piece.
struct FluxTerm {
  const WallFormula* wall;
  WallFormula::Take take;
  double factor;
};

/// 1/p = ε/μ in the region outside a body, or inside the cavity.
double flux_per_slope(const model::Bodies& bodies, const Options& options, Index body) {
  const Index holder = bodies.holder(body);
  if (holder == model::none || holder == 0) return 1;
  return bodies[holder].eps.value_or(options.eps) / bodies[holder].mu.value_or(options.mu);
}

}  // namespace

std::optional<double> net_flux(std::span<SceneFormula> data, SceneFormula* incident,
                               const Options& options) {
  std::vector<FluxTerm> terms;
  Magnitude size;
  for (SceneFormula& given : data) {
    for (const WallFormula& wall : given.walls()) {
      const double factor = flux_per_slope(given.bodies(), options, wall.piece().body());
      terms.push_back({&wall, WallFormula::Take::value, given.outward_sign(wall) * factor});
      size = larger(size, given.size() * factor * wall.piece().radius());
    }
  }
  if (incident != nullptr) {
    for (const WallFormula& wall : incident->walls())
      terms.push_back({&wall, WallFormula::Take::slope, -incident->outward_sign(wall)});
    size = size + incident->size();
  }
  const Big scale = scale_near(size);
  double radii = 0;
  for (const FluxTerm& term : terms) radii += term.wall->piece().radius();

  std::vector<Integrand> integrands;
  for (const FluxTerm& term : terms) {
    const WallPiece& piece = term.wall->piece();
    const auto at = [&term, &piece, unit = scale / term.factor](double t) {
      return scaled_sample(term.wall->enclosure(term.take, piece.arc(t, 0)), unit / piece.speed(t));
    };
    const auto is_bounded = [&term, &piece](double middle, double width) {
      return term.wall->enclosure(term.take, piece.arc(middle, width)).is_finite();
    };
    // Data may have narrow pulses, which only many samples find.
    const double pulses = 400 * std::min(1.0, 2 * piece.radius() / radii);
    integrands.push_back({at, is_bounded, pulses + term.wall->waves(), piece.is_closed()});
  }
  const std::optional<NonzeroIntegral> flux = nonzero_integral(integrands, formula_tolerance);
  if (!flux) return std::nullopt;
  return to_double(scale * flux->value.real());
}

}  // namespace mfsweep::mfs
