#include "modes/trial_space.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "model/measured_points.hpp"
#include "modes/quadrature.hpp"
#include "modes/ritz.hpp"
#include "modes/scaled_layout.hpp"
#include "numeric/linalg/constant_views.hpp"
#include "numeric/linalg/factors.hpp"
#include "numeric/linalg/lapack.hpp"
#include "numeric/simd/kernels.hpp"
#include "solve/adaptive/planned_layout.hpp"

namespace mfsweep::modes {
namespace {

/// By Rellich's identity, the misfit of a mode grows at most as √2 times the distance from its
/// eigenvalue, in Cavity::unit.
constexpr double largest_misfit = 0.8;
/// Currents count this much beside the residual, so that fields of pure roundoff have a large
/// misfit.
constexpr double current_penalty = 1e-9;
/// Covers the peaks of a residual between the nodes, and the rounding of an eigenvalue's text.
constexpr double sampling_factor = 2;

/// The sources of a plan, which the modes share with their trial space.
template <class Real>
struct Basis {
  std::shared_ptr<const PlannedScene> planned;
  Rung rung;
  model::Layout<Complex<Real>> layout;

  [[nodiscard]] const Scene& scene() const { return *planned->scene; }
  [[nodiscard]] model::Functional<Complex<Real>> field(Quantity quantity) const {
    return model::field_of<Complex<Real>>(scene(), 0, quantity);
  }
  [[nodiscard]] ScaledLayout<Real> at(const Big& eigenvalue) const {
    return {layout, convert<Real>(sqrt(eigenvalue) / scene().options().wavenumber)};
  }
};

template <class Real>
class ModesOf final : public Modes {
 public:
  /// Each mode is the real part of the field of a row of currents.
  ModesOf(std::shared_ptr<const Basis<Real>> basis, Big eigenvalue, Matrix<Complex<Real>> currents)
      : basis_(std::move(basis)),
        eigenvalue_(std::move(eigenvalue)),
        currents_(std::move(currents)) {}

  [[nodiscard]] Matrix<double> at(std::span<const Point> points) const override {
    const BigPrecision precision(basis_->rung.scalar_bits());
    const Scene& scene = basis_->scene();
    const auto value = basis_->field(Quantity::value);
    Matrix<double> values(numeric::repeated(no_value, currents_.rows(), std::ssize(points)));
    const ScaledLayout<Real> layout = basis_->at(eigenvalue_);
    for (const model::PointBatch& batch : model::batches_of(scene, points)) {
      const auto sums = layout.evaluate(
          currents_.view(), value, model::BatchTargets<Real>(scene, basis_->rung, batch).targets());
      for (Index p = 0; p < sums.cols(); ++p) {
        for (Index i = 0; i < sums.rows(); ++i)
          values(i, batch.indices[p]) = to_double(sums(i, p).re) * value.unit;
      }
    }
    return values;
  }

 private:
  std::shared_ptr<const Basis<Real>> basis_;
  Big eigenvalue_;
  Matrix<Complex<Real>> currents_;
};

/// The functions × nodes matrix of the residuals of the walls' conditions, as potentials.
Matrix<double> residuals_of(const Traces& traces, const RitzPairs& pairs,
                            std::span<const WallNode> nodes) {
  Matrix<double> all(traces.values.rows(), std::ssize(nodes));
  for (Index q = 0; q < all.cols(); ++q) {
    const Matrix<double>& trace = nodes[q].is_dirichlet ? traces.values : traces.slopes;
    for (Index i = 0; i < all.rows(); ++i) all(i, q) = trace(i, q) * nodes[q].to_potential;
  }
  return numeric::product<double>(pairs.combinations.view(), all.view());
}

double column_norm(View<const double> matrix, Index column) {
  double norm = 0;
  for (Index i = 0; i < matrix.rows; ++i) norm = std::hypot(norm, matrix(i, column));
  return norm;
}

template <class Real>
class TrialSpaceOf final : public TrialSpace {
 public:
  using T = Complex<Real>;

