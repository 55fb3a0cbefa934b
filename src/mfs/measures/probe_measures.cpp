#include "mfs/measures/field_measures.hpp"
#include "mfs/measures/wall_sizes.hpp"
#include "physics/scene_geometry.hpp"

namespace mfsweep::mfs {
namespace {

/// Takes a Rounding, the size of a typical error at the worst probe, to a bound at all of them.
constexpr double probe_safety = 2;

/// The sums at the probes, less the rows that are wanted of the cells.
template <class T>
Matrix<T> misses(const FieldTask<T>& task, physics::Quantity quantity,
                 const geometry::Nodes<RealOf<T>>& probes, const Matrix<T>& wanted) {
  Matrix<T> sums = task.formulation.sums(quantity, task.rows, probes.points());
  combine(sums.view().row_range(0, wanted.rows()), wanted.view(),
          [](T& sum, const T& exact) { sum -= exact; });
  return sums;
}

template <class T>
WallSizes sizes_at_probes(const FieldTask<T>& task, const geometry::Nodes<RealOf<T>>& probes,
                          std::span<const Index> filaments) {
  const Options& options = task.scene.options();
  WallSizes sizes;
  Matrix<T> wanted = task.formulation.reference(filaments)(probes);
  Matrix<T> error = misses(task, physics::Quantity::potential, probes, wanted);
  if (physics::equation_of(options).has_free_constant(options)) {
    remove_row_means(error.view());
    // A long sum of one huge constant rounds by more than the bounds allow for.
    if (options.probes > Options{}.probes) remove_row_means(error.view());
  }
  sizes.error = row_sizes<T>(error.view());
  sizes.reference = row_sizes<T>(wanted.view());
  if (physics::equation_of(options).error_is_residual(options))
    return {sizes.error, sizes.error, sizes.reference, sizes.reference};
  wanted = task.formulation.data(probes, filaments);
  sizes.residual = row_sizes<T>(misses(task, physics::Quantity::condition, probes, wanted).view());
  sizes.data = row_sizes<T>(wanted.view());
  return sizes;
}

/// How far values that come one by one lie from their mean. They are kept less the first, which may
/// be far larger than that.
template <class Real>
class RowRange {
 public:
  void take(const Real& value) {
    if (count_++ == 0) first_ = value;
    const Real step = value - first_;
    low_ = std::min(low_, step);
    high_ = std::max(high_, step);
    sum_ += step;
  }
  [[nodiscard]] Magnitude about_mean() const {
    const Real mean = sum_ / static_cast<double>(count_);
    const std::array<Real, 2> ends{high_ - mean, mean - low_};
    return numeric::row_sizes<Real>({ends.data(), 1, 2, 0, 1})[0].largest;
  }

