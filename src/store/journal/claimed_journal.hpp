#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "store/journal/claim.hpp"

namespace mfsweep::store {

/// A journal folder on which this run holds the claim. All changes to the folder and to its result
/// go through this class.
///
/// A run may be suspended between checking its claim and making a change, and another run may take
/// over meanwhile. So every change is fenced: it is a rename from or to a path that belongs to this
/// run, and that path is created before the claim is checked. A run that takes over removes the old
/// claim and all such paths before it reads anything. The late rename then fails.
class ClaimedJournal {
 public:
  /// The arguments and the exceptions are those of Claim.
  explicit ClaimedJournal(JournalFolder folder, std::chrono::milliseconds timeout = claim_timeout,
                          const std::function<void()>& on_poll = {}, std::string_view role = {});

  [[nodiscard]] const JournalFolder& folder() const { return folder_; }
  [[nodiscard]] const Claim& claim() const { return claim_; }
  /// Returns the file in which this run writes the result before publish().
  [[nodiscard]] std::filesystem::path temporary_path() const;

  void save_job(std::string_view toml) const;
  void save_shard_count(int count) const;
  /// Removes the saved jobs and their cells.
  void clear() const;
  /// Marks the existing result as obsolete, for --fresh. The file stays until the new result
  /// replaces it, but no run reads it.
  void mark_result_obsolete() const;
  /// Renames the temporary file to the result.
  void publish() const;

 private:
  [[nodiscard]] std::filesystem::path scratch_path() const;
  void write_file(const std::filesystem::path& file, std::string_view text) const;
  void remove(const std::vector<std::filesystem::path>& files) const;
  /// Checks the claim and then runs `change`, which must fail if the path `own` is gone. After any
  /// failure, `own` is removed.
  void fenced(const std::filesystem::path& own, const std::function<void()>& change) const;

  JournalFolder folder_;
  Claim claim_;
};

}  // namespace mfsweep::store
