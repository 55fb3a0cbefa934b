// The error, the residual and the offset.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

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

template <class T>
std::vector<CheckSizes> sizes_at_probes(const WallChecks<T>& checks) {
  const FieldTask<T>& task = checks.task;
  std::vector<CheckSizes> sizes(checks.count(), {std::vector<RowSize>(task.rows.rows),
                                                 std::vector<RowSize>(task.loads.size())});
  std::vector<SpreadAboutMean<RealOf<T>>> spreads(task.rows.rows);
  const auto take = [&](const geometry::Nodes<RealOf<T>>& probes) {
    Evaluator<T> at_probes(task.layout, checks.field, model::targets_at(probes));
    for (Index c = 0; c < checks.count(); ++c) {
      Matrix<T> misses = at_probes(checks.functionals[c], checks.constants[c].view());
      const Matrix<T> wanted = checks.wanted(c, probes);
      add_multiple<T>(misses.view().row_range(0, wanted.rows()), -1.0, wanted.view());
      cover_rows(sizes[c].wanted, wanted);
      cover_rows(sizes[c].misses, misses);
      if (!checks.is_about_mean(c)) continue;
      for (Index j = 0; j < misses.cols(); ++j) {
        for (Index i = 0; i < misses.rows(); ++i) spreads[i].take(numeric::real(misses(i, j)));
      }
    }
  };
  model::visit_probes<RealOf<T>>(task.scene, task.layout.method, task.rung, checks.piece,
                                 task.scene.options().probes, take);
  for (Index i = 0; i < task.rows.rows && checks.is_about_mean(checks.count() - 1); ++i)
    sizes.back().misses[i].largest = spreads[i].largest();
  return sizes;
}

/// The largest of two sizes is within the larger of their bounds.
void cover(Estimate& largest, const Estimate& other) {
  largest = {larger(largest.value, other.value), larger(largest.bound, other.bound)};
}

/// Calls `visit` for points that show the rounding anywhere on a piece. On a smooth wall it is
/// worst beside the sources.
template <class T, class Visit>
void visit_anywhere(const WallChecks<T>& checks, Visit visit) {
  const FieldTask<T>& task = checks.task;
  const model::Piece& piece = checks.piece;
  const Method& method = task.layout.method;
  if (is_smooth(task.scene, piece)) {
    const Index count = ring_size(task.scene.bodies()[piece.wall], method);
    return visit(*model::scene_nodes<RealOf<T>>(task.scene, task.rung, count, 0, piece.wall));
  }
  std::vector<Big> taus;
  for (Index step = 0; step <= reach_into_corner(task.scene, method, piece); ++step)
    taus.emplace_back(static_cast<double>(piece.is_second_half ? step : -step));
  visit(model::nodes_at<RealOf<T>>(task.scene, task.rung, piece, std::move(taus)));
}

template <class T>
std::vector<std::vector<CheckRounding>> rounding_of_checks(const WallChecks<T>& checks) {
  const FieldTask<T>& task = checks.task;
  const bool anywhere = !model::tables_probes(task.scene.options());
  const double lost_in_nodes = anywhere ? 3 : 1;  // by the powers of e^{it}, and the interpolation
  const bool is_given = is_given_on(task.scene, checks.piece);
  std::vector<std::vector<CheckRounding>> all(checks.count(),
                                              std::vector<CheckRounding>(task.loads.size()));
  const auto take = [&](const geometry::Nodes<RealOf<T>>& nodes) {
    Targets<RealOf<T>> targets = model::targets_at(nodes);
    targets.place_error *= lost_in_nodes;
    const auto rounding = rounding_of<T>(task.layout, checks.functionals, targets);
    std::vector<DataRounding> data;  // of the last check that has data
    for (Index c = 0; c < checks.count(); ++c) {
      if (!checks.is_error(c) || is_given) {
        data = wall_data_rounding(task.scene, task.rung, checks.functionals[c], nodes,
                                  checks.filaments, anywhere);
      }
      const kernel::Rounding worst = worst_of(rounding[c]);
      for (std::size_t i = 0; i < task.loads.size(); ++i) {
        // An adaptive reference is summed at the same rounded nodes as the field.
        const Magnitude in_reference = is_given                 ? data[i].entry
                                       : task.scene.is_simple() ? data[i].reference
                                                                : 0;
        all[c][i] = {task.layout.roundoff * task.loads[i]->in_sum(worst),
                     checks.is_error(c) ? in_reference * lost_in_nodes : data[i].entry};
      }
    }
  };
  if (anywhere) {
    visit_anywhere(checks, take);
  } else {
    model::visit_probes<RealOf<T>>(task.scene, task.layout.method, task.rung, checks.piece,
                                   task.scene.options().probes, take);
  }
  return all;
}

