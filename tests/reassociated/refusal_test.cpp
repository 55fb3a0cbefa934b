#include <gtest/gtest.h>

#include <stdexcept>

#include "mfs/arithmetic_check.hpp"
#include "mfsweep/mfs/cell.hpp"

namespace mfsweep {
namespace {

TEST(ReassociatedBuild, TheCheckNamesTheOperation) {
  EXPECT_EQ(mfs::arithmetic_fault(), "scalar arithmetic in 32 digits gives a wrong answer");
}

TEST(ReassociatedBuild, TheLibraryRefusesToSolve) {
  const Cell cell{Curve::ellipse(2, 1), {.n = 20, .aux = 0.8}, {2}};
  EXPECT_THROW(solve_cell(cell), std::runtime_error);
}

}  // namespace
}  // namespace mfsweep
