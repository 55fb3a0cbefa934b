// The largest error of the scattered field at the measured points.

#include "model/measured_points.hpp"
#include "numeric/linalg/constant_views.hpp"
#include "solve/measures/wall_checks.hpp"
#include "solve/system/rounding.hpp"

namespace mfsweep::solve {

template <Scalar T>
void measure_field_error(const FieldTask<T>& task) {
  const Scene& scene = task.scene;
  const auto references = reference_errors(scene);
  const std::vector<Index> filaments = task.filaments();
  const Index loads = std::ssize(task.loads);
  const ScatteredField<T> field = scattered_field(task.layout, task.rows);
  MeanError<T> constant{Matrix<T>(task.rows.rows, 1)};
  if (scene.has_free_constant()) constant = mean_error(task, field, Where::at_points);

  std::vector<RowSize> largest(task.rows.rows);
  std::vector<Magnitude> in_exact(loads);
  kernel::Rounding rounding = constant.rounding;
  const auto batches = model::measured_points(scene);
  for (Index b = 0; b < std::ssize(*batches); ++b) {
    const model::PointBatch& batch = (*batches)[b];
    const model::BatchTargets<RealOf<T>> points(scene, task.rung, batch);
    const Targets<RealOf<T>> targets = points.targets();
    rounding.cover(worst_of(field_rounding(task.layout, batch.region, targets)).value);
    Matrix<T> misses = evaluate(task.layout, field,
                                model::field_of<T>(scene, batch.region, Quantity::value), targets);
    add_multiple<T>(misses.view(), -1.0,
                    repeated_column(std::as_const(constant.values).view(), misses.cols()));
    for (Index i = 0; i < loads; ++i) {
      if (!((*references)[filaments[i]].at_measured_points < HUGE_VAL)) continue;
      if (is_at_jump(scene, batch, filaments[i])) {
        for (Index p = 0; p < misses.cols(); ++p) misses(i, p) = 0.0;
        continue;
      }
      const auto exact = exact_at_measured_points<T>(scene, task.rung, filaments[i], b);
      add_multiple<T>(misses.view().row_range(i, 1), -1.0, exact->values.view());
      in_exact[i] = larger(in_exact[i], exact->error);
    }
    cover_rows(largest, misses);
  }

  const NoiseResponse response(largest, loads);
  const double safety = probe_safety * (scene.has_free_constant() ? 2 : 1);
  const double unit = task.layout.kernels[0].unit(Quantity::value);
  for (Index i = 0; i < loads; ++i) {
    SolvedLoad& load = *task.loads[i];
    const Magnitude in_sums = task.layout.roundoff * load.in_sum(rounding) + in_exact[i] +
                              (constant.in_exact.empty() ? 0 : constant.in_exact[i]);
    const Estimate error{largest[i].largest, response(load.bounds.noise) + in_sums * safety};
    load.judge.take_field_error(error * unit, (*references)[filaments[i]].at_measured_points);
  }
}

#define MFSWEEP_FIELD_ERROR(T) template void measure_field_error<T>(const FieldTask<T>&);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_FIELD_ERROR)

}  // namespace mfsweep::solve