/// Raises each load's error, residual and data size to those on one piece.
template <class T>
void measure_wall(const WallChecks<T>& checks, std::span<WallEstimates> estimates) {
  const FieldTask<T>& task = checks.task;
  const auto rounding = rounding_of_checks(checks);
  const std::vector<CheckSizes> sizes = task.scene.options().whole_wall
                                            ? sizes_on_whole_wall(checks, rounding)
                                            : sizes_at_probes(checks);
  // A formula may be far larger between the nodes that its rounding was found at.
  const bool has_formulas = task.scene.has_formulas();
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
  const Index region =
      *task.scene.cache().per_scene.get([&] { return region_at(task.scene, Point()); });
  for (WallEstimates& estimate : estimates) estimate.has_offset = region != model::none;
  if (region == model::none) return;
  const Matrix<RealOf<T>> origin(1, 2);
  const Functional<T> potential = model::field_of<T>(task.scene, region, Quantity::value);
  const kernel::Rounding rounding = field_rounding(task.layout, region, {origin.view()})[0].value;
  const std::vector<RowSize> sizes =
      row_sizes<T>(evaluate(task.layout, field, potential, {origin.view()}).view());
  const NoiseResponse response(sizes, std::ssize(task.loads));
  for (std::size_t i = 0; i < task.loads.size(); ++i) {
    const SolvedLoad& load = *task.loads[i];
    const Magnitude bound =
        response(load.bounds.noise) + task.layout.roundoff * load.in_sum(rounding) * probe_safety;
    estimates[i].offset = Estimate{sizes[i].largest, bound} * potential.unit;
  }
}

}  // namespace

// Past the last source the sums are constant, but the exact field may still vary as r^(1/4).
Index reach_into_corner(const Scene& scene, const Method& method, const model::Piece& piece) {
  const model::Body& body = scene.bodies()[piece.wall];
  const Index sources =
      geometry::share_of_side(ring_size(body, method), piece.side, body.boundary.side_count());
  const double last_source = method.grading * std::sqrt(static_cast<double>(sources) / 2);
  return 24 * (1 + std::lround(std::ceil(last_source / 24)));
}

template <Scalar T>
WallChecks<T>::WallChecks(const FieldTask<T>& its_task, const ScatteredField<T>& its_field,
                          const model::Piece& its_piece, std::span<const Index> its_filaments,
                          View<const T> free_constant)
    : task(its_task), field(its_field), piece(its_piece), filaments(its_filaments) {
  for (const Functional<T>& condition : task.layout.conditions) {
    if (condition.piece == piece) functionals.push_back(condition);
  }
  condition_count = count();
  for (const Index region : task.scene.regions_beside(piece.wall))
    functionals.push_back(model::value_on_wall<T>(task.scene, piece, region));
  for (Index c = 0; c < count(); ++c) {
    constants.push_back(constant_part(field, functionals[c]));
    for (const model::Term<T>& term : functionals[c].terms) {
      if (sum_of(term) == std::ssize(sums)) sums.emplace_back(term.region, term.quantity);
    }
    if (!is_error(c)) continue;
    references.push_back(exact_on_wall<T>(task.scene, task.rung, functionals[c], filaments));
    if (free_constant.rows > 0) add_multiple<T>(constants.back().view(), -1.0, free_constant);
  }
}

