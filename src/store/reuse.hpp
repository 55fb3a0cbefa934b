#pragma once

#include <filesystem>
#include <functional>

#include "store/saved_work.hpp"

namespace mfsweep::store {

/// Another result, or its journal, from which a run takes cells. It is only read.
class ReusedWork {
 public:
  /// `other` may also name the journal's folder. Throws InputError if it has no work, is damaged,
  /// or is the result of `own`.
  ReusedWork(const std::filesystem::path& other, const JournalFolder& own);

  [[nodiscard]] const job::Job& job() const { return *saved_.latest_job(); }
  /// Throws InputError, and names the keys, unless its cells can serve `target`.
  void require_fit(const job::Job& target) const;
  /// Appends the finished cells of `target` that are `wanted` to a new file of its journal.
  void copy(const job::Job& target, const std::filesystem::path& cell_file,
            const std::function<bool(Count cell)>& wanted) const;

 private:
  JournalFolder folder_;
  SavedWork saved_;
};

}  // namespace mfsweep::store
