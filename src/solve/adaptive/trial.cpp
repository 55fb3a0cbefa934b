#include "solve/adaptive/trial.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <tuple>
#include <utility>

#include "reference/kept_factors.hpp"
#include "solve/adaptive/least_squares.hpp"
#include "solve/adaptive/planned_layout.hpp"
#include "solve/adaptive/sample_points.hpp"
#include "solve/adaptive/wall_projection.hpp"
#include "solve/system/evaluation.hpp"
#include "solve/system/wall_data.hpp"

namespace mfsweep::solve {
namespace {

constexpr Index gain_vectors = 3;

/// The largest k times the scene's size: the radians of phase that rounding acts on.
double largest_phase(const Scene& scene) {
  double phase = scene.options().wavenumber * scene.bodies().diameter();
  for (Index wall = 0; wall < scene.bodies().size(); ++wall) {
    for (const Index region : scene.regions_beside(wall))
      phase = std::max(phase, scene.regions()[region].wavenumber.rounded().real() *
                                  scene.boundary(wall).diameter());
  }
  return phase;
}

template <class T>
class TrialSolver {
 public:
  using Real = RealOf<T>;

  TrialSolver(const Scene& scene, const Planner& planner, const SourcePlan& plan, const Rung& rung,
              std::vector<Index> filaments)
      : scene_(scene),
        planner_(planner),
        plan_(plan),
        rung_(rung),
        filaments_(std::move(filaments)) {}

  Trial run(const PlannedPoints& points) && {
    const std::vector<PieceSites> sites = by_piece(planner_, plan_, points.collocation);
    const Method method{.scheme = scene_.has_held_wall() ? Scheme::invariant : Scheme::traditional};
    layout_ = planned_layout<T>(scene_, planner_, method, rung_, points, sites);
    const Matrix<T> unknowns = solve(sites);
    if (unknowns.rows() == 0) return {};
    field_ = scattered_field(layout_, unknowns.view());
    trial_.reviews.resize(filaments_.size());
    check_walls();
    for (const model::PointBatch& batch : points_off_walls(scene_, planner_, plan_)) {
      if (is_at_jump(scene_, batch, filaments_.front())) continue;
      const model::BatchTargets<Real> off_walls(scene_, rung_, batch);
      const Targets<Real> targets = off_walls.targets();
      take_sample(batch.region, batch.corner, targets.points,
                  evaluate(layout_, field_, value_in(batch.region), targets).view());
    }
    const View<const T> of_loads = unknowns.view().row_range(0, loads());
    estimate_rounding(of_loads);
    trial_.expansion = make_expansion(rung_, std::move(layout_), filaments_, Matrix<T>(of_loads));
    return std::move(trial_);
  }

 private:
  [[nodiscard]] Index loads() const { return std::ssize(filaments_); }

  /// The length over which a residual of a slope acts: the sources' depth, unless a wavelength or
  /// an impedance gives a shorter one.
  [[nodiscard]] double length_at(const Functional<T>& condition, const Planner::Site& site) const {
    double rate = scene_.options().wavenumber;
    if (condition.piece.condition == Wall::impedance) {
      const kernel::Kernel<T>& kernel = layout_.kernels[condition.terms[0].region];
      rate += to_double(abs(condition.terms[1].weight) / abs(condition.terms[0].weight)) *
              std::abs(kernel.unit(Quantity::slope) / kernel.unit(Quantity::value));
    }
    return 1 / (1 / site.depth + rate);
  }

  /// What takes each of a condition's rows to a potential. An error of 1 within r of a corner
  /// leaves r^λ farther off.
  [[nodiscard]] std::vector<double> weights_of(const Functional<T>& condition,
                                               const PieceSites& piece) const {
    std::vector<double> weights;
    const double to_job_units = 1 / to_double(abs(condition.data_weight));
    for (std::size_t j = 0; j < piece.sites.size(); ++j) {
      weights.push_back(to_job_units *
                        (condition.has_slope()
                             ? length_at(condition, piece.sites[j])
                             : std::pow(piece.clearances[j], std::min(piece.corner_power, 1.0))));
    }
    return weights;
  }

