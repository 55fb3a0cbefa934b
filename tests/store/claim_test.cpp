#include "store/journal/claim.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <fstream>
#include <latch>

#include "mfsweep/error.hpp"
#include "test_folder.hpp"

namespace mfsweep::store {
namespace {

using namespace std::chrono_literals;

class Claims : public testing::Test {
 protected:
  void claim_from_afar(int beat) const {
    create_directory(journal.path());
    std::ofstream(folder / "next") << "node7 12 other-boot 99 1234 " << beat << '\n';
    rename(folder / "next", far_claim);
  }

  TestFolder folder;
  JournalFolder journal{folder / "out.h5"};
  std::filesystem::path far_claim = journal.path() / "claim-far";
};

TEST_F(Claims, ALiveClaimBlocksAndLeavesNothingBehind) {
  {
    const Claim first(journal);
    EXPECT_EQ(running_claimants(journal).size(), 1);
    EXPECT_THROW(Claim{journal}, InputError);
    EXPECT_NO_THROW(first.confirm());
  }
  EXPECT_FALSE(exists(journal.path()));
}

TEST_F(Claims, ACopyOfALiveClaimBlocksNobody) {
  const Claim live(journal);
  const JournalFolder backup(folder / "backup.h5");
  copy(journal.path(), backup.path());
  EXPECT_NO_THROW(Claim{backup});
}

TEST_F(Claims, OfRunsThatStartTogetherAtMostOneGetsIt) {
  constexpr int runs = 4;
  std::latch all_tried(runs);
  std::atomic<int> winners = 0;
  {
    std::vector<std::jthread> threads;
    for (int t = 0; t < runs; ++t) {
      threads.emplace_back([&] {
        std::optional<Claim> claim;
        try {
          claim.emplace(journal);
          ++winners;
        } catch (const InputError& refusal) {
          EXPECT_NE(std::string(refusal.what()).find("another run"), std::string::npos);
        }
        all_tried.arrive_and_wait();
      });
    }
  }
  EXPECT_LE(winners, 1);
}

TEST_F(Claims, AnotherHostBlocksWhileItBeats) {
  int beat = 0;
  claim_from_afar(beat);
  EXPECT_EQ(running_claimants(journal).at(0).owner, "process 12 on node7");
  const auto beat_while_watched = [&] { claim_from_afar(++beat); };
  EXPECT_THROW(Claim(journal, 1h, beat_while_watched), InputError);
  EXPECT_TRUE(exists(far_claim));
}

TEST_F(Claims, AnotherHostThatHasGoneSilentBlocksNobody) {
  claim_from_afar(0);
  const Claim claim(journal, 100ms);
  EXPECT_FALSE(exists(far_claim));
}

TEST_F(Claims, AnOldClaimIsNotWaitedFor) {
  claim_from_afar(0);
  last_write_time(far_claim, last_write_time(far_claim) - 2h);
  EXPECT_TRUE(running_claimants(journal).empty());
  int polls = 0;
  const Claim claim(journal, 1h, [&] {
    if (++polls > 1) throw std::logic_error("it waits for the old claim");
  });
  EXPECT_FALSE(exists(far_claim));
}

TEST_F(Claims, ARunThatWasTakenForDeadFindsOut) {
  const Claim claim(journal);
  remove_all(journal.path());
  EXPECT_THROW(claim.confirm(), std::runtime_error);
}

}  // namespace
}  // namespace mfsweep::store
