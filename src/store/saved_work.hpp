#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

#include "job/job.hpp"
#include "store/journal_folder.hpp"
#include "store/result_reader.hpp"
#include "store/result_rows.hpp"
#include "store/row_sorter.hpp"

namespace mfsweep {

/// Takes the saved rows of a grid, one window after another. A cell may come several times, or not
/// at all.
class RowSink {
 public:
  virtual ~RowSink() = default;
  virtual void begin(const Window& window) = 0;
  virtual void take(const CellRow& row) = 0;
  virtual void end() = 0;
};

/// How a merge may use memory and the disk.
struct MergeSpace {
  std::filesystem::path scratch_folder;
  std::size_t window_bytes = 8 << 20;
  std::size_t sorter_bytes = 16 << 20;
};

/// All that earlier runs have left: the result, if there is one, and the journals. After --extend
/// these belong to several jobs, of which the latest holds all the others.
class SavedWork {
 public:
  /// `known` is a job that may be among the stored ones, and then need not be read again.
  /// Throws InputError for a result or a journal that cannot be used.
  explicit SavedWork(const JournalFolder& folder, std::shared_ptr<const Job> known = {});

  /// Null if nothing is saved.
  [[nodiscard]] const std::shared_ptr<const Job>& latest_job() const { return latest_; }
  /// Whether the result file is of this job, and no journal has anything to add to it.
  [[nodiscard]] bool is_all_in_result_of(const Job& job) const;

  /// Passes every row on as a cell of `target`, which must extend the latest job. What a lower cap
  /// has stopped comes as pending. Returns the number of damaged records that it passed over.
  std::size_t merge(const Job& target, RowDetail detail, const MergeSpace& space,
                    RowSink& sink) const;

 private:
  struct Journal {
    JobKey key = 0;
    std::shared_ptr<const Job> job;
    std::vector<std::filesystem::path> files;
  };

  std::optional<ResultReader> result_;
  std::shared_ptr<const Job> result_job_;
  std::vector<Journal> journals_;
  std::shared_ptr<const Job> latest_;
};

}  // namespace mfsweep
