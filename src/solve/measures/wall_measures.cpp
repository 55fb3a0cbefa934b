// The error, the residual and the offset.

#include <algorithm>
#include <numeric>

#include "numeric/linalg/constant_views.hpp"
#include "solve/measures/wall_checks.hpp"
#include "solve/system/wall_data.hpp"

namespace mfsweep::solve {
namespace {

/// How far values that come one by one lie from their mean. They are kept less the first, which may
/// be far larger than that.
template <class Real>
class SpreadAboutMean {
 public:
  void take(const Real& value) {
    if (count_++ == 0) first_ = value;
    const Real step = value - first_;
    low_ = std::min(low_, step);
    high_ = std::max(high_, step);
    sum_ += step;
  }

  [[nodiscard]] Magnitude largest() const {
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

/// Calls `visit(nodes)` for a wall's probes: at once if the scene keeps them, and otherwise for a
/// few thousand at a time.
template <class T, class Visit>
void visit_probes(const FieldTask<T>& task, Index wall, Visit visit) {
  const Index probes = task.scene.options().probes;
  if (model::tables_probes(task.scene.options()))
    return visit(
        *model::scene_nodes<RealOf<T>>(task.scene, task.rung, probes, model::probe_shift, wall));
  constexpr Index per_panel = 64;
  for (Index first = 0, count = 0; first < probes; first += count) {
    const Index left = std::min(probes - first, model::max_tabled_probes);
    std::vector<double> offsets(std::min(left, per_panel));
    std::iota(offsets.begin(), offsets.end(), 0.0);
    std::vector<Index> starts;
    for (count = 0; count + std::ssize(offsets) <= left; count += std::ssize(offsets))
      starts.push_back(first + count);
    visit(geometry::Nodes<RealOf<T>>(scene_boundary(task.scene, wall), probes, starts, offsets,
                                     model::probe_shift));
  }
}

template <class T>
void cover_rows(std::vector<RowSize>& sizes, const Matrix<T>& rows) {
  const std::vector<RowSize> more = row_sizes<T>(rows.view());
  sizes.resize(more.size());
  for (std::size_t i = 0; i < more.size(); ++i)
    sizes[i].largest = larger(sizes[i].largest, more[i].largest);
}

template <class T>
std::vector<CheckSizes> sizes_at_probes(const WallChecks<T>& checks) {
  const FieldTask<T>& task = checks.task;
  std::vector<CheckSizes> sizes(checks.count());
  std::vector<SpreadAboutMean<RealOf<T>>> spreads(task.rows.rows);
  visit_probes(task, checks.wall, [&](const geometry::Nodes<RealOf<T>>& probes) {
    std::vector<Matrix<T>> sums;
    for (const auto& [region, quantity] : checks.sums)
      sums.push_back(sum_sources(task.layout, checks.field, region, quantity, probes.points()));
    for (Index c = 0; c < checks.count(); ++c) {
      Matrix<T> misses(repeated_column(checks.constants[c].view(), probes.count()));
      for (const model::Term<T>& term : checks.functionals[c].terms)
        add_multiple(misses.view(), term.weight, sums[checks.sum_of(term)].view());
      const Matrix<T> wanted = checks.wanted(c, probes);
      add_multiple<T>(misses.view().row_range(0, wanted.rows()), -1.0, wanted.view());
      cover_rows(sizes[c].wanted, wanted);
      cover_rows(sizes[c].misses, misses);
      if (!checks.is_about_mean(c)) continue;
      for (Index j = 0; j < misses.cols(); ++j) {
        for (Index i = 0; i < misses.rows(); ++i) spreads[i].take(numeric::real(misses(i, j)));
      }
    }
  });
  for (Index i = 0; i < task.rows.rows && checks.is_about_mean(checks.count() - 1); ++i)
    sizes.back().misses[i].largest = spreads[i].largest();
  return sizes;
}

/// The largest of two sizes is within the larger of their bounds.
void cover(Estimate& largest, const Estimate& other) {
  largest = {larger(largest.value, other.value), larger(largest.bound, other.bound)};
}

template <class T>
std::vector<std::vector<CheckRounding>> rounding_of_checks(const WallChecks<T>& checks) {
  const FieldTask<T>& task = checks.task;
  const Options& options = task.scene.options();
  // Anywhere on the wall, rounding is worst beside the sources.
  const bool anywhere = !model::tables_probes(options);
  const auto nodes = model::scene_nodes<RealOf<T>>(
      task.scene, task.rung, anywhere ? task.layout.columns.front().size() : options.probes,
      anywhere ? 0 : model::probe_shift, checks.wall);
  const double lost_in_nodes = anywhere ? 3 : 1;  // by the powers of e^{it}, and the interpolation
  kernel::Targets<RealOf<T>> targets = model::targets_at(*nodes);
  targets.place_error *= lost_in_nodes;
  const auto rounding = rounding_of<T>(task.layout, checks.functionals, targets);

  std::vector<std::vector<CheckRounding>> all(checks.count());
  std::vector<DataRounding> data;  // of the last condition, which comes before the error's check
  for (Index c = 0; c < checks.count(); ++c) {
    if (!checks.is_error(c)) {
      data = wall_data_rounding(task.scene, task.rung, checks.functionals[c], *nodes,
                                checks.filaments, anywhere);
    }
    const kernel::Rounding worst = worst_of(rounding[c]);
    for (std::size_t i = 0; i < task.loads.size(); ++i) {
      all[c].push_back({task.layout.roundoff * task.loads[i]->in_sum(worst),
                        checks.is_error(c) ? data[i].reference * lost_in_nodes : data[i].entry});
    }
  }
  return all;
}

/// Raises each load's error, residual and data size to those on one wall.
template <class T>
void measure_wall(const WallChecks<T>& checks, std::span<WallEstimates> estimates) {
  const FieldTask<T>& task = checks.task;
  const auto rounding = rounding_of_checks(checks);
  const std::vector<CheckSizes> sizes = task.scene.options().whole_wall
                                            ? sizes_on_whole_wall(checks, rounding)
                                            : sizes_at_probes(checks);
  // A formula may be far larger between the nodes that its rounding was found at.
  const bool has_formulas = model::has_formulas(task.scene.options());
  for (Index c = 0; c < checks.count(); ++c) {
    const NoiseResponse response(sizes[c].misses, std::ssize(task.loads));
    for (std::size_t i = 0; i < task.loads.size(); ++i) {
      const Magnitude wanted = sizes[c].wanted[i].largest;
      const Magnitude in_wanted =
          rounding[c][i].in_wanted +
          (checks.is_error(c) || has_formulas ? task.layout.roundoff * wanted : 0);
      const Estimate miss{sizes[c].misses[i].largest,
                          response(task.loads[i]->bounds.noise) +
                              (rounding[c][i].in_sum + in_wanted) * probe_safety};
      if (checks.is_error(c)) {
        cover(estimates[i].error, miss * checks.functionals[c].unit);
      } else {
        cover(estimates[i].residual, miss);
        cover(estimates[i].data_size, {wanted, in_wanted * probe_safety});
      }
    }
  }
}

template <class T>
void measure_offset(const FieldTask<T>& task, const ScatteredField<T>& field,
                    std::span<WallEstimates> estimates) {
  const Matrix<RealOf<T>> origin(1, 2);
  const Functional<T> potential = model::field_of<T>(task.scene, 0, Quantity::value);
  const kernel::Rounding rounding = field_rounding(task.layout, 0, {origin.view()})[0].value;
  const std::vector<RowSize> sizes =
      row_sizes<T>(evaluate(task.layout, field, potential, origin.view()).view());
  const NoiseResponse response(sizes, std::ssize(task.loads));
  for (std::size_t i = 0; i < task.loads.size(); ++i) {
    const SolvedLoad& load = *task.loads[i];
    const Magnitude bound =
        response(load.bounds.noise) + task.layout.roundoff * load.in_sum(rounding) * probe_safety;
    estimates[i].offset = Estimate{sizes[i].largest, bound} * potential.unit;
  }
}

}  // namespace

template <Scalar T>
WallChecks<T>::WallChecks(const FieldTask<T>& its_task, const ScatteredField<T>& its_field,
                          Index its_wall, std::span<const Index> its_filaments)
    : task(its_task),
      field(its_field),
      wall(its_wall),
      filaments(its_filaments),
      reference(exact_on_wall<T>(task.scene, task.rung, filaments)) {
  for (const model::RowBlock<T>& rows : task.layout.rows) {
    if (rows.condition.wall == wall) functionals.push_back(rows.condition);
  }
  if (reference) functionals.push_back(model::field_of<T>(task.scene, 0, Quantity::value));
  for (const Functional<T>& functional : functionals) {
    constants.push_back(constant_part(task.layout, field, functional));
    for (const model::Term<T>& term : functional.terms) {
      if (sum_of(term) == std::ssize(sums)) sums.emplace_back(term.region, term.quantity);
    }
  }
}

template <Scalar T>
Matrix<T> WallChecks<T>::wanted(Index check, const Nodes& nodes) const {
  if (is_error(check)) return reference(nodes);
  return wall_data(task.scene, task.rung, functionals[check], nodes, filaments);
}

template <Scalar T>
Index WallChecks<T>::sum_of(const model::Term<T>& term) const {
  return std::ranges::find(sums, std::pair{term.region, term.quantity}) - sums.begin();
}

template <Scalar T>
void measure_on_walls(const FieldTask<T>& task) {
  std::vector<Index> filaments;
  for (const SolvedLoad* load : task.loads) filaments.push_back(load->judge.filament());
  const ScatteredField<T> field = scattered_field(task.layout, task.rows);
  std::vector<WallEstimates> estimates(task.loads.size());
  for (Index wall = 0; wall < std::ssize(task.scene.walls()); ++wall)
    measure_wall(WallChecks<T>(task, field, wall, filaments), estimates);
  if (model::has_offset(task.scene.options())) measure_offset(task, field, estimates);
  const auto references = reference_errors(task.scene);
  for (std::size_t i = 0; i < task.loads.size(); ++i) {
    estimates[i].reference_error = (*references)[filaments[i]].on_wall;
    task.loads[i]->judge.take_wall(estimates[i]);
  }
}

#define MFSWEEP_WALL_MEASURES(T) \
  template struct WallChecks<T>; \
  template void measure_on_walls<T>(const FieldTask<T>&);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_WALL_MEASURES)

}  // namespace mfsweep::solve
