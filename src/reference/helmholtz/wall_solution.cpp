#include "reference/helmholtz/wall_solution.hpp"

#include <map>

#include "model/incident.hpp"
#include "numeric/simd/kernels.hpp"
#include "reference/helmholtz/wall_equation.hpp"
#include "reference/nystrom_size.hpp"
#include "reference/wall_table.hpp"

namespace mfsweep::reference::helmholtz {
namespace {

/// A table has this many points for each node.
constexpr Index points_per_node = 4;

/// Where solves start. Filaments that agree in all of it share their matrices.
struct WallStart {
  Rung rung;
  Index count = 0;
  Grading grading;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 mistakes the implied comparison with 0
  auto operator<=>(const WallStart&) const = default;
};
using WallQueue = std::map<WallStart, std::vector<Index>>;

Index whole_nodes(double count) { return 8 * std::lround(std::ceil(std::min(count, 1e6) / 8)); }

/// A doubling would cost eight times as much, and many wavelengths leave no room for one.
Index more_nodes(Index count) { return whole_nodes(static_cast<double>(count) * 4 / 3); }

/// The guesses that choose the nodes. They depend on no other filament.
class WallPlan {
 public:
  WallPlan(const Scene& scene, const WallTask& task)
      : task_(task), folds_(-std::log(task.tolerance)) {
    const Index least = first_node_count(scene.shape(), 1, 8192);
    const auto samples = static_cast<double>(least);
    double speed = 0;
    for (Index j = 0; j < least; ++j) {
      const double t = 2 * std::numbers::pi * static_cast<double>(j) / samples;
      speed = std::max(speed, std::abs(scene.shape().at(t, 1)));
    }
    // Kress's rule must resolve the product of two waves, each with modes up to k |z′|.
    const double waves = scene.options().wavenumber * speed;
    even_ = std::max(samples, 4 * waves + 2 * folds_ + std::cbrt(waves * folds_ * folds_));
    rung_ = Rung::with_roundoff(std::log10(task.tolerance / (200 * even_)));
  }

  [[nodiscard]] WallStart start(const model::FilamentPlace& place) const {
    // In s the filament lies at a depth of π² × strength, and errors fall as e^{−nodes × depth /
    // 2}.
    const double width = std::min(place.image_depth / 2, 0.5);
    const double crowded = 2 * folds_ / std::numbers::pi * std::asinh(1 / width);
    // A matrix of its own must be worth it.
    if (even_nodes(place) < 1.5 * (even_ + 4 * folds_ + crowded))
      return {rung_, whole_nodes(even_), {}};
    const double share = std::min(crowded / (even_ + crowded), 2.0 / 3);
    return {rung_,
            whole_nodes(crowded / share),
            {place.nearest_t / (2 * std::numbers::pi), width,
             share / (std::numbers::pi * std::asinh(1 / width))}};
  }

  [[nodiscard]] Index likely_nodes(const model::FilamentPlace& place) const {
    const WallStart first = start(place);
    const Index own = first.grading.is_even() ? whole_nodes(even_nodes(place)) : 0;
    const Index likely = more_nodes(std::max(first.count + whole_nodes(6 * folds_), own));
    return std::min(likely, task_.most_nodes);
  }

 private:
  /// What the filament needs at equal steps of t.
  [[nodiscard]] double even_nodes(const model::FilamentPlace& place) const {
    return 2 * (folds_ - (task_.smooth_part ? 10 : 0)) / place.image_depth;
  }

  WallTask task_;
  double folds_;  ///< of e, down to the tolerance
  double even_ = 0;
  Rung rung_;
};

/// The trigonometric polynomials through rows of values at j / n, at the points of a table. It is
/// the barycentric formula, whose weights (−1)^j cot(π (s − s_j)) come in a few rotating sets.
template <class Real>
Matrix<Real> resampled(Input<Real> values) {
  const Index n = values.cols;
  const Index points = points_per_node * n;
  const geometry::Nodes<Real> half_steps(geometry::ExactCurve{{{1, {1, 0}}}, 0}, 2 * points,
                                         model::probe_shift);
  Matrix<Real> table(values.rows, points);
  std::vector<Real> weights(2 * n);
  for (Index phase = 0; phase < points_per_node; ++phase) {
    Real sum = 0.0;
    for (Index j = 0; j < n; ++j) {
      const Index step = points_per_node * j + phase;
      weights[j] = half_steps.points()(step, 0) / half_steps.points()(step, 1);
      if (j % 2 != 0) weights[j] = -weights[j];
      sum += weights[j];
    }
    for (Index j = 0; j < n; ++j) weights[j + n] = weights[j] /= sum;
    View<Real> columns = table.view().col_range(phase, n);
    columns.col_step *= points_per_node;
    multiply_add(columns, values, {&weights[n], n, n, -1, 1});
  }
  return table;
}

/// A filament's values at one size, and what is known of their error.
struct WallProgress {
  Magnitude size;
  Magnitude noise;     ///< the rounding that more digits would lower
  Magnitude unsolved;  ///< what the residual leaves open
  Magnitude change = HUGE_VAL;
};

/// Takes filaments with one start through the sizes, on one rung.
template <class Real>
class WallLadder {
 public:
  using Rows = Matrix<Complex<Real>>;
  using Take = std::function<void(Index, WallSolution)>;

