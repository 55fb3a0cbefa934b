#include <cmath>

#include "../numeric/every_target.hpp"
#include "kernel/laplace.hpp"

namespace mfsweep::kernel {
namespace {

/// Each entry must be within a few roundings of plain arithmetic with more digits, and must have
/// the bits that it has alone. Columns 2 to 4 of the targets are the normal and what is subtracted.
void check_big_fields(const Matrix<Big>& targets, const Matrix<Big>& sources) {
  const long bits = Big::bits();
  for (const bool flux : {true, false}) {
    const auto fill = flux ? fill_flux<Big> : fill_log_distance<Big>;
    Matrix<Big> out(targets.rows(), sources.rows());
    fill(out.view(), targets.view(), sources.view(), targets.view().col_range(4, 1));
    for (Index entry = 0; entry < out.rows() * out.cols(); ++entry) {
      const Index p = entry % out.rows();
      const Index l = entry / out.rows();
      SCOPED_TRACE(::testing::Message()
                   << bits << " bits, flux " << flux << ", " << p << ", " << l);
      Big alone;
      fill({&alone, 1, 1}, targets.view().row_range(p, 1), sources.view().row_range(l, 1),
           targets.view().block(p, 4, 1, 1));
      ASSERT_TRUE(alone == out(p, l));
      const BigPrecision wide(bits + 64);
      const Big dx = targets(p, 0) - sources(l, 0);
      const Big dy = targets(p, 1) - sources(l, 1);
      const Big square = dx * dx + dy * dy;
      const Big exact = flux ? (targets(p, 2) * dx + targets(p, 3) * dy) / square : log(square);
      const Big size =
          flux ? (abs(targets(p, 2)) + abs(targets(p, 3))) / sqrt(square) : abs(exact) + 1;
      ASSERT_TRUE(abs(out(p, l) + targets(p, 4) - exact) <=
                  ldexp(size * 8 + abs(targets(p, 4)) * 2, -bits));
    }
  }
}

class BigFields : public ::testing::Test {
 protected:
  Big random(long exponent = 0) { return ldexp(Big(uniform_(engine_)) / 1.1, exponent); }

  Matrix<Big> points(Index rows, Index cols, long exponent = 0) {
    Matrix<Big> x(rows, cols);
    for (Index i = 0; i < rows; ++i) {
      for (Index j = 0; j < cols; ++j) x(i, j) = random(j < 2 ? exponent : j == 4 ? -exponent : 0);
    }
    return x;
  }

 private:
  BigPrecision precision_{Rung::big(80).bits()};
  std::mt19937_64 engine_{3};
  std::uniform_real_distribution<double> uniform_{-1, 1};
};

TEST_F(BigFields, AreRightAtEveryPrecisionOnEveryTarget) {
  testing::on_every_target([&] {
    for (const long bits : {60, 218, 233, 234, 321, 999, 1409, 1410}) {
      const BigPrecision precision(bits);
      check_big_fields(points(27, 5), points(3, 2));
    }
  });
}

TEST_F(BigFields, AreRightAtAnyScale) {
  for (const long exponent : {-400000, -3000, -19, 7, 90}) {
    check_big_fields(points(5, 5, exponent), points(70, 2, exponent));
  }
}

TEST_F(BigFields, AreRightNearASourceAndFarFromIt) {
  const BigPrecision fewest_guard_bits(233);
  Matrix<Big> sources = points(3, 2);
  sources(2, 0) = sources(2, 1) = 0.0;
  for (const long normal : {-30, -8, -7, 0, 9, 12}) {
    Matrix<Big> targets(120, 5);
    for (Index p = 0; p < targets.rows(); ++p) {
      for (const Index axis : {0, 1}) {
        targets(p, axis) = sources(0, axis) + random(p / 3 - 25);
        targets(p, axis + 2) = random(normal);
      }
    }
    check_big_fields(targets, sources);
  }
}

TEST_F(BigFields, AreNotFiniteOnlyWhereThePointsAreNot) {
  Matrix<Big> targets = points(4, 4);
  const Matrix<Big> sources = points(2, 2);
  targets(0, 1) = NAN;
  copy(sources.view().row_range(1, 1), targets.view().block(2, 0, 1, 2));
  for (const auto fill : {fill_flux<Big>, fill_log_distance<Big>}) {
    Matrix<Big> out(4, 2);
    fill(out.view(), targets.view(), sources.view(), {});
    for (Index entry = 0; entry < 8; ++entry) {
      EXPECT_EQ(std::isfinite(to_double(out(entry % 4, entry / 4))), entry % 4 != 0 && entry != 6);
    }
  }
}

}  // namespace
}  // namespace mfsweep::kernel
