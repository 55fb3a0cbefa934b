#include <gtest/gtest.h>

#include "kernel/helmholtz.hpp"
#include "model/incident.hpp"
#include "numeric/arithmetic/allowance.hpp"
#include "numeric/linalg/factors.hpp"
#include "numeric/simd/kernels.hpp"
#include "numeric/special/bessel.hpp"
#include "reference/helmholtz/reference.hpp"
#include "reference/helmholtz/wall_equation.hpp"
#include "reference/laplace/reference.hpp"
#include "reference/wall_table.hpp"

namespace mfsweep::reference::helmholtz {
namespace {

using model::probe_shift;
using Wide = Limbs<4>;
using WideRows = Matrix<Complex<Wide>>;
const Rung wide_rung = Rung::at_least(64);
const Curve lopsided({{1, 1}, {-1, {0.08, 0.05}}, {2, {-0.05, 0.03}}});
constexpr double plane = HUGE_VAL;
constexpr double zero_of_j1 = 3.8317059702075125;  // also one of J0′
constexpr double zero_of_j1_slope = 1.8411837813406593;

Options waves(double k, Problem problem = Problem::exterior, double floor = 1e-11) {
  Options options;
  options.problem = problem;
  options.wavenumber = k;
  options.error_floor = floor;
  options.probes = 23;
  return options;
}

Options with_wall(Options options, Wall wall) {
  options.wall = wall;
  return options;
}

Options anywhere(Options options) {
  options.whole_wall = true;
  return options;
}

std::shared_ptr<const geometry::Nodes<Wide>> wide_probes(const Scene& scene) {
  return model::scene_nodes<Wide>(scene, wide_rung, scene.options().probes, probe_shift);
}

WideRows at_probes(const Scene& scene) {
  return on_wall<Complex<Wide>>(scene, wide_rung, valid_filaments(scene))(*wide_probes(scene));
}

/// The stated errors must bound the misses, and meet the target.
void expect_within_errors(const Scene& scene, const WideRows& exact) {
  const WideRows found = at_probes(scene);
  ASSERT_EQ(found.rows(), std::ssize(scene.filaments()));
  for (Index i = 0; i < found.rows(); ++i) {
    const double error = (*wall_errors(scene))[i].value();
    EXPECT_LE(error, scene.options().error_floor / 100) << i;
    for (Index j = 0; j < found.cols(); ++j)
      ASSERT_LE(std::abs(to_std(found(i, j) - exact(i, j))), error) << i << ' ' << j;
  }
}

Point at_point(const Scene& scene, Index filament, Index p) {
  const auto values = at_points(scene);
  return {(*values)(2 * filament, p), (*values)(2 * filament + 1, p)};
}

/// H_m(x) up to m = last + 1. The recurrence is stable upwards for Y, and downwards for J.
std::vector<Complex<Big>> hankels(int last, const Big& x) {
  std::vector<Complex<Big>> h(last + 2);
  for (const int m : {0, 1, last, last + 1}) h[m] = numeric::hankel(m, x);
  for (int m = 1; m < last; ++m) h[m + 1].im = h[m].im * (2 * m) / x - h[m - 1].im;
  for (int m = last; m > 1; --m) h[m - 1].re = h[m].re * (2 * m) / x - h[m + 1].re;
  return h;
}

/// The scattered wave of the unit circle, at radius r and these angles in turns.
std::vector<Complex<Big>> circle_series(const Options& options, const Filament& filament, double r,
                                        const std::vector<Big>& turns) {
  constexpr int last = 200;
  const Big k = options.wavenumber;
  const bool outside = options.problem == Problem::exterior;
  const auto part = [](const Complex<Big>& h, bool whole) { return whole ? h : h.re; };
  const auto on_wall = hankels(last, k);
  const auto at_radius = hankels(last, k * r);
  const auto at_filament = filament.size == plane ? on_wall : hankels(last, k * filament.size);
  std::vector<Complex<Big>> sums(turns.size());
  Complex<Big> power = 1.0;  // (−i)^m
  for (int m = 0; m <= last; ++m, power *= Complex<Big>(0.0, -1.0)) {
    const Complex<Big> wall =
        options.wall == Wall::neumann ? on_wall[m] * (Big(m) / k) - on_wall[m + 1] : on_wall[m];
    const Complex<Big> source =
        filament.size == plane ? power : part(at_filament[m], outside) * Complex<Big>(0.0, 0.25);
    const Complex<Big> term = source * part(at_radius[m], outside) * part(wall, !outside) /
                              part(wall, outside) * Big(m == 0 ? -1 : -2);
    for (std::size_t j = 0; j < turns.size(); ++j)
      sums[j] += term * numeric::cos_sin_turns((turns[j] - Big(filament.phi) / 360) * m, 1).first;
  }
  return sums;
}

void expect_series_on_wall(const Options& options, const std::vector<Filament>& filaments) {
  const BigPrecision precision(320);
  const Scene scene(Curve::circle(1), options, filaments);
  std::vector<Big> turns;
  for (int j = 0; j < options.probes; ++j) turns.push_back((Big(j) + probe_shift) / options.probes);
  WideRows exact(std::ssize(filaments), std::ssize(turns));
  for (Index i = 0; i < exact.rows(); ++i) {
    const std::vector<Complex<Big>> row = circle_series(options, filaments[i], 1, turns);
    for (Index j = 0; j < exact.cols(); ++j) exact(i, j) = convert<Complex<Wide>>(row[j]);
  }
  expect_within_errors(scene, exact);
}

void expect_series_at_points(const Options& options, const Filament& filament) {
  const BigPrecision precision(128);
  const double side = options.problem == Problem::exterior ? 1 : -1;
  const std::array gaps{0.0, 1e-11, 1e-7, 1e-3, 0.05, 0.7};
  std::vector<Point> points;
  for (const double gap : gaps) points.push_back(std::polar(1 + side * gap, std::numbers::pi / 4));
  points.emplace_back(1 - side * 1e-6);
  const Scene scene(Curve::circle(1), options, {filament}, points);
  for (Index p = 0; p < std::ssize(gaps); ++p) {
    const Point exact = to_std(circle_series(options, filament, 1 + side * gaps[p], {0.125})[0]);
    EXPECT_LE(std::abs(at_point(scene, 0, p) - exact), 1e-9 * std::max(1.0, std::abs(exact))) << p;
  }
  EXPECT_TRUE(std::isnan(at_point(scene, 0, std::ssize(gaps)).real()));
}

/// The scattered waves at the probes by the plain MFS with 64 digits.
WideRows by_sources(const Scene& scene, const Method& method) {
  const BigPrecision precision(wide_rung.scalar_bits());
  const double k = scaled_wavenumber(scene);
  const auto sources = model::ring_sources<Wide>(scene, method, wide_rung);
  const auto nodes = model::scene_nodes<Wide>(scene, wide_rung, method.n);
  WideRows matrix(method.n, method.n);
  kernel::fill_green_slope(matrix.view(), nodes->points(), sources.points.view(), k);
  const WideRows currents =
      numeric::factor_lu(std::move(matrix))
          ->solve(model::incident_rows<Complex<Wide>>(scene, wide_rung, Quantity::slope,
                                                      valid_filaments(scene), nodes->points())
                      .view());
  WideRows terms(scene.options().probes, method.n);
  kernel::fill_green(terms.view(), wide_probes(scene)->points(), sources.points.view(), k);
  WideRows sums(currents.rows(), terms.rows());
  multiply_subtract(sums.view(), currents.view(), terms.view().transposed());
  return sums;
}

TEST(LocalInterpolant, GivesItsOwnPointsAndThoseBetween) {
  const auto wave = [](double turns) { return std::cos(2 * std::numbers::pi * turns); };
  const BigPrecision precision(128);
  const LocalInterpolant<double> table(
      1, 64, 16, [&](Index, Index j) { return wave((static_cast<double>(j) + probe_shift) / 64); });
  const std::array places{0.0, probe_shift / 64, 0.3, 1.0};
  const Matrix<double> values = table.at(places);
  for (Index j = 0; j < values.cols(); ++j) EXPECT_NEAR(values(0, j), wave(places[j]), 1e-14) << j;
}

TEST(TrigonometricInterpolation, IsExactBelowTheHighestMode) {
  constexpr Index nodes = 40;
  constexpr Index targets = 601;
  const auto wave = [](Index mode, double place, Index count) {
    return std::cos(
        2 * std::numbers::pi * static_cast<double>(mode) * place / static_cast<double>(count) + 1);
  };
  const BigPrecision precision(128);
  Matrix<double> values(nodes / 2, nodes);
  for (Index mode = 0; mode < values.rows(); ++mode) {
    for (Index j = 0; j < nodes; ++j) values(mode, j) = wave(mode, static_cast<double>(j), nodes);
  }
  const Matrix<double> found =
      interpolate_trigonometric<double>(values.view(), unit_circle<double>(nodes, 0).view(),
                                        unit_circle<double>(targets, probe_shift).view());
  for (Index mode = 0; mode < values.rows(); ++mode) {
    for (Index p = 0; p < targets; ++p)
      ASSERT_NEAR(found(mode, p), wave(mode, static_cast<double>(p) + probe_shift, targets), 1e-13);
  }
}

TEST(WaveReference, MatchesTheCircleOnTheWall) {
  expect_series_on_wall(waves(2.5), {{plane, 30}, {1.3, 200}, {1e4, 0}});
  expect_series_on_wall(anywhere(waves(1e-8)), {{plane, 30}, {2, 200}});
  expect_series_on_wall(waves(100), {{plane, 10}});
  expect_series_on_wall(anywhere(waves(6, Problem::interior)), {{0.6, 70}});
  expect_series_on_wall(waves(1, Problem::exterior, 1e-50), {{5, 10}});
}

TEST(WaveReference, IsSafeAtInnerResonances) {
  for (const double k : {zero_of_j1, zero_of_j1_slope}) {
    expect_series_on_wall(waves(k), {{plane, 30}, {2, 200}});
    for (const Wall wall : {Wall::neumann, Wall::dirichlet})
      expect_series_at_points(with_wall(waves(k), wall), {plane, 30});
  }
}

TEST(WaveReference, IsSmoothThroughAResonanceOfAThinBentBody) {
  const Curve shape({{1, 1}, {-1, 0.85}, {0, 0.9}, {2, {0, 0.03}}, {-2, {0, 0.03}}});
  constexpr double k = 11.311353136170609;
  const Scene scene(shape, waves(k), {{plane, 50}});
  const BigPrecision precision(192);
  ASSERT_GT(WallEquation<Limbs<2>>(scene, Rung::at_least(32), {}, 400).inverse_norm().log10(), 14);
  const WideRows found = at_probes(scene);
  const WideRows below = at_probes(Scene(shape, waves(k - 0x1p-27), scene.filaments()));
  const WideRows above = at_probes(Scene(shape, waves(k + 0x1p-27), scene.filaments()));
  EXPECT_LE((*wall_errors(scene))[0].value(), 1e-13);
  for (Index j = 0; j < found.cols(); ++j)
    EXPECT_LE(std::abs(to_std(found(0, j) - (below(0, j) + above(0, j)) / Wide(2))), 2e-13) << j;
}

TEST(WaveReference, KeepsItsAbsoluteErrorAtResonancesOfACavity) {
  for (const double k : {zero_of_j1_slope, zero_of_j1_slope + 1e-7, 1e-8})
    expect_series_on_wall(anywhere(waves(k, Problem::interior)), {{0.3, 40}});
}

TEST(WaveReference, MatchesTheCircleAtPoints) {
  for (const Wall wall : {Wall::neumann, Wall::dirichlet}) {
    expect_series_at_points(with_wall(waves(4.5), wall), {1.5, 10});
    expect_series_at_points(with_wall(waves(1e-8), wall), {2, 10});
    expect_series_at_points(with_wall(waves(100), wall), {plane, 10});
    expect_series_at_points(with_wall(waves(4.5, Problem::interior), wall), {0.5, 10});
  }
}

TEST(WaveReference, MatchesSourcesWithManyDigitsOnALopsidedShape) {
  for (const Problem problem : {Problem::exterior, Problem::interior}) {
    const bool outside = problem == Problem::exterior;
    const std::vector<Filament> filaments{{outside ? 3 : 0.2, 100}, {outside ? plane : 0.3, 20}};
    const WideRows exact = by_sources(Scene(lopsided, waves(3, problem), filaments),
                                      {.n = 240, .aux = outside ? 0.65 : 1.5});
    for (const double floor : {1e-11, 1e-30}) {
      expect_within_errors(Scene(lopsided, waves(3, problem, floor), filaments), exact);
      expect_within_errors(Scene(lopsided, anywhere(waves(3, problem, floor)), filaments), exact);
    }
  }
}

TEST(WaveReference, IsReciprocalBesideTheWall) {
  for (const Problem problem : {Problem::exterior, Problem::interior}) {
    const double side = problem == Problem::exterior ? 1 : -1;
    const std::vector<Filament> filaments{
        {1 + side * 0.5, 200}, {1 + side * 1e-2, 40}, {1 + side * 1e-7, 300}};
    const Scene placed(Curve::kite(1), waves(5, problem), filaments);
    std::vector<Point> points;
    for (const model::FilamentPlace& place : *filament_places(placed)) points.push_back(place.z);
    for (const Wall wall : {Wall::neumann, Wall::dirichlet}) {
      const Scene scene(placed.shape(), with_wall(placed.options(), wall), filaments, points);
      for (const Index i : {1, 2})
        EXPECT_LE(std::abs(at_point(scene, 0, i) - at_point(scene, i, 0)), 2e-9) << i;
    }
  }
}

/// At so small a k, a filament's wave is Laplace's, which for an ellipse has a closed form.
WideRows static_limit(const Scene& scene) {
  const BigPrecision precision(wide_rung.scalar_bits());
  const auto exact =
      laplace::scattered_tables(scene, laplace::table_format(scene, scene.options().probes, 1e-40));
  WideRows rows(std::ssize(scene.filaments()), scene.options().probes);
  for (Index i = 0; i < rows.rows(); ++i) {
    for (Index j = 0; j < rows.cols(); ++j)
      rows(i, j) = convert<Wide>(exact[i].value<Big>(0, j) / (Big::pi() * -4));
  }
  return rows;
}

TEST(WaveReference, FollowsAFilamentUpToTheWall) {
  constexpr double beside_probe = 360 * probe_shift / 23;
  for (const Curve& shape : {Curve::ellipse(3, 1), Curve::circle(1e30)}) {
    const Scene scene(shape, anywhere(waves(1e-12 / shape.diameter())),
                      {{1.1, 80}, {1.003, 200}, {1 + 1e-9, beside_probe}});
    expect_within_errors(scene, static_limit(scene));
  }
}

TEST(WaveReference, IsRightOrMissingBesideAFilamentAtTheWall) {
  const std::array gaps{1e-4, 1e-6, 1e-8, 1e-10};
  std::vector<Filament> filaments;
  std::vector<Point> points;
  for (const double gap : gaps) {
    filaments.push_back({1 + gap, 90});
    for (const Point offset : {Point(0, 1), Point(1, 0), Point(3, 0.1)})
      points.push_back(Point(0, 1) + offset * gap);
  }
  const Scene scene(Curve::circle(1), waves(1e-12), filaments, points);
  for (Index i = 0; i < std::ssize(gaps); ++i) {
    const double image_depth = (filaments[i].size - 1) / filaments[i].size;
    for (Index p = 0; p < std::ssize(points); ++p) {
      const Point from_image = points[p] - Point(0, 1) + Point(0, image_depth);
      const double exact = std::log(std::abs(points[p] / from_image)) / (2 * std::numbers::pi);
      const Point found = at_point(scene, i, p);
      if (std::isnan(found.real()) && std::abs(from_image) < 1e-4) continue;
      EXPECT_LE(std::abs(found - exact), 1e-9 * std::max(1.0, exact)) << i << ' ' << p;
    }
  }
}

/// The stated error of the one filament's solution, and its values at some s.
std::pair<double, Matrix<double>> sampled_solution(const Scene& scene, Index max_nodes) {
  const numeric::ThreadLimit alone(1);  // as in a scene's cache
  std::pair<double, Matrix<double>> result;
  std::vector<double> places(499);
  for (std::size_t j = 0; j < places.size(); ++j) places[j] = static_cast<double>(j) / 499;
  solve_on_wall(scene, {1e-13, true, max_nodes}, [&](Index, const WallSolution& solution) {
    const LocalInterpolant<double> table(
        2, solution.table.points(), solution.table.stencil,
        [&](Index part, Index j) { return solution.table.value<double>(part, j); });
    result = {solution.table.error.value(), table.at(places)};
  });
  return result;
}

TEST(WaveReference, BoundsItsErrorWhereTheNodesRunOut) {
  int finite_and_short = 0;
  for (const Scene& scene : {Scene(Curve::ellipse(1, 0.04), waves(2), {{plane, 50}}),
                             Scene(Curve::star(1, 0.4, 7), waves(1), {{1.0001, 20}}),
                             Scene(Curve::kite(1), waves(25), {{1.2, 50}}),
                             Scene(Curve::kite(1), waves(1e-3, Problem::interior), {{0.5, 50}})}) {
    const auto [own, exact] = sampled_solution(scene, 6144);
    ASSERT_LE(own, 1e-13);
    for (const Index most : {32, 64, 96, 128, 176, 240}) {
      const auto [error, found] = sampled_solution(scene, most);
      finite_and_short += static_cast<int>(error > 1e-13 && error < HUGE_VAL);
      for (Index j = 0; j < found.cols(); ++j) {
        ASSERT_LE(std::hypot(found(0, j) - exact(0, j), found(1, j) - exact(1, j)),
                  error + own + 1e-14 * std::abs(exact(0, j)))
            << most;
      }
    }
  }
  EXPECT_GE(finite_and_short, 8);
}

TEST(WaveReference, ClaimsNoDigitWhereTheDigitsRunOut) {
  // A cavity resonates at k = 0.
  const Scene scene(Curve::circle(1), waves(1e-90, Problem::interior), {{0.1, 0}});
  EXPECT_EQ((*wall_errors(scene))[0].value(), HUGE_VAL);
}

TEST(WaveReference, GivesAFilamentTheSameBitsInAnyCompany) {
  const std::vector<Filament> filaments{{plane, 5}, {1.001, 70}, {1.3, 9}, {1.15, 100}, {4, 0}};
  const WideRows together = at_probes(Scene(lopsided, anywhere(waves(4)), filaments));
  for (Index i = 0; i < together.rows(); ++i) {
    const WideRows alone = at_probes(Scene(lopsided, anywhere(waves(4)), {filaments[i]}));
    for (Index j = 0; j < alone.cols(); ++j) ASSERT_EQ(alone(0, j), together(i, j)) << i;
  }
}

TEST(WaveReference, ForeseesTheMemoryOfItsTables) {
  const Scene scene(Curve::kite(1), anywhere(waves(7)), {{plane, 5}, {1.001, 70}, {1.3, 9}});
  const WallTask task{.tolerance = 1e-13, .smooth_part = true};
  const numeric::ThreadLimit alone(1);
  double bytes = 0;
  solve_on_wall(scene, task, [&](Index, const WallSolution& solution) {
    bytes += 16.0 * static_cast<double>(solution.table.points());
  });
  EXPECT_GE(table_bytes(scene), bytes);
  EXPECT_LE(table_bytes(scene), 3 * bytes);
}

TEST(WaveReference, SolvesNothingForADirichletWall) {
  const Scene scene(lopsided, with_wall(waves(300), Wall::dirichlet), {{1.0001, 3}});
  const numeric::MemoryAllowance nothing(0);
  EXPECT_TRUE((*wall_errors(scene))[0].is_zero());
  const WideRows incident = model::incident_rows<Complex<Wide>>(
      scene, wide_rung, Quantity::value, valid_filaments(scene), wide_probes(scene)->points());
  EXPECT_EQ(at_probes(scene)(0, 7), -incident(0, 7));
  EXPECT_THROW(wall_errors(Scene(lopsided, waves(1), {{2, 0}})), numeric::MemoryShortage);
}

}  // namespace
}  // namespace mfsweep::reference::helmholtz