  WallLadder(const Scene& scene, const WallTask& task, const WallStart& start,
             std::span<const Index> filaments)
      : scene_(scene), task_(task), start_(start), open_(filaments.begin(), filaments.end()) {}

  /// Those that need more digits go back to the queue.
  void climb(WallQueue& queue, const Take& take) {
    const Rung& rung = start_.rung;
    Index count = std::min(start_.count, most_nodes(rung, 1) * 3 / 32 * 8);
    for (Index before = count; !open_.empty();) {
      const numeric::MemoryClaim memory(node_bytes(rung, 2 * points_per_node * count) +
                                            (6 * points_per_node + 12) * rung.entry_bytes() *
                                                static_cast<double>(std::ssize(open_) * count),
                                        "for the reference");
      const std::vector<WallProgress> progress = solve_with(count);
      const Index next = std::min(more_nodes(count), most_nodes(rung, gain_));
      std::vector<Index> kept;
      for (Index i = 0; i < std::ssize(open_); ++i) {
        const WallProgress& one = progress[i];
        const Magnitude error = one.change + one.noise + one.unsolved;
        const bool is_noisy = !(one.noise <= task_.tolerance / 4);
        if (error <= 0.75 * task_.tolerance) {
          take(open_[i], solution(i, one.size, error));
        } else if (const Rung higher = rung_for(one.noise);
                   is_noisy && higher > rung && count <= most_nodes(higher, gain_)) {
          queue[{higher, before, start_.grading}].push_back(open_[i]);
        } else if (8 * next < 9 * count || (is_noisy && one.change <= one.noise)) {
          // Cut short, it may converge slowly, so that a change is only a part of the error.
          take(open_[i], solution(i, one.size, error * 16 < one.size ? error * 16 : HUGE_VAL));
        } else {
          kept.push_back(i);
        }
      }
      table_ = numeric::chosen_rows<Complex<Real>>(table_.view(), kept);
      for (Index& i : kept) i = open_[i];
      open_ = std::move(kept);
      before = std::exchange(count, next);
    }
  }

 private:
  [[nodiscard]] Index most_nodes(const Rung& rung, Magnitude gain) const {
    return std::min(task_.most_nodes, most_wall_nodes(rung, gain));
  }

  std::vector<WallProgress> solve_with(Index count) {
    const auto sizes = [](const Rows& rows) {
      return numeric::row_sizes<Complex<Real>>(rows.view());
    };
    const WallEquation<Real> equation(scene_, start_.rung, start_.grading, count);
    const Rows right = equation.right_sides(open_);
    Rows values = equation.solve(right);
    const std::vector<RowSize> solved = sizes(values);
    const std::vector<RowSize> residuals = sizes(equation.residuals(right, values));
    const auto places = filament_places(scene_);
    const Magnitude roundoff = Magnitude::exp2(start_.rung.log2_roundoff());
    // While the quadrature's error outweighs the distance to a resonance, two sizes may agree on a
    // wrong share of its mode. The gain then still grows.
    const bool comparable = table_.cols() > 0 && equation.gain() <= gain_ * 2 + 1e3;
    gain_ = equation.gain();

    std::vector<WallProgress> progress;
    for (Index i = 0; i < values.rows(); ++i) {
      const model::FilamentPlace& place = (*places)[open_[i]];
      const double phase = place.is_far ? 0 : 8 * model::scaled_wavenumber(scene_) * place.gap;
      const Magnitude rounding = roundoff * (equation.rounding() + phase);
      progress.push_back({.size = solved[i].largest,
                          .noise = solved[i].largest * gain_ * std::min(rounding, Magnitude(1)),
                          .unsolved = residuals[i].largest * gain_});
      const Real left_out = task_.smooth_part ? 1 + sharp_share(scene_, place) : 0;
      for (Index j = 0; j < count; ++j) values(i, j) -= right(i, j) * left_out;
    }
    if (comparable) {
      const std::vector<RowSize> changes = sizes(last_table_less(values));
      for (Index i = 0; i < values.rows(); ++i) progress[i].change = changes[i].largest;
    }
    table_ = Rows::unfilled(values.rows(), points_per_node * count);
    copy(resampled<Real>(numeric::real_rows(values.view())).view(),
         numeric::real_rows(table_.view()));
    return progress;
  }

