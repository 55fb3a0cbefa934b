#include "reference/laplace/wall_density.hpp"

#include "geometry/curve/symmetry.hpp"
#include "numeric/linalg/constant_views.hpp"
#include "reference/interpolation.hpp"
#include "reference/laplace/double_layer.hpp"
#include "reference/refinement.hpp"

// w = 2πσ |z′| solves (1/2 + D + 1/n)ᵀ w = 1, and is 1 for a conformal map.
namespace mfsweep::reference::laplace {
namespace {

/// No node of this shift is a collocation point or a probe, so interpolation never divides by 0.
constexpr double wall_shift = 0.2360679774997897;

/// w at the nodes of one solve.
template <class Real>
struct WallSamples {
  Matrix<Real> circle;  ///< the nodes, as by Nodes::unit_circle
  Matrix<Real> values;  ///< 1 × nodes
  Magnitude error{};
  bool limited = false;  ///< as in WallTerm

  [[nodiscard]] Matrix<Real> at(const Matrix<Real>& targets) const {
    return interpolate_trigonometric<Real>(values.view(), circle.view(), targets.view());
  }
};

/// The unknowns are the values of w in one sector of the shape's rotational symmetry.
template <class Real>
class DensityRefinement final : public Refinement<Real> {
 public:
  /// Refines until the error is within `tolerance`, or is the arithmetic's own.
  static WallSamples<Real> converge(const Scene& scene, const Rung& rung, Magnitude tolerance) {
    const BigPrecision precision(rung.scalar_bits());
    DensityRefinement density(scene, rung, tolerance);
    density.run(first_node_count(scene.shape(), density.rotations_, density.max_unknowns_), {0});
    return std::move(density.samples_);
  }

 private:
  using Refinement<Real>::rung;
  static constexpr Index check_count = 1021;

  DensityRefinement(const Scene& scene, const Rung& arithmetic, Magnitude tolerance)
      : Refinement<Real>(arithmetic, "with the wall's density"),
        boundary_(scene_boundary(scene)),
        rotations_(geometry::symmetry_of(scene.shape()).rotations),
        tolerance_(tolerance) {
    while (second_kind_bytes(rung(), max_unknowns_) > max_second_kind_bytes) max_unknowns_ /= 2;
  }

  [[nodiscard]] double bytes(Index unknowns, Index /*problems*/) const override {
    return second_kind_bytes(rung(), unknowns) +
           node_bytes(rung(), 2 * unknowns * rotations_ + check_count);
  }

  /// Returns w at the points where two sizes are compared.
  Matrix<Real> solve(Index unknowns, std::span<const Index> /*problems*/) override {
    if (check_points_.rows() == 0) check_points_ = unit_circle<Real>(check_count, 0);
    const geometry::Nodes<Real> nodes(boundary_, unknowns * rotations_, wall_shift);
    Matrix<Real> matrix = transposed_double_layer(nodes, rotations_);
    make_second_kind(matrix, Problem::interior);
    const Matrix<Real> w =
        SecondKindSolver<Real>(matrix.view()).solve(numeric::ones<Real>(1, unknowns), rung());
    samples_ = {nodes.unit_circle(), Matrix<Real>(1, nodes.count())};
    for (Index j = 0; j < nodes.count(); ++j) samples_.values(0, j) = w(0, j % unknowns);
    return samples_.at(check_points_);
  }

  bool finish(const typename Refinement<Real>::Step& step) override {
    if (!step.change) return false;
    const Magnitude noise =
        Magnitude::exp2(rung().log2_roundoff()) * (100.0 * step.nodes * rotations_);
    samples_.error = doubling_.after(*step.change, noise);
    samples_.limited = !(samples_.error <= larger(tolerance_, noise * 2));
    return !samples_.limited || step.nodes >= max_unknowns_;
  }

  geometry::ExactCurve boundary_;
  Index rotations_;
  Magnitude tolerance_;
  Index max_unknowns_ = 4096;
  Matrix<Real> check_points_;
  DoublingError doubling_;
  WallSamples<Real> samples_;
};

template <class Real>
std::shared_ptr<const WallSamples<Real>> wall_samples(const Scene& scene, const Rung& rung) {
  return scene.cache().per_shape.get(std::tuple{rung.digits}, [&] {
    if constexpr (limb_count<Real> == 1) {  // in double, the quadrature's noise would cost 3 digits
      const auto wide =
          DensityRefinement<Limbs<2>>::converge(scene, Rung::at_least(precision::dd), 1e-17);
      return WallSamples<double>{convert<double>(wide.circle), convert<double>(wide.values),
                                 wide.error, wide.limited};
    } else {
      return DensityRefinement<Real>::converge(scene, rung, {});
    }
  });
}

}  // namespace

bool is_conformal_map(const Curve& shape) { return shape.modes().back().k <= 1; }

template <RealNumber Real>
WallTerm<Real> wall_term(const Scene& scene, const Rung& rung, const geometry::Nodes<Real>& nodes) {
  WallTerm<Real> wall{Matrix<Real>(nodes.count(), 1), {}};
  if (is_conformal_map(scene.shape())) {
    for (Index p = 0; p < nodes.count(); ++p) wall.values(p, 0) = Real(1.0) / nodes.speed(p);
    return wall;
  }
  const auto samples = wall_samples<Real>(scene, rung);
  const Matrix<Real> w = samples->at(nodes.unit_circle());
  for (Index p = 0; p < nodes.count(); ++p) wall.values(p, 0) = w(0, p) / nodes.speed(p);
  // Interpolation moves t by a rounding error, and sums √n of them.
  const Magnitude rounding = Magnitude::exp2(rung.log2_roundoff()) *
                             row_sizes(w.view())[0].largest *
                             std::sqrt(static_cast<double>(samples->circle.rows()));
  wall.error = (samples->error + rounding) / nodes.min_speed();
  wall.limited = samples->limited;
  return wall;
}

#define MFSWEEP_WALL(Real) \
  template WallTerm<Real> wall_term<Real>(const Scene&, const Rung&, const geometry::Nodes<Real>&);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_WALL)

}  // namespace mfsweep::reference::laplace
