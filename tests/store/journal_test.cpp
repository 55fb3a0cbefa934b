#include <gtest/gtest.h>

#include <algorithm>
#include <thread>
#include <vector>

#include "store/journal/journal_file.hpp"
#include "test_folder.hpp"

namespace mfsweep::store {
namespace {

using Payloads = std::vector<std::string>;

class Journal : public testing::Test {
 protected:
  Journal() {
    for (const std::string& payload : payloads) {
      append_record(bytes, key, payload);
      ends.push_back(bytes.size());
    }
  }

  Payloads read(std::string_view content, JobKey as) {
    support::PosixFile file = support::PosixFile::scratch(folder.path());
    file.write_at(0, content);
    Payloads found;
    damaged = read_records(file, as, [&](std::string_view rows) { found.emplace_back(rows); });
    return found;
  }

  [[nodiscard]] std::ptrdiff_t record_at(std::size_t byte) const {
    return std::ranges::upper_bound(ends, byte) - ends.begin();
  }

  TestFolder folder;
  JobKey key = job_key("N = 5");
  Payloads payloads{"first", "MFSJ inside a record", std::string(70, '\0'), "last"};
  std::string bytes;
  std::vector<std::size_t> ends;
  std::size_t damaged = 0;
};

TEST_F(Journal, AFlippedBitCostsOnlyItsRecord) {
  for (std::size_t bit = 0; bit < 8 * bytes.size(); bit += 3) {
    std::string changed = bytes;
    changed[bit / 8] ^= static_cast<char>(1 << bit % 8);
    Payloads others = payloads;
    others.erase(others.begin() + record_at(bit / 8));
    ASSERT_EQ(read(changed, key), others) << bit;
    ASSERT_EQ(damaged, 1);
  }
}

TEST_F(Journal, ATornEndKeepsEveryWholeRecord) {
  for (std::size_t size = 0; size <= bytes.size(); ++size) {
    const Payloads whole(payloads.begin(), payloads.begin() + record_at(size));
    ASSERT_EQ(read(bytes.substr(0, size), key), whole) << size;
  }
}

TEST_F(Journal, RecordsAreFoundAfterAHoleLongerThanTheReadBuffer) {
  EXPECT_EQ(read(bytes.insert(ends[1], (1 << 20) + 5, '\0'), key), payloads);
}

TEST_F(Journal, RecordsOfAnotherJobAreNotRead) {
  EXPECT_EQ(read(bytes, job_key("N = 6")), Payloads{});
}

TEST_F(Journal, ThreadsShareOneWriter) {
  JournalWriter writer(folder / "cells");
  {
    std::vector<std::jthread> threads;
    for (int t = 0; t < 3; ++t) {
      threads.emplace_back([&] {
        for (int i = 0; i < 5000; ++i) writer.append(bytes);
      });
    }
  }
  writer.close();
  const std::string written =
      support::PosixFile(folder / "cells", support::PosixFile::Mode::read).read_all();
  EXPECT_EQ(read(written, key).size(), 3 * 5000 * payloads.size());
  EXPECT_EQ(damaged, 0);
}

TEST_F(Journal, AFullDiskIsReportedWithTheFile) {
  JournalWriter writer("/dev/full");
  writer.append(bytes);
  try {
    writer.close();
    FAIL();
  } catch (const std::system_error& error) {
    EXPECT_STREQ(error.what(), "cannot write /dev/full: No space left on device");
  }
}

}  // namespace
}  // namespace mfsweep::store
