#include "store/journal/claimed_journal.hpp"

#include <fstream>
#include <utility>

namespace mfsweep::store {

namespace fs = std::filesystem;

namespace {

/// True if `name` is a temporary or scratch file whose run no longer has a claim.
bool is_left_over(const JournalFolder& folder, std::string_view name) {
  constexpr std::string_view scratch = "scratch-";
  if (name.starts_with(scratch)) {
    name.remove_prefix(scratch.size());
  } else if (!name.ends_with(".part")) {
    return false;
  }
  return !std::ifstream(folder.claim_file(name.substr(0, name.find('-'))));
}

}  // namespace

ClaimedJournal::ClaimedJournal(JournalFolder folder, std::chrono::milliseconds timeout,
                               const std::function<void()>& on_poll, std::string_view role)
    : folder_(std::move(folder)), claim_(folder_, timeout, on_poll, role) {
  for (const std::string& name : folder_.names()) {
    if (!is_left_over(folder_, name)) continue;
    const fs::path left = folder_.path() / name;
    std::error_code error;
    remove_all(left, error);
    // Removing a folder fails if its owner has resumed and is filling it, or if NFS keeps an open
    // file in it. Renaming it takes it away from that owner all the same.
    fs::rename(left, folder_.path() / ("scratch-" + support::unique_name()), error);
    if (error && exists(left)) throw std::system_error(error, "cannot remove " + left.string());
  }
  claim_.confirm();
}

fs::path ClaimedJournal::temporary_path() const {
  return folder_.path() / (claim_.run() + "-result.part");
}

fs::path ClaimedJournal::scratch_path() const {
  return folder_.path() / ("scratch-" + claim_.run());
}

void ClaimedJournal::save_job(std::string_view toml) const {
  write_file(folder_.job_file(job_key(toml)), toml);
}

void ClaimedJournal::save_shard_count(int count) const {
  if (!exists(folder_.shard_count_file(count))) write_file(folder_.shard_count_file(count), "");
}

void ClaimedJournal::clear() const {
  // Cells are removed before their job, so that a kill in between leaves no unreadable cells.
  std::vector<fs::path> files = folder_.files_ending(".cells");
  for (const int count : folder_.shard_counts()) files.push_back(folder_.shard_count_file(count));
  for (fs::path& job : folder_.files_ending(".toml")) files.push_back(std::move(job));
  remove(files);
}

void ClaimedJournal::mark_result_obsolete() const { write_file(folder_.obsolete_marker(), ""); }

void ClaimedJournal::publish() const {
  fenced(temporary_path(), [&] {
    std::error_code absent;
    const auto old = status(folder_.result(), absent);
    if (!absent) permissions(temporary_path(), old.permissions(), absent);
    support::rename_durably(temporary_path(), folder_.result());
  });
  if (folder_.result_is_obsolete()) remove({folder_.obsolete_marker()});
}

void ClaimedJournal::write_file(const fs::path& file, std::string_view text) const {
  support::PosixFile written(scratch_path(), support::PosixFile::Mode::create);
  written.write_at(0, text);
  if (!text.empty()) written.sync();
  written.close();
  fenced(scratch_path(), [&] { fs::rename(scratch_path(), file); });
}

void ClaimedJournal::remove(const std::vector<fs::path>& files) const {
  if (files.empty()) return;
  create_directory(scratch_path());
  fenced(scratch_path(), [&] {
    for (const fs::path& file : files) fs::rename(file, scratch_path() / file.filename());
  });
  // On NFS a reader may keep a file open. The next run removes whatever is left.
  std::error_code still_open;
  remove_all(scratch_path(), still_open);
}

void ClaimedJournal::fenced(const fs::path& own, const std::function<void()>& change) const try {
  claim_.confirm();
  change();
} catch (const std::exception&) {
  std::error_code ignored;
  remove_all(own, ignored);
  claim_.confirm();  // If the claim is lost, report that as the cause.
  throw;
}

}  // namespace mfsweep::store
