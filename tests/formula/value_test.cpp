#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "formula/formula.hpp"

namespace mfsweep::formula {
namespace {

Value value_at(const std::string& text, double x = 0, double y = 0) {
  return Formula(text, Use::data, true).value({.x = x, .y = y, .nx = 0.6, .ny = 0.8, .k = 2});
}

Value slope_at(const std::string& text, double x = 0, double y = 0) {
  return Formula(text, Use::data, true).slope({.x = x, .y = y, .nx = 0.6, .ny = 0.8, .k = 2});
}

testing::AssertionResult is_near(const Value& found, std::complex<double> wanted) {
  if (std::abs(to_std(found.value) - wanted) <= 1e-14 * std::abs(wanted) + 1e-30 &&
      found.error < 1e-25) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << to_std(found.value) << " ± " << found.error.value();
}

TEST(Value, KnowsItsVariables) {
  EXPECT_TRUE(is_near(value_at("x + 10*y + 100*r + 1000*k", 3, 4), 2543));
  EXPECT_TRUE(is_near(value_at("z + nx - i*ny", 3, 4), {3.6, 3.2}));
  EXPECT_TRUE(is_near(Formula("t^2", Use::shape).value({.t = 3.0}), 9));
  const Formula formula("exp(x) + nx", Use::data);
  EXPECT_TRUE(formula.uses("x") && formula.uses("nx"));
  EXPECT_FALSE(formula.uses("y") || formula.uses("e"));
}

TEST(Value, DecimalsHaveAllDigits) {
  const BigPrecision precision(2000);
  const Value tenth = value_at("0.1");
  EXPECT_LT(log10_abs(tenth.value.re * 10.0 - 1.0), -600);
  EXPECT_LT(tenth.error.log10(), -600);
  for (const char* text : {"0.375", "375e-3", ".375", "3.75E-1", "0.00375e+2", "3./8", "00.3750"}) {
    EXPECT_TRUE(value_at(text).value == Complex<Big>(0.375) && value_at(text).error.is_zero());
  }
}

TEST(Value, RealFunctionsAreExactlyReal) {
  for (const double x : {0.3, 7.7, 400.1}) {
    for (const char* text :
         {"exp(x)", "log(x/3)", "sqrt(x/3)", "sin(x)*cos(x)/tan(x)", "sinh(x)/cosh(x)*tanh(x)",
          "atan(x)", "atan2(-x, -0.1)", "x^0.3", "(-x)^3", "(-x)^-2.0", "(-1)^1e30", "abs(z)",
          "besselj(3, -x)", "bessely(-1, x)", "theta*r", "2^x"}) {
      EXPECT_TRUE(value_at(text, x, 1).value.im == 0.0) << text << " at " << x;
      EXPECT_TRUE(slope_at(text, x, 1).value.im == 0.0) << text << " at " << x;
    }
  }
  EXPECT_TRUE(is_near(value_at("x^3", -2), -8));
}

TEST(Value, BranchCutsHavePrincipalValues) {
  constexpr double pi = std::numbers::pi;
  EXPECT_TRUE(is_near(value_at("theta", -2, -0.0), pi));
  EXPECT_TRUE(is_near(value_at("atan2(-y, x)", -2), pi));
  EXPECT_TRUE(is_near(value_at("log(z/10)", -10), {0, pi}));
  EXPECT_TRUE(is_near(value_at("sqrt(conj(z))", -4), {0, 2}));
  EXPECT_TRUE(is_near(value_at("z^(1/3)", -8), {1, std::sqrt(3)}));
}

TEST(Value, BesselFunctionsAgreeWithTablesAndEachOther) {
  EXPECT_TRUE(is_near(value_at("hankel1(0, 1)"), {0.7651976865579666, 0.08825696421567696}));
  EXPECT_TRUE(is_near(value_at("besselj(1 - 2, 1)"), -0.4400505857449335));
  for (const double x : {-2.0, 0.0, 2.0}) {
    for (const double y : {-1.0, 0.0, 1.0}) {
      if (x == 0 && y == 0) continue;
      EXPECT_TRUE(is_near(value_at("(besselj(-3,z) + i*bessely(-3,z))/hankel1(-3,z)", x, y), 1));
    }
  }
}

TEST(Value, SlopesExistAtRemovablePoints) {
  for (const char* text : {"r^2", "x^2", "x^0", "r^1.5", "besselj(0, k*r)", "r^2*cos(2*theta)",
                           "abs(z)^2", "cos(sqrt(x^2 + y^2))", "sqrt(0)*x"}) {
    EXPECT_TRUE(is_near(slope_at(text), 0)) << text;
  }
  for (const char* text :
       {"x^1", "r*cos(theta)", "besselj(1, k*r)*cos(theta)", "abs(z)*cos(atan2(y, x))"}) {
    EXPECT_TRUE(is_near(slope_at(text), 0.6)) << text;
  }
  for (const char* text : {"sqrt(x)", "log(r)", "sqrt(abs(x)^1.5)^(4/3)", "cos(sqrt(x))"}) {
    EXPECT_TRUE(std::isinf(slope_at(text).error.log10())) << text;
  }
}

TEST(Value, WhatIsNotFiniteHasAnInfiniteError) {
  for (const char* text : {"1/x", "0/x", "0*log(x)", "x^-1", "re(1/z)", "im(1/x)", "bessely(0, x)",
                           "hankel1(1, x)", "tan(pi/2)", "atan(i)", "9^9^9^9^9", "exp(1e30)"}) {
    EXPECT_GT(value_at(text).error.log10(), 1e300) << text;
  }
}

TEST(Value, CancellationShowsInTheError) {
  const BigPrecision precision(64);
  EXPECT_GT(value_at("(1e30 + 0.1) - 1e30").error, 0.1);
  EXPECT_LT(value_at("exp(-1e30)").error.log10(), -1e6);
  const BigPrecision more(512);
  EXPECT_TRUE(is_near(value_at("(1e30 + 0.1) - 1e30"), 0.1));
}

}  // namespace
}  // namespace mfsweep::formula
