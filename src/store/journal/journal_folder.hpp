#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "store/journal/journal_record.hpp"
#include "store/journal/shard.hpp"

namespace mfsweep::store {

/// The latest layout of journals. It starts the name of each of their files.
inline constexpr int journal_format_version = 1;

inline constexpr std::string_view claim_prefix = "claim-";

/// A run's name may end in a dot and its role, and so may its part of a file's name. Empty for a
/// run that has the result to itself.
std::string role_in_name(std::string_view name);

/// The folder OUT.h5.journal, and the names of the files in it. HeldJournal changes them.
class JournalFolder {
 public:
  /// A symbolic link is followed, so that a result is replaced where it really is.
  explicit JournalFolder(const std::filesystem::path& result);

  [[nodiscard]] const std::filesystem::path& result() const { return result_; }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::filesystem::path disowning_file() const { return path_ / "fresh"; }
  [[nodiscard]] std::filesystem::path claim_file(std::string_view run) const;
  [[nodiscard]] std::filesystem::path shard_count_file(int count) const;
  [[nodiscard]] std::filesystem::path job_file(JobKey job) const;
  /// `run` tells this run's files from those of earlier ones.
  [[nodiscard]] std::filesystem::path cell_file(JobKey job, std::string_view run, int rank) const;

  /// The names in the folder, sorted; none if there is no folder.
  [[nodiscard]] std::vector<std::string> names() const;
  /// Every job that has a file here, with its cell files. Throws InputError for a later format.
  [[nodiscard]] std::map<JobKey, std::vector<std::filesystem::path>> jobs() const;

  /// The files of jobs (".toml") or of cells (".cells"), of any format.
  [[nodiscard]] std::vector<std::filesystem::path> files_ending(std::string_view ending) const;
  /// The K of every set of shards that has worked here, in rising order.
  [[nodiscard]] std::vector<int> shard_counts() const;
  /// Whether --fresh has left the old result, which counts for nothing.
  [[nodiscard]] bool result_is_disowned() const;

 private:
  std::filesystem::path result_;
  std::filesystem::path path_;
};

}  // namespace mfsweep::store
