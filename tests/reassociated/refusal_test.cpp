#include <gtest/gtest.h>

#include <stdexcept>

#include "mfsweep/mfs/cell.hpp"
#include "physics/arithmetic_check.hpp"

namespace mfsweep {
namespace {

TEST(ReassociatedBuild, TheCheckNamesTheOperation) {
  EXPECT_EQ(physics::arithmetic_fault(), "scalar arithmetic in 32 digits gives a wrong answer");
}

TEST(ReassociatedBuild, TheLibraryRefusesToSolve) {
  const Cell cell{Curve::ellipse(2, 1), {.n = 20, .aux = 0.8}, {2}};
  EXPECT_THROW(solve_cell(cell), std::runtime_error);
}

}  // namespace
}  // namespace mfsweep
