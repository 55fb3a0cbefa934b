#include "mfs/measures/insensitivity.hpp"

#include "mfs/precision/rung_choice.hpp"
#include "mfs/system/factored_matrix.hpp"
#include "physics/scene_geometry.hpp"

namespace mfsweep::mfs {
namespace {

/// Whether the probes, times each factor of Options::observe, stay in the field region.
struct ObservedRings {
  std::vector<bool> inside;
};

ObservedRings find_observed_rings(const physics::Scene& scene) {
  const Options& options = scene.options();
  const auto probes =
      physics::scene_nodes<double>(scene, Rung{}, options.probes, physics::probe_shift);
  ObservedRings rings;
  for (const double factor : options.observe) {
    bool inside = true;
    for (Index j = 0; j < probes->count() && inside && factor != 1; ++j) {
      const Point probe(probes->points()(j, 0), probes->points()(j, 1));
      inside = geometry::in_field_region(scene.shape(), options.problem,
                                         probe * physics::length_unit(scene) * factor);
    }
    rings.inside.push_back(inside);
  }
  return rings;
}

template <class Real>
Matrix<Real> observed_points(const physics::Scene& scene, const Rung& rung, double factor) {
  Matrix<Real> points(
      physics::scene_nodes<Real>(scene, rung, scene.options().probes, physics::probe_shift)
          ->points());
  combine(points.view(), points.view(), [&](Real& x, const Real& /*same*/) { x *= factor; });
  return points;
}

/// x̃, a row for each load; NaN where the plain solve meets a zero pivot.
template <class T>
Matrix<T> plain_currents(const physics::Scene& scene, Method method, std::span<const Index> loads) {
  const T missing = no_value;
  Matrix<T> currents(View<const T>{&missing, std::ssize(loads), method.n, 0, 0});
  if (method.solver == Solver::fft) {
    Options options = scene.options();
    options.keep_currents = true;
    const physics::Scene keeping(scene.shape(), options, scene.filaments(), {}, scene.noises());
    const auto spectrum = physics::equation_of(options).spectrum(keeping, method);
    for (Index i = 0; i < currents.rows() && !spectrum->singular(); ++i) {
      const CellResult cell = spectrum->cell(loads[i]);
      for (Index part = 0; part < parts_of<T>; ++part) {
        const std::vector<double>& row = part == 0 ? cell.currents : cell.currents_imag;
        copy({row.data(), 1, std::ssize(row), 0, 1}, parts(currents.view(), part).row_range(i, 1));
      }
    }
    return currents;
  }
  if (method.solver == Solver::automatic) method.solver = Solver::lu;  // QR if it is not square
  const numeric::MemoryClaim memory = claim_rung(scene, method, Rung{});
  const FactoredMatrix<T> system(scene, method, {});
  return system.singular() ? std::move(currents) : system.solve(loads).currents;
}

template <class T>
void compare_with_plain(const FactoredMatrix<T>& system, std::span<const Index> loads,
                        const Matrix<Plain<T>>& plain, MatrixResult& result) {
  const physics::Scene& scene = system.scene();
  const Options& options = scene.options();
  const bool free_constant = physics::equation_of(options).has_free_constant(options);
  const physics::Formulation<T>& formulation = system.formulation();
  const auto subtract = [](T& exact, const Plain<T>& rounded) { exact -= convert<T>(rounded); };
  const Solution<T> truth = system.solve(loads);
  Matrix<T> misses = truth.currents.clone();
  combine(misses.view(), plain.view(), subtract);
  Matrix<T> currents = truth.currents.clone();
  formulation.take_currents(currents.view());
  formulation.take_currents(misses.view());
  const std::vector<RowSize> current_sizes = row_sizes<T>(currents.view());
  const std::vector<RowSize> current_misses = row_sizes<T>(misses.view());
  const auto in_double = formulate<Plain<T>>(scene, system.method(), Rung{});
  const auto rings = scene.cache().per_scene.get([&] { return find_observed_rings(scene); });

  for (std::size_t k = 0; k < options.observe.size(); ++k) {
    if (!rings->inside[k]) continue;
    const Matrix<RealOf<T>> points =
        observed_points<RealOf<T>>(scene, system.rung(), options.observe[k]);
    // One point, less its mean, is exactly 0.
    const Magnitude unit = free_constant && (options.observe[k] == 0 || options.probes == 1)
                               ? 0
                               : formulation.unit(physics::Quantity::potential);
    Matrix<T> terms(points.rows(), system.method().n);
    formulation.entries(physics::Quantity::potential, points.view())(
        terms.view(), formulation.sources().points.view());
    terms = Matrix<T>(terms.view().transposed());
    if (free_constant) remove_row_means(terms.view());
    result.log10_potential_gain[k] =
        unit.is_zero() ? unit.log10()
                       : (system.gain(Matrix<T>(terms.view().transposed()).view()) * unit /
                          formulation.unit(physics::Quantity::condition))
                             .log10();

    misses = formulation.sums(physics::Quantity::potential, truth.currents.view(), points.view());
    combine(
        misses.view(),
        in_double->sums(physics::Quantity::potential, plain.view(), convert<double>(points).view())
            .view(),
        subtract);
    if (free_constant) remove_row_means(misses.view());
    const std::vector<RowSize> potential_misses = row_sizes<T>(misses.view());
    for (std::size_t i = 0; i < loads.size(); ++i) {
      CellResult& cell = result.cells[loads[i]];
      if (truth.wall_limited[i]) {
        cell.cap = Cap::wall_nodes;
        continue;
      }
      // Currents that symmetry makes exactly 0 have no relative error.
      cell.log10_roundoff_current[k] =
          cell.measures.log10_current_max == -HUGE_VAL
              ? no_value
              : (current_misses[i].largest / current_sizes[i].largest).log10();
      cell.log10_roundoff_potential[k] = (potential_misses[i].largest * unit).log10();
    }
  }
}

/// The method of the true solve.
Method exact_method(Method method) {
  method.solver = method.cutoff > 0 ? Solver::qr : Solver::automatic;
  method.digits = precision::automatic;
  return method;
}

/// The digits of the true solve. Regularisation leaves a residual, which κ² amplifies.
double exact_digits(const Method& method, double log10_cond) {
  return (is_regularised(method) ? 2 : 1) * log10_cond + 21;
}

/// The terms and the sums at one ring of points.
double ring_bytes(const physics::Scene& scene, const Method& method, const Rung& rung) {
  return number_bytes(scene.options(), rung) * scene.options().probes *
         (5.0 * method.n + 3 * static_cast<double>(scene.load_count()) + 32);
}

}  // namespace

Cost insensitivity_cost(const physics::Scene& scene, Method method) {
  if (!physics::scene_aux_depth(scene, method)) return {};
  const Method exact = exact_method(method);
  const auto rung =
      rung_for(scene, exact, exact_digits(exact, predicted_log10_cond(scene, exact))).rung;
  if (!rung) return {};
  const std::size_t loads = scene.load_count();
  const std::size_t points = scene.options().probes * scene.options().observe.size();
  Cost cost = rung_cost(scene, exact, *rung, loads + points / 2, 0);
  cost.bytes = rung_cost(scene, exact, *rung, loads).bytes +
               numeric::as_bytes(ring_bytes(scene, exact, *rung));
  if (method.solver == Solver::automatic) method.solver = Solver::lu;
  if (method.solver != Solver::fft) cost.then(rung_cost(scene, method, Rung{}, loads));
  return cost;
}

void measure_insensitivity(const physics::Scene& scene, const Method& method,
                           MatrixResult& result) {
  const BigPrecision precision(Rung{}.scalar_bits());
  std::vector<Index> loads = physics::valid_loads(scene);
  std::erase_if(loads, [&](Index i) { return result.cells[i].status == Status::singular; });

  const Method exact = exact_method(method);
  const double cond =
      result.cond_status == Status::ok ? result.log10_cond : predicted_log10_cond(scene, exact);
  RungChoice next = rung_for(
      scene, exact, exact_digits(exact, method.cutoff > 0 ? -std::log10(method.cutoff) : cond));
  std::tuple<Matrix<double>, Matrix<Complex<double>>> plain;  // the equation's kind is filled
  if (next.rung) {
    physics::on_scalar(scene.options(), Rung{}, [&]<class T>() {
      std::get<Matrix<Plain<T>>>(plain) = plain_currents<Plain<T>>(scene, method, loads);
    });
  }
  while (next.rung) {
    const Rung rung = *next.rung;
    const numeric::MemoryClaim matrix = claim_rung(scene, exact, rung);
    const numeric::MemoryClaim rings(ring_bytes(scene, exact, rung), "for insensitivity");
    next = physics::on_scalar(scene.options(), rung, [&]<class T>() -> RungChoice {
      const FactoredMatrix<T> system(scene, exact, {rung});
      // The truth must be known to well under a double's last place.
      const Verdict verdict = system.conditioning().verdict(1e-18);
      if (!verdict.ok()) return next_rung(scene, exact, rung, verdict);
      compare_with_plain(system, loads, std::get<Matrix<Plain<T>>>(plain), result);
      return {};
    });
  }
  if (result.cond_cap == Cap::none) result.cond_cap = next.cap;
  for (const Index i : loads) {
    if (result.cells[i].cap == Cap::none) result.cells[i].cap = next.cap;
  }
}

}  // namespace mfsweep::mfs
