#include "solve/measures/measures.hpp"

#include "solve/precision/guesses.hpp"

namespace mfsweep::solve {
namespace {

/// Sums the field of the loads that `is_wanted` picks by their verdict so far, in the arithmetic
/// `Narrow` of the rung.
template <class Narrow, class T, class Pick>
void sum_fields(const FactoredMatrix<T>& system, const Rung& rung, View<const T> rows,
                std::span<SolvedLoad> loads, Pick is_wanted) {
  std::vector<Index> chosen;
  std::vector<SolvedLoad*> open;
  for (Index i = 0; i < std::ssize(loads); ++i) {
    if (!is_wanted(loads[i].judge.on_field())) continue;
    loads[i].judge.clear_field();
    loads[i].field_rung = rung;
    chosen.push_back(i);
    open.push_back(&loads[i]);
  }
  if (chosen.empty()) return;
  for (Index i = std::ssize(loads); i < rows.rows; ++i) chosen.push_back(i);

  const auto measure = [&](const Layout<Narrow>& layout, View<const Narrow> unknowns) {
    const FieldTask<Narrow> task{system.scene(), rung, layout, unknowns, open};
    measure_on_walls(task);
    if (model::measures_field(task.scene.options())) measure_field_error(task);
    measure_answers(task);
  };
  if constexpr (std::is_same_v<Narrow, T>) {
    if (std::ssize(chosen) == rows.rows) return measure(system.layout(), rows);
    measure(system.layout(), chosen_rows(rows, chosen).view());
  } else {
    measure(model::discretize<Narrow>(system.scene(), system.method(), rung),
            convert<Narrow>(chosen_rows(rows, chosen)).view());
  }
}

/// The sums at the probes can cost more than the solve, and they cancel only as far as the currents
/// are large. So each load takes the shortest arithmetic in which their bounds hold.
template <class T>
void measure_fields(const FactoredMatrix<T>& system, View<const T> rows,
                    std::span<SolvedLoad> loads) {
  sum_fields<InDouble<T>>(system, Rung{}, rows, loads, [](const Verdict&) { return true; });
  if constexpr (limb_count<T> != 1 && limb_count<T> != 2) {
    sum_fields<WithReal<T, Limbs<2>>>(
        system, Rung::at_least(precision::dd), rows, loads, [](const Verdict& verdict) {
          return !verdict.ok() && !verdict.is_guess() && verdict.wanted_digits() < 15;
        });
  }
  if constexpr (limb_count<T> != 1) {
    sum_fields<T>(system, system.rung(), rows, loads,
                  [](const Verdict& verdict) { return !verdict.ok(); });
  }
}

}  // namespace

template <Scalar T>
std::vector<SolvedLoad> measure_loads(const FactoredMatrix<T>& system,
                                      const Conditioning& conditioning,
                                      std::span<const Index> loads) {
  constexpr std::size_t batch = 88;  // with the noise, 96 rows: whole tiles of the kernels
  const Scene& scene = system.scene();
  const Magnitude smallest =
      conditioning.cond == Cond::measured ? conditioning.sigma.smallest : no_value;
  const Matrix<T> noise_currents = system.noise_currents();
  std::vector<SolvedLoad> all;
  all.reserve(loads.size());
  for (std::size_t first = 0; first < loads.size(); first += batch) {
    const auto some = loads.subspan(first, std::min(batch, loads.size() - first));
    Solution<T> solution = system.solve(some);
    for (std::size_t i = 0; i < some.size(); ++i) {
      for (Magnitude& level : solution.bounds[i].noise)
        level = level * conditioning.sigma.sensitivity;
      const Magnitude expected = guess_error(scene, system.method(), conditioning.log10_cond(),
                                             scene.filament_of(some[i]));
      all.push_back({{scene, some[i], expected}, solution.bounds[i]});
    }
    const std::span<SolvedLoad> solved = std::span(all).subspan(first);
    const Matrix<T> rows = stacked<T>(solution.unknowns.view(), noise_currents.view());
    const std::vector<CurrentEstimates> currents = measure_currents(system, rows.view(), solved);
    for (std::size_t i = 0; i < some.size(); ++i)
      solved[i].judge.take_currents(currents[i], smallest);
    measure_fields(system, rows.view(), solved);
    if (scene.reuse().keeps_solution)
      solved[0].judge.kept() =
          kept_unknowns(system.method(), system.rung(), rows.clone(), solved[0]);
  }
  return all;
}

#define MFSWEEP_MEASURES(T)                                                                        \
  template std::vector<SolvedLoad> measure_loads<T>(const FactoredMatrix<T>&, const Conditioning&, \
                                                    std::span<const Index>);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_MEASURES)

}  // namespace mfsweep::solve
