#include "store/journal/claimed_journal.hpp"

#include <gtest/gtest.h>

#include <fstream>

#include "test_folder.hpp"

namespace mfsweep::store {
namespace {

TEST(ClaimedJournals, ARunThatHasLostItsClaimChangesNothing) {
  const TestFolder home;
  const JournalFolder folder(home / "out.h5");
  const ClaimedJournal first(folder);
  std::ofstream(first.temporary_path()) << "first";
  remove(folder.claim_file(first.claim().run()));

  const ClaimedJournal second(folder);
  EXPECT_FALSE(exists(first.temporary_path()));
  second.save_job("second");
  std::ofstream(second.temporary_path()) << "second";
  const std::vector<std::string> before = folder.names();

  std::ofstream(first.temporary_path()) << "first again";
  EXPECT_THROW(first.publish(), std::runtime_error);
  EXPECT_THROW(first.clear(), std::runtime_error);
  EXPECT_THROW(first.save_job("first"), std::runtime_error);
  EXPECT_THROW(first.mark_result_obsolete(), std::runtime_error);
  EXPECT_EQ(folder.names(), before);
  EXPECT_FALSE(exists(folder.result()));
}

}  // namespace
}  // namespace mfsweep::store
