#include <bit>
#include <map>

#include "kernel/laplace.hpp"
#include "model/incident.hpp"
#include "numeric/linalg/constant_views.hpp"
#include "reference/kept_factors.hpp"
#include "reference/laplace/double_layer.hpp"
#include "reference/laplace/reference.hpp"
#include "reference/refinement.hpp"

// The total potential u solves (1/2 ∓ D) u = f for the incident f (upper signs: exterior). We solve
// for v = u − 2f, from (1/2 ∓ D) v = ±2 D f. D smooths, so v needs only the nodes that the shape
// needs. A filament near the boundary needs more, but only in the sum for D f, with no matrix.
//
// A Dirichlet wall's double layer has the density u of the other side's equation. Outside a body,
// the mean of v is the wall's level, its constant potential.

namespace mfsweep::reference::laplace {
namespace {

constexpr Index max_nystrom_nodes = 4096;

/// The fine rule for D f is placed this many nodes at a time, which bounds its memory.
constexpr Index max_placed_nodes = 8192;

/// The kernel is filled in tiles of this many nodes and targets.
constexpr Index tile_nodes = 256;
constexpr Index tile_targets = 64;

/// Σ_j K(t, t_j) g_j over the rule's nodes, where K is D's kernel. There is a column for each
/// target t, and a row for each of `count` functions g and then for g = 1. `values_at(first,
/// width)` gives the count × width matrix of their values at some nodes.
template <class Real>
Matrix<Real> double_layer_sums(const geometry::Nodes<Real>& rule, Index count, auto values_at,
                               Input<Real> targets) {
  Matrix<Real> sums(count + 1, targets.rows);
  const Matrix<Real> weighted = rule.weighted_points();
  auto kernel = Matrix<Real>::unfilled(tile_nodes, tile_targets);
  for (Index j = 0; j < rule.count(); j += tile_nodes) {
    const Index width = std::min(tile_nodes, rule.count() - j);
    const Matrix<Real> rows =
        stacked<Real>(values_at(j, width).view(), numeric::ones<Real>(1, width));
    for (Index t = 0; t < targets.rows; t += tile_targets) {
      const View<Real> part =
          kernel.view().block(0, 0, width, std::min(tile_targets, targets.rows - t));
      kernel::fill_flux(part, weighted.view().row_range(j, part.rows),
                        targets.row_range(t, part.cols));
      multiply_subtract(sums.view().col_range(t, part.cols), rows.view(), part);
    }
  }
  return sums;
}

/// Turns such sums over `count` nodes into the trapezoid rule.
template <class Real>
void apply_weight(Matrix<Real>& sums, Index count) {
  const Real weight = Real(1.0) / static_cast<double>(count);
  combine(sums.view(), sums.view(), [&](Real& sum, const Real& /*same*/) { sum *= weight; });
}

/// What the equation on one number of nodes has that depends on no filament.
template <class Real>
struct NystromMatrix {
  NystromMatrix(const Scene& scene, const Rung& rung, Index count, Index points, Problem side)
      : nodes(scene_boundary(scene), count, 0),
        targets(stacked<Real>(
            nodes.points(),
            model::scene_nodes<Real>(scene, rung, points, model::probe_shift)->points())),
        transposed(second_kind(nodes, side)),
        solver(transposed.view().transposed()) {}

  static Matrix<Real> second_kind(const geometry::Nodes<Real>& at, Problem side) {
    Matrix<Real> layer = transposed_double_layer(at);
    make_second_kind(layer, side);
    return layer;
  }

  geometry::Nodes<Real> nodes;
  Matrix<Real> targets;  ///< the nodes, and then the points
  Matrix<Real> transposed;
  SecondKindSolver<Real> solver;
};

/// The equation on one number of nodes. Results are wanted at `points` others, as in a WallTable.
template <class Real>
class NystromSystem {
 public:
  NystromSystem(const Scene& scene, const Rung& rung, Index count, Index points,
                NystromOutput output)
      : scene_(scene),
        rung_(rung),
        gives_level_(scene.options().wall == Wall::dirichlet && output == NystromOutput::potential),
        sign_((scene.options().problem == Problem::exterior) ==
                      (scene.options().wall == Wall::neumann)
                  ? 1
                  : -1),
        matrix_(kept_for_shape(
            scene, std::tuple{count, points, rung.digits},
            second_kind_bytes(rung, count) + node_bytes(rung, count + points), [&] {
              return NystromMatrix<Real>(scene, rung, count, points,
                                         sign_ > 0 ? Problem::exterior : Problem::interior);
            })) {}

