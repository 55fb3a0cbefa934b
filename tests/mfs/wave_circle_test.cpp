#include <fmt/format.h>
#include <gtest/gtest.h>

#include <numbers>
#include <random>

#include "contract_bounds.hpp"
#include "mfsweep/error.hpp"
#include "mfsweep/mfs/cell.hpp"
#include "numeric/special/bessel.hpp"

namespace mfsweep::mfs {
namespace {

/// Zeros of J_0, J_1, J_1′, J_2′ and J_5.
constexpr std::array bessel_zeros{2.404825557695773, 3.8317059702075125, 1.8411837813406593,
                                  3.0542369282271404, 8.771483815959954};

/// With the wall or the ring often at a resonance, to the last digit of k.
Cell random_wave_cell(std::mt19937& random) {
  const auto uniform = [&](double low, double high) {
    return std::uniform_real_distribution<double>(low, high)(random);
  };
  const auto one_of = [&](std::initializer_list<double> values) {
    return values.begin()[random() % values.size()];
  };
  const int n = 3 + static_cast<int>(random() % 38);
  const bool interior = random() % 2 == 0;
  const double radius = one_of({1, 8, 0.1, std::pow(10, uniform(-30, 30))});
  const double beta = one_of({std::pow(10, uniform(-1.7, 1)), uniform(0.1, 1), HUGE_VAL});
  const double alpha =
      one_of({std::min(beta, 3.0), uniform(0.02, 2), std::pow(10, uniform(-2, 0))});
  const double ring = std::exp(interior ? alpha : -alpha);
  const double zero = bessel_zeros[random() % bessel_zeros.size()];
  Cell cell{Curve::circle(radius)};
  cell.options = {.problem = interior ? Problem::interior : Problem::exterior,
                  .aux_scale = std::array{Scale::rho, Scale::ratio, Scale::depth}[random() % 3],
                  .filament_scale = random() % 2 == 0 ? Scale::rho : Scale::ratio,
                  .error_floor = one_of({1e-11, 1e-11, 1e-25}),
                  .wall = random() % 2 == 0 ? Wall::neumann : Wall::dirichlet,
                  .whole_wall = random() % 4 == 0,
                  .noise = one_of({0, 0, 1e-3, 1e-14}),
                  .seed = random(),
                  .wavenumber = one_of({uniform(0.1, 6), uniform(0.1, 30), zero, zero / ring,
                                        std::pow(10, uniform(-12, 0))}) /
                                radius};
  if (!cell.options.whole_wall) cell.options.probes = static_cast<int>(one_of({3, 16, 37}));
  if (!interior) cell.options.far_angle = {0, uniform(-180, 180)};
  cell.method = {.n = n,
                 .aux = ring * (cell.options.aux_scale == Scale::rho ? radius : 1),
                 .placement = static_cast<Placement>(random() % 3),
                 .tikhonov = one_of({0, 0, 0, 1e-3, 1e-12})};
  if (cell.options.aux_scale == Scale::depth) {
    const Placement placement = cell.method.placement;
    cell.method.aux = placement == Placement::continuation
                          ? alpha
                          : std::abs(1 - ring) * (placement == Placement::offset ? radius : 1);
  }
  cell.filament = {
      std::exp(interior ? -beta : beta) * (cell.options.filament_scale == Scale::rho ? radius : 1),
      one_of({0, 90, 180.0 / n, uniform(-400, 400)})};
  return cell;
}

std::string wave_cell_text(const Cell& cell) {
  const auto& [shape, method, filament, options] = cell;
  return fmt::format(
      "R {} k {} problem {} wall {} N {} aux {} ({}) fil {} ({}) phi {} noise {} tikhonov {}",
      shape.diameter() / 2, options.wavenumber, static_cast<int>(options.problem),
      static_cast<int>(options.wall), method.n, method.aux, static_cast<int>(options.aux_scale),
      filament.size, static_cast<int>(options.filament_scale), filament.phi, options.noise,
      method.tikhonov);
}

void expect_same_answers(const CellResult& cell, const CellResult& truth, double error_floor) {
  const auto [share, measure] = testing::worst_miss(cell, truth.measures, error_floor);
  EXPECT_LE(share, 1) << measure;
  const auto expect_near = [](double a, double b) {
    if (!std::isnan(a) || !std::isnan(b)) {
      EXPECT_NEAR(a, b, 1e-9 * std::max(1.0, std::abs(b)));
    }
  };
  for (const auto field : {&CellResult::field, &CellResult::field_imag}) {
    ASSERT_EQ((cell.*field).size(), (truth.*field).size());
    for (std::size_t p = 0; p < (truth.*field).size(); ++p) {
      for (const auto part :
           {&FieldValue::scattered, &FieldValue::total, &FieldValue::hx, &FieldValue::hy})
        expect_near((cell.*field)[p].*part, (truth.*field)[p].*part);
      const std::array references{(cell.*field)[p].reference, (truth.*field)[p].reference};
      if (!std::isnan(references[0] + references[1])) expect_near(references[0], references[1]);
    }
  }
  for (const auto far :
       {&CellResult::far_field, &CellResult::far_field_imag, &CellResult::echo_width}) {
    ASSERT_EQ((cell.*far).size(), (truth.*far).size());
    for (std::size_t i = 0; i < (truth.*far).size(); ++i)
      expect_near((cell.*far)[i], (truth.*far)[i]);
  }
}

void expect_same_currents(const CellResult& cell, const CellResult& truth) {
  const double largest = std::pow(10, truth.measures.log10_current_max);
  for (const auto& [kept, unit] : {std::pair{&CellResult::currents, largest},
                                   {&CellResult::currents_imag, largest},
                                   {&CellResult::swing, 1},
                                   {&CellResult::swing_imag, 1}}) {
    ASSERT_EQ((cell.*kept).size(), (truth.*kept).size());
    for (std::size_t l = 0; l < (truth.*kept).size(); ++l) {
      if (!std::isnan((cell.*kept)[l]) || !std::isnan((truth.*kept)[l])) {
        EXPECT_NEAR((cell.*kept)[l], (truth.*kept)[l], 4e-3 * unit);
      }
    }
  }
}

TEST(WaveCircle, SpectrumAgreesWithTheDensePath) {
  constexpr int cells = 100;
  std::mt19937 random(16);
  int by_spectrum = 0;
  int plain_and_ok = 0;
  for (int i = 0; i < cells; ++i) {
    Cell cell = random_wave_cell(random);
    SCOPED_TRACE(wave_cell_text(cell));
    const double radius = cell.shape.diameter() / 2;
    const std::vector<Point> points{0,
                                    std::polar(0.7 * radius, 1.0),
                                    std::polar(radius, -2.0),
                                    std::polar(1.3 * radius, 3.0),
                                    {0, 40 * radius}};
    CellSolution solution = solve_cell(cell, points);
    cell.method.solver = cell.method.tikhonov > 0 ? Solver::qr : Solver::lu;
    const CellSolution dense = solve_cell(cell, points);
    ASSERT_EQ(solution.status, Status::ok);
    ASSERT_EQ(dense.status, Status::ok);
    solution.log10_reference_error = dense.log10_reference_error;
    by_spectrum += static_cast<int>(solution.path == Path::circle);
    expect_same_answers(solution, dense, cell.options.error_floor);
    expect_same_currents(solution, dense);
    if (cell.method.tikhonov > 0) continue;
    cell.method.solver = Solver::fft;
    if (CellSolution plain = solve_cell(cell, points); plain.status == Status::ok) {
      ++plain_and_ok;
      plain.log10_reference_error = dense.log10_reference_error;
      expect_same_answers(plain, dense, cell.options.error_floor);
    }
  }
  EXPECT_GT(by_spectrum, 0.95 * cells);
  EXPECT_GT(plain_and_ok, 0.15 * cells);
}

/// F = −sqrt(2 / πk) e^{−iπ/4} Σ (−1)^n e^{inθ} J_n / H_n at kR, or with their derivatives.
Point far_field_by_series(double k, Wall wall, double angle) {
  const BigPrecision precision(80);
  Point sum;
  Complex<Big> before = -numeric::hankel(1, k);
  for (int n = 0; n < k + 40; ++n) {
    const Complex<Big> h = numeric::hankel(n, k);
    const Complex<Big> taken = wall == Wall::dirichlet ? h : before - h * (Big(n) / k);
    sum += to_std(Complex<Big>(taken.re) / taken) * std::cos(n * (angle + std::numbers::pi)) *
           (n > 0 ? 2.0 : 1.0);
    before = h;
  }
  return sum * Point(-1, 1) / std::sqrt(std::numbers::pi * k);
}

TEST(WaveCircle, FarFieldIsThatOfTheSeries) {
  for (const double k : {0.01, 1.0, bessel_zeros[0], 17.0, 100.0}) {
    for (const Wall wall : {Wall::dirichlet, Wall::neumann}) {
      const CellSolution solution = solve_cell({Curve::circle(1),
                                                {.n = 400, .aux = 0.6},
                                                {HUGE_VAL, 25},
                                                {.wall = wall, .wavenumber = k, .far_angle = {70}}},
                                               std::array{Point(1, 1)});
      EXPECT_NEAR(solution.field_imag.at(0).reference, solution.field_imag.at(0).scattered, 1e-11);
      EXPECT_EQ(solution.status, Status::ok);
      EXPECT_EQ(solution.path, Path::circle);
      EXPECT_LT(solution.measures.log10_error, -20);
      const Point far(solution.far_field.at(0), solution.far_field_imag.at(0));
      EXPECT_LT(std::abs(far - far_field_by_series(k, wall, 70 * std::numbers::pi / 180)), 1e-12)
          << k;
    }
  }
}

/// A perfect conductor absorbs nothing, so both widths are (4/k) Σ |J_n / H_n|², or that with the
/// derivatives. The large Neumann wall has an extinction whose plain sum cancels by twelve digits.
TEST(WaveCircle, WidthsAreThoseOfTheSeries) {
  const BigPrecision precision(80);
  for (const auto& [radius, x] : {std::pair{1.0, 0.01}, {2, 17}, {1e30, 1e-6}}) {
    for (const Wall wall : {Wall::dirichlet, Wall::neumann}) {
      double width = 0;
      for (int n = 0; n < x + 30; ++n) {
        const Complex<Big> h = numeric::hankel(n, x);
        const Complex<Big> taken =
            wall == Wall::dirichlet ? h : h * (Big(n) / x) - numeric::hankel(n + 1, x);
        width += std::norm(to_std(Complex<Big>(taken.re) / taken)) * (n > 0 ? 8 : 4) * radius / x;
      }
      for (const Solver solver : {Solver::automatic, Solver::fft}) {
        Cell cell{Curve::circle(radius),
                  {.n = 160, .aux = solver == Solver::fft ? 0.8 : 0.5, .solver = solver},
                  {HUGE_VAL, 25},
                  {.wall = wall, .wavenumber = x / radius, .far_angle = {70}}};
        const CellSolution solution = solve_cell(cell);
        SCOPED_TRACE(wave_cell_text(cell));
        EXPECT_EQ(solution.path, Path::circle);
        EXPECT_TRUE(solution.status == Status::ok || solver == Solver::fft);
        const double allowed = 1e-9 * std::max(1.0, width);
        EXPECT_NEAR(solution.measures.scattering_width, width, allowed);
        if (solver == Solver::automatic || radius < 1e30) {
          EXPECT_NEAR(solution.measures.extinction_width, width, allowed);
        }
        cell.filament.size = 3;
        EXPECT_TRUE(std::isnan(solve_cell(cell).measures.extinction_width));
      }
    }
  }
}

/// κ is about 1e3900, and the currents are past the range of doubles.
TEST(WaveCircle, TendsToLaplacesAtAnySize) {
  Cell cell{Curve::circle(1), {.n = 50001, .aux = 0.7}, {1.2, 10}, {.error_floor = 1e-100}};
  const Measures still = solve_cell(cell).measures;
  cell.options.wavenumber = 1e-200;
  const CellSolution slow = solve_cell(cell);
  EXPECT_EQ(slow.status, Status::ok);
  const auto [share, measure] = testing::worst_miss(slow, still, 0);
  EXPECT_LE(share, 1e-3) << measure;
}

TEST(WaveCircle, LeavesARingThatAllButTouchesToTheDensePath) {
  const CellSolution solution =
      solve_cell({Curve::circle(1), {.n = 12, .aux = 1 - 1e-6}, {2, 0}, {.wavenumber = 1}});
  EXPECT_EQ(solution.status, Status::ok);
  EXPECT_EQ(solution.cond_status, Status::ok);
  EXPECT_EQ(solution.path, Path::dense);
}

TEST(WaveCircle, StatesItsLimitOnN) {
  EXPECT_THROW(
      solve_cell({Curve::circle(1), {.n = (1 << 18) + 1, .aux = 0.9}, {2, 0}, {.wavenumber = 1}}),
      InputError);
}

}  // namespace
}  // namespace mfsweep::mfs
