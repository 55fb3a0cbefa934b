#include "reference/laplace/reference.hpp"

#include <gtest/gtest.h>

#include <array>

#include "model/scene_geometry.hpp"

namespace mfsweep::reference::laplace {
namespace {

/// Nyström's method against the closed form, which it does not use.
void expect_nystrom_matches(const Scene& scene, double tolerance, Index probes = 41) {
  const BigPrecision precision(500);
  const numeric::ThreadLimit alone(1);  // as in a scene's cache
  const auto exact = scattered_tables(scene, table_format(scene, probes, tolerance * 1e-6));
  std::vector<WallTable> found(scene.filaments().size());
  solve_by_nystrom(scene, valid_filaments(scene), {probes, tolerance}, NystromOutput::potential,
                   found);
  for (const Index i : valid_filaments(scene)) {
    const auto miss = [&](Index j) {
      return found[i].value<Big>(0, j) - exact[i].value<Big>(0, j);
    };
    Big constant;
    for (Index j = 0; j < probes && scene.options().problem == Problem::interior; ++j)
      constant += miss(j) / probes;
    EXPECT_LE(found[i].error.value(), 1.1 * tolerance) << i;
    for (Index j = 0; j < probes; ++j)
      ASSERT_LE(to_double(abs(miss(j) - constant)), found[i].error.value()) << i;
  }
}

TEST(Reference, NystromIsWithinItsOwnErrorEstimate) {
  const std::vector<Filament> filaments{{1.002, 33}, {1.1, 0}, {3, 200}, {1e6, 90}};
  expect_nystrom_matches(Scene(Curve::ellipse(6, 1), {}, filaments), 1e-12);
  expect_nystrom_matches(Scene(Curve::polygon(2, 3, 0.6), {}, filaments), 1e-12);
  expect_nystrom_matches(
      Scene(Curve::circle(3), {.problem = Problem::interior}, {{0.99, 5}, {0.2, 90}}), 1e-12);
}

TEST(Reference, CountsTheRoundingBesideANearFilament) {
  std::vector<Filament> filaments;
  for (const double phi : {0, 33, 100}) {
    for (const double ratio : {1.002, 1.001}) filaments.push_back({ratio, phi});
  }
  expect_nystrom_matches(Scene(Curve::ellipse(2, 1), {}, filaments), 1.26e-12, 257);
}

TEST(Reference, SumsItsFineRuleInParts) {
  expect_nystrom_matches(Scene(Curve::ellipse(2, 1), {}, {{1.0005, 33}}), 1e-10);
}

TEST(Reference, FollowsAnyFloor) {
  expect_nystrom_matches(Scene(Curve::ellipse(2, 1), {}, {{1.5, 70}}), 1e-40);
  expect_nystrom_matches(Scene(Curve::ellipse(1.1, 1), {}, {{4, 70}}), 1e-102);
}

TEST(Reference, SaysSoWhenItFallsShort) {
  const Scene scene(Curve::star(1, 0.1, 3), {}, {{1 + 1e-9, 10}});
  EXPECT_GT(wall_tables(scene)[0].error.value(), 1e-10);
}

}  // namespace
}  // namespace mfsweep::reference::laplace
