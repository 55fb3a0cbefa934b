#include <map>

#include "reference/helmholtz/reference.hpp"
#include "reference/helmholtz/wall_equation.hpp"
#include "reference/kept_factors.hpp"
#include "reference/refinement.hpp"

namespace mfsweep::reference::helmholtz {
namespace {

/// A table has this many points for each node.
constexpr Index points_per_node = 4;

/// For values up to `largest`.
TableFormat wave_format(Index points, double tolerance, Magnitude largest = 1) {
  return {points, tolerance, std::max(largest.value(), 16.0) / 20};
}

/// Rounds up to a multiple of 8.
Index whole_nodes(double count) { return 8 * std::lround(std::ceil(std::min(count, 1e6) / 8)); }

/// A doubling would cost eight times as much, and many wavelengths leave no room for one.
Index more_nodes(Index count) { return whole_nodes(static_cast<double>(count) * 4 / 3); }

/// The largest first size that leaves room for a second one within `max_nodes`.
Index max_first_nodes(Index max_nodes) { return max_nodes * 3 / 32 * 8; }

Index node_limit(const WallTask& task, const Rung& rung, Magnitude inverse_norm = 1) {
  return std::min(task.max_nodes, max_wall_nodes(rung, inverse_norm));
}

/// Estimates of the nodes that a filament needs. They depend on no other filament.
class WallPlan {
 public:
  WallPlan(const Scene& scene, const WallTask& task)
      : task_(task), decay_(-std::log(task.tolerance)) {
    const Index least = first_node_count(scene.shape(), 1, 8192);
    const auto samples = static_cast<double>(least);
    double speed = 0;
    for (Index j = 0; j < least; ++j) {
      const double t = 2 * std::numbers::pi * static_cast<double>(j) / samples;
      speed = std::max(speed, std::abs(scene.shape().at(t, 1)));
    }
    // Kress's rule must resolve the product of two waves, each with modes up to k |z′|.
    const double waves = scene.options().wavenumber * speed;
    wall_nodes_ = std::max(samples, 4 * waves + 2 * decay_ + std::cbrt(waves * decay_ * decay_));
    rung_ = Rung::with_roundoff(std::log10(task.tolerance / (200 * wall_nodes_)));
  }

  [[nodiscard]] RefinementStart start(const model::FilamentPlace& place) const {
    const auto first = [&](double nodes) {
      return std::min(whole_nodes(nodes), max_first_nodes(node_limit(task_, rung_)));
    };
    // In s the filament lies at the depth π² × strength. Errors fall as e^{−nodes × depth / 2}.
    const double width = std::min(place.image_depth / 2, 0.5);
    const double crowded = 2 * decay_ / std::numbers::pi * std::asinh(1 / width);
    // Graded nodes give the filament matrices of its own, so they must save many nodes.
    if (uniform_nodes(place) < 1.5 * (wall_nodes_ + 4 * decay_ + crowded))
      return {rung_, first(wall_nodes_)};
    const double share = std::min(crowded / (wall_nodes_ + crowded), 2.0 / 3);
    return {rung_,
            first(crowded / share),
            {place.nearest_t / (2 * std::numbers::pi), width,
             share / (std::numbers::pi * std::asinh(1 / width))}};
  }

  /// The likely size of the last solve.
  [[nodiscard]] Index likely_nodes(const model::FilamentPlace& place) const {
    const RefinementStart first = start(place);
    const Index own = first.grading.is_uniform() ? whole_nodes(uniform_nodes(place)) : 0;
    const Index likely = more_nodes(std::max(first.nodes + whole_nodes(6 * decay_), own));
    return std::min(likely, node_limit(task_, rung_));
  }

 private:
  /// The nodes that the filament needs at equal steps of t.
  [[nodiscard]] double uniform_nodes(const model::FilamentPlace& place) const {
    return 2 * (decay_ - (task_.smooth_part ? 10 : 0)) / place.image_depth;
  }

  WallTask task_;
  double decay_;           ///< −ln(tolerance)
  double wall_nodes_ = 0;  ///< the nodes that the shape and the wavelength need
  Rung rung_;
};

/// The trigonometric polynomials through rows of values at the nodes, at the points of a table.
template <class Real>
Matrix<Complex<Real>> resampled(const Scene& scene, const Rung& rung,
                                const Matrix<Complex<Real>>& values, Index points) {
  const auto circle = [&](Index count, double shift) {
    return kept_for_shape(scene, std::tuple{count, shift, rung.digits}, node_bytes(rung, count),
                          [&] { return unit_circle<Real>(count, shift); });
  };
  const Matrix<Real> parts = interpolate_trigonometric<Real>(
      numeric::real_rows(values.view()), circle(values.cols(), 0)->view(),
      circle(points, model::probe_shift)->view());
  return numeric::from_real_rows<Complex<Real>>(parts.view());
}

/// Its solutions are the values at the nodes.
template <class Real>
class WaveRefinement final : public Refinement<Complex<Real>> {
 public:
  WaveRefinement(const RefinementStart& start, RefinementQueue& queue, const Scene& scene,
                 const WallTask& task, const TakeSolution& take)
      : Refinement<T>(start.rung),
        grading_(start.grading),
        queue_(queue),
        scene_(scene),
        task_(task),
        take_(take) {}

