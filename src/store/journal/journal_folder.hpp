#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "store/journal/journal_file.hpp"

namespace mfsweep::store {

inline constexpr int max_shards = 65536;

/// One of several runs that solve shares of a job into one journal.
struct Shard {
  int index = 0;
  int of = 1;

  /// Returns a name such as "3of8", which appears in the names of the shard's files.
  [[nodiscard]] std::string name() const;
  bool operator==(const Shard&) const = default;
};

/// Parses an index, the text `between` and a count, such as "3of8". Returns nothing unless 0 ≤
/// index < count ≤ max_shards.
std::optional<Shard> parse_shard(std::string_view text, std::string_view between = "of");

/// The latest version of the journal's format. The names of job and cell files start with it.
inline constexpr int journal_format_version = 1;

inline constexpr std::string_view claim_prefix = "claim-";

/// Returns the role (see claim.hpp) in the name of a run or of one of its files, where it follows a
/// dot. The role of a run that is not a shard is empty.
std::string role_in_name(std::string_view name);

/// The folder OUT.h5.journal, and the names of the files in it. Only ClaimedJournal changes them.
class JournalFolder {
 public:
  /// A symbolic link is followed, so that a result is replaced where it really is.
  explicit JournalFolder(const std::filesystem::path& result);

  [[nodiscard]] const std::filesystem::path& result() const { return result_; }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::filesystem::path obsolete_marker() const { return path_ / "fresh"; }
  [[nodiscard]] std::filesystem::path claim_file(std::string_view run) const;
  [[nodiscard]] std::filesystem::path shard_count_file(int count) const;
  [[nodiscard]] std::filesystem::path job_file(JobKey job) const;
  /// `run` is Claim::run(), which keeps this run's files apart from those of earlier runs.
  [[nodiscard]] std::filesystem::path cell_file(JobKey job, std::string_view run, int rank) const;

  /// Returns the sorted names in the folder, or none if the folder does not exist.
  [[nodiscard]] std::vector<std::string> names() const;
  /// Returns the cell files of every job that has a file here. Throws InputError if a file has a
  /// newer format.
  [[nodiscard]] std::map<JobKey, std::vector<std::filesystem::path>> jobs() const;

  /// Returns the job files (".toml") or the cell files (".cells"), of any format version.
  [[nodiscard]] std::vector<std::filesystem::path> files_ending(std::string_view ending) const;
  /// Returns each K for which `--shard I/K` has run here, in rising order.
  [[nodiscard]] std::vector<int> shard_counts() const;
  /// True if --fresh has marked the existing result, which must then be ignored.
  [[nodiscard]] bool result_is_obsolete() const;

 private:
  std::filesystem::path result_;
  std::filesystem::path path_;
};

}  // namespace mfsweep::store
