#include "mfs/insensitivity.hpp"

#include "fast/circle/plain_fft.hpp"
#include "model/scene_geometry.hpp"
#include "numeric/linalg/constant_views.hpp"
#include "solve/precision/rung_choice.hpp"
#include "solve/system/factored_matrix.hpp"

namespace mfsweep::mfs {
namespace {

/// Whether the probes, times each factor of Options::observe, stay in the field region.
struct ObservedRings {
  std::vector<bool> inside;
};

ObservedRings find_observed_rings(const Scene& scene, const Method& method) {
  ObservedRings rings;
  for (const double factor : scene.options().observe) {
    bool inside = true;
    const auto take = [&](const geometry::Nodes<double>& probes) {
      std::vector<Point> points;
      for (Index j = 0; j < probes.count(); ++j) {
        const Point offset(probes.points()(j, 0), probes.points()(j, 1));
        points.push_back((to_std(probes.anchor()) + offset) * model::length_unit(scene) * factor);
      }
      inside = inside && points_by_region(scene, points).front().size() == points.size();
    };
    for (const model::Piece& piece : scene.pieces()) {
      if (factor != 1)
        model::visit_probes<double>(scene, method, Rung{}, piece, scene.options().probes, take);
    }
    rings.inside.push_back(inside);
  }
  return rings;
}

/// The main region's potential at the probes beside it, times a factor, as rows that `rows_at`
/// gives for each set of targets. A factor other than 1 needs a single wall about the origin.
template <class T, class Rows>
Matrix<T> at_observed_points(const Scene& scene, const Method& method, const Rung& rung,
                             double factor, Rows rows_at) {
  using Real = RealOf<T>;
  Matrix<T> all;
  const auto take = [&](const geometry::Nodes<Real>& probes) {
    Matrix<Real> points(probes.points());
    combine(points.view(), points.view(), [&](Real& x, const Real& /*same*/) { x *= factor; });
    Matrix<T> rows = rows_at(
        model::field_of<T>(scene, 0, Quantity::value),
        model::Targets<Real>{.points = points.view(), .anchor = probes.anchor() * Real(factor)});
    all = all.rows() == 0 ? std::move(rows) : stacked<T>(all.view(), rows.view());
  };
  for (const model::Piece& piece : scene.pieces()) {
    if (scene.regions_beside(piece.wall).front() == 0)
      model::visit_probes<Real>(scene, method, rung, piece, scene.options().probes, take);
  }
  return all;
}

/// x̃, a row for each load; NaN where the plain solve meets a zero pivot.
template <class T>
Matrix<T> plain_unknowns(const Scene& scene, Method method, std::span<const Index> loads) {
  const T missing = no_value;
  Matrix<T> unknowns(
      numeric::repeated(missing, std::ssize(loads), system_size(scene, method).columns));
  if (method.solver == Solver::fft) {
    const fast::circle::PlainFft<T> system(scene, method);
    for (Index i = 0; i < unknowns.rows() && !system.singular_values().smallest.value.is_zero();
         ++i) {
      const std::vector<Point> row = system.solve(loads[i]).unknowns;
      for (Index l = 0; l < unknowns.cols(); ++l) {
        for (Index part = 0; part < parts_of<T>; ++part)
          parts(unknowns.view(), part)(i, l) = part == 0 ? row[l].real() : row[l].imag();
      }
    }
    return unknowns;
  }
  if (method.solver == Solver::automatic) method.solver = Solver::lu;  // QR if it is not square
  const numeric::MemoryClaim memory = solve::claim_rung(scene, method, Rung{});
  const solve::FactoredMatrix<T> system(scene, method, {});
  return system.singular() ? std::move(unknowns) : system.solve(loads).unknowns;
}

template <class T>
void subtract_rounded(Matrix<T>& exact, const Matrix<InDouble<T>>& rounded) {
  combine(exact.view(), rounded.view(),
          [](T& value, const InDouble<T>& other) { value -= convert<T>(other); });
}

/// A vectors × points matrix of the scattered potential, in the units of the kernel's sums.
template <class T>
Matrix<T> potentials(const Scene& scene, const Rung& rung, const model::Layout<T>& layout,
                     const Matrix<T>& unknowns, double factor) {
  const solve::ScatteredField<T> field = solve::scattered_field(layout, unknowns.view());
  const Matrix<T> columns = at_observed_points<T>(
      scene, layout.method, rung, factor, [&](const auto& potential, const auto& targets) {
        return Matrix<T>(solve::evaluate(layout, field, potential, targets).view().transposed());
      });
  return Matrix<T>(columns.view().transposed());
}

/// ‖P A⁺‖, where P takes the unknowns to the potential at the points, in the units of the kernel's
/// sums over the job's units of b.
template <class T>
Magnitude potential_gain(const solve::FactoredMatrix<T>& system, double factor) {
  const model::Layout<T>& layout = system.layout();
  Matrix<T> p = at_observed_points<T>(
      system.scene(), system.method(), system.rung(), factor,
      [&](const auto& potential, const auto& targets) {
        auto rows = Matrix<T>::unfilled(targets.points.rows, layout.column_count);
        solve::Assembler<T>(layout, potential, targets).fill(rows.view());
        return rows;
      });
  if (system.scene().has_free_constant()) {
    p = Matrix<T>(p.view().transposed());
    remove_row_means(p.view());
    p = Matrix<T>(p.view().transposed());
  }
  return system.gain(p.view()) / layout.row_unit();
}

template <class T>
void compare_with_plain(const solve::FactoredMatrix<T>& system, std::span<const Index> loads,
                        const Matrix<InDouble<T>>& plain, MatrixResult& result) {
  const Scene& scene = system.scene();
  const Options& options = scene.options();
  const solve::Solution<T> truth = system.solve(loads);
  const auto current_sizes = [&](const Matrix<T>& unknowns) {
    return row_sizes<T>(solve::currents_of(system.layout(), unknowns.view()).view());
  };
  Matrix<T> misses = truth.unknowns.clone();
  subtract_rounded(misses, plain);
  const std::vector<RowSize> currents = current_sizes(truth.unknowns);
  const std::vector<RowSize> current_misses = current_sizes(misses);

  const auto in_double = model::discretize<InDouble<T>>(scene, system.method(), Rung{});
  // Only a polygon's probes depend on the method.
  const Method& method = system.method();
  const auto rings = scene.cache().per_aux.get(
      scene.bodies().has_corners() ? std::tuple{method.n, method.grading} : std::tuple{0, 0.0},
      [&] { return find_observed_rings(scene, method); });
  for (std::size_t k = 0; k < options.observe.size(); ++k) {
    if (!rings->inside[k]) continue;
    const double factor = options.observe[k];
    // One point, less its mean, is exactly 0.
    const bool vanishes = scene.has_free_constant() &&
                          (factor == 0 || (options.probes == 1 && scene.bodies().size() == 1));
    const Magnitude unit = vanishes ? 0 : model::kernel_of<T>(scene).unit(Quantity::value);
    result.log10_potential_gain[k] =
        (vanishes ? unit : potential_gain(system, factor) * unit).log10();

    misses = potentials(scene, system.rung(), system.layout(), truth.unknowns, factor);
    subtract_rounded(misses, potentials(scene, Rung{}, in_double, plain, factor));
    if (scene.has_free_constant()) remove_row_means(misses.view());
    const std::vector<RowSize> potential_misses = row_sizes<T>(misses.view());
    for (std::size_t i = 0; i < loads.size(); ++i) {
      CellResult& cell = result.cells[loads[i]];
      if (truth.bounds[i].wall_limited) {
        cell.cap = Cap::wall_nodes;
        continue;
      }
      // Currents that symmetry makes exactly 0 have no relative error.
      const bool is_zero = cell.measures.log10_current_max == -HUGE_VAL;
      cell.log10_roundoff_current[k] =
          is_zero ? no_value : (current_misses[i].largest / currents[i].largest).log10();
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
  return (model::is_regularised(method) ? 2 : 1) * log10_cond + 21;
}

/// The terms and the sums at one ring of points.
double ring_bytes(const Scene& scene, const Method& method, const Rung& rung) {
  return solve::number_bytes(scene, rung) * scene.options().probes *
         static_cast<double>(scene.bodies().size()) *
         (5 * static_cast<double>(system_size(scene, method).columns) +
          3 * static_cast<double>(scene.load_count()) + 32);
}

}  // namespace

Cost insensitivity_cost(const Scene& scene, Method method) {
  const Method exact = exact_method(method);
  const auto rung =
      solve::rung_for(scene, exact, exact_digits(exact, solve::predicted_log10_cond(scene, exact)))
          .rung;
  if (!rung) return {};
  const std::size_t loads = scene.load_count();
  const std::size_t points = scene.options().probes * scene.options().observe.size();
  Cost cost = solve::rung_cost(scene, exact, *rung, loads + points / 2, 0);
  cost.bytes = solve::rung_cost(scene, exact, *rung, loads).bytes +
               numeric::as_bytes(ring_bytes(scene, exact, *rung));
  if (method.solver == Solver::automatic) method.solver = Solver::lu;
  if (method.solver != Solver::fft) cost.then(solve::rung_cost(scene, method, Rung{}, loads));
  return cost;
}

void measure_insensitivity(const Scene& scene, const Method& method, MatrixResult& result) {
  const BigPrecision precision(Rung{}.scalar_bits());
  std::vector<Index> loads = model::valid_loads(scene);
  std::erase_if(loads, [&](Index i) { return result.cells[i].status == Status::singular; });

  const Method exact = exact_method(method);
  const double cond = result.cond_status == Status::ok ? result.log10_cond
                                                       : solve::predicted_log10_cond(scene, exact);
  solve::RungChoice next = solve::rung_for(
      scene, exact, exact_digits(exact, method.cutoff > 0 ? -std::log10(method.cutoff) : cond));
  std::tuple<Matrix<double>, Matrix<Complex<double>>> plain;  // only the scene's type is used
  if (next.rung) {
    model::on_scalar(scene, Rung{}, [&]<class T>() {
      std::get<Matrix<InDouble<T>>>(plain) = plain_unknowns<InDouble<T>>(scene, method, loads);
    });
  }
  while (next.rung) {
    const Rung rung = *next.rung;
    const numeric::MemoryClaim matrix = solve::claim_rung(scene, exact, rung);
    const numeric::MemoryClaim rings(ring_bytes(scene, exact, rung), "for insensitivity");
    next = model::on_scalar(scene, rung, [&]<class T>() -> solve::RungChoice {
      const solve::FactoredMatrix<T> system(scene, exact, {rung});
      // The truth must be known to well under a double's last place.
      const solve::Verdict verdict = system.conditioning().verdict(1e-18);
      if (!verdict.ok()) return solve::next_rung(scene, exact, rung, verdict);
      compare_with_plain(system, loads, std::get<Matrix<InDouble<T>>>(plain), result);
      return {};
    });
  }
  if (result.cond_cap == Cap::none) result.cond_cap = next.cap;
  for (const Index i : loads) {
    if (result.cells[i].cap == Cap::none) result.cells[i].cap = next.cap;
  }
}

}  // namespace mfsweep::mfs