 private:
  Index count_ = 0;
  Real first_ = 0.0;
  Real low_ = 0.0;
  Real high_ = 0.0;
  Real sum_ = 0.0;
};

/// The same for more probes than a scene keeps, a few thousand at a time.
template <class T>
WallSizes sizes_at_many_probes(const FieldTask<T>& task, std::span<const Index> filaments) {
  constexpr Index per_panel = 64;
  const Options& options = task.scene.options();
  const bool about_mean = physics::equation_of(options).has_free_constant(options);
  const auto reference = task.formulation.reference(filaments);
  const Index rows = task.rows.rows;
  std::vector<RowRange<RealOf<T>>> errors(rows);
  WallSizes sizes{std::vector<RowSize>(rows), std::vector<RowSize>(rows),
                  std::vector<RowSize>(filaments.size()), std::vector<RowSize>(filaments.size())};
  const auto take = [](std::vector<RowSize>& all, const Matrix<T>& part) {
    const std::vector<RowSize> some = row_sizes<T>(part.view());
    for (std::size_t i = 0; i < all.size(); ++i)
      all[i].largest = larger(all[i].largest, some[i].largest);
  };
  for (Index first = 0, count = 0; first < options.probes; first += count) {
    const Index left = options.probes - first;
    const Index width = std::min(left, per_panel);
    std::vector<double> offsets;
    for (Index q = 0; q < width; ++q) offsets.push_back(static_cast<double>(q));
    std::vector<Index> starts;
    for (count = 0; count + width <= std::min(left, physics::most_tabled_probes); count += width)
      starts.push_back(first + count);
    const geometry::Nodes<RealOf<T>> probes(physics::scene_boundary(task.scene), options.probes,
                                            starts, offsets, physics::probe_shift);
    Matrix<T> wanted = reference(probes);
    take(sizes.reference, wanted);
    const Matrix<T> error = misses(task, physics::Quantity::potential, probes, wanted);
    take(sizes.error, error);
    for (Index j = 0; j < count && about_mean; ++j) {
      for (Index i = 0; i < rows; ++i) errors[i].take(numeric::real(error(i, j)));
    }
    wanted = task.formulation.data(probes, filaments);
    take(sizes.data, wanted);
    take(sizes.residual, misses(task, physics::Quantity::condition, probes, wanted));
  }
  for (Index i = 0; i < rows && about_mean; ++i) sizes.error[i].largest = errors[i].about_mean();
  return sizes;
}

/// `moved` is the rounding error of a probe's place.
template <class T>
void measure_error(const FieldTask<T>& task, const WallSizes& wall, const physics::Rounding& noise,
                   double moved, std::span<const double> steepness) {
  const Options& options = task.scene.options();
  const Index count = std::ssize(task.cells);
  const auto reference_errors = physics::equation_of(options).reference_errors(task.scene);
  const std::vector<RowSize>& sizes = wall.error;
  const NoiseResponse response(sizes, count);
  for (Index i = 0; i < count; ++i) {
    OpenCell& cell = *task.cells[i];
    const Magnitude moved_probe = cell.size.largest.is_zero() ? 0 : moved * steepness[i];
    const Magnitude rounding =
        noise.of(cell.size, cell.partial_sum) + moved_probe + wall.reference[i].largest;
    const Magnitude bound =
        response(cell.noise) + task.formulation.sources().roundoff * rounding * probe_safety;
    const Magnitude unit = task.formulation.unit(physics::Quantity::potential);
    const Magnitude reference_error = (*reference_errors)[cell.filament];
    if (!(reference_error < HUGE_VAL))
      continue;  // with no digit of the reference there is no error
    const Estimate error{sizes[i].largest * unit, bound * unit};
    cell.on_field.require_floored(error, larger(options.error_floor, reference_error * 50),
                                  cell.expected_error, reference_error);
    cell.result.measures.log10_error = error.value.log10();
  }
}

template <class T>
void measure_residual(const FieldTask<T>& task, const WallSizes& wall,
                      const physics::Rounding& noise, const physics::DataRounding& data) {
  const Index count = std::ssize(task.cells);
  const std::vector<RowSize>& sizes = wall.residual;
  const NoiseResponse response(sizes, count);
  for (Index i = 0; i < count; ++i) {
    OpenCell& cell = *task.cells[i];
    if (data.noise[i].is_zero()) continue;  // b is exactly 0, and the ratio has no value
    const Magnitude rounding =
        task.formulation.sources().roundoff * noise.of(cell.size, cell.partial_sum) + data.noise[i];
    const Magnitude scale = wall.data[i].largest;
    const Estimate residual{sizes[i].largest / scale,
                            (response(cell.noise) + rounding * probe_safety) / scale};
    cell.on_field.require_relative({scale, data.noise[i] * probe_safety}, 2e-3);
    cell.on_field.require_floored(residual, task.scene.options().error_floor, cell.expected_error);
    cell.result.measures.log10_residual = residual.value.log10();
  }
}

template <class T>
void measure_offset(const FieldTask<T>& task) {
  const Index count = std::ssize(task.cells);
  const Matrix<RealOf<T>> origin(1, 2);
  const physics::Rounding noise = task.formulation.rounding({origin.view()}).potential;
  const Magnitude unit = task.formulation.unit(physics::Quantity::potential);
  const std::vector<RowSize> sizes = row_sizes<T>(
      task.formulation.sums(physics::Quantity::potential, task.rows, origin.view()).view());
  const NoiseResponse response(sizes, count);
  for (Index i = 0; i < count; ++i) {
    OpenCell& cell = *task.cells[i];
    const Magnitude rounding = noise.of(cell.size, cell.partial_sum);
    const Magnitude bound =
        response(cell.noise) + task.formulation.sources().roundoff * rounding * probe_safety;
    const Estimate offset{sizes[i].largest * unit, bound * unit};
    cell.on_field.require_floored(offset, task.scene.options().error_floor, cell.expected_error);
    cell.result.measures.log10_offset = offset.value.log10();
  }
}

}  // namespace

template <Scalar T>
void measure_at_probes(const FieldTask<T>& task) {
  const Options& options = task.scene.options();
  std::vector<Index> filaments;
  for (const OpenCell* cell : task.cells) filaments.push_back(cell->filament);
  // Anywhere on the wall, rounding is worst beside the sources.
  const bool anywhere = !physics::tables_probes(options);
  const auto nodes = anywhere
                         ? physics::scene_nodes<RealOf<T>>(task.scene, task.rung, task.rows.cols)
                         : physics::scene_nodes<RealOf<T>>(task.scene, task.rung, options.probes,
                                                           physics::probe_shift);
  physics::Targets<RealOf<T>> targets = physics::targets_at(*nodes);
  if (anywhere) targets.extent *= 3;  // for the powers of e^{it}, and the interpolation
  const physics::SumRounding rounding = task.formulation.rounding(targets);
  const physics::DataRounding data = task.formulation.data_rounding(*nodes, filaments, anywhere);
  const WallSizes wall = options.whole_wall ? sizes_on_whole_wall(task, filaments)
                         : anywhere         ? sizes_at_many_probes(task, filaments)
                                            : sizes_at_probes(task, *nodes, filaments);

  measure_error(task, wall, rounding.potential, targets.extent, data.steepness);
  measure_residual(task, wall, rounding.condition, data);
  if (options.problem == Problem::interior && options.wavenumber == 0) measure_offset(task);
}

#define MFSWEEP_PROBE_MEASURES(T) template void measure_at_probes<T>(const FieldTask<T>&);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_PROBE_MEASURES)

}  // namespace mfsweep::mfs
