#include <gtest/gtest.h>

#include "formula/formula.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::formula {
namespace {

std::string refusal_of(const std::string& text, Use use = Use::field) {
  try {
    const Formula formula(text, use);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

std::string repeated(const std::string& text, int count) {
  std::string all;
  for (int j = 0; j < count; ++j) all += text;
  return all;
}

TEST(Syntax, AnErrorHasTheCauseTheTextAndAMark) {
  EXPECT_EQ(refusal_of("exp(x)*coss(y)"),
            "unknown function \"coss\"; did you mean \"cos\"?\n"
            "    exp(x)*coss(y)\n"
            "           ^");
}

TEST(Syntax, EachMistakeHasItsAdviceAndItsPlace) {
  struct Mistake {
    const char* text;
    std::size_t column;
    const char* advice;
  };
  for (const auto& [text, column, advice] :
       std::initializer_list<Mistake>{{" ", 0, "empty"},
                                      {"2x", 1, "as in 2*x"},
                                      {"(x)(y)", 3, "operator is missing"},
                                      {"1 + 2j", 5, "write 2*i"},
                                      {"j*x", 0, "i for the imaginary unit"},
                                      {"e^x", 0, "exp(x) for e^x"},
                                      {"ln(r)", 0, "write log"},
                                      {"2*np.exp(x)", 2, "write exp, with no prefix"},
                                      {"np.arctan2(y, x)", 0, "write atan2"},
                                      {"sin(k*x)", 4, "no wavenumber"},
                                      {"x*nx", 2, "only in data"},
                                      {"cos(t)", 4, "theta"},
                                      {"thetta", 0, "did you mean \"theta\""},
                                      {"Sin(x)", 0, "did you mean \"sin\""},
                                      {"exp(ixy)", 4, "write i*x*y"},
                                      {"x − y²", 2, "type - in its place"},
                                      {"x\t*\ny²", 5, "type ^2"},
                                      {"2 × x", 2, "type *"},
                                      {"x.^2", 1, "type ^"},
                                      {"|x|", 0, "abs(...)"},
                                      {"x % 2", 2, "cannot hold this character"},
                                      {"x = 2", 2, "right-hand side"},
                                      {"0,5", 1, "a decimal number has a point"},
                                      {"x +", 3, "ends where"},
                                      {"x // 2", 3, "missing before \"/\""},
                                      {"sin()", 4, "missing before \")\""},
                                      {"sin x", 4, "as in sin(x)"},
                                      {"sin(x, y)", 5, "takes one argument"},
                                      {"atan2(x)", 7, "(y, x)"},
                                      {"besselj(0, x, y)", 12, "an order and an argument"},
                                      {"besselj(x, 0)", 8, "whole number"},
                                      {"bessely(0.5, x)", 8, "whole number"},
                                      {"hankel1(1/0, x)", 8, "whole number"},
                                      {"hankel1(1e18, x)", 8, "from -10000 to 10000"},
                                      {"1e99999999999999999999", 1, "exponent"},
                                      {"2*(x + (y)", 2, "never closed"},
                                      {"x)", 1, "closes none"}}) {
    const std::string message = refusal_of(text);
    EXPECT_LT(message.find(advice), message.find('\n')) << message;
    EXPECT_TRUE(message.ends_with("\n" + std::string(4 + column, ' ') + "^")) << message;
  }
  EXPECT_TRUE(refusal_of("r", Use::shape).starts_with("a shape's only variable is t"));
}

TEST(Syntax, ALongFormulaIsShownAroundThePlace) {
  const std::string message = refusal_of(repeated("x+", 500) + "?+" + repeated("²", 500));
  const std::size_t second = message.find('\n') + 1;
  const std::size_t third = message.rfind('\n') + 1;
  EXPECT_EQ(message.at(second + message.size() - 1 - third), '?');
  EXPECT_TRUE(message.substr(second).starts_with("    ..."));
  EXPECT_TRUE(message.substr(0, third).ends_with("²...\n"));
  EXPECT_LT(third - second, 90);
}

TEST(Syntax, TheLimitsAreExactAndChainsDoNotCountAsNesting) {
  const auto value = [](const std::string& text) {
    return to_double(Formula(text, Use::field).value({.x = 1.0}).value.re);
  };
  EXPECT_EQ(value(repeated("+x", 5000)), 5000);
  EXPECT_EQ(value(repeated("-", 9999) + "x"), -1);
  EXPECT_EQ(value(repeated("x^-", 3333) + "x"), 1);
  EXPECT_EQ(value(repeated("re((", 50) + "x" + repeated(")", 100)), 1);
  EXPECT_TRUE(refusal_of(repeated("+x", 5000) + " ").starts_with("the formula has 10001"));
  EXPECT_NE(refusal_of(repeated("(", 101) + "x" + repeated(")", 101)).find("100 levels"),
            std::string::npos);
}

}  // namespace
}  // namespace mfsweep::formula
