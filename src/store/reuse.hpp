#pragma once

#include <filesystem>
#include <functional>

#include "store/saved_work.hpp"

namespace mfsweep::store {

/// A result or journal given with --reuse, from which a run copies cells. It is never changed.
class ReusedResult {
 public:
  /// `other` names a result or its journal's folder. Throws InputError if it holds no work, is
  /// damaged, or is the result that belongs to `own`.
  ReusedResult(const std::filesystem::path& other, const JournalFolder& own);

  [[nodiscard]] const job::Job& job() const { return *saved_.latest_job(); }
  /// Throws an InputError that names the differing keys, unless these cells are valid for `target`.
  void require_compatible(const job::Job& target) const;
  /// Writes the finished cells for which `wanted(index in target's grid)` is true to `cell_file`, a
  /// new file in the journal of `target`.
  void copy(const job::Job& target, const std::filesystem::path& cell_file,
            const std::function<bool(Count cell)>& wanted) const;

 private:
  JournalFolder folder_;
  SavedWork saved_;
};

}  // namespace mfsweep::store