  TrialSpaceOf(const std::shared_ptr<const PlannedScene>& planned, const solve::SourcePlan& plan,
               const solve::PlannedPoints& points, const Rung& rung)
      : cavity_(planned->cavity), planner_(planned->planner) {
    const Scene& scene = *planned->scene;
    sites_ = solve::by_piece(planner_, plan, points.collocation);
    basis_ = std::make_shared<const Basis<Real>>(Basis<Real>{
        planned, rung, solve::planned_layout<T>(scene, planner_, {}, rung, points, sites_)});
    rule_ = solve::by_piece(planner_, plan, wall_rule(planner_, plan));
    for (const model::Piece& piece : scene.pieces())
      rule_nodes_.push_back(solve::nodes_on<Real>(scene, rung, piece, rule_));
    InteriorRule interior = interior_rule(cavity_, scene, planner_, points.collocation);
    inner_points_ = Matrix<Real>(std::ssize(interior.points), 2);
    for (Index p = 0; p < inner_points_.rows(); ++p) {
      inner_points_(p, 0) = interior.points[p].real() / length_unit(scene);
      inner_points_(p, 1) = interior.points[p].imag() / length_unit(scene);
    }
    inner_weights_ = std::move(interior.areas);
    for (double& weight : inner_weights_) weight = std::sqrt(weight) / cavity_.radius();
  }

  [[nodiscard]] std::vector<RitzValue> nearby(double eigenvalue) const override {
    const BigPrecision precision(basis_->rung.scalar_bits());
    const Matrix<T> currents = best_currents(eigenvalue, 0, 0);
    if (currents.rows() == 0) return {};
    const std::vector<WallNode> nodes = wall_nodes(eigenvalue);
    const Traces traces = traces_of(currents.view(), eigenvalue);
    const double radius = cavity_.radius();
    const RitzPairs pairs = ritz_pairs(traces, nodes, 0.01 * radius * radius);
    if (pairs.shifts.empty()) return {};
    const Matrix<double> residuals = residuals_of(traces, pairs, nodes);
    std::vector<RitzValue> values;
    for (Index i = 0; i < residuals.rows(); ++i) {
      double squares = 0;
      for (Index q = 0; q < residuals.cols(); ++q)
        squares += nodes[q].weight * residuals(i, q) * residuals(i, q);
      values.push_back({pairs.shifts[i], std::sqrt(squares * radius),
                        along_walls(residuals.view().row_range(i, 1), nodes, 1)});
    }
    return values;
  }

  // On Dirichlet walls the error is Moler and Payne's bound, √area × max |u| / ‖u‖, for every u in
  // the span. A slope g on a Neumann wall moves λ by ∮ g u, to the first order.
  [[nodiscard]] Approximation nearest(const Big& eigenvalue, Index count,
                                      Index cluster_size) const override {
    const BigPrecision precision(basis_->rung.scalar_bits());
    const double rounded = to_double(eigenvalue);
    const Matrix<T> currents = best_currents(eigenvalue, count, cluster_size);
    const std::vector<WallNode> nodes = wall_nodes(rounded);
    const Traces traces = traces_of(currents.view(), eigenvalue);
    const RitzPairs pairs = nearest_pairs(ritz_pairs(traces, nodes, 0), count);
    if (pairs.shifts.empty()) return {};
    const Matrix<double> residuals = residuals_of(traces, pairs, nodes);
    const auto values = numeric::product<double>(pairs.combinations.view(), traces.values.view());
    double largest = 0;
    double by_slopes = 0;
    for (Index q = 0; q < residuals.cols(); ++q) {
      const double size = column_norm(residuals.view(), q);
      largest = std::max(largest, size);
      if (nodes[q].is_dirichlet) continue;
      by_slopes += nodes[q].weight * size / nodes[q].to_potential * column_norm(values.view(), q);
    }
    Matrix<T> of_modes = real_combinations(pairs.combinations.view(), currents.view());
    const double rounding = rounding_of(of_modes.view(), rounded);
    return {
        pairs.shifts,
        sampling_factor * (std::sqrt(cavity_.area()) * largest + by_slopes / rounded) + rounding,

        rounding, along_walls(residuals.view(), nodes, sampling_factor),
        std::make_shared<const ModesOf<Real>>(basis_, eigenvalue, std::move(of_modes))};
  }

 private:
  /// The length over which a residual of a slope acts: a radian of the wave, the cavity's radius,
  /// or the distance from a corner.
  [[nodiscard]] double slope_length(Index segment, double s, double eigenvalue) const {
    const solve::Segment& path = planner_.segments()[segment];
    const double by_corner = path.is_closed() ? 0 : 0.25 / std::abs(path.velocity(s));
    return 1 / std::max({std::sqrt(eigenvalue), 1 / cavity_.radius(), by_corner});
  }

