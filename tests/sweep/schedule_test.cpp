#include "sweep/schedule/schedule.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "sweep/ranks/messages.hpp"

namespace mfsweep::sweep {
namespace {

job::Job schedule_job(std::vector<std::string> overrides) {
  return job::parse_job(R"(
    N = [40, 10, 30, 20]
    aux_ratio = [0.8, 0.9]
    fil_ratio = 2
    [[shape]]
    kind = "ellipse"
    a = 3
    b = 2)",
                        "job", {std::move(overrides)});
}

double cubic_seconds(const job::Job& job, Count unit) {
  return 1e-9 * std::pow(job.grid.method(UnitSpace(job).matrix_of(unit)).n, 3);
}

Schedule cubic_schedule(const job::Job& job, int ranks, int threads = 1,
                        UnitNeeds needs = UnitNeeds()) {
  const auto cubic = [&](Count unit) {
    return solve::Cost{.seconds = cubic_seconds(job, unit), .digits = 16};
  };
  return {job, map_costs(job, cubic, Count{ranks} * threads), std::move(needs), ranks, threads};
}

/// Each unit with its need, in the order of assigning, after the way through a message.
std::vector<std::pair<Count, UnitNeed>> dealt_units(Schedule schedule) {
  std::vector<std::pair<Count, UnitNeed>> units;
  for (Assignment assignment; !assignment.last;) {
    assignment = support::unpack<RankCommand>(
                     support::pack(RankCommand{.assignment = schedule.assign(2, 2)}))
                     .assignment;
    for (const WorkChunk& chunk : assignment.chunks) {
      for (const UnitRange& run : chunk.ranges) {
        for (Count i = 0; i < run.count; ++i) units.emplace_back(run.first + i, run.need);
      }
    }
  }
  return units;
}

TEST(Schedule, DealsEveryUnitOnceWhateverTheGrid) {
  for (const std::vector<std::string>& grid : std::vector<std::vector<std::string>>{
           {"N=5", "aux_ratio=0.9"},
           {"N={from=3,to=103,step=1}", "aux_ratio={from=0.7,to=0.9,count=23}"},
           {"N={from=3,to=903,step=1}", "aux_ratio=0.9", "scheme=['traditional','bounded']"},
           {"shape.a={from=3,to=4,count=61}", "placement=['scaled','offset']"},
           {"fil_ratio={from=2,to=3,count=5000}", "shape.a=[3,4,5]", "oversampling=[1,2]"}}) {
    const job::Job job = schedule_job(grid);
    auto units = dealt_units(cubic_schedule(job, 3));
    std::ranges::sort(units);
    ASSERT_EQ(units.size(), UnitSpace(job).units()) << grid[0];
    for (std::size_t i = 0; i < units.size(); ++i) ASSERT_EQ(units[i].first, i) << grid[0];
  }
}

TEST(Schedule, AssignsTheMostExpensiveFirst) {
  const job::Job job = schedule_job({"shape.a=[3,4,5]", "N=[400,100,300,200]"});
  double last = std::numeric_limits<double>::infinity();
  for (const auto& [unit, need] : dealt_units(cubic_schedule(job, 2))) {
    EXPECT_LE(cubic_seconds(job, unit), last);
    last = cubic_seconds(job, unit);
  }
}

TEST(Schedule, StartsEachOfAFewScenesOnAThreadOfItsOwn) {
  const job::Job job = schedule_job({"shape.a=[3,4,5]", "aux_ratio={from=0.7,to=0.9,count=200}"});
  std::vector<Count> scenes;
  const Assignment first = cubic_schedule(job, 1, 3).assign(3, 3);
  for (const WorkChunk& chunk : first.chunks) {
    ASSERT_EQ(chunk.units, 1);
    scenes.push_back(UnitSpace(job).scene_of(chunk.ranges[0].first));
  }
  std::ranges::sort(scenes);
  EXPECT_EQ(scenes, (std::vector<Count>{0, 1, 2}));
}

TEST(Schedule, VisitsEachOfManyScenesOnce) {
  const job::Job job = schedule_job({"shape.a={from=3,to=4,count=300}"});
  std::vector<Count> scenes;
  for (const auto& [unit, need] : dealt_units(cubic_schedule(job, 2))) {
    scenes.push_back(UnitSpace(job).scene_of(unit));
  }
  EXPECT_TRUE(std::ranges::is_sorted(scenes));
}

TEST(Schedule, SkipsWhatIsDoneAlsoWhenTheNeedsOutgrowTheirMemory) {
  const job::Job job = schedule_job({"aux_ratio={from=0.7,to=0.9,count=6000}"});
  UnitNeeds needs(testing::TempDir(), 2);
  std::vector<std::pair<Count, UnitNeed>> wanted;
  for (Count unit = 0; unit < UnitSpace(job).units(); ++unit) {
    const auto need = UnitNeed(unit / 5 % 3);
    needs.note(unit, need);
    if (need != UnitNeed::nothing) wanted.emplace_back(unit, need);
  }
  auto units = dealt_units(cubic_schedule(job, 2, 1, std::move(needs)));
  std::ranges::sort(units);
  EXPECT_EQ(units, wanted);
}

TEST(Schedule, GivesAllThreadsOnlyToAMatrixThatWouldOutlastTheRest) {
  const auto first = [](const char* n) {
    return cubic_schedule(schedule_job({n, "aux_ratio=0.9"}), 1, 2).assign(2, 2);
  };
  const Assignment outlasting = first("N=[100,4096,2000]");
  ASSERT_EQ(outlasting.chunks.size(), 1);
  EXPECT_TRUE(outlasting.chunks[0].whole_rank);
  EXPECT_FALSE(first("N=[4096,4098]").chunks[0].whole_rank);
  EXPECT_FALSE(first("N=[1000]").chunks[0].whole_rank);
}

TEST(Schedule, SolvesLargeMatricesOfSeveralRingsOneAtATime) {
  const auto first = [](const char* wall, std::size_t bytes) {
    const job::Job job = schedule_job({"N={from=1100,to=1120,step=1}", "aux_ratio=0.9", wall});
    const auto forecast = [&](Count) { return solve::Cost{1, bytes, precision::plain_double}; };
    return Schedule(job, map_costs(job, forecast, 2), UnitNeeds(), 1, 2).assign(2, 2).chunks[0];
  };
  EXPECT_TRUE(first("wall=penetrable", max_bytes_side_by_side + 1).whole_rank);
  EXPECT_FALSE(first("wall=penetrable", max_bytes_side_by_side).whole_rank);
  EXPECT_FALSE(first("wall=neumann", max_bytes_side_by_side + 1).whole_rank);
}

TEST(Schedule, LetsARankAskAheadOnlyWhileNoOtherWouldGoWithout) {
  const auto asks_ahead = [](const char* aux) {
    Schedule schedule = cubic_schedule(schedule_job({"N=2000", aux}), 4);
    WorkRequester requester(1);
    requester.receive(schedule.assign(requester.ask(), 1));
    return requester.ask() > 0;
  };
  EXPECT_FALSE(asks_ahead("aux_ratio={from=0.7,to=0.9,count=4}"));
  EXPECT_TRUE(asks_ahead("aux_ratio={from=0.7,to=0.9,count=400}"));
}

TEST(Schedule, ForecastsABoundedSampleOfAHugeGrid) {
  const job::Job job =
      schedule_job({"N={from=3,to=10002,step=1}", "aux_ratio={from=0.7,to=0.9,count=1e5}"});
  int forecasts = 0;
  const auto counting = [&](Count) {
    ++forecasts;
    return solve::Cost{};
  };
  const auto boxes = map_costs(job, counting, 1000);
  Count units = 0;
  for (const CostBox& box : boxes) units += box.units();
  EXPECT_EQ(units, 1'000'000'000);
  EXPECT_LE(forecasts, 2048);
}

}  // namespace
}  // namespace mfsweep::sweep