template <Scalar T>
Matrix<T> WallChecks<T>::wanted(Index check, const Nodes& nodes) const {
  if (is_error(check)) return references[check - condition_count](nodes);
  return wall_data(task.scene, task.rung, functionals[check], nodes, filaments);
}

template <Scalar T>
Index WallChecks<T>::sum_of(const model::Term<T>& term) const {
  return std::ranges::find(sums, std::pair{term.region, term.quantity}) - sums.begin();
}

template <Scalar T>
MeanError<T> mean_error(const FieldTask<T>& task, const ScatteredField<T>& field, Where where) {
  using Real = RealOf<T>;
  const Scene& scene = task.scene;
  const std::vector<Index> filaments = task.filaments();
  const Index probes =
      scene.options().whole_wall ? model::max_tabled_probes : scene.options().probes;
  MeanError<T> mean{Matrix<T>(task.rows.rows, 1), {}, std::vector<Magnitude>(filaments.size())};
  Matrix<WithReal<T, Big>> totals(task.rows.rows, 1);  // a sum of so many would lose digits in T
  Index count = 0;
  for (const model::Piece& piece : scene.pieces()) {
    for (const Index region : scene.regions_beside(piece.wall)) {
      const Functional<T> value = model::value_on_wall<T>(scene, piece, region);
      const auto take = [&](const geometry::Nodes<Real>& nodes) {
        Matrix<T> errors = evaluate(task.layout, field, value, model::targets_at(nodes));
        const Matrix<T> exact = exact_on_wall<T>(scene, task.rung, value, filaments, where)(nodes);
        add_multiple<T>(errors.view().row_range(0, exact.rows()), -1.0, exact.view());
        for (const int pass : {0, 1}) {  // the second takes what the first rounded away
          add_multiple<WithReal<T, Big>>(
              totals.view(), static_cast<double>(nodes.count()),
              convert<WithReal<T, Big>>(remove_row_means(errors.view())).view());
          count += pass * nodes.count();
        }
        mean.rounding.cover(
            worst_of(field_rounding(task.layout, region, model::targets_at(nodes))).value);
        const std::vector<RowSize> sizes = row_sizes(exact.view());
        for (std::size_t i = 0; i < sizes.size(); ++i)
          mean.in_exact[i] = larger(mean.in_exact[i], task.layout.roundoff * sizes[i].largest * 4);
      };
      model::visit_probes<Real>(scene, task.layout.method, task.rung, piece, probes, take);
    }
  }
  for (Index i = 0; i < totals.rows(); ++i)
    mean.values(i, 0) = convert<T>(totals(i, 0) / Big(static_cast<double>(count)));
  return mean;
}

template <Scalar T>
void measure_on_walls(const FieldTask<T>& task) {
  const std::vector<Index> filaments = task.filaments();
  const ScatteredField<T> field = scattered_field(task.layout, task.rows);
  // On one piece, the mean is found in the same pass as the errors.
  const bool removes_mean = task.scene.has_free_constant() && task.scene.pieces().size() > 1;
  const Matrix<T> constant =
      removes_mean ? mean_error(task, field, Where::on_wall).values : Matrix<T>();
  std::vector<WallEstimates> estimates(task.loads.size());
  for (const model::Piece& piece : task.scene.pieces())
    measure_wall(WallChecks<T>(task, field, piece, filaments, constant.view()), estimates);
  for (WallEstimates& estimate : estimates) {
    if (removes_mean) estimate.error.bound = estimate.error.bound * 2;
  }
  if (model::has_offset(task.scene.options())) measure_offset(task, field, estimates);
  const auto references = reference_errors(task.scene);
  for (std::size_t i = 0; i < task.loads.size(); ++i) {
    estimates[i].reference_error = (*references)[filaments[i]].on_wall;
    task.loads[i]->judge.take_wall(estimates[i]);
  }
}

#define MFSWEEP_WALL_MEASURES(T)                                                             \
  template struct WallChecks<T>;                                                             \
  template MeanError<T> mean_error<T>(const FieldTask<T>&, const ScatteredField<T>&, Where); \
  template void measure_on_walls<T>(const FieldTask<T>&);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_WALL_MEASURES)

}  // namespace mfsweep::solve
