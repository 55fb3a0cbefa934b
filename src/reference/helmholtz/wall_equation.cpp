#include "reference/helmholtz/wall_equation.hpp"

#include "kernel/helmholtz.hpp"
#include "model/incident.hpp"
#include "numeric/simd/kernels.hpp"
#include "reference/interpolation.hpp"
#include "reference/refinement.hpp"

namespace mfsweep::reference::helmholtz {
namespace {

/// Up to this ‖A⁻¹‖, a step of iterative refinement with factors in double wins three digits.
constexpr double max_refinable_norm = 1e11;

/// A kernel K holds −(Im K / π) ln(4 sin²(x/2)), where x = 2πj/n is the step from the target to the
/// source. Kress's rule takes the logarithm's Fourier series, cut at n/2, in place of its value. So
/// the rule adds Im K times entry j of this to K.
template <class Real>
std::vector<Real> kress_corrections(Index n) {
  const Matrix<Real> circle = unit_circle<Real>(n, 0);
  Matrix<Real> series(n / 2 + 1, 1);
  Matrix<Real> cosines(n / 2 + 1, 1);
  for (Index m = 1; m <= n / 2; ++m) {
    for (Index j = 0; j <= n / 2; ++j) cosines(j, 0) = circle(m * j % n, 0);
    const Real weight = Real(2 * m == n ? 1.0 : 2.0) / static_cast<double>(m);
    multiply_add(series.view(), cosines.view(), {&weight, 1, 1});
  }
  std::vector<Real> corrections(n);
  for (Index j = 1; j <= n / 2; ++j) {
    const Big sine =
        numeric::cos_sin_turns(static_cast<double>(j), static_cast<double>(2 * n)).second;
    corrections[j] = corrections[n - j] =
        convert<Real>((convert<Big>(series(j, 0)) + log(sine * 2) * 2) / Big::pi());
  }
  return corrections;
}

/// ‖A⁻¹‖ by one step of the power method. That has converged near a resonance, and elsewhere a
/// rough value is enough.
template <class T>
Magnitude estimate_inverse_norm(const numeric::Factors<T>& factors, Index n) {
  if (factors.singular()) return HUGE_VAL;
  Matrix<T> x = numeric::random_rows_of<T>(1, n, 1);
  factors.solve_core(x.view());
  const Magnitude before = numeric::row_sizes<T>(x.view())[0].norm;
  factors.solve_core_adjoint(x.view());
  return larger(numeric::row_sizes<T>(x.view())[0].norm / before, Magnitude(2));
}

}  // namespace

Index max_wall_nodes(const Rung& rung, Magnitude inverse_norm) {
  const auto in_memory =
      static_cast<Index>(std::sqrt(max_second_kind_bytes / (2 * second_kind_bytes(rung, 1))));
  const Index in_time =
      rung.limbs > 0 ? 9216 / rung.limbs : 1024;  // minutes, for an LU in full precision
  return (inverse_norm <= max_refinable_norm ? in_memory : std::min(in_memory, in_time)) / 8 * 8;
}

template <RealNumber Real>
WallEquation<Real>::WallEquation(const Scene& scene, const Rung& rung, const Grading& grading,
                                 Index count)
    : is_neumann_(scene.options().wall == Wall::neumann),
      rung_(rung),
      stored_(Rows::unfilled(count, count)) {
  assemble(scene, grading);
  factor();
}

template <RealNumber Real>
double WallEquation<Real>::bytes(const Rung& rung, Index count) {
  return 2 * second_kind_bytes(rung, count) + 2 * node_bytes(rung, count);
}

template <RealNumber Real>
void WallEquation<Real>::assemble(const Scene& scene, const Grading& grading) {
  const Index n = stored_.rows();
  const auto count = static_cast<double>(n);
  std::vector<Big> turns;
  std::vector<Real> stretch(n, 1.0);  // dt/ds
  for (Index j = 0; j < n && !grading.is_uniform(); ++j) {
    const auto [t, slope] = grading.t_at(Big(static_cast<double>(j)) / count);
    turns.push_back(t);
    stretch[j] = convert<Real>(slope);
  }
  geometry::ExactCurve curve = scene_boundary(scene);
  const auto nodes = grading.is_uniform() ? geometry::Nodes<Real>(curve, n, 0)
                                          : geometry::Nodes<Real>(curve, turns);
  for (auto& [k, c] : curve.modes) c = c * Big(-k * k);
  const Matrix<Real> bend = nodes.points_of(curve);  // z″

  const double sign = (scene.options().problem == Problem::exterior) == is_neumann_ ? -1 : 1;
  const Real turn = convert<Real>(Big::pi() * 2);
  points_ = nodes.weighted_points();
  Matrix<Real> targets = points_.clone();
  double least_step = HUGE_VAL;
  for (Index j = 0; j < n; ++j) {
    for (const Index axis : {2, 3}) {
      points_(j, axis) *= stretch[j] * turn;
      targets(j, axis) = points_(j, axis) / (sign * count);
    }
    least_step = std::min(least_step, to_double(nodes.speed(j) * stretch[j] * turn) / count);
  }
  const double k = model::scaled_wavenumber(scene);
  rounding_ = 8 * nodes.extent() * (1 / least_step + k) + 32;

  const std::vector<Real> corrections = kress_corrections<Real>(n);
  kernel::fill_green_slope(stored_.view(), targets.view(), nodes.points(), k);
  for (Index l = 0; l < n; ++l) {
    for (Index p = 0; p < n; ++p)
      stored_(p, l).re += stored_(p, l).im * corrections[std::abs(p - l)];
    const Real curving = bend(l, 0) * nodes.points()(l, 2) + bend(l, 1) * nodes.points()(l, 3);
    stored_(l, l) = curving * stretch[l] / (nodes.speed(l) * (2 * sign * count)) + 0.5;
  }
}

template <RealNumber Real>
void WallEquation<Real>::factor() {
  const Index n = stored_.rows();
  double_factors_ = numeric::factor_lu(convert<Complex<double>>(matrix()));
  inverse_norm_ = estimate_inverse_norm(*double_factors_, n);
  if (inverse_norm_ <= max_refinable_norm || rung_.limbs == 1 ||
      n > max_wall_nodes(rung_, inverse_norm_))
    return;
  double_factors_.reset();
  // The factors take the place of those in double, and the LU copies some blocks.
  further_bytes_ = (3.5 * rung_.entry_bytes() - 16) * static_cast<double>(n * n);
  const numeric::MemoryClaim memory(further_bytes_, "for the reference");
  full_factors_ = numeric::factor_lu(Rows(matrix()));
  inverse_norm_ = estimate_inverse_norm(*full_factors_, n);
}

template <RealNumber Real>
auto WallEquation<Real>::right_sides(const Scene& scene, std::span<const Index> filaments) const
    -> Rows {
  return model::incident_rows<Complex<Real>>(
      scene, rung_, is_neumann_ ? Quantity::value : Quantity::slope, filaments, points_.view());
}

template <RealNumber Real>
auto WallEquation<Real>::solve(const Rows& right) const -> Rows {
  if (full_factors_) return full_factors_->solve(right.view());
  const double digits_per_step = std::fmax(3, 14 - inverse_norm_.log10());
  return numeric::refined_solve<Complex<Real>>(matrix(), *double_factors_, right.view(),
                                               static_cast<int>(rung_.digits / digits_per_step));
}

template <RealNumber Real>
auto WallEquation<Real>::residuals(const Rows& right, const Rows& solved) const -> Rows {
  Rows left = right.clone();
  multiply_subtract(left.view(), solved.view(), matrix().transposed());
  return left;
}

#define MFSWEEP_WALL_EQUATION(Real) template class WallEquation<Real>;
MFSWEEP_FOR_EACH_REAL(MFSWEEP_WALL_EQUATION)

}  // namespace mfsweep::reference::helmholtz
