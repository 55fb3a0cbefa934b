#include "mfs/rates.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

namespace mfsweep::mfs {
namespace {

Rate rate_of(const std::vector<int>& n, const std::vector<double>& values) {
  return fit_rate(n, values);
}

TEST(Rates, FitOnlyTheHalfWithTheLargerN) {
  const Rate rate = rate_of({10, 20, 30, 40, 50, 60, 70, 80}, {9, -7, 3, 99, -1, -2, -3, -4});
  EXPECT_NEAR(rate.slope, -0.1, 1e-14);
  EXPECT_NEAR(rate.misfit, 0, 1e-14);
}

TEST(Rates, RoundTheHalfUp) {
  // The last four points have the slope 0.03. The last three have 0.
  EXPECT_NEAR(rate_of({10, 20, 30, 40, 50, 60, 70}, {5, 5, 5, 0, 1, 1, 1}).slope, 0.03, 1e-14);
}

TEST(Rates, TakeAtLeastThreeAndGiveTheRootMeanSquareMiss) {
  const Rate rate = rate_of({5, 10, 20, 30}, {99, 0, 3, 0});
  EXPECT_NEAR(rate.slope, 0, 1e-14);
  EXPECT_NEAR(rate.misfit, std::sqrt(2.0), 1e-14);  // the misses are −1, 2 and −1
}

TEST(Rates, HalveWhatCountsInAnyOrder) {
  const Rate rate = rate_of({80, 30, 70, 10, 60, 20, 50, 40},
                            {no_value, 6, -HUGE_VAL, 99, no_value, 4, no_value, 8});
  EXPECT_NEAR(rate.slope, 0.2, 1e-14);
}

TEST(Rates, AreNanWithFewerThanThreeValues) {
  for (const Rate& rate : {rate_of({}, {}), rate_of({10, 20, 30}, {1, no_value, 3})}) {
    EXPECT_TRUE(std::isnan(rate.slope));
    EXPECT_TRUE(std::isnan(rate.misfit));
  }
}

TEST(Rates, KeepTheirDigitsAtLargeN) {
  EXPECT_NEAR(rate_of({1048574, 1048575, 1048576}, {5e5, 5e5 + 0.25, 5e5 + 0.5}).slope, 0.25, 1e-9);
}

TEST(Rates, CountAnErrorOnlyOverTenTimesItsFloor) {
  EXPECT_EQ(error_rate_value(Status::ok, -9.9, 1e-11, -15), -9.9);
  EXPECT_TRUE(std::isnan(error_rate_value(Status::ok, -10.1, 1e-11, -15)));
  // A reference good to 1e-9 puts the floor at 5e-8.
  EXPECT_EQ(error_rate_value(Status::ok, -6.2, 1e-11, -9), -6.2);
  EXPECT_TRUE(std::isnan(error_rate_value(Status::ok, -6.4, 1e-11, -9)));
  EXPECT_EQ(log10_error_floor(1e-11, -HUGE_VAL), -11);
  EXPECT_EQ(log10_error_floor(1e-11, no_value), -11);
}

TEST(Rates, CountOnlyOkCells) {
  EXPECT_EQ(cond_rate_value(Status::ok, 20), 20);
  EXPECT_EQ(current_rate_value(Status::ok, 1.5, 100), 3.5);
  EXPECT_TRUE(std::isnan(error_rate_value(Status::roundoff, -3, 1e-11, -15)));
  EXPECT_TRUE(std::isnan(cond_rate_value(Status::roundoff, 20)));
  EXPECT_TRUE(std::isnan(current_rate_value(Status::roundoff, 1.5, 100)));
}

}  // namespace
}  // namespace mfsweep::mfs
