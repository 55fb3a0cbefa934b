#include <gtest/gtest.h>
#include <malloc.h>

#include <algorithm>

#include "numeric/arithmetic/allowance.hpp"
#include "reference/laplace/wall_density.hpp"
#include "reference/reference.hpp"

// This file replaces the C library's allocator by one that counts. Sanitizers have their own.
#ifdef __has_feature
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define MFSWEEP_SANITIZED
#endif
#endif
#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__) && \
    !defined(MFSWEEP_SANITIZED)

namespace {

constexpr std::size_t ample_bytes = std::size_t{1} << 40;

/// What a thread has allocated since it began to count.
struct HeapCount {
  bool is_on = false;
  double in_use = 0;
  double peak = 0;
  double peak_unclaimed = 0;  ///< the largest excess over the claims of the same moment
};
thread_local HeapCount heap;

void* counted(void* block, double sign) {
  if (!heap.is_on) return block;
  heap.in_use += sign * static_cast<double>(malloc_usable_size(block));
  if (sign < 0) return block;
  const auto claimed = static_cast<double>(ample_bytes - mfsweep::numeric::MemoryAllowance::left());
  heap.peak = std::max(heap.peak, heap.in_use);
  heap.peak_unclaimed = std::max(heap.peak_unclaimed, heap.in_use - claimed);
  return block;
}

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier): these are glibc's names for its own allocator
extern "C" {
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* block, std::size_t size);
void __libc_free(void* block);

void* malloc(std::size_t size) noexcept { return counted(__libc_malloc(size), 1); }
void* calloc(std::size_t count, std::size_t size) noexcept {
  return counted(__libc_calloc(count, size), 1);
}
void* realloc(void* block, std::size_t size) noexcept {
  return counted(__libc_realloc(counted(block, -1), size), 1);
}
void free(void* block) noexcept { __libc_free(counted(block, -1)); }
}
// NOLINTEND(bugprone-reserved-identifier)

namespace mfsweep::reference {
namespace {

/// Expects that the claims cover the heap at every moment of `work(scene)`, and returns its peak.
/// A first run fills the tables of special functions, which the process keeps.
double expect_claimed(const auto& work, const Curve& shape, const Options& options,
                      const std::vector<Filament>& filaments,
                      const std::vector<Point>& points = {}) {
  constexpr double small_objects = 250e3;
  const numeric::ThreadLimit alone(1);
  work(Scene(shape, options, filaments, points));
  const Scene scene(shape, options, filaments, points);
  const numeric::MemoryAllowance allowance(ample_bytes);
  heap = {.is_on = true};
  work(scene);
  heap.is_on = false;
  EXPECT_GT(heap.peak, 2 * small_objects);
  EXPECT_LE(heap.peak_unclaimed, small_objects)
      << "of " << heap.peak << " bytes, for " << filaments.size()
      << " filaments, k = " << options.wavenumber << " and the floor " << options.error_floor;
  return heap.peak;
}

/// As the solver does, this claims the tables before it asks for them.
void find_on_wall(const Scene& scene) {
  const numeric::MemoryClaim tables(kept_bytes(scene), "for the tables");
  wall_errors(scene);
}

std::vector<Filament> many_filaments(int count) {
  std::vector<Filament> filaments(count);
  for (int i = 0; i < count; ++i) filaments[i] = {2 + 0.01 * i, 7.0 * i};
  return filaments;
}

TEST(ReferenceMemory, StaysSmallForAFilamentBesideTheWall) {
  EXPECT_LT(expect_claimed(find_on_wall, Curve::kite(1), {}, {{1.00002, 0}}), 12e6);
}

TEST(ReferenceMemory, IsClaimedOnLaplacesWall) {
  expect_claimed(find_on_wall, Curve::kite(1), {}, many_filaments(300));
  expect_claimed(find_on_wall, Curve::kite(1), {.probes = 4096}, many_filaments(100));
  expect_claimed(find_on_wall, Curve::ellipse(2, 1), {.error_floor = 1e-60, .probes = 4096},
                 many_filaments(3));
  expect_claimed(find_on_wall, Curve::star(1, 0.01, 2), {.error_floor = 1e-70}, {{4, 0}});
  expect_claimed(find_on_wall, Curve::ellipse(1, 0.02), {.whole_wall = true}, many_filaments(40));
}

TEST(ReferenceMemory, IsClaimedForWaves) {
  expect_claimed(find_on_wall, Curve::kite(1), {.wavenumber = 5}, many_filaments(300));
  expect_claimed(find_on_wall, Curve::kite(1), {.probes = 4096, .wavenumber = 5}, {{1.001, 0}});
  expect_claimed(find_on_wall, Curve::circle(1), {.problem = Problem::interior, .wavenumber = 1e-8},
                 {{0.5, 0}});
  expect_claimed(find_on_wall, Curve::circle(1),
                 {.problem = Problem::interior, .wavenumber = 1e-20}, {{0.1, 0}});
}

TEST(ReferenceMemory, IsClaimedAtPoints) {
  const Curve shape = Curve::star(1, 0.2, 3);
  for (const Problem problem : {Problem::exterior, Problem::interior}) {
    const double side = problem == Problem::exterior ? 1 : -1;
    std::vector<Point> points(4000);
    for (int p = 0; p < std::ssize(points); ++p)
      points[p] = shape.at(p) * (1 + side * 0.01 * (p % 50 + 1));
    for (const Wall wall : {Wall::neumann, Wall::dirichlet}) {
      for (const double k : {0, 3}) {
        expect_claimed(at_points, shape, {.problem = problem, .wall = wall, .wavenumber = k},
                       {{1 + side * 0.01, 10}}, points);
      }
    }
  }
}

TEST(ReferenceMemory, IsClaimedForTheWallsDensity) {
  for (const int digits : {16, 48, 80}) {
    const Rung rung = Rung::at_least(digits);
    const auto find_density = [&](const Scene& scene) {
      // The last interpolation runs under the solver's claims, and takes room only in Big.
      const numeric::MemoryClaim solver(rung.limbs == 0 ? 1e6 : 0, "for the solver");
      on_rung(rung, [&]<class Real>() {
        laplace::wall_term(scene, rung, *model::scene_nodes<Real>(scene, rung, 8));
      });
    };
    expect_claimed(find_density, Curve::star(1, 0.05, 5), {.problem = Problem::interior}, {});
  }
}

}  // namespace
}  // namespace mfsweep::reference

#endif