 private:
  using T = Complex<Real>;
  using Step = typename Refinement<T>::Step;
  using Refinement<T>::rung;

  /// What one solve tells of a filament's error, with no other size to compare.
  struct Estimate {
    Magnitude size;           ///< the unknown's largest modulus
    Magnitude noise;          ///< the rounding error, which more digits would lower
    Magnitude from_residual;  ///< the residual times ‖A⁻¹‖
  };

  /// Without the WallEquation, which `solve` claims.
  [[nodiscard]] double bytes(Index nodes, Index filaments) const override {
    constexpr Index tiles = 512 * 64;  // of interpolation, and of sums at points
    const Index entries = 2 * (3 * points_per_node + 8) * filaments * nodes + tiles;
    return node_bytes(rung(), 2 * points_per_node * nodes) +
           rung().entry_bytes() * static_cast<double>(entries);
  }

  [[nodiscard]] Index next_size(Index nodes) const override {
    return std::min(more_nodes(nodes), node_limit(task_, rung(), inverse_norm_));
  }

  Matrix<T> solve(Index nodes, std::span<const Index> filaments) override {
    tables_ = {};
    const double bytes = WallEquation<Real>::bytes(rung(), nodes);
    const numeric::MemoryClaim memory(bytes, "for the reference");
    const auto make = [&] { return WallEquation<Real>(scene_, rung(), grading_, nodes); };
    // Graded nodes serve only their own filament.
    const auto shared = grading_.is_uniform()
                            ? kept_for_shape(scene_, std::tuple{nodes, rung().digits}, bytes, make)
                            : std::make_shared<const WallEquation<Real>>(make());
    const WallEquation<Real>& equation = *shared;
    const numeric::MemoryClaim further(equation.further_bytes(), "for the reference");
    const Matrix<T> right = equation.right_sides(scene_, filaments);
    at_nodes_ = equation.solve(right);
    const auto sizes = numeric::row_sizes<T>(at_nodes_.view());
    const auto residuals = numeric::row_sizes<T>(equation.residuals(right, at_nodes_).view());
    // While the quadrature's error outweighs the distance to a resonance, two sizes may agree on a
    // wrong multiple of its mode. ‖A⁻¹‖ then still grows.
    is_norm_settled_ = equation.inverse_norm() <= inverse_norm_ * 2 + 1e3;
    inverse_norm_ = equation.inverse_norm();

    const auto places = filament_places(scene_);
    const Magnitude roundoff = Magnitude::exp2(rung().log2_roundoff());
    estimates_.clear();
    for (Index i = 0; i < at_nodes_.rows(); ++i) {
      const model::FilamentPlace& place = (*places)[filaments[i]];
      const double phase = place.is_far ? 0 : 8 * model::scaled_wavenumber(scene_) * place.gap;
      const Magnitude rounding = std::min(roundoff * (equation.rounding() + phase), Magnitude(1));
      estimates_.push_back({.size = sizes[i].largest,
                            .noise = sizes[i].largest * inverse_norm_ * rounding,
                            .from_residual = residuals[i].largest * inverse_norm_});
      const Real left_out = task_.smooth_part ? 1 + incident_multiple(scene_, place) : 0;
      for (Index j = 0; j < nodes; ++j) at_nodes_(i, j) -= right(i, j) * left_out;
    }
    return at_nodes_.clone();
  }

  /// Both are interpolated to as many points as the finer has nodes.
  [[nodiscard]] Matrix<T> difference(const Matrix<T>& coarse,
                                     const Matrix<T>& fine) const override {
    Matrix<T> result = resampled(scene_, rung(), coarse, fine.cols());
    combine(result.view(), resampled(scene_, rung(), fine, fine.cols()).view(),
            [](T& value, const T& other) { value -= other; });
    return result;
  }

  bool finish(const Step& step) override {
    const auto [size, noise, from_residual] = estimates_[step.row];
    const Magnitude change = step.change && is_norm_settled_ ? *step.change : HUGE_VAL;
    const Magnitude error = change + noise + from_residual;
    const bool is_noisy = !(noise <= task_.tolerance / 4);
    if (error <= 0.75 * task_.tolerance) {
      hand_over(step, size, error);
    } else if (const Rung higher = rung_for(noise);
               is_noisy && higher > rung() &&
               step.nodes <= node_limit(task_, higher, inverse_norm_)) {
      const Index nodes = std::min(step.previous_nodes, max_first_nodes(node_limit(task_, higher)));
      queue_[{higher, nodes, grading_}].push_back(step.problem);
    } else if (8 * next_size(step.nodes) < 9 * step.nodes || (is_noisy && change <= noise)) {
      // The nodes or the digits have run out. The solution may converge so slowly that a change is
      // only a part of the error.
      hand_over(step, size, error * 16 < size ? error * 16 : HUGE_VAL);
    } else {
      return false;
    }
    return true;
  }