  /// A free constant is fixed by one more row: the scattered field is 0 at the origin, or if that
  /// is behind a wall, at a point of the cavity's wall.
  double pin_constant(View<T> row) const {
    const Index region = region_at(scene_, Point());
    Matrix<Real> point(1, 2);
    if (region == model::none) {
      const Point z = scene_.boundary(0).at(0.1) / length_unit(scene_);
      point(0, 0) = z.real();
      point(0, 1) = z.imag();
    }
    const Functional<T> value = value_in(std::max<Index>(region, 0));
    Assembler<T>(layout_, value, {point.view()}).fill(row);
    return std::abs(value.unit);
  }

  /// The unknowns of the loads, and then those of some vectors of noise; or none.
  Matrix<T> solve(std::span<const PieceSites> sites) const {
    const Index rows = layout_.row_count + (scene_.has_free_constant() ? 1 : 0);
    Matrix<T> b(loads(), rows);
    std::vector<double> weights;
    for (const auto& [condition, nodes, first] : layout_.rows) {
      copy(wall_data(scene_, rung_, condition, *nodes, filaments_).view(),
           b.view().col_range(first, nodes->count()));
      std::ranges::copy(weights_of(condition, sites_on(scene_, condition.piece, sites)),
                        std::back_inserter(weights));
    }
    scale_rows(b.view().transposed(), weights);
    b = stacked<T>(b.view(), numeric::random_rows_of<T>(gain_vectors, rows, 1).view());
    if (solves_wall_by_wall(scene_))
      return solve_wall_by_wall<T>(scene_, layout_, weights, b.view());
    // Loads with the same plan have the same matrix.
    const double bytes = LeastSquares<T>::copies * number_bytes(scene_, rung_) *
                         static_cast<double>(rows * layout_.column_count);
    const auto kept =
        reference::kept_for_shape(scene_, std::tuple{plan_, rung_.digits}, bytes, [&] {
          auto a = Matrix<T>::unfilled(rows, layout_.column_count);
          assemble_rows(layout_, a.view().row_range(0, layout_.row_count));
          if (scene_.has_free_constant())
            weights.push_back(pin_constant(a.view().row_range(rows - 1, 1)));
          scale_rows(a.view(), weights);
          // Sources that crowd into corners make the matrix singular to double's precision.
          return LeastSquares<T>(std::move(a), rung_, !scene_.bodies().has_corners());
        });
    return kept->solve(b.view());
  }

  [[nodiscard]] Functional<T> value_in(Index region) const {
    return model::field_of<T>(scene_, region, Quantity::value);
  }

  /// `sums` are value_in(region) at the points.
  void take_sample(Index region, std::optional<model::Piece> piece, View<const Real> points,
                   View<const T> sums) {
    if (points.rows == 0) return;
    const double unit = value_in(region).unit;
    const std::vector<RowSize> sizes = row_sizes(sums);
    for (Index i = 0; i < sums.rows; ++i) {
      Magnitude& largest = i < loads() ? trial_.reviews[i].size : trial_.gain;
      largest = larger(largest, sizes[i].largest * unit);
    }
    trial_.samples.push_back({region, piece, convert<Big>(points.col_range(0, 2)),
                              in_job_units(layout_.kernels[region], sums.row_range(0, loads()))});
  }

