#include "study/search/lookahead.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <future>
#include <set>
#include <stdexcept>
#include <thread>

#include "support/scope_guard.hpp"

namespace mfsweep::study {
namespace {

/// An error that falls with N up to a critical depth, and ripples in both.
Trial rippled_trial(const TrialSite& site) {
  const double decades = site.n * std::min(site.depth, 0.15) / 2.3;
  CellResult cell{.status = Status::ok};
  cell.measures.log10_cond = site.n * site.depth / 4.6;
  const double error = -decades + 4 * site.depth + 0.3 * std::sin(site.n + 40 * site.depth);
  return {site.n, site.depth, cell, -1, error, -30, site.grading};
}

TEST(Lookahead, OneGuessAtATimeSparesAThirdOfTheTrials) {
  std::set<TrialSite> guessed;
  int trials = 0;
  int foreseen = 0;
  const auto solve = [&](const TrialSite& site, const LikelySites& likely) {
    ++trials;
    if (guessed.contains(site)) {
      ++foreseen;
    } else if (likely) {
      likely([&](const TrialSite& next) { return next == site || !guessed.insert(next).second; });
    }
    return rippled_trial(site);
  };
  LeastNSearch search({.solve = solve, .target = -10, .space = {{0.001, 0.4}}});
  while (const auto n = search.next_level(4096)) search.try_level(*n);
  search.reduce_n(4096);
  EXPECT_TRUE(search.has_reached());
  EXPECT_GT(trials, 50);
  EXPECT_GT(3 * foreseen, trials);
}

/// What `take` gives for a site that a spare thread has begun.
std::optional<solve::MatrixResult> taken_ahead(const std::function<solve::MatrixResult()>& solve) {
  SpareThreads spare;
  const std::jthread thread([&] { spare.serve(); });
  const support::ScopeGuard close([&] { spare.close(); });
  while (spare.count() == 0) std::this_thread::yield();
  std::promise<void> begun;
  const std::future<void> has_begun = begun.get_future();
  Lookahead ahead(spare, [&](const TrialSite& site) {
    EXPECT_EQ(site.n, 2);
    begun.set_value();
    return solve();
  });
  EXPECT_FALSE(ahead.take({1}, [](const TakeGuess& take) {
    EXPECT_TRUE(take({1}));
    EXPECT_FALSE(take({2}));
  }));
  has_begun.wait();
  return ahead.take({2}, {});
}

TEST(Lookahead, HandsOverAResultOrAnErrorButNoShortageOfMemory) {
  EXPECT_EQ(taken_ahead([] { return solve::MatrixResult{.log10_cond = 7}; }).value().log10_cond, 7);
  EXPECT_FALSE(taken_ahead([] { return solve::MatrixResult{.bytes_wanted = 1}; }));
  EXPECT_THROW(taken_ahead([]() -> solve::MatrixResult { throw std::range_error("a"); }),
               std::range_error);
}

}  // namespace
}  // namespace mfsweep::study