  [[nodiscard]] std::vector<WallNode> wall_nodes(double eigenvalue) const {
    std::vector<WallNode> nodes;
    for (const model::Piece& piece : basis_->scene().pieces()) {
      const solve::PieceSites& part = solve::sites_on(basis_->scene(), piece, rule_);
      const bool is_dirichlet = piece.condition == Wall::dirichlet;
      for (const solve::Planner::Site& site : part.sites) {
        nodes.push_back({part.segment, site.s, site.spacing, is_dirichlet,
                         is_dirichlet ? 1 : slope_length(part.segment, site.s, eigenvalue)});
      }
    }
    return nodes;
  }

  /// The rows of the walls' conditions, as potentials. For a search, their sum of squares is about
  /// an integral over the walls, and the penalty on the currents follows them. Otherwise all rows
  /// count alike, which keeps the largest residual small.
  [[nodiscard]] Matrix<T> wall_rows(const ScaledLayout<Real>& scaled, double eigenvalue,
                                    bool is_search) const {
    constexpr double rows_per_source = 1.6;
    constexpr double least_share = 1e-4;  // keeps a hold on the fields at a corner
    const model::Layout<T>& layout = basis_->layout;
    Matrix<T> rows(layout.row_count + (is_search ? layout.column_count : 0), layout.column_count);
    std::vector<double> weights;
    for (const auto& [condition, nodes, first] : layout.rows) {
      const auto field = basis_->field(condition.has_slope() ? Quantity::slope : Quantity::value);
      scaled.fill(field, model::targets_at(*nodes), rows.view().row_range(first, nodes->count()));
      const solve::PieceSites& part = solve::sites_on(basis_->scene(), condition.piece, sites_);
      for (const solve::Planner::Site& site : part.sites) {
        const double share = site.spacing / rows_per_source / cavity_.radius() + least_share;
        weights.push_back(field.unit * (is_search ? std::sqrt(share) : 1) *
                          (field.has_slope() ? slope_length(part.segment, site.s, eigenvalue) : 1));
      }
    }
    solve::scale_rows(rows.view(), weights);
    for (Index j = 0; is_search && j < rows.cols(); ++j)
      rows(layout.row_count + j, j) = current_penalty;
    return rows;
  }

  /// The rows B of the values inside. Where only the modes of a cluster are wanted, a few more
  /// random sums of those rows do as well.
  [[nodiscard]] Matrix<T> interior_rows(const ScaledLayout<Real>& scaled,
                                        Index cluster_size) const {
    auto rows = Matrix<T>::unfilled(inner_points_.rows(), basis_->layout.column_count);
    scaled.fill(basis_->field(Quantity::value), {inner_points_.view()}, rows.view());
    solve::scale_rows(rows.view(), inner_weights_);
    if (cluster_size == 0) return rows;
    return numeric::product<T>(
        numeric::random_rows_of<T>(2 * cluster_size + 10, rows.rows(), 1).view(), rows.view());
  }

  /// The rows x with the least misfits ‖A x‖ / ‖B x‖, scaled to ‖B x‖ = 1: `count` of them and any
  /// that are nearly as good, or for 0 all up to `largest_misfit`. With A = Q R, they are R⁻¹ times
  /// the leading right singular vectors of B R⁻¹. Those vectors need only doubles.
  [[nodiscard]] Matrix<T> best_currents(const Big& eigenvalue, Index count,
                                        Index cluster_size) const {
    const ScaledLayout<Real> scaled = basis_->at(eigenvalue);
    const auto factors = numeric::factor_qr(wall_rows(scaled, to_double(eigenvalue), count == 0));
    Matrix<T> quotient = interior_rows(scaled, cluster_size);
    factors->solve_core_transposed(quotient.view());
    const Index columns = quotient.cols();
    Matrix<Complex<double>> transposed(std::max(columns, quotient.rows()), quotient.rows());
    copy(convert<Complex<double>>(quotient).view().transposed(),
         transposed.view().row_range(0, columns));
    const auto svd = numeric::lapack::gesdd(transposed.view());
    // A misfit cannot part modes that are closer than the sources' own error. Ritz's method can.
    const double least = count == 0 ? 1 / largest_misfit : svd.sigma[count - 1] / 100;
    const Index most = count == 0 ? columns : cluster_size + 5;
    count = std::min(most, std::ranges::count_if(svd.sigma, [&](double s) { return s > least; }));
    Matrix<T> currents(count, columns);
    for (Index j = 0; j < columns; ++j) {
      for (Index i = 0; i < count; ++i)
        currents(i, j) = convert<T>(numeric::conjugate(svd.u(j, i)) / svd.sigma[i]);
    }
    if (count > 0) factors->solve_core(currents.view());
    return currents;
  }

