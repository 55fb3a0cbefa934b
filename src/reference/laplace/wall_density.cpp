#include "reference/laplace/wall_density.hpp"

#include "geometry/curve/symmetry.hpp"
#include "kernel/laplace.hpp"
#include "model/scene_geometry.hpp"
#include "numeric/linalg/rows.hpp"
#include "reference/laplace/nystrom.hpp"

// w = 2πσ |z′| solves (1/2 + D + 1/n)ᵀ w = 1, and is 1 for a conformal map.
namespace mfsweep::reference::laplace {
namespace {

/// No node of this shift is a collocation point or a probe, so interpolation never divides by 0.
constexpr double wall_shift = 0.2360679774997897;

template <class Real>
struct WallSamples {
  Matrix<Real> circle;   ///< the nodes' e^{it}
  Matrix<Real> weights;  ///< the rows (−1)^j w_j and (−1)^j
  Magnitude error{};
  bool limited = false;
};

/// The barycentric formula Σ (−1)^j w_j cot((t − t_j)/2) / Σ (−1)^j cot((t − t_j)/2), as a row.
/// The cotangent is a flux along the unit circle.
template <class Real>
Matrix<Real> interpolate_wall(const WallSamples<Real>& samples, View<const Real> circle) {
  constexpr Index tile = 32;
  Matrix<Real> sums(circle.rows, 2);
  auto cotangents = Matrix<Real>::unfilled(circle.rows, tile);
  for (Index j = 0; j < samples.circle.rows(); j += tile) {
    const Index count = std::min(tile, samples.circle.rows() - j);
    const View<Real> part = cotangents.view().col_range(0, count);
    kernel::fill_flux(part, circle, samples.circle.view().row_range(j, count));
    multiply_add(sums.view(), part, samples.weights.view().col_range(j, count).transposed());
  }
  Matrix<Real> values(1, circle.rows);
  for (Index p = 0; p < circle.rows; ++p) values(0, p) = sums(p, 0) / sums(p, 1);
  return values;
}

template <class Real>
WallSamples<Real> sample_wall(const geometry::ExactCurve& boundary, const Rung& rung,
                              Index unknowns, Index rotations) {
  const numeric::MemoryClaim memory(
      second_kind_bytes(rung, unknowns) + node_bytes(rung, unknowns * rotations),
      "with the wall's density");
  const geometry::Nodes<Real> nodes(boundary, unknowns * rotations, wall_shift);
  Matrix<Real> matrix = transposed_double_layer(nodes, rotations);
  make_second_kind(matrix, Problem::interior);
  const Real one = 1.0;
  const Matrix<Real> w = solve_second_kind<Real>(matrix.view(), {&one, 1, unknowns, 0, 0}, rung);
  WallSamples<Real> samples{nodes.unit_circle(), Matrix<Real>(2, nodes.count())};
  for (Index j = 0; j < nodes.count(); ++j) {
    samples.weights(1, j) = j % 2 == 0 ? 1.0 : -1.0;
    samples.weights(0, j) = w(0, j % unknowns) * samples.weights(1, j);
  }
  return samples;
}

/// Doubles the nodes until the error is `enough`, or the arithmetic's own.
template <class Real>
WallSamples<Real> converge_wall(const Scene& scene, const Rung& rung, Magnitude enough) {
  const BigPrecision precision(rung.scalar_bits());
  const geometry::ExactCurve boundary = scene_boundary(scene);
  const Index rotations = geometry::symmetry_of(scene.shape()).rotations;
  Index most = 4096;
  while (second_kind_bytes(rung, most) > most_second_kind_bytes) most /= 2;

  const Matrix<Real> check_points = geometry::Nodes<Real>(boundary, 1021, 0).unit_circle();
  Matrix<Real> before;
  DoublingError doubling;
  for (Index unknowns = first_node_count(scene.shape(), rotations, most);; unknowns *= 2) {
    WallSamples<Real> samples = sample_wall<Real>(boundary, rung, unknowns, rotations);
    Matrix<Real> values = interpolate_wall(samples, check_points.view());
    if (before.cols() > 0) {
      combine(before.view(), values.view(), [](Real& old, const Real& value) { old -= value; });
      const Magnitude noise =
          Magnitude::exp2(rung.log2_roundoff()) * (100.0 * unknowns * rotations);
      samples.error = doubling.after(row_sizes<Real>(before.view())[0].largest, noise);
      const bool settled = samples.error <= larger(enough, noise * 2);
      samples.limited = !settled;
      if (settled || unknowns >= most) return samples;
    }
    before = std::move(values);
  }
}

template <class Real>
std::shared_ptr<const WallSamples<Real>> wall_samples(const Scene& scene, const Rung& rung) {
  return scene.cache().per_scene.get(std::tuple{rung.digits}, [&] {
    if constexpr (limb_count<Real> == 1) {  // in double, the quadrature's noise would cost 3 digits
      const auto wide = converge_wall<Limbs<2>>(scene, Rung::at_least(precision::dd), 1e-17);
      return WallSamples<double>{convert<double>(wide.circle), convert<double>(wide.weights),
                                 wide.error, wide.limited};
    } else {
      return converge_wall<Real>(scene, rung, {});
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
  const Matrix<Real> w = interpolate_wall<Real>(*samples, nodes.unit_circle().view());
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