  /// The arithmetic that brings the noise within the tolerance. It is the next one at least, unless
  /// that has over 128 digits more than the tolerance.
  [[nodiscard]] Rung rung_for(Magnitude noise) const {
    const double lacking = std::fmax(0, (noise * 16 / task_.tolerance).log10());
    const Rung highest = Rung::at_least(128 - std::log10(task_.tolerance));
    return std::min(Rung::at_least(rung().digits + std::max(1.0, lacking)), highest);
  }

  void hand_over(const Step& step, Magnitude largest, Magnitude error) {
    if (tables_.rows() == 0)
      tables_ = resampled(scene_, rung(), at_nodes_, points_per_node * step.nodes);
    const View<const T> values = tables_.view().row_range(step.row, 1);
    const Magnitude size = largest < 1e150 ? larger(largest, Magnitude(1)) : 1;
    // The modes that matter have a tenth of the table's frequency, so the stencil misses little.
    WallTable table(numeric::real_rows(values), error + task_.tolerance / 64,
                    wave_format(values.cols, task_.tolerance, size));
    table.stencil = stencil_size(task_.tolerance / size.value());
    table.grading = grading_;
    take_(step.problem, {std::move(table), rung(), size});
  }

  Grading grading_;
  RefinementQueue& queue_;
  const Scene& scene_;
  const WallTask& task_;
  const TakeSolution& take_;

  // These describe the last solve.
  Matrix<T> at_nodes_;  ///< filaments × nodes
  Matrix<T> tables_;    ///< filaments × points, made when the first is needed
  std::vector<Estimate> estimates_;
  Magnitude inverse_norm_;
  bool is_norm_settled_ = false;
};

WallTask neumann_task(const Scene& scene) {
  return {.tolerance = reference_target(scene.options()), .smooth_part = true};
}

/// The scattered wave at the scene's probes, from its smooth part.
WallTable table_at_probes(const Scene& scene, Index filament, const WallSolution& solution) {
  const Index count = scene.options().probes;
  const WallTable* const smooth = &solution.table;
  const numeric::MemoryClaim memory(node_bytes(solution.rung, 2 * count), "for the reference");
  return on_rung(solution.rung, [&]<class Real>() {
    const auto wave =
        interpolate_tables<Complex<Real>>(scene, solution.rung, {&filament, 1}, {&smooth, 1});
    const Matrix<Complex<Real>> row =
        wave(*model::scene_nodes<Real>(scene, solution.rung, count, model::probe_shift));
    return WallTable(numeric::real_rows(row.view()), smooth->error,
                     wave_format(count, reference_target(scene.options()), solution.size));
  });
}

}  // namespace

void solve_on_wall(const Scene& scene, const WallTask& task, const TakeSolution& take) {
  const WallPlan plan(scene, task);
  const auto places = filament_places(scene);
  RefinementQueue queue;
  for (const Index i : valid_filaments(scene)) queue[plan.start((*places)[i])].push_back(i);
  refine_all<WaveRefinement>(std::move(queue), scene, task, take);
}

std::vector<WallTable> wall_tables(const Scene& scene) {
  std::vector<WallTable> tables(scene.filaments().size());
  solve_on_wall(scene, neumann_task(scene), [&](Index filament, WallSolution solution) {
    tables[filament] = model::tables_probes(scene.options())
                           ? table_at_probes(scene, filament, solution)
                           : std::move(solution.table);
  });
  return tables;
}

double table_bytes(const Scene& scene) {
  return *scene.cache().per_scene.get([&] {
    const WallTask task = neumann_task(scene);
    const WallPlan plan(scene, task);
    const auto places = filament_places(scene);
    double bytes = 0;
    for (const Index i : valid_filaments(scene)) {
      const Index points = model::tables_probes(scene.options())
                               ? scene.options().probes
                               : points_per_node * plan.likely_nodes((*places)[i]);
      bytes += 2 * wave_format(points, task.tolerance).row_bytes();
    }
    return bytes;
  });
}

std::vector<NystromSolve> likely_solves(const Scene& scene) {
  const WallPlan plan(scene, neumann_task(scene));
  const auto places = filament_places(scene);
  std::map<std::pair<RefinementStart, Index>, Index> filaments_by_size;
  for (const Index i : valid_filaments(scene)) {
    const RefinementStart start = plan.start((*places)[i]);
    const Index last = plan.likely_nodes((*places)[i]);
    for (Index nodes = std::min(start.nodes, max_first_nodes(last)); nodes <= last;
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