  /// The real and the imaginary part of each field are two functions. The rates are central
  /// differences.
  [[nodiscard]] Traces traces_of(View<const T> currents, const Big& eigenvalue) const {
    const Scene& scene = basis_->scene();
    const double step = cavity_.unit(to_double(eigenvalue)) * (limb_count<Real> == 1 ? 1e-5 : 1e-9);
    const ScaledLayout<Real> here = basis_->at(eigenvalue);
    const ScaledLayout<Real> above = basis_->at(eigenvalue + step);
    const ScaledLayout<Real> below = basis_->at(eigenvalue - step);
    Index total = 0;
    for (const auto& nodes : rule_nodes_) total += nodes->count();
    const auto matrix = [&] { return Matrix<double>(2 * currents.rows, total); };
    Traces traces{matrix(), matrix(), matrix(), matrix()};
    Index first = 0;
    const auto write = [&](const Matrix<T>& sums, double factor, Matrix<double>& to) {
      numeric::combine(to.view().col_range(first, sums.cols()), numeric::real_rows(sums.view()),
                       [&](double& entry, const Real& sum) { entry = to_double(sum) * factor; });
    };
    for (std::size_t p = 0; p < rule_nodes_.size(); first += rule_nodes_[p++]->count()) {
      if (rule_nodes_[p]->count() == 0) continue;
      const model::Targets<Real> targets = model::targets_at(*rule_nodes_[p]);
      for (const bool is_slope : {false, true}) {
        const auto field = basis_->field(is_slope ? Quantity::slope : Quantity::value);
        const double unit = is_slope && scene.pieces()[p].wall > 0 ? -field.unit : field.unit;
        write(here.evaluate(currents, field, targets), unit,
              is_slope ? traces.slopes : traces.values);
        Matrix<T> change = above.evaluate(currents, field, targets);
        solve::add_multiple<T>(change.view(), -1.0,
                               below.evaluate(currents, field, targets).view());
        write(change, unit / (2 * step), is_slope ? traces.slope_rates : traces.value_rates);
      }
    }
    return traces;
  }

  /// a Re u + b Im u is the real part of (a − ib) u.
  static Matrix<T> real_combinations(View<const double> combinations, View<const T> currents) {
    Matrix<T> factors(combinations.rows, currents.rows);
    for (Index j = 0; j < factors.cols(); ++j) {
      for (Index i = 0; i < factors.rows(); ++i)
        factors(i, j) = T(combinations(i, 2 * j), -combinations(i, 2 * j + 1));
    }
    return numeric::product<T>(factors.view(), currents);
  }

  /// What rounding may hide of the error: that of the walls' places, and that of the sums.
  [[nodiscard]] double rounding_of(View<const T> currents, double eigenvalue) const {
    const geometry::Box& box = cavity_.bodies().box();
    const double phase = std::sqrt(eigenvalue) * std::max(std::abs(box.low), std::abs(box.high));
    double norm = 0;
    for (const RowSize& size : numeric::row_sizes(currents))
      norm = std::hypot(norm, size.norm.value());
    return basis_->layout.roundoff.value() *
           (8 + 4 * phase + 0.3 * std::sqrt((1 + phase) * cavity_.area()) * norm);
  }

  [[nodiscard]] std::vector<solve::Residual> along_walls(View<const double> residuals,
                                                         std::span<const WallNode> nodes,
                                                         double factor) const {
    std::vector<solve::Residual> all;
    for (Index q = 0; q < residuals.cols; ++q) {
      all.push_back({nodes[q].segment, nodes[q].s,
                     std::log(factor * std::sqrt(cavity_.area()) * column_norm(residuals, q))});
    }
    return all;
  }

  // These two belong to the PlannedScene that `basis_` keeps.
  const Cavity& cavity_;
  const solve::Planner& planner_;
  std::shared_ptr<const Basis<Real>> basis_;
  std::vector<solve::PieceSites> sites_;  ///< of the collocation points
  std::vector<solve::PieceSites> rule_;   ///< of wall_rule
  std::vector<model::SharedNodes<Real>> rule_nodes_;
  Matrix<Real> inner_points_;
  std::vector<double> inner_weights_;
};

}  // namespace

std::shared_ptr<const TrialSpace> make_trial_space(
    const std::shared_ptr<const PlannedScene>& planned, const solve::SourcePlan& plan,
    const solve::PlannedPoints& points, const Rung& rung) {
  return on_rung(rung, [&]<class Real>() -> std::shared_ptr<const TrialSpace> {
    return std::make_shared<const TrialSpaceOf<Real>>(planned, plan, points, rung);
  });
}

}  // namespace mfsweep::modes
