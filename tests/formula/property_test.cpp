#include <gtest/gtest.h>

#include <array>
#include <complex>
#include <random>
#include <utility>

#include "formula/formula.hpp"

namespace mfsweep::formula {
namespace {

using Number = std::complex<long double>;

/// An expression tree in two spellings, with its value from the standard library.
struct Tree {
  std::string sparing;    ///< with only the brackets that precedence needs
  std::string bracketed;  ///< with brackets around every operation
  Number value;
  int precedence = 5;
};

class RandomTrees {
 public:
  explicit RandomTrees(unsigned seed) : random_(seed), z_(uniform(), uniform()) {}

  [[nodiscard]] Place place() const {
    return {.x = static_cast<double>(z_.real()),
            .y = static_cast<double>(z_.imag()),
            .nx = 0.6,
            .ny = -0.8,
            .k = 1.5};
  }

  /// The standard library has no complex Bessel functions, so with them the value is NaN.
  Tree tree(int depth) {
    if (depth == 0) return leaf();
    const std::size_t choice = pick(9);
    const Tree a = tree(depth - 1);
    if (choice < 3) return call(a);
    if (choice == 3) return {"-" + operand(a, 3), "(-" + a.bracketed + ")", -a.value, 3};
    const Tree b = tree(static_cast<int>(pick(depth)));
    const auto join = [&](const char* symbol, Number value, int precedence) {
      // A power groups to the right, and its exponent may have a sign.
      const bool is_power = precedence == 4;
      return Tree{operand(a, is_power ? 5 : precedence) + symbol +
                      operand(b, is_power ? 3 : precedence + 1),
                  "(" + a.bracketed + symbol + b.bracketed + ")", value, precedence};
    };
    switch (choice) {
      case 4:
        return join(" + ", a.value + b.value, 1);
      case 5:
        return join("-", a.value - b.value, 1);
      case 6:
        return join("*", a.value * b.value, 2);
      case 7:
        return join("/", a.value / b.value, 2);
      default:
        return join(pick(2) == 0 ? "^" : " ** ", std::pow(above_cut(a.value), b.value), 4);
    }
  }

 private:
  double uniform() { return static_cast<double>(random_()) / 0x1p30 - 2; }
  std::size_t pick(std::size_t count) { return random_() % count; }

  static std::string operand(const Tree& a, int least) {
    return a.precedence < least ? "(" + a.sparing + ")" : a.sparing;
  }

  /// A formula has no negative zero.
  static Number above_cut(Number a) { return {a.real() + 0.0L, a.imag() + 0.0L}; }

  Tree leaf() {
    const std::array<std::pair<const char*, Number>, 11> leaves{{{"x", z_.real()},
                                                                 {"y", z_.imag()},
                                                                 {"z", z_},
                                                                 {"r", std::abs(z_)},
                                                                 {"theta", std::arg(z_)},
                                                                 {"k", 1.5},
                                                                 {"i", {0, 1}},
                                                                 {"pi", std::acos(-1.0L)},
                                                                 {"2", 2},
                                                                 {"3.", 3},
                                                                 {".7e0", 0.7L}}};
    const auto& [name, value] = leaves[pick(leaves.size())];
    return {name, name, value};
  }

  Tree call(const Tree& a) {
    const Number w = above_cut(a.value);
    const Number unknown(std::nanl(""), std::nanl(""));
    const std::array<std::pair<const char*, Number>, 18> calls{
        {{"exp(", std::exp(w)},
         {"log(", std::log(w)},
         {"sqrt(", std::sqrt(w)},
         {"sin(", std::sin(w)},
         {"cos(", std::cos(w)},
         {"tan(", std::tan(w)},
         {"sinh(", std::sinh(w)},
         {"cosh(", std::cosh(w)},
         {"tanh(", std::tanh(w)},
         {"atan(", w.real() == 0 ? unknown : std::atan(w)},
         {"abs(", std::abs(w)},
         {"re(", w.real()},
         {"im(", w.imag()},
         {"conj(", std::conj(w)},
         {"atan2(y, ", w.imag() == 0 ? std::atan2(z_.imag(), w.real()) : unknown},
         {"besselj(2, ", unknown},
         {"bessely(0, ", unknown},
         {"hankel1(-1, ", unknown}}};
    const auto& [start, value] = calls[pick(calls.size())];
    return {start + a.sparing + ")", start + a.bracketed + ")", value};
  }

  std::mt19937 random_;
  Number z_;
};

bool is_sharp(const Value& found) { return found.error < 1e-60 && found.size() < 1e4; }

TEST(Property, PrintedTreesAreParsedBack) {
  const BigPrecision precision(256);
  int compared = 0;
  for (unsigned seed = 0; seed < 3600; ++seed) {
    RandomTrees trees(seed);
    const Tree tree = trees.tree(4);
    const Value found = Formula(tree.sparing, Use::field, true).value(trees.place());
    const Value other = Formula(tree.bracketed, Use::field, true).value(trees.place());
    ASSERT_TRUE(found.is_finite() ? found.value == other.value : !other.is_finite())
        << tree.sparing;
    if (!is_sharp(found) || !std::isfinite(std::abs(tree.value))) continue;
    ++compared;
    EXPECT_LT(std::abs(Number(to_std(found.value)) - tree.value), 1e-9) << tree.sparing;
  }
  EXPECT_GT(compared, 2000);
}

TEST(Property, SlopesAgreeWithDifferences) {
  const BigPrecision precision(400);
  const Big step = 0x1p-100;
  int compared = 0;
  for (unsigned seed = 0; seed < 2000; ++seed) {
    RandomTrees trees(seed);
    const Formula formula(trees.tree(4).sparing, Use::field, true);
    Place place = trees.place();
    const Value slope = formula.slope(place);
    const Value here = formula.value(place);
    place.x += step * place.nx;
    place.y += step * place.ny;
    const Value there = formula.value(place);
    if (!is_sharp(here) || !is_sharp(there) || !is_sharp(slope)) continue;
    ++compared;
    EXPECT_LT(log10_abs(abs((there.value - here.value) / step - slope.value)), -20)
        << formula.text();
  }
  EXPECT_GT(compared, 1700);
}

TEST(Property, TheErrorCoversTheSpreadAndTheRounding) {
  int compared = 0;
  for (unsigned seed = 0; seed < 2000; ++seed) {
    RandomTrees trees(seed);
    const Formula formula(trees.tree(4).sparing, Use::field, true);
    Place place = trees.place();
    place.spread = seed % 2 == 0 ? 0 : 0.01;
    const BigPrecision few(40);
    const Value rough = formula.value(place);
    const BigPrecision many(256);
    place.y -= std::exchange(place.spread, 0);
    const Value fine = formula.value(place);
    if (!rough.is_finite() || !is_sharp(fine)) continue;
    ++compared;
    EXPECT_TRUE((Value{rough.value - fine.value, {}}.size() <= rough.error + fine.error))
        << formula.text();
  }
  EXPECT_GT(compared, 1700);
}

}  // namespace
}  // namespace mfsweep::formula
