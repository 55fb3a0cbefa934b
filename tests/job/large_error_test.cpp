#include "job/large_error.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <numbers>

namespace mfsweep::job {
namespace {

constexpr Filament far_filament{std::numeric_limits<double>::infinity()};

TEST(LargeError, TheSizeOfAFieldFollowsTheBodyAndTheDistance) {
  EXPECT_EQ(incident_size(2e-6, {}, far_filament), 1e-6);
  // Half the range of −ln|z − 50| / 2π on the unit circle, at any scale.
  const double half_range = std::log(51.0 / 49) / (4 * std::numbers::pi);
  EXPECT_NEAR(incident_size(2e9, {}, {50}), half_range, 1e-6);
  EXPECT_NEAR(incident_size(6, {.filament_scale = Scale::rho}, {150}), half_range, 1e-6);
  EXPECT_EQ(incident_size(2, {.problem = Problem::interior}, {0}), incident_size(2, {}, {1}));
}

TEST(LargeError, TheSizeOfAWaveFollowsItsAmplitude) {
  EXPECT_EQ(incident_size(2, {.wavenumber = 15}, far_filament), 1);
  EXPECT_EQ(incident_size(2, {.wall = Wall::dirichlet, .wavenumber = 1e-3}, far_filament), 1);
  EXPECT_EQ(incident_size(2, {.wavenumber = 1e-3}, far_filament), 1e-3);
  const double hankel = std::hypot(std::cyl_bessel_j(0, 40.0), std::cyl_neumann(0, 40.0));
  EXPECT_NEAR(incident_size(2, {.wavenumber = 10}, {4}), hankel / 4, 1e-5);
}

TEST(LargeError, EachCellOfAJobHasTheLimitOfItsOwnProblem) {
  const Job job = parse_job(R"(
    N = [8, 16]
    aux_ratio = 0.5
    noise = [0, 0.1]
    wavenumber = [0.01, 30]
    fil_ratio = [3, inf]
    phi_fil = [0, 90]
    shape = { kind = "circle", radius = [1, 4] })");
  LargeErrors errors(job);
  for (Count step = 0; step < job.grid.cell_count(); ++step) {
    const Count index = step * 7 % job.grid.cell_count();
    const Coordinates at = job.grid.cell_coordinates(index);
    const model::SceneCell cell = job.cell(job.grid.matrix_index(at), job.grid.filament_index(at));
    const double limit = log10_large_error(cell.bodies.diameter(), cell.options, cell.filament);
    EXPECT_TRUE(errors.is_large(index, limit + 0.01));
    EXPECT_FALSE(errors.is_large(index, limit - 0.01));
    EXPECT_FALSE(errors.is_large(index, no_value));
  }
}

}  // namespace
}  // namespace mfsweep::job