  void take_residuals(const Functional<T>& condition, const geometry::Nodes<Real>& nodes,
                      const PieceSites& piece, View<const T> sums) {
    const std::vector<double> weights = weights_of(condition, piece);
    Matrix<T> data = wall_data(scene_, rung_, condition, nodes, filaments_);
    Matrix<T> misses(sums.row_range(0, loads()));
    add_multiple<T>(misses.view(), -1.0, data.view());
    scale_rows(data.view().transposed(), weights);
    scale_rows(misses.view().transposed(), weights);
    const std::vector<RowSize> data_sizes = row_sizes<T>(data.view());
    const std::vector<RowSize> sizes = row_sizes<T>(misses.view());
    const auto scaled = scaled_rows<T>(misses.view());
    if (is_smooth(scene_, condition.piece)) take_steepness(data.view(), piece);
    for (Index i = 0; i < loads(); ++i) {
      Review& review = trial_.reviews[i];
      review.size = larger(review.size, data_sizes[i].largest);
      review.mean_residual = review.mean_residual + sizes[i].norm * sizes[i].norm;
      for (Index j = 0; j < nodes.count(); ++j) {
        // Least squares leaves a residual that changes sign from source to source, so that of a
        // slope acts only over their spacing.
        const Planner::Site& site = piece.sites[j];
        const double share =
            condition.has_slope() ? std::min(1.0, site.spacing / length_at(condition, site)) : 1;
        const InDouble<T>& miss = scaled.values(i, j);
        const Magnitude size =
            scaled.scale(i) * (std::hypot(numeric::real(miss), numeric::imag(miss)) * share);
        review.residual = larger(review.residual, size);
        review.residuals.push_back({piece.segment, site.s, size.log10() * std::numbers::ln10});
      }
    }
  }

  /// Rounding moves a node of a smooth wall by about one unit in t, and so changes its data.
  void take_steepness(View<const T> data, const PieceSites& piece) {
    Matrix<T> slopes(data.rows, data.cols - 1);
    for (Index j = 0; j < slopes.cols(); ++j) {
      const Real per_step = 1 / (piece.sites[j + 1].s - piece.sites[j].s);
      for (Index i = 0; i < data.rows; ++i) slopes(i, j) = (data(i, j + 1) - data(i, j)) * per_step;
    }
    const std::vector<RowSize> sizes = row_sizes<T>(slopes.view());
    for (Index i = 0; i < loads(); ++i)
      trial_.reviews[i].noise =
          larger(trial_.reviews[i].noise, layout_.roundoff * sizes[i].largest);
  }

  void check_walls() {
    std::vector<std::vector<Planner::Site>> checks;
    checks.reserve(plan_.size());
    for (Index i = 0; i < std::ssize(plan_); ++i) checks.push_back(planner_.sites(plan_, i, true));
    const std::vector<PieceSites> all = by_piece(planner_, plan_, checks);
    for (const model::Piece& piece : scene_.pieces()) {
      const auto shared = nodes_on<Real>(scene_, rung_, piece, all);
      const geometry::Nodes<Real>& nodes = *shared;
      const PieceSites& sites = sites_on(scene_, piece, all);
      Evaluator<T> at_nodes(layout_, field_, model::targets_at(nodes));
      for (const Functional<T>& condition : layout_.conditions) {
        if (condition.piece != piece) continue;
        take_residuals(condition, nodes, sites, at_nodes(condition).view());
        check_count_ += static_cast<double>(nodes.count());
      }
      const Index clear = std::ranges::count(sites.clearances, 1.0);  // of the corner
      const Index first = piece.is_second_half ? 0 : nodes.count() - clear;
      for (const Index region : scene_.regions_beside(piece.wall)) {
        take_sample(region, piece, nodes.points().row_range(first, clear),
                    at_nodes(value_in(region)).view().col_range(first, clear));
      }
    }
  }

  void estimate_rounding(View<const T> unknowns) {
    const std::vector<RowSize> currents = row_sizes(unknowns);
    const double phase = 1 + largest_phase(scene_);
    const model::RowBlock<T>& first = layout_.rows.front();
    const std::vector<DataRounding> in_data =
        scene_.has_free_constant()
            ? wall_data_rounding(scene_, rung_, first.condition, *first.nodes, filaments_, false)
            : std::vector<DataRounding>(loads());
    for (Index i = 0; i < loads(); ++i) {
      Review& review = trial_.reviews[i];
      review.mean_residual = sqrt(review.mean_residual / check_count_);
      review.shared_rounding = layout_.roundoff * review.size * phase;
      // Moving a filament by δ changes its field on a wall by δ / (2π gap).
      const model::FilamentPlace place = (*filament_places(scene_))[filaments_[i]];
      if (place.is_point()) {
        const double moved =
            std::abs(place.z) + scene_.bodies().diameter() / length_unit(scene_) / 2;
        review.data_rounding = layout_.roundoff * (std::abs(scene_.regions()[place.region].p()) *
                                                   moved / (2 * std::numbers::pi * place.gap));
      }
      review.data_error = in_data[i].fixed * (first.condition.unit * scene_.bodies().diameter());
      review.noise = review.noise +
                     layout_.roundoff *
                         (review.size * (1 + phase) + currents[i].norm * (0.3 * std::sqrt(phase))) +
                     review.data_rounding;
    }
  }

