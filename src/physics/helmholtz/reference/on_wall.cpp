#include <map>

#include "physics/helmholtz/incident.hpp"
#include "physics/helmholtz/reference.hpp"
#include "physics/helmholtz/reference/wall_solution.hpp"
#include "physics/wall_table.hpp"

namespace mfsweep::physics::helmholtz {
namespace {

WallTask neumann_task(const Scene& scene) {
  return {.tolerance = reference_target(scene.options()), .smooth_part = true};
}

/// The scattered waves of some filaments anywhere on a Neumann wall.
template <class Real>
class WaveInterpolant {
 public:
  WaveInterpolant(const Scene& scene, const Rung& rung, std::span<const Index> filaments,
                  std::span<const WallSolution* const> solutions)
      : scene_(scene), rung_(rung), count_(std::ssize(filaments)) {
    const auto places = filament_places(scene);
    std::map<std::tuple<Grading, Index, Index>, std::vector<Index>> alike;
    for (Index i = 0; i < count_; ++i) {
      const WallSolution& solution = *solutions[i];
      alike[{solution.grading, solution.table.probes(), solution.stencil}].push_back(i);
      if (sharp_share(scene, (*places)[filaments[i]]) == 0) continue;
      sharp_rows_.push_back(i);
      sharp_filaments_.push_back(filaments[i]);
    }
    for (const auto& group : alike) {
      const auto& [grading, points, stencil] = group.first;
      const std::vector<Index>& rows = group.second;
      const auto value = [&](Index i, Index j) {
        return solutions[rows[i / 2]]->table.template value<Real>(i % 2, j);
      };
      groups_.push_back({rows, grading, {2 * std::ssize(rows), points, stencil, value}});
    }
  }

  [[nodiscard]] Matrix<Complex<Real>> at(const geometry::Nodes<Real>& nodes) const {
    const BigPrecision precision(rung_.scalar_bits());
    auto rows = Matrix<Complex<Real>>::unfilled(count_, nodes.count());
    for (const Group& group : groups_) {
      std::vector<Real> turns = turns_of(nodes);
      for (Index j = 0; j < rows.cols() && !group.grading.is_even(); ++j)
        turns[j] = convert<Real>(group.grading.s_at(convert<Big>(turns[j])));
      const Matrix<Real> smooth = group.table.at(turns);
      for (Index j = 0; j < rows.cols(); ++j) {
        for (Index i = 0; i < std::ssize(group.rows); ++i)
          rows(group.rows[i], j) = {smooth(2 * i, j), smooth(2 * i + 1, j)};
      }
    }
    const Matrix<Complex<Real>> sharp =
        incident_rows<Real>(scene_, rung_, Quantity::potential, sharp_filaments_, nodes.points());
    for (Index j = 0; j < rows.cols(); ++j) {
      for (Index i = 0; i < sharp.rows(); ++i) rows(sharp_rows_[i], j) += sharp(i, j);
    }
    return rows;
  }

 private:
  /// The filaments whose tables have the same points.
  struct Group {
    std::vector<Index> rows;
    Grading grading;
    WallTable<Real> table;
  };

  const Scene& scene_;
  Rung rung_;
  Index count_;
  std::vector<Group> groups_;
  std::vector<Index> sharp_rows_;
  std::vector<Index> sharp_filaments_;
};

/// Puts the scattered wave at the scene's probes in the place of a solution's table.
void keep_probes_alone(const Scene& scene, Index filament, WallSolution& solution) {
  const Index count = scene.options().probes;
  BoundaryReference table(2, count, solution.table.tolerance(), table_size(solution.size));
  on_rung(solution.rung, [&]<class Real>() {
    const std::array<const WallSolution*, 1> solutions{&solution};
    const Matrix<Complex<Real>> row =
        WaveInterpolant<Real>(scene, solution.rung, {&filament, 1}, solutions)
            .at(*scene_nodes<Real>(scene, solution.rung, count, probe_shift));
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
      if (tables_probes(scene.options())) keep_probes_alone(scene, filament, solution);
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
          incident_rows<Real>(scene, rung, Quantity::potential, chosen, nodes.points());
      numeric::combine(rows.view(), rows.view(),
                       [](Complex<Real>& value, const Complex<Real>& same) { value = -same; });
      return rows;
    };
  }
  const auto all = neumann_solutions(scene);
  std::vector<const WallSolution*> chosen;
  for (const Index filament : filaments) chosen.push_back(&all->at(filament));
  if (!tables_probes(scene.options())) {
    const BigPrecision precision(rung.scalar_bits());
    return std::bind_front(&WaveInterpolant<Real>::at,
                           std::make_shared<WaveInterpolant<Real>>(scene, rung, filaments, chosen));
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
  const double panels = tables_probes(options) ? 0 : 2 * panel_bytes(scene);
  if (options.wall == Wall::dirichlet) return panels;
  const WallTask task = neumann_task(scene);
  if (!tables_probes(options))
    return panels + *scene.cache().per_scene.get([&] { return wall_solution_bytes(scene, task); });
  return 2 * static_cast<double>(scene.filaments().size()) *
         BoundaryReference::bytes(options.probes, task.tolerance, table_size(1));
}

#define MFSWEEP_WAVE_REFERENCE(Real)                                          \
  template std::function<Matrix<Complex<Real>>(const geometry::Nodes<Real>&)> \
  wall_reference<Real>(const Scene&, const Rung&, std::span<const Index>);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_WAVE_REFERENCE)

}  // namespace mfsweep::physics::helmholtz
