#include "store/journal/held_journal.hpp"

#include <gtest/gtest.h>

#include <fstream>

#include "test_folder.hpp"

namespace mfsweep::store {
namespace {

TEST(HeldJournals, ARunThatHasLostItsClaimChangesNothing) {
  const TestFolder home;
  const JournalFolder folder(home / "out.h5");
  const HeldJournal first(folder);
  std::ofstream(first.draft()) << "first";
  remove(folder.claim_file(first.claim().run()));

  const HeldJournal second(folder);
  EXPECT_FALSE(exists(first.draft()));
  second.save_job("second");
  std::ofstream(second.draft()) << "second";
  const std::vector<std::string> before = folder.names();

  std::ofstream(first.draft()) << "first again";
  EXPECT_THROW(first.publish(), std::runtime_error);
  EXPECT_THROW(first.clear(), std::runtime_error);
  EXPECT_THROW(first.save_job("first"), std::runtime_error);
  EXPECT_THROW(first.disown_result(), std::runtime_error);
  EXPECT_EQ(folder.names(), before);
  EXPECT_FALSE(exists(folder.result()));
}

}  // namespace
}  // namespace mfsweep::store