  const Scene& scene_;
  const Planner& planner_;
  const SourcePlan& plan_;
  Rung rung_;
  std::vector<Index> filaments_;
  Layout<T> layout_;
  ScatteredField<T> field_;  ///< of the loads, and then of the noise
  double check_count_ = 0;
  Trial trial_;
};

}  // namespace

PlannedPoints::PlannedPoints(const Planner& planner, const SourcePlan& plan) {
  for (Index i = 0; i < std::ssize(plan); ++i) {
    collocation.push_back(planner.sites(plan, i, false));
    sources.emplace_back();
    for (Index ring = 0; ring < std::ssize(plan[i].rings); ++ring) {
      columns += std::ssize(sources.back().emplace_back(planner.sources(plan, i, ring)));
      rows += std::ssize(collocation.back());
    }
  }
}

Cost PlannedPoints::cost(const Scene& scene, const Rung& rung) const {
  constexpr double terms_per_entry = 6;  // counted: for the matrix, the checks and two samples
  constexpr double vectors = 400;        // generous, for a batch of loads
  const UnitCosts unit = unit_costs(rung, scene.is_complex());
  const auto m = static_cast<double>(rows);
  const auto n = static_cast<double>(columns);
  double products = n * n * (m - n / 3);
  double entries = m * n;
  if (solves_wall_by_wall(scene)) {
    std::vector<double> shares(scene.bodies().size());  // of the rows
    for (std::size_t i = 0, wall = 0; wall < shares.size(); ++wall) {
      for (Index side = 0; side < scene.boundary(static_cast<Index>(wall)).side_count();
           ++side, ++i)
        shares[wall] += static_cast<double>(collocation[i].size() * sources[i].size()) / m;
    }
    products =
        n * n *
        (n / 3 + 2 * m * std::inner_product(shares.begin(), shares.end(), shares.begin(), 0.0));
    entries = n * (n + 4 * m * std::ranges::max(shares));
  }
  return {.seconds = unit.product * products +
                     m * n * (terms_per_entry * unit.logarithm + 4 * std::log2(n) * unit.pass),
          .bytes = numeric::as_bytes(number_bytes(scene, rung) *
                                     (entries * (rung.limbs == 1 ? 1 : 1.5) + m * vectors)),
          .digits = rung.digits};
}

Trial solve_trial(const Scene& scene, const Planner& planner, const SourcePlan& plan,
                  const PlannedPoints& points, const Rung& rung, std::vector<Index> filaments) {
  return model::on_scalar(scene, rung, [&]<class T>() {
    return TrialSolver<T>(scene, planner, plan, rung, std::move(filaments)).run(points);
  });
}

std::vector<Magnitude> differences(const Scene& scene, const Trial& trial, const Expansion& other) {
  const std::vector<Index>& filaments = trial.expansion->filaments();
  std::vector<Magnitude> largest(filaments.size());
  for (const FieldSample& sample : trial.samples) {
    Matrix<Complex<Big>> values =
        other.field(scene, sample.region, sample.points.view(), sample.piece);
    for (Index i = 0; i < std::ssize(filaments); ++i) {
      const Index row = other.row_of(filaments[i]);
      if (row == values.rows()) {
        largest[i] = HUGE_VAL;
        continue;
      }
      const View<Complex<Big>> change = values.view().row_range(row, 1);
      add_multiple<Complex<Big>>(change, -1.0, sample.values.view().row_range(i, 1));
      largest[i] = larger(largest[i], row_sizes<Complex<Big>>(change)[0].largest);
    }
  }
  return largest;
}

}  // namespace mfsweep::solve
