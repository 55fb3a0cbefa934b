// The kernels on one core. A "ratio" sets two pieces of work side by side, in turns.
#include <benchmark/benchmark.h>

#include <chrono>
#include <functional>

#include <numeric>
#include "mfs/solve_matrix.hpp"
#include "model/scene.hpp"
#include "model/scene_geometry.hpp"
#include "numeric/arithmetic/arb.hpp"
#include "numeric/arithmetic/parallel.hpp"
#include "numeric/linalg/lapack.hpp"
#include "numeric/simd/kernels.hpp"
#include "solve/system/block_solver.hpp"
#include "solve/system/evaluation.hpp"

extern "C" void dgemm_(const char*, const char*, const int*, const int*, const int*, const double*,
                       const double*, const int*, const double*, const int*, const double*, double*,
                       const int*);

namespace mfsweep {
namespace {

/// A shape with no symmetry, and 16 filaments.
const Scene& pebble() {
  static const Scene scene = [] {
    std::vector<Filament> filaments;
    for (int i = 0; i < 16; ++i) filaments.push_back({1.1 + 0.1 * i});
    const Curve shape(
        {{1, 1}, {-1, {0.1, 0.03}}, {2, {0.06, 0.04}}, {-2, {0.03, -0.05}}, {3, {0, 0.02}}});
    return Scene(shape, {}, filaments);
  }();
  return scene;
}

/// κ is near 1e5 at every N, so all of the solve is real work in double.
Method pebble_method(Index n) {
  return {.n = static_cast<int>(n),
          .aux = 1 - 22.0 / static_cast<double>(n),
          .digits = precision::plain_double};
}

template <class Real>
Matrix<Real> pebble_matrix(Index n) {
  const Rung rung =
      limb_count<Real> > 0
          ? Rung::at_least(numeric::digits_per_limb * limb_count<Real>)
          : Rung::big(static_cast<int>(std::log10(2) * static_cast<double>(Big::bits() - 2)));
  auto a = Matrix<Real>::unfilled(n, n);
  const auto layout = model::discretize<Real>(pebble(), pebble_method(n), rung);
  std::vector<Index> columns(n);
  std::iota(columns.begin(), columns.end(), 0);
  solve::Assembler<Real>(layout, layout.rows[0].condition, {layout.rows[0].nodes->points()})
      .fill(a.view(), columns);
  return a;
}

double seconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Each function does its own set-up and returns the seconds of the work. The ratio is that of the
/// best times, which other load disturbs least.
void report_ratio(benchmark::State& state, const std::function<double()>& numerator,
                  const std::function<double()>& denominator) {
  double top = HUGE_VAL;
  double bottom = HUGE_VAL;
  for ([[maybe_unused]] auto turn : state) {
    top = std::min(top, numerator());
    bottom = std::min(bottom, denominator());
  }
  state.counters["ratio"] = top / bottom;
}

void report_rate(benchmark::State& state, const char* name, double count) {
  state.counters[name] =
      benchmark::Counter(count / 1e9, benchmark::Counter::kIsIterationInvariantRate);
}

double cube(Index n) { return std::pow(static_cast<double>(n), 3); }

void dgemm(benchmark::State& state) {
  const auto n = static_cast<int>(state.range(0));
  const Matrix<double> a = pebble_matrix<double>(n);
  Matrix<double> c(n, n);
  const auto step = static_cast<int>(a.view().col_step);
  const double one = 1;
  for ([[maybe_unused]] auto turn : state) {
    dgemm_("N", "N", &n, &n, &n, &one, &a(0, 0), &step, &a(0, 0), &step, &one, &c(0, 0), &step);
  }
  report_rate(state, "GFLOP/s", 2 * cube(n));
}

/// range(1) vectors times an n × n matrix.
template <class Real>
void vectors_times_matrix(benchmark::State& state) {
  const Index n = state.range(0);
  const Matrix<Real> a = pebble_matrix<Real>(n);
  const Matrix<Real> x(a.view().row_range(0, state.range(1)));
  Matrix<Real> y(x.rows(), n);
  for ([[maybe_unused]] auto turn : state) multiply_add(y.view(), x.view(), a.view());
  report_rate(state, "GFLOP/s", 2.0 * static_cast<double>(x.rows() * n * n));
}

/// Counts an entry as 9 operations: 2 differences, 2 dot products of 3, and a division.
template <class Real>
void assembly(benchmark::State& state) {
  const Index n = state.range(0);
  for ([[maybe_unused]] auto turn : state) benchmark::DoNotOptimize(pebble_matrix<Real>(n)(0, 0));
  report_rate(state, "GFLOP/s", 9.0 * static_cast<double>(n * n));
}

template <class Real>
void lu(benchmark::State& state) {
  const Matrix<Real> a = pebble_matrix<Real>(state.range(0));
  for ([[maybe_unused]] auto turn : state) benchmark::DoNotOptimize(numeric::factor_lu(a.clone()));
  report_rate(state, "GFLOP/s", 2 * cube(a.rows()) / 3);
}

template <class Real>
void qr(benchmark::State& state) {
  const Matrix<Real> a = pebble_matrix<Real>(state.range(0));
  for ([[maybe_unused]] auto turn : state) benchmark::DoNotOptimize(numeric::factor_qr(a.clone()));
  report_rate(state, "GFLOP/s", 4 * cube(a.rows()) / 3);
}

double dgetrf_seconds(const Matrix<double>& a) {
  Matrix<double> factors = a.clone();
  return seconds_of([&] { numeric::lapack::getrf(factors.view()); });
}

/// Our LU, which gives LAPACK only its panels.
void lu_over_dgetrf(benchmark::State& state) {
  const Matrix<double> a = pebble_matrix<double>(state.range(0));
  const auto ours = [&] {
    Matrix<double> factors = a.clone();
    return seconds_of([&] { benchmark::DoNotOptimize(numeric::factor_lu(std::move(factors))); });
  };
  report_ratio(state, ours, [&] { return dgetrf_seconds(a); });
}

void cond_over_dgetrf(benchmark::State& state) {
  const Matrix<double> a = pebble_matrix<double>(state.range(0));
  solve::Blocks<double> blocks;
  blocks.push_back(a.clone());
  const solve::BlockSolver<double> solver(std::move(blocks), {.solver = Solver::lu}, 0);
  solve::Blocks<double> b;
  b.push_back(numeric::random_rows(4, a.rows(), 1));
  const solve::Blocks<double> x = solver.solve(b);
  report_ratio(
      state,
      [&] { return seconds_of([&] { benchmark::DoNotOptimize(solver.singular_values(b, x)); }); },
      [&] { return dgetrf_seconds(a); });
}

/// Geometry, assembly, factors, κ, 16 filaments and all measures.
void whole_matrix_over_dgetrf(benchmark::State& state, Solver solver) {
  Method method = pebble_method(state.range(0));
  method.solver = solver;
  const Matrix<double> a = pebble_matrix<double>(method.n);
  if (mfs::solve_matrix(pebble(), method).cond_status != Status::ok) state.SkipWithError("not ok");
  report_ratio(
      state, [&] { return seconds_of([&] { mfs::solve_matrix(pebble(), method); }); },
      [&] { return dgetrf_seconds(a); });
}

template <class Real>
void arb_lu_over_ours(benchmark::State& state) {
  const Index n = state.range(0);
  const long bits = limb_count<Real> > 0 ? 53L * limb_count<Real> : Big::bits();
  const Matrix<Real> a = pebble_matrix<Real>(n);
  arb_mat_t theirs;
  arb_mat_t factors;
  arb_mat_init(theirs, n, n);
  arb_mat_init(factors, n, n);
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j) {
      const Big entry = convert<Big>(a(i, j));
      arf_set_round(arb_midref(arb_mat_entry(theirs, i, j)), numeric::midpoint(entry), bits,
                    ARF_RND_NEAR);
    }
  }
  std::vector<slong> order(n);
  report_ratio(
      state,
      [&] { return seconds_of([&] { arb_mat_approx_lu(order.data(), factors, theirs, bits); }); },
      [&] { return seconds_of([&] { numeric::factor_lu(a.clone()); }); });
  arb_mat_clear(factors);
  arb_mat_clear(theirs);
}

