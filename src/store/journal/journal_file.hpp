#pragma once

#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <functional>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

#include "support/posix_file.hpp"

/// A journal file is a sequence of records. Each has a header with checksums, and rows of cells.
namespace mfsweep::store {

/// A hash of a job's text. It appears in the names of journal files and in each record's header.
using JobKey = std::uint64_t;
JobKey job_key(std::string_view toml);

/// Frames rows as one record with its checksums, and appends it to `out`.
void append_record(std::string& out, JobKey job, std::string_view rows);

using RecordCallback = std::function<void(std::string_view rows)>;

/// Calls `take` with the rows of every intact record. After damage it searches for the next record,
/// so that only the damaged one is lost. Returns the number of damaged regions.
std::size_t read_records(const support::PosixFile& file, JobKey job, const RecordCallback& take);

/// One rank's journal file. A thread of its own writes and syncs it, so that neither the solvers
/// nor the dispatcher wait for the disk. The file appears with its first record.
class JournalWriter {
 public:
  /// `confirm` must throw if the run has lost its claim. It is called before a write, at most once
  /// a second.
  explicit JournalWriter(std::filesystem::path path, std::function<void()> confirm = {});
  JournalWriter(const JournalWriter&) = delete;
  JournalWriter& operator=(const JournalWriter&) = delete;
  ~JournalWriter();

  /// Queues whole records, from any thread. It blocks while the queue is too long. After a failure
  /// or close(), the records are dropped.
  void append(std::string_view records);
  /// Rethrows the error of a failed write, if there was one.
  void check() const;
  /// Writes the rest of the queue, and calls check(). A shard's file is also synced.
  void close();

 private:
  void write_until_closed();
  void end_thread();

  std::filesystem::path path_;
  std::function<void()> confirm_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::string queue_;
  bool closed_ = false;
  std::exception_ptr failure_;
  std::thread thread_;
};

}  // namespace mfsweep::store
