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

/// The scratch folder and the memory that a merge of saved rows may use.
struct MergeWorkspace {
  std::filesystem::path scratch_folder;
  std::size_t window_bytes = 8 << 20;
  std::size_t sorter_bytes = 16 << 20;
};

/// Returns a workspace in TMPDIR, for a reader that must not write beside the result.
MergeWorkspace temporary_workspace();

/// The saved rows of a job, one window after another. A cell may come several times, or
/// not at all.
class MergedRows {
 public:
  [[nodiscard]] const Windows& windows() const { return windows_; }
  /// Calls `take` for each row of a window. Each window can be read once.
  void read(Count window, const RowCallback& take);
  /// Returns the number of journal records that were skipped as damaged.
  [[nodiscard]] std::size_t damaged_records() const { return damaged_; }

 private:
  friend class SavedWork;
  MergedRows(const job::Job& target, RowDetail detail, const MergeWorkspace& space);

  const job::Job& target_;
  RowDetail detail_;
  Windows windows_;
  RowSorter sorter_;
  const ResultReader* result_in_order_ = nullptr;
  std::size_t damaged_ = 0;
};

/// Thrown if the result file cannot be used. The journal beside it may still be intact.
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

  /// Returns the job that includes all other saved jobs, or null if nothing is saved.
  [[nodiscard]] const std::shared_ptr<const job::Job>& latest_job() const { return latest_; }
  /// These return the result file and its job, or null if the file is missing or obsolete.
  [[nodiscard]] const ResultReader* result() const { return result_ ? &*result_ : nullptr; }
  [[nodiscard]] const job::Job* result_job() const { return result_job_.get(); }
  /// Returns how many trailing values of `critical_aux` the result lacks because of a stop.
  [[nodiscard]] Count critical_pending() const;
  /// True if the result file is of this job and is up to date: no journal has cells for it, and
  /// `critical_aux` is complete.
  [[nodiscard]] bool has_current_result(const job::Job& job) const;
  /// Ignores the journals from now on.
  void ignore_journals() { journals_.clear(); }

  /// Ignores the cell files of the other shards of the same K. They hold nothing of this share.
  void ignore_other_shards(const job::Job& job, const Shard& shard);

  /// Calls `take`, in any order, for each saved row that is a cell of `target`, with its index in
  /// the grid of `target`. The rows have the RowLayout of latest_job().
  void read_rows(const job::Job& target, const RowCallback& take) const;
  /// Returns the same rows, sorted by window. A cell that stopped at a cap which `target` has
  /// raised comes as `pending`. For RowDetail::values, the result's checksums are verified first.
  [[nodiscard]] MergedRows merge(const job::Job& target, RowDetail detail,
                                 const MergeWorkspace& space) const;

 private:
  struct Journal {
    JobKey key = 0;
    std::shared_ptr<const job::Job> job;
    std::vector<std::filesystem::path> files;
  };

  // Both give rows that are numbered for `target`, and have the RowLayout of `layout`.
  void read_rows_of_result(const job::Job& target, const job::Job& layout, RowDetail detail,
                           const MergeWorkspace& space, const RowCallback& take) const;
  /// Returns the number of damaged records.
  std::size_t read_rows_of_journals(const job::Job& target, const job::Job& layout,
                                    RowDetail detail,  // NOLINT(*-nodiscard)
                                    const RowCallback& take) const;

  std::optional<ResultReader> result_;
  std::shared_ptr<const job::Job> result_job_;
  std::vector<Journal> journals_;
  std::shared_ptr<const job::Job> latest_;
};

}  // namespace mfsweep::store
