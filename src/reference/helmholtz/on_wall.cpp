#include <map>

#include "model/incident.hpp"
#include "reference/helmholtz/reference.hpp"
#include "reference/helmholtz/wall_solution.hpp"
#include "reference/wall_table.hpp"

namespace mfsweep::reference::helmholtz {
namespace {

WallTask neumann_task(const Scene& scene) {
  return {.tolerance = reference_target(scene.options()), .smooth_part = true};
}

template <class Real>
auto wave_interpolant(const Scene& scene, const Rung& rung, std::span<const Index> filaments,
                      const std::vector<const WallSolution*>& solutions) {
  const BigPrecision precision(rung.scalar_bits());
  std::map<std::tuple<Grading, Index, Index>, std::vector<Index>> alike;
  for (Index i = 0; i < std::ssize(solutions); ++i)
    alike[{solutions[i]->grading, solutions[i]->table.probes(), solutions[i]->stencil}].push_back(
        i);
  auto interpolant = std::make_shared<WallInterpolant<Complex<Real>>>(
      scene, filaments,
      std::bind_front(model::incident_rows<Complex<Real>>, std::cref(scene), rung,
                      Quantity::value));
  for (const auto& group : alike) {
    const std::vector<Index>& rows = group.second;
    const WallSolution& first = *solutions[rows[0]];
    const auto value = [&](Index i, Index j) {
      return solutions[rows[i / 2]]->table.value<Real>(i % 2, j);
    };
    std::function<Real(const Real&)> parameter;
    if (!first.grading.is_even()) {
      parameter = [grading = first.grading, bits = rung.scalar_bits()](const Real& t) {
        const BigPrecision enough(bits);
        return convert<Real>(grading.s_at(convert<Big>(t)));
      };
    }
    interpolant->add(rows, {2 * std::ssize(rows), first.table.probes(), first.stencil, value},
                     std::move(parameter));
  }
  return interpolant;
}

/// Puts the scattered wave at the scene's probes in the place of a solution's table.
void keep_probes_alone(const Scene& scene, Index filament, WallSolution& solution) {
  const Index count = scene.options().probes;
  BoundaryReference table(2, count, solution.table.tolerance(), table_size(solution.size));
  on_rung(solution.rung, [&]<class Real>() {
    const Matrix<Complex<Real>> row =
        wave_interpolant<Real>(scene, solution.rung, {&filament, 1}, {&solution})
            ->at(*model::scene_nodes<Real>(scene, solution.rung, count, model::probe_shift));
    for (const Index part : {0, 1})
      table.set<Real>(part, numeric::real_rows(row.view()).row_range(part, 1), 0);
  });
  if (solution.error < HUGE_VAL) solution.error = solution.error + table.error(0) + table.error(1);
  solution.table = std::move(table);
}

/// Of the valid filaments: at the probes where the scene keeps those, or else for interpolation.
std::shared_ptr<const std::map<Index, WallSolution>> neumann_solutions(const Scene& scene) {
  return scene.cache().per_scene.get([&] {
    std::map<Index, WallSolution> solutions;
    solve_on_wall(scene, neumann_task(scene), [&](Index filament, WallSolution solution) {
      if (model::tables_probes(scene.options())) keep_probes_alone(scene, filament, solution);
      solutions.emplace(filament, std::move(solution));
    });
    return solutions;
  });
}

}  // namespace

template <RealNumber Real>
std::function<Matrix<Complex<Real>>(const geometry::Nodes<Real>&)> wall_reference(
    const Scene& scene, const Rung& rung, std::span<const Index> filaments) {
  if (scene.options().wall == Wall::dirichlet) {
    return [&scene, rung, chosen = std::vector(filaments.begin(), filaments.end())](
               const geometry::Nodes<Real>& nodes) {
      Matrix<Complex<Real>> rows =
          model::incident_rows<Complex<Real>>(scene, rung, Quantity::value, chosen, nodes.points());
      numeric::combine(rows.view(), rows.view(),
                       [](Complex<Real>& value, const Complex<Real>& same) { value = -same; });
      return rows;
    };
  }
  const auto all = neumann_solutions(scene);
  std::vector<const WallSolution*> chosen;
  for (const Index filament : filaments) chosen.push_back(&all->at(filament));
  if (!model::tables_probes(scene.options())) {
    return std::bind_front(&WallInterpolant<Complex<Real>>::at,
                           wave_interpolant<Real>(scene, rung, filaments, chosen));
  }
  return [all, chosen](const geometry::Nodes<Real>& probes) {
    auto rows = Matrix<Complex<Real>>::unfilled(std::ssize(chosen), probes.count());
    for (Index i = 0; i < rows.rows(); ++i) {
      const BoundaryReference& table = chosen[i]->table;
      for (Index j = 0; j < rows.cols(); ++j)
        rows(i, j) = {table.value<Real>(0, j), table.value<Real>(1, j)};
    }
    return rows;
  };
}

std::shared_ptr<const std::vector<Magnitude>> wall_reference_errors(const Scene& scene) {
  return scene.cache().per_scene.get([&] {
    std::vector<Magnitude> errors(scene.filaments().size());
    if (scene.options().wall == Wall::dirichlet) return errors;
    const auto solutions = neumann_solutions(scene);
    for (const auto& [filament, solution] : *solutions) errors[filament] = solution.error;
    return errors;
  });
}

double reference_bytes(const Scene& scene) {
  const Options& options = scene.options();
  const double panels = model::tables_probes(options) ? 0 : 2 * panel_bytes(scene);
  if (options.wall == Wall::dirichlet) return panels;
  const WallTask task = neumann_task(scene);
  if (!model::tables_probes(options))
    return panels + *scene.cache().per_scene.get([&] { return wall_solution_bytes(scene, task); });
  return 2 * static_cast<double>(scene.filaments().size()) *
         BoundaryReference::bytes(options.probes, task.tolerance, table_size(1));
}

std::vector<NystromSolve> reference_solves(const Scene& scene) {
  if (scene.options().wall == Wall::dirichlet) return {};
  return likely_wall_solves(scene, neumann_task(scene));
}

#define MFSWEEP_WAVE_REFERENCE(Real)                                          \
  template std::function<Matrix<Complex<Real>>(const geometry::Nodes<Real>&)> \
  wall_reference<Real>(const Scene&, const Rung&, std::span<const Index>);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_WAVE_REFERENCE)

}  // namespace mfsweep::reference::helmholtz
