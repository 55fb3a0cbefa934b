#include <gtest/gtest.h>

#include <cmath>

#include "numeric/arithmetic/big.hpp"

namespace mfsweep::numeric {
namespace {

TEST(BigToDouble, RoundsToNearestAndTiesToEven) {
  const BigPrecision precision(300);
  for (const int exponent : {-1020, -1001, -1000, 0, 999, 1000, 1023}) {
    for (const double sign : {1.0, -1.0}) {
      const auto rounded = [&](const Big& x) {
        return std::ldexp(to_double(ldexp(x * sign, exponent)), -exponent) * sign;
      };
      const Big tie = Big(1) + 0x1p-53;
      EXPECT_EQ(rounded(tie), 1);
      EXPECT_EQ(rounded(tie + 0x1p-52), 1 + 0x1p-51);
      for (const double little : {0x1p-62, 0x1p-63, 0x1p-64, 0x1p-250}) {
        EXPECT_EQ(rounded(tie + little), 1 + 0x1p-52);
        EXPECT_EQ(rounded(tie + 0x1p-52 - little), 1 + 0x1p-52);
        EXPECT_EQ(rounded(Big(1) - little), 1);
      }
    }
  }
}

}  // namespace
}  // namespace mfsweep::numeric
