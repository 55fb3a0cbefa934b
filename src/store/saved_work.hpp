#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

#include "job/job.hpp"
#include "mfsweep/error.hpp"
#include "store/journal/journal_folder.hpp"
#include "store/result/result_reader.hpp"
#include "store/result/result_rows.hpp"
#include "store/row_sorter.hpp"

namespace mfsweep::store {

/// How a merge may use memory and the disk.
struct MergeSpace {
  std::filesystem::path scratch_folder;
  std::size_t window_bytes = 8 << 20;
  std::size_t sorter_bytes = 16 << 20;
};

/// For a reader that may not write beside the result.
MergeSpace temporary_space();

/// The saved rows of a job, one window after another. A cell may come several times, or
/// not at all.
class MergedRows {
 public:
  [[nodiscard]] const Windows& windows() const { return windows_; }
  /// Passes on the rows of a window. Each window can be read once.
  void read(Count window, const TakeRow& take);
  /// The records of the journals that were passed over.
  [[nodiscard]] std::size_t damaged_records() const { return damaged_; }

 private:
  friend class SavedWork;
  MergedRows(const job::Job& target, RowDetail detail, const MergeSpace& space);

  const job::Job& target_;
  RowDetail detail_;
  Windows windows_;
  RowSorter sorter_;
  const ResultReader* result_in_order_ = nullptr;
  std::size_t damaged_ = 0;
};

/// The result file cannot be used, though the journal beside it may be sound.
class UnusableResult : public InputError {
 public:
  using InputError::InputError;
};

/// All that earlier runs have left: the result, if there is one, and the journals. After --extend
/// these belong to several jobs, of which the latest holds all the others.
class SavedWork {
 public:
  /// `known` is a job that may be among the stored ones, and then need not be read again.
  /// Throws InputError for a result or a journal that cannot be used.
  explicit SavedWork(const JournalFolder& folder, std::shared_ptr<const job::Job> known = {});

  /// Null if nothing is saved.
  [[nodiscard]] const std::shared_ptr<const job::Job>& latest_job() const { return latest_; }
  /// The result file and its job; null if there is none that counts.
  [[nodiscard]] const ResultReader* result() const { return result_ ? &*result_ : nullptr; }
  [[nodiscard]] const job::Job* result_job() const { return result_job_.get(); }
  /// How many of the last values of `critical_aux` a stop has kept out of the result.
  [[nodiscard]] Count critical_pending() const;
  /// Whether the result file is of this job, and only solving could add anything to it.
  [[nodiscard]] bool is_all_in_result_of(const job::Job& job) const;
  /// From now on only the result counts.
  void forget_journals() { journals_.clear(); }

  /// Passes over the files of a shard's fellows, which hold nothing of its share.
  void leave_out_fellows(const job::Job& job, const Shard& shard);

  /// Passes on, in any order, the rows that are cells of `target`, whatever its grid.
  void read_rows(const job::Job& target, const TakeRow& take) const;
  /// The same rows in the order of the windows. What a lower cap has stopped comes as pending. A
  /// result's values come only if they match its checksums.
  [[nodiscard]] MergedRows merge(const job::Job& target, RowDetail detail,
                                 const MergeSpace& space) const;

 private:
  struct Journal {
    JobKey key = 0;
    std::shared_ptr<const job::Job> job;
    std::vector<std::filesystem::path> files;
  };

  void move_result_rows(const job::Job& target, RowDetail detail, const MergeSpace& space,
                        const TakeRow& take) const;
  /// Returns the number of damaged records.
  std::size_t move_journal_rows(const job::Job& target, RowDetail detail,  // NOLINT(*-nodiscard)
                                const TakeRow& take) const;

  std::optional<ResultReader> result_;
  std::shared_ptr<const job::Job> result_job_;
  std::vector<Journal> journals_;
  std::shared_ptr<const job::Job> latest_;
};

}  // namespace mfsweep::store
