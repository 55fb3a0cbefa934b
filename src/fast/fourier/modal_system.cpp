#include "fast/fourier/modal_system.hpp"

#include "fast/fourier/wall_layer.hpp"
#include "model/layout.hpp"
#include "reference/laplace/wall_density.hpp"
#include "solve/branch_count.hpp"

namespace mfsweep::fast::fourier {
namespace {

/// The first mode that is past N/2, or that Tikhonov's method damps: where a^k / k falls to τ.
Index knee_of(const Method& method, double depth) {
  const Index half = (method.n + 1) / 2;
  Index knee = 1;
  while (knee < half && method.tikhonov > 0 &&
         std::exp(-depth * static_cast<double>(knee)) > method.tikhonov * static_cast<double>(knee))
    ++knee;
  return method.tikhonov > 0 ? knee : half;
}

template <class Real>
WallFunction<Real> function_of_total(const ModalSystem<Real>& system) {
  const Scene& scene = system.scene;
  const Remainder<Real>& remainder = *system.remainder;
  WallFunction<Real> total;
  if (system.invariant()) {
    total.mean = convert<Real>(Big::pi() * -4 / static_cast<double>(system.n));
    return total;
  }
  const bool bounded = system.method.scheme == Scheme::bounded;
  if (bounded) {
    total = *scene.cache().per_shape.get(std::tuple{system.scaling.rung.digits}, [&] {
      return opposed_current<Real>(scene, {}, system.scaling.rung);
    });
  }
  // Equal currents on a conformal map's curve have no remainder but that of their mode N.
  const Index spare = system.n - remainder.reach();
  const bool vanishes = counted<"fourier: no remainder of equal currents">(
      reference::laplace::is_conformal_map(scene.shape()) && spare > 0);
  total.term_depth = system.scaling.depth;
  total.term_error =
      total.term_error +
      Magnitude(system.error) *
          Magnitude::exp2(vanishes ? -remainder.decay.rate * static_cast<double>(spare) : 0);
  total.terms.resize(vanishes ? 0 : remainder.reach() + 1);
  for (Index mode = 0; mode <= remainder.reach(); mode += system.n) {
    const Index slot = std::max<Index>(2 * mode - 1, 0);
    total.mean += remainder.table(0, slot);
    for (Index m = 1; m < std::ssize(total.terms); ++m)
      total.terms[m] += {remainder.table(2 * m - 1, slot), remainder.table(2 * m, slot)};
  }
  if (system.dirichlet()) {
    total.mean_error = system.error;
  } else if (!bounded && scene.options().problem == Problem::exterior) {
    total.mean = 1.0;
  }
  return total;
}

}  // namespace

bool is_fitted(const Method& method) {
  return method.tikhonov > 0 || model::collocation_points(method) > method.n;
}

Index max_modes(const Method& method, double depth, const Rung& rung) {
  const double n = method.n;
  const double usual = n + power_count(depth, rung);
  return static_cast<Index>(std::min<double>(max_series_modes, 8 * usual + n * n / 16));
}

template <RealNumber Real>
ModalSystem<Real>::ModalSystem(const Scene& its_scene, const Method& its_method, const Rung& rung,
                               const Decay& decay)
    : scene(its_scene), method(its_method), n(method.n) {
  const Rings rings = rings_of(scene, method, rung);
  side = rings.dirichlet || scene.options().problem == Problem::exterior ? 1 : -1;
  depth = rings.row_depth;
  const double d = to_double(depth);
  scaling = {convert<Real>(depth),
             knee_of(method, d),
             model::collocation_points(method),
             rings.dirichlet,
             rung,
             max_modes(method, d, rung)};
  lap_power = exact_power(n - knee());
  remainder = remainder_of<Real>(scene, rings, decay, rung);

  const Real ratio = convert<Real>(exp(-depth));
  powers.resize(static_cast<Index>(power_count(d, rung)) + 1);
  powers[0] = 1.0;
  for (std::size_t j = 1; j + 1 < powers.size(); ++j) powers[j] = powers[j - 1] * ratio;
  std::vector<Complex<Real>> own(knee() + powers.size());
  for (std::size_t j = 0; j < powers.size(); ++j) own[knee() + j].re = powers[j] * side;
  gains = aliased<Real>(own, knee(), scaling.samples, dirichlet());

  const auto reach = static_cast<double>(remainder->reach());
  const auto sources = static_cast<double>(n);
  const double folds = 2 * reach < sources ? 1 : 2 + 4 * reach / sources;
  const double largest_diagonal = 2 + 2 / (sources * d);
  const double roundoff = std::exp2(rung.log2_roundoff());
  error = folds * (remainder->error + 8 * roundoff * reach * remainder->norm) + tolerance_of(rung) +
          roundoff * (8 * reach + 2 / d) * largest_diagonal;
  total = function_of_total(*this);
  total_series = series_of(total, scaling);
}

template <RealNumber Real>
ModalData<Real> ModalSystem<Real>::data_of(Series<Real> series) const {
  std::vector<Real> aliases = aliased<Real>(series.h, knee(), scaling.samples, dirichlet());
  const double row_error = series.low_error + 2 * series.high_error;
  return {std::move(series), std::move(aliases), row_error};
}

template <RealNumber Real>
Big ModalSystem<Real>::aliased_total() const {
  if (invariant()) return 0;
  Real sum = 0.0;
  for (Index m = scaling.samples; m - scaling.samples < std::ssize(powers); m += scaling.samples)
    sum += power(m - scaling.samples) * (2 * side) / per_weight(dirichlet(), m);
  return convert<Big>(sum) * exact_power(scaling.samples);
}

#define MFSWEEP_MODAL_SYSTEM(Real) template struct ModalSystem<Real>;
MFSWEEP_FOR_EACH_REAL(MFSWEEP_MODAL_SYSTEM)

}  // namespace mfsweep::fast::fourier
