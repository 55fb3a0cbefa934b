// The largest error of the scattered field at the measured points.

#include "model/measured_points.hpp"
#include "numeric/linalg/constant_views.hpp"
#include "solve/exact/exact.hpp"
#include "solve/measures/measures.hpp"
#include "solve/system/cost.hpp"

namespace mfsweep::solve {
namespace {

/// Evaluates the task's fields at one batch of points after another, and keeps the worst rounding.
template <class T>
class FieldValues {
 public:
  explicit FieldValues(const FieldTask<T>& task)
      : task_(task),
        field_(scattered_field(task.layout, task.rows)),
        value_(model::field_of<T>(task.scene, 0, Quantity::value)) {}

  /// A rows × targets matrix.
  Matrix<T> at(const kernel::Targets<RealOf<T>>& targets) {
    for (const kernel::FieldRounding& target : field_rounding(task_.layout, 0, targets))
      rounding_.cover(target.value);
    return evaluate(task_.layout, field_, value_, targets.points);
  }

  /// A rows × 1 matrix of each field's mean at the probes.
  Matrix<T> means_on_wall() {
    const auto probes = model::scene_nodes<RealOf<T>>(
        task_.scene, task_.rung, probes_for_mean(task_.scene.options()), model::probe_shift);
    return remove_row_means(at(model::targets_at(*probes)).view());
  }

  [[nodiscard]] const kernel::Rounding& rounding() const { return rounding_; }
  [[nodiscard]] double unit() const { return value_.unit; }

 private:
  const FieldTask<T>& task_;
  ScatteredField<T> field_;
  Functional<T> value_;
  kernel::Rounding rounding_;
};

}  // namespace

template <Scalar T>
void measure_field_error(const FieldTask<T>& task) {
  const Scene& scene = task.scene;
  const auto measured = model::measured_points(scene);
  const auto references = reference_errors(scene);
  const auto reference_error = [&](Index i) {
    return (*references)[task.loads[i]->judge.filament()].at_measured_points;
  };
  const Index loads = std::ssize(task.loads);
  FieldValues<T> values(task);
  const Matrix<T> constants =
      scene.has_free_constant() ? values.means_on_wall() : Matrix<T>(task.rows.rows, 1);

  std::vector<RowSize> largest(task.rows.rows);
  std::vector<Magnitude> in_exact(loads);
  for (Index first = 0; first < std::ssize(measured->in_field); first += field_batch) {
    const auto targets =
        model::targets_at_points<RealOf<T>>(scene, measured->batch(first, field_batch));
    Matrix<T> misses = values.at({targets.view(), 0, 1});
    add_multiple<T>(misses.view(), -1.0, repeated_column(constants.view(), misses.cols()));
    for (Index i = 0; i < loads; ++i) {
      if (!(reference_error(i) < HUGE_VAL)) continue;
      const auto exact =
          exact_at_measured_points<T>(scene, task.rung, task.loads[i]->judge.filament(), first);
      add_multiple<T>(misses.view().row_range(i, 1), -1.0, exact->values.view());
      in_exact[i] = larger(in_exact[i], exact->error);
    }
    const std::vector<RowSize> sizes = row_sizes<T>(misses.view());
    for (std::size_t i = 0; i < sizes.size(); ++i)
      largest[i].largest = larger(largest[i].largest, sizes[i].largest);
  }

  const NoiseResponse response(largest, loads);
  const double safety = probe_safety * (scene.has_free_constant() ? 2 : 1);
  for (Index i = 0; i < loads; ++i) {
    SolvedLoad& load = *task.loads[i];
    const Magnitude rounding = task.layout.roundoff * load.in_sum(values.rounding()) + in_exact[i];
    const Estimate error{largest[i].largest, response(load.bounds.noise) + rounding * safety};
    load.judge.take_field_error(error * values.unit(), reference_error(i));
  }
}

#define MFSWEEP_FIELD_ERROR(T) template void measure_field_error<T>(const FieldTask<T>&);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_FIELD_ERROR)

}  // namespace mfsweep::solve
