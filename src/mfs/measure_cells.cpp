#include "mfs/measure_cells.hpp"

#include "mfs/current_measures.hpp"
#include "mfs/field_measures.hpp"
#include "mfs/scene_geometry.hpp"

namespace mfsweep {
namespace {

/// The error falls as e^{−N d}, or as e^{−N d*/2} if that is slower; κ grows as e^{N d} or its
/// root.
Magnitude expected_error(const Scene& scene, const Method& method, double log10_cond,
                         const FilamentPlace& place) {
  const bool is_root =
      scene.options().problem == Problem::exterior && method.scheme == Scheme::traditional;
  const double by_image = method.n * place.image_depth / (2 * std::numbers::ln10);
  return Magnitude::exp10(-2 - std::min(by_image, is_root ? 2 * log10_cond : log10_cond));
}

/// Sums the field of the chosen cells in the arithmetic `Narrow`.
template <class Narrow, class Real>
void measure_field(const System<Real>& system, const Rung& rung, View<const Real> rows,
                   std::span<OpenCell> cells, std::vector<Index> chosen) {
  if (chosen.empty()) return;
  std::vector<OpenCell*> open;
  for (const Index i : chosen) {
    cells[i].on_field = {};
    open.push_back(&cells[i]);
  }
  for (Index i = std::ssize(cells); i < rows.rows; ++i) chosen.push_back(i);
  const auto measure = [&](const Sources<Narrow>& sources, View<const Narrow> currents) {
    const FieldTask<Narrow> task{system.scene(), rung, sources, currents, open};
    measure_at_probes(task);
    if (!system.scene().points().empty()) measure_at_points(task);
  };
  if constexpr (std::is_same_v<Narrow, Real>) {
    if (std::ssize(chosen) == rows.rows) return measure(system.sources(), rows);
    measure(system.sources(), chosen_rows(rows, chosen).view());
  } else {
    measure(Sources<Narrow>(system.scene(), system.method(), rung),
            convert<Narrow>(chosen_rows(rows, chosen)).view());
  }
}

/// The sums at the probes can cost more than the solve, and they cancel only as far as the currents
/// are large. So each cell takes the shortest arithmetic that vouches for them.
template <class Real>
void measure_fields(const System<Real>& system, View<const Real> rows, std::span<OpenCell> cells) {
  const auto those = [&](auto wanted) {
    std::vector<Index> chosen;
    for (Index i = 0; i < std::ssize(cells); ++i) {
      if (wanted(cells[i].on_field)) chosen.push_back(i);
    }
    return chosen;
  };
  measure_field<double>(system, Rung{}, rows, cells, those([](const Verdict&) { return true; }));
  if constexpr (limb_count<Real> != 1 && limb_count<Real> != 2) {
    measure_field<Limbs<2>>(
        system, Rung::at_least(precision::dd), rows, cells, those([](const Verdict& verdict) {
          return !verdict.ok() && !verdict.is_blind() && verdict.wanted_digits() < 15;
        }));
  }
  if constexpr (limb_count<Real> != 1) {
    measure_field<Real>(system, system.rung(), rows, cells,
                        those([](const Verdict& verdict) { return !verdict.ok(); }));
  }
}

}  // namespace

template <RealNumber Real>
std::vector<OpenCell> measure_cells(const System<Real>& system, const Conditioning& conditioning,
                                    std::span<const Index> filaments) {
  constexpr std::size_t batch = 88;  // with the noise, 96 rows: whole tiles of the kernels
  const auto places = filament_places(system.scene());
  const Matrix<Real> noise_currents = system.noise_currents();
  std::vector<OpenCell> cells(filaments.size());
  for (std::size_t first = 0; first < filaments.size(); first += batch) {
    const std::size_t count = std::min(batch, filaments.size() - first);
    const Solution<Real> solution = system.solve(filaments.subspan(first, count));
    const std::span<OpenCell> part = std::span(cells).subspan(first, count);
    for (std::size_t i = 0; i < count; ++i) {
      OpenCell& cell = part[i];
      cell.filament = filaments[first + i];
      cell.size = solution.sizes[i];
      cell.noise = solution.noise[i];
      cell.wall_limited = solution.wall_limited[i];
      cell.expected_error = expected_error(system.scene(), system.method(),
                                           conditioning.log10_cond(), (*places)[cell.filament]);
      cell.on_currents.require_relative(solution.data_norms[i], 1e-3);
      cell.result.measures.log10_cond_eff =
          (solution.data_norms[i].value / (conditioning.sigma.smallest * cell.size.norm)).log10();
    }
    const Matrix<Real> rows = stacked<Real>(solution.currents.view(), noise_currents.view());
    measure_currents(system, rows.view(), part);
    measure_fields(system, rows.view(), part);
  }
  return cells;
}

#define MFSWEEP_MEASURE_CELLS(Real)                                                            \
  template std::vector<OpenCell> measure_cells<Real>(const System<Real>&, const Conditioning&, \
                                                     std::span<const Index>);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_MEASURE_CELLS)

}  // namespace mfsweep