  /// A filaments × (nodes + points) matrix of ±2 D f, by a rule with `ratio` times the nodes.
  [[nodiscard]] Matrix<Real> right_sides(std::span<const Index> filaments, Index ratio) const {
    // The rule, at (j + 1/2) / count of a turn, is the union of shifted copies of a coarser one.
    const Index count = nodes_.count() * ratio;
    const Index copies = std::max<Index>(1, count / max_placed_nodes);
    Matrix<Real> sums(std::ssize(filaments) + 1, targets_.rows());
    for (Index i = 0; i < copies; ++i) {
      const double shift = (static_cast<double>(i) + 0.5) / static_cast<double>(copies);
      const auto rule = kept_for_shape(
          scene_, std::tuple{count / copies, shift, rung_.digits},
          node_bytes(rung_, count / copies),
          [&] { return geometry::Nodes<Real>(scene_boundary(scene_), count / copies, shift); });
      const auto values_at = [&](Index first, Index width) {
        return incident(filaments, rule->points().row_range(first, width));
      };
      combine(sums.view(),
              double_layer_sums(*rule, std::ssize(filaments), values_at, targets_.view()).view(),
              [](Real& sum, const Real& part) { sum += part; });
    }
    apply_weight(sums, count);

    Matrix<Real> result = incident(filaments, targets_.view());
    for (Index t = 0; t < result.cols(); ++t) {
      const Real missed = sums(result.rows(), t) + 0.5;  // the rule's error in D 1 = −1/2
      for (Index i = 0; i < result.rows(); ++i) {
        result(i, t) = (sums(i, t) - missed * result(i, t)) * (2 * sign_);
      }
    }
    return result;
  }

  /// A filaments × points matrix of the scattered v + f. The equation itself interpolates v.
  [[nodiscard]] Matrix<Real> scattered(std::span<const Index> filaments, Input<Real> right) const {
    const Index n = nodes_.count();
    Matrix<Real> v = matrix_->solver.solve(right.col_range(0, n), rung_);
    const View<const Real> points = targets_.view().row_range(n, targets_.rows() - n);
    const auto values_at = [&](Index first, Index width) {
      return Matrix<Real>(v.view().col_range(first, width));
    };
    Matrix<Real> sums = double_layer_sums(nodes_, v.rows(), values_at, points);
    apply_weight(sums, n);
    const Matrix<Real> means = remove_row_means(v.view());
    Matrix<Real> result = incident(filaments, points);
    if (gives_level_) {
      combine(result.view(), numeric::repeated_column(means.view(), result.cols()),
              [](Real& f, const Real& level) { f = level - f; });
      return result;
    }
    for (Index t = 0; t < points.rows; ++t) {
      const Real inverse = Real(1.0) / ((sums(v.rows(), t) + 0.5) * sign_ + 0.5);
      for (Index i = 0; i < v.rows(); ++i) {
        const Real layer = sign_ > 0 ? sums(i, t) : -sums(i, t) - means(i, 0);
        result(i, t) += (right(i, n + t) + layer) * inverse;
      }
    }
    if (sign_ < 0) remove_row_means(result.view());
    return result;
  }

 private:
  [[nodiscard]] Matrix<Real> incident(std::span<const Index> filaments, Input<Real> points) const {
    return model::incident_rows<Real>(scene_, rung_, Quantity::value, filaments, points);
  }

  const Scene& scene_;
  Rung rung_;
  bool gives_level_;  ///< true if the result is a Dirichlet wall's level, less f
  double sign_;       ///< 1 for the equation's upper signs, and −1 for its lower ones
  std::shared_ptr<const NystromMatrix<Real>> matrix_;
  const geometry::Nodes<Real>& nodes_ = matrix_->nodes;
  const Matrix<Real>& targets_ = matrix_->targets;
};

/// What is asked for filaments whose incident log sums are of one size.
struct NystromTask {
  const Scene& scene;
  TableFormat format;
  NystromOutput output;
  std::span<WallTable> tables;
  double noise;  ///< the rounding error of a value, in units of roundoff

  [[nodiscard]] Rung first_rung() const {
    const double log10_roundoff = std::log10(format.tolerance / noise);
    const Rung rung = Rung::with_roundoff(log10_roundoff);
    return rung.limbs == 1 ? rung : Rung::with_roundoff(log10_roundoff - 5);
  }
};

template <class Real>
class NystromRefinement final : public Refinement<Real> {
 public:
  NystromRefinement(const RefinementStart& start, RefinementQueue& queue, const NystromTask& task)
      : Refinement<Real>(start.rung), first_nodes_(start.nodes), queue_(queue), task_(task) {}

 private:
  using Refinement<Real>::rung;