  [[nodiscard]] Rows last_table_less(const Rows& values) const {
    std::vector<Real> turns;
    for (Index j = 0; j < values.cols(); ++j)
      turns.push_back(Real(static_cast<double>(j)) / static_cast<double>(values.cols()));
    const View<const Real> parts = numeric::real_rows(table_.view());
    const WallTable<Real> table(parts.rows, parts.cols, 2 * start_.rung.digits, parts);
    Rows change = values.clone();
    numeric::combine(numeric::real_rows(change.view()), table.at(turns).view(),
                     [](Real& value, const Real& last) { value = last - value; });
    return change;
  }

  /// The next rung at least, unless that has far more digits than the tolerance.
  [[nodiscard]] Rung rung_for(Magnitude noise) const {
    const double lacking = std::fmax(0, (noise * 16 / task_.tolerance).log10());
    const Rung highest = Rung::at_least(128 - std::log10(task_.tolerance));
    return std::min(Rung::at_least(start_.rung.digits + std::max(1.0, lacking)), highest);
  }

  [[nodiscard]] WallSolution solution(Index row, Magnitude largest, Magnitude error) const {
    const Magnitude size = largest < 1e150 ? larger(largest, Magnitude(1)) : 1;
    BoundaryReference table(2, table_.cols(), task_.tolerance, table_size(size));
    for (const Index part : {0, 1})
      table.set<Real>(part, numeric::real_rows(table_.view()).row_range(2 * row + part, 1), 0);
    // The modes that matter have a tenth of the table's frequency, so the stencil misses little.
    const Magnitude stored = table.error(0) + table.error(1) + task_.tolerance / 64;
    return {start_.grading,
            start_.rung,
            size,
            stencil_size(task_.tolerance / size.value()),
            std::move(table),
            error < HUGE_VAL ? error + stored : error};
  }

  const Scene& scene_;
  WallTask task_;
  WallStart start_;
  std::vector<Index> open_;
  Rows table_;  ///< of the last size, a row for each open filament
  Magnitude gain_;
};

}  // namespace

void solve_on_wall(const Scene& scene, const WallTask& task,
                   const std::function<void(Index, WallSolution)>& take) {
  constexpr std::size_t batch = 256;  // bounds the memory
  const WallPlan plan(scene, task);
  const auto places = filament_places(scene);
  WallQueue queue;
  for (const Index i : valid_filaments(scene)) queue[plan.start((*places)[i])].push_back(i);
  while (!queue.empty()) {
    const auto group = queue.extract(queue.begin());
    const std::span<const Index> filaments = group.mapped();
    for (std::size_t i = 0; i < filaments.size(); i += batch) {
      on_rung(group.key().rung, [&]<class Real>() {
        WallLadder<Real>(scene, task, group.key(),
                         filaments.subspan(i, std::min(batch, filaments.size() - i)))
            .climb(queue, take);
      });
    }
  }
}

double wall_solution_bytes(const Scene& scene, const WallTask& task) {
  const WallPlan plan(scene, task);
  double bytes = 0;
  for (const model::FilamentPlace& place : *filament_places(scene)) {
    if (!place.valid) continue;
    bytes += 2 * BoundaryReference::bytes(points_per_node * plan.likely_nodes(place),
                                          task.tolerance, table_size(1));
  }
  return bytes;
}

std::vector<NystromSolve> likely_wall_solves(const Scene& scene, const WallTask& task) {
  const WallPlan plan(scene, task);
  std::map<std::pair<WallStart, Index>, Index> filaments_by_size;
  for (const model::FilamentPlace& place : *filament_places(scene)) {
    if (!place.valid) continue;
    const WallStart start = plan.start(place);
    const Index most = std::min(plan.likely_nodes(place), most_wall_nodes(start.rung, 1));
    for (Index nodes = std::min(start.count, most * 3 / 32 * 8); nodes <= most;
         nodes = more_nodes(nodes))
      ++filaments_by_size[{start, nodes}];
  }
  std::vector<NystromSolve> solves;
  solves.reserve(filaments_by_size.size());
  for (const auto& [size, filaments] : filaments_by_size)
    solves.push_back({size.first.rung, size.second, filaments});
  return solves;
}

}  // namespace mfsweep::reference::helmholtz
