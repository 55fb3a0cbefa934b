#include "mfs/measures/measure_cells.hpp"

#include "mfs/measures/current_measures.hpp"
#include "mfs/measures/field_measures.hpp"
#include "physics/scene_geometry.hpp"

namespace mfsweep::mfs {
namespace {

/// Sums the field of the chosen cells in the arithmetic `Narrow`.
template <class Narrow, class T>
void measure_field(const FactoredMatrix<T>& system, const Rung& rung, View<const T> rows,
                   std::span<OpenCell> cells, std::vector<Index> chosen) {
  if (chosen.empty()) return;
  std::vector<OpenCell*> open;
  for (const Index i : chosen) {
    cells[i].on_field = {};
    open.push_back(&cells[i]);
  }
  for (Index i = std::ssize(cells); i < rows.rows; ++i) chosen.push_back(i);
  const auto measure = [&](const physics::Formulation<Narrow>& formulation,
                           View<const Narrow> currents) {
    const FieldTask<Narrow> task{system.scene(), rung, formulation, currents, open};
    measure_at_probes(task);
    if (system.scene().options().force) measure_force(task);
    if (!system.scene().options().far_angle.empty()) measure_far_field(task);
    if (!system.scene().points().empty()) measure_at_points(task);
  };
  if constexpr (std::is_same_v<Narrow, T>) {
    if (std::ssize(chosen) == rows.rows) return measure(system.formulation(), rows);
    measure(system.formulation(), chosen_rows(rows, chosen).view());
  } else {
    measure(*formulate<Narrow>(system.scene(), system.method(), rung),
            convert<Narrow>(chosen_rows(rows, chosen)).view());
  }
}

/// The sums at the probes can cost more than the solve, and they cancel only as far as the currents
/// are large. So each cell takes the shortest arithmetic that vouches for them.
template <class T>
void measure_fields(const FactoredMatrix<T>& system, View<const T> rows,
                    std::span<OpenCell> cells) {
  const auto those = [&](auto wanted) {
    std::vector<Index> chosen;
    for (Index i = 0; i < std::ssize(cells); ++i) {
      if (wanted(cells[i].on_field)) chosen.push_back(i);
    }
    return chosen;
  };
  measure_field<Plain<T>>(system, Rung{}, rows, cells, those([](const Verdict&) { return true; }));
  if constexpr (limb_count<T> != 1 && limb_count<T> != 2) {
    measure_field<Like<T, Limbs<2>>>(
        system, Rung::at_least(precision::dd), rows, cells, those([](const Verdict& verdict) {
          return !verdict.ok() && !verdict.is_blind() && verdict.wanted_digits() < 15;
        }));
  }
  if constexpr (limb_count<T> != 1) {
    measure_field<T>(system, system.rung(), rows, cells,
                     those([](const Verdict& verdict) { return !verdict.ok(); }));
  }
}

}  // namespace

template <Scalar T>
std::vector<OpenCell> measure_cells(const FactoredMatrix<T>& system,
                                    const Conditioning& conditioning,
                                    std::span<const Index> loads) {
  constexpr std::size_t batch = 88;  // with the noise, 96 rows: whole tiles of the kernels
  const auto places = physics::filament_places(system.scene());
  const Matrix<T> noise_currents = system.noise_currents();
  std::vector<OpenCell> cells(loads.size());
  for (std::size_t first = 0; first < loads.size(); first += batch) {
    const std::size_t count = std::min(batch, loads.size() - first);
    const Solution<T> solution = system.solve(loads.subspan(first, count));
    const std::span<OpenCell> part = std::span(cells).subspan(first, count);
    for (std::size_t i = 0; i < count; ++i) {
      OpenCell& cell = part[i];
      cell.load = loads[first + i];
      cell.filament = system.scene().filament_of(cell.load);
      cell.size = solution.sizes[i];
      for (const int kind : {0, 1})
        cell.noise[kind] = solution.noise[i][kind] * conditioning.sigma.sensitivity;
      cell.wall_limited = solution.wall_limited[i];
      cell.expected_error = physics::equation_of(system.scene().options())
                                .guess_error(system.scene(), system.method(),
                                             conditioning.log10_cond(), (*places)[cell.filament]);
      cell.on_currents.require_relative(solution.data_norms[i], 1e-3);
      cell.result.measures.log10_cond_eff =
          (solution.data_norms[i].value / (conditioning.sigma.smallest * cell.size.norm)).log10();
    }
    const Matrix<T> rows = stacked<T>(solution.currents.view(), noise_currents.view());
    measure_currents(system, rows.view(), part);
    measure_fields(system, rows.view(), part);
  }
  return cells;
}

#define MFSWEEP_MEASURE_CELLS(T)                                                                 \
  template std::vector<OpenCell> measure_cells<T>(const FactoredMatrix<T>&, const Conditioning&, \
                                                  std::span<const Index>);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_MEASURE_CELLS)

}  // namespace mfsweep::mfs