  /// True if this many nodes, and a fine rule with `ratio` times as many, are within the limits.
  [[nodiscard]] bool is_affordable(Index nodes, Index ratio) const {
    constexpr Index max_rule_nodes = 1 << 19;
    const double max_kernel_values = rung().limbs == 1 ? 0x1p30 : 0x1p27;  // a few seconds' work
    return nodes <= max_nystrom_nodes && nodes * ratio <= max_rule_nodes &&
           (ratio <= 2 || static_cast<double>(nodes * nodes * ratio) <= max_kernel_values);
  }

  /// The fine rule's error falls as e^{−nodes × depth}, and shapes themselves have depths near
  /// 0.15. The ratio is a power of two that leaves room for three doublings.
  [[nodiscard]] Index rule_ratio(Index filament) const {
    const double wanted = 0.15 / (*filament_places(task_.scene))[filament].image_depth;
    auto ratio = static_cast<Index>(
        std::bit_ceil(static_cast<std::size_t>(std::clamp(wanted, 1.0, 1024.0))));
    while (!is_affordable(std::min(8 * first_nodes_, max_nystrom_nodes), ratio)) ratio /= 2;
    return ratio;
  }

  [[nodiscard]] double bytes(Index nodes, Index filaments) const override {
    const Index targets = nodes + task_.format.points;
    const Index entries = 8 * (filaments + 1) * (targets + tile_nodes) + tile_nodes * tile_targets;
    return second_kind_bytes(rung(), nodes) + node_bytes(rung(), 2 * targets) +
           rung().entry_bytes() * static_cast<double>(entries);
  }

  Matrix<Real> solve(Index nodes, std::span<const Index> filaments) override {
    const NystromSystem<Real> system(task_.scene, rung(), nodes, task_.format.points, task_.output);
    std::map<Index, std::vector<Index>> rows_by_ratio;
    for (Index row = 0; row < std::ssize(filaments); ++row)
      rows_by_ratio[rule_ratio(filaments[row])].push_back(row);
    auto right = Matrix<Real>::unfilled(std::ssize(filaments), nodes + task_.format.points);
    for (const auto& [ratio, rows] : rows_by_ratio) {
      const numeric::MemoryClaim memory(
          node_bytes(rung(), std::min(nodes * ratio, max_placed_nodes)), "for the reference");
      std::vector<Index> chosen;
      for (const Index row : rows) chosen.push_back(filaments[row]);
      const Matrix<Real> part = system.right_sides(chosen, ratio);
      for (Index i = 0; i < part.rows(); ++i)
        copy(part.view().row_range(i, 1), right.view().row_range(rows[i], 1));
    }
    return system.scattered(filaments, right.view());
  }

  bool finish(const typename Refinement<Real>::Step& step) override {
    if (!step.change) return false;
    const Magnitude noise = Magnitude::exp2(rung().log2_roundoff()) * task_.noise;
    DoublingError& doubling = doublings_[step.problem];
    const Magnitude error = larger(doubling.after(*step.change, noise * 1e4), noise);
    const bool is_last =
        error <= task_.format.tolerance || !is_affordable(2 * step.nodes, rule_ratio(step.problem));
    if (!is_last && !doubling.stalled()) return false;
    if (!is_last && rung() == task_.first_rung()) {  // one more try, with more digits
      queue_[{Rung::at_least(rung().digits + 1), first_nodes_}].push_back(step.problem);
    } else {
      task_.tables[step.problem] = WallTable(step.values, error, task_.format);
    }
    return true;
  }

  Index first_nodes_;
  RefinementQueue& queue_;
  const NystromTask& task_;
  std::map<Index, DoublingError> doublings_;  ///< by filament
};

}  // namespace

void solve_by_nystrom(const Scene& scene, std::span<const Index> filaments,
                      const TableFormat& format, NystromOutput output,
                      std::span<WallTable> tables) {
  // Among P points, one lies about 1/P of a step from a node, and loses a factor P to rounding. The
  // subtraction of D 1 leaves only a part of that loss, which falls with the nodes.
  const auto points = static_cast<double>(format.points);
  const double noise = 4 * (64 + std::min(points, 257 + points / 16));
  // The rounding grows with the log sum of a uniform field, and so with the shape. For a filament
  // near the wall it grows with the slope, by up to 3 times as measured against closed forms.
  std::map<double, std::vector<Index>> by_size;
  for (const Index i : filaments) {
    const model::FilamentPlace& place = (*filament_places(scene))[i];
    by_size[place.is_far               ? 2 * scene.shape().diameter()
            : place.image_depth < 0.01 ? 4
                                       : 1]
        .push_back(i);
  }
  for (const auto& [size, alike] : by_size) {
    const NystromTask task{scene, format, output, tables, noise * size};
    const RefinementStart start{task.first_rung(),
                                first_node_count(scene.shape(), 1, max_nystrom_nodes)};
    refine_all<NystromRefinement>({{start, alike}}, task);
  }
}

}  // namespace mfsweep::reference::laplace
