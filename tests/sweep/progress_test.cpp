// The time left, on a clock that the test sets.

#include "sweep/ranks/progress.hpp"

#include <gtest/gtest.h>

#include <string>
#include <string_view>

#include "support/text.hpp"

namespace mfsweep::sweep {
namespace {

class TimeLeft : public testing::Test, public Console {
 protected:
  TimeLeft() { progress.start(0, 1000, 0, 1000); }

  [[nodiscard]] bool has_bar() const override { return true; }
  void say(std::string_view /*line*/) override {}
  void draw_bar(std::string_view text) override { bar = text; }

  /// Matrices of one cell and one forecast second, which each take `ticks` eighths of a second.
  void solve(int matrices, int ticks) {
    for (int i = 0; i < matrices; ++i) {
      wait(ticks - 1);
      progress.add(1, 1);
      wait(1);
    }
  }
  void wait(int ticks) {
    for (int i = 0; i < ticks; ++i) progress.show(now += 0.125);
  }
  [[nodiscard]] bool is_given() const { return bar.ends_with(" left"); }

  std::string bar;
  double now = 0;
  Progress progress{*this};
};

TEST_F(TimeLeft, IsRightAtASteadyPace) {
  solve(600, 1);
  EXPECT_TRUE(bar.ends_with("about " + support::duration_text(50) + " left")) << bar;
}

TEST_F(TimeLeft, IsGivenBetweenMatricesThatAreSlowButSteady) {
  solve(100, 80);
  wait(70);
  EXPECT_TRUE(is_given()) << bar;
}

TEST_F(TimeLeft, IsWithdrawnBeforeAStandstillOutlastsIt) {
  solve(920, 1);
  EXPECT_TRUE(is_given()) << bar;
  wait(80);
  EXPECT_FALSE(is_given()) << bar;
}

TEST_F(TimeLeft, IsWithdrawnWhenTheLastMatricesAreFarSlowerThanForecast) {
  solve(900, 1);
  solve(10, 16);
  EXPECT_FALSE(is_given()) << bar;
}

TEST_F(TimeLeft, IsNotGivenForTheLastHundredth) {
  solve(990, 8);
  EXPECT_TRUE(bar.ends_with("99% of the work, 990 of 1000 cells")) << bar;
}

}  // namespace
}  // namespace mfsweep::sweep