template <int Digits, void (*Run)(benchmark::State&)>
void with_digits(benchmark::State& state) {
  const BigPrecision precision(Rung::big(Digits).bits());
  Run(state);
}

BENCHMARK(dgemm)->Arg(512)->Arg(2048);
BENCHMARK(vectors_times_matrix<double>)->Args({512, 4})->Args({512, 24});
BENCHMARK(vectors_times_matrix<Limbs<2>>)->Args({512, 128});
BENCHMARK(vectors_times_matrix<Limbs<3>>)->Args({512, 128});
BENCHMARK(vectors_times_matrix<Limbs<4>>)->Args({512, 128});
BENCHMARK(assembly<double>)->Arg(512);
BENCHMARK(assembly<Limbs<2>>)->Arg(512);
BENCHMARK(assembly<Limbs<4>>)->Arg(512);
BENCHMARK(lu<double>)->Arg(512)->Arg(2048);
BENCHMARK(lu<Limbs<2>>)->Arg(512);
BENCHMARK(lu<Limbs<3>>)->Arg(512);
BENCHMARK(lu<Limbs<4>>)->Arg(512);
BENCHMARK(qr<double>)->Arg(512);
BENCHMARK(qr<Limbs<2>>)->Arg(512);
BENCHMARK(lu_over_dgetrf)->Arg(512)->Arg(2048);
BENCHMARK(cond_over_dgetrf)->Arg(512)->Arg(2048);
BENCHMARK_CAPTURE(whole_matrix_over_dgetrf, lu, Solver::lu)->Range(512, 2048)->Iterations(8);
BENCHMARK_CAPTURE(whole_matrix_over_dgetrf, fourier, Solver::automatic)
    ->Range(512, 2048)
    ->Iterations(8);
BENCHMARK(arb_lu_over_ours<Limbs<2>>)->Arg(512)->Iterations(2);
BENCHMARK(arb_lu_over_ours<Limbs<4>>)->Arg(512)->Iterations(2);
BENCHMARK(with_digits<80, vectors_times_matrix<Big>>)->Args({512, 128});
BENCHMARK(with_digits<300, vectors_times_matrix<Big>>)->Args({512, 128});
BENCHMARK(with_digits<80, assembly<Big>>)->Arg(512);
BENCHMARK(with_digits<300, assembly<Big>>)->Arg(512);
BENCHMARK(with_digits<80, lu<Big>>)->Arg(512);
BENCHMARK(with_digits<300, lu<Big>>)->Arg(512);
BENCHMARK(with_digits<80, qr<Big>>)->Arg(512);
BENCHMARK(with_digits<300, qr<Big>>)->Arg(512);
BENCHMARK(with_digits<80, arb_lu_over_ours<Big>>)->Arg(512)->Iterations(1);
BENCHMARK(with_digits<300, arb_lu_over_ours<Big>>)->Arg(512)->Iterations(1);

}  // namespace
}  // namespace mfsweep

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  mfsweep::numeric::keep_freed_memory();
  const mfsweep::numeric::ThreadLimit one_core(1);
  const mfsweep::BigPrecision precision(320);
  benchmark::RunSpecifiedBenchmarks();
  return 0;
}
