#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "store/journal/claim.hpp"

namespace mfsweep::store {

/// A journal folder under this run's claim, and the only way to change it or its result.
///
/// A run may be suspended between any check and the change that follows. So each change is a rename
/// from or to a path of the run's own, which is made before the claim is confirmed. A successor
/// removes the claim and then all such paths, before it reads anything. A late rename then fails.
class HeldJournal {
 public:
  /// Throws like Claim.
  explicit HeldJournal(JournalFolder folder, std::chrono::milliseconds patience = claim_patience,
                       const std::function<bool()>& give_up = {}, std::string_view role = {});

  [[nodiscard]] const JournalFolder& folder() const { return folder_; }
  [[nodiscard]] const Claim& claim() const { return claim_; }
  /// Where this run writes the result.
  [[nodiscard]] std::filesystem::path draft() const;

  void save_job(std::string_view toml) const;
  void save_shard_count(int count) const;
  /// Removes the jobs and the cells.
  void clear() const;
  /// After --fresh the old result stays until the new one is whole, but counts for nothing.
  void disown_result() const;
  /// Renames the draft to the result.
  void publish() const;

 private:
  [[nodiscard]] std::filesystem::path aside() const;
  void put(const std::filesystem::path& file, std::string_view text) const;
  void remove(const std::vector<std::filesystem::path>& files) const;
  /// Runs `change`, which needs `own`, if the claim holds. After a failure `own` is gone.
  void fenced(const std::filesystem::path& own, const std::function<void()>& change) const;

  JournalFolder folder_;
  Claim claim_;
};

}  // namespace mfsweep::store
