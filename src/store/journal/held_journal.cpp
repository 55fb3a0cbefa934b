#include "store/journal/held_journal.hpp"

#include <fstream>
#include <utility>

namespace mfsweep::store {

namespace fs = std::filesystem;

namespace {

/// Whether it is a draft or a scratch file, and its run has no claim.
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

HeldJournal::HeldJournal(JournalFolder folder, std::chrono::milliseconds patience,
                         const std::function<bool()>& give_up, std::string_view role)
    : folder_(std::move(folder)), claim_(folder_, patience, give_up, role) {
  for (const std::string& name : folder_.names()) {
    if (!is_left_over(folder_, name)) continue;
    const fs::path left = folder_.path() / name;
    std::error_code error;
    remove_all(left, error);
    // A folder stays if its owner has woken and fills it, or if NFS keeps an open file in it.
    fs::rename(left, folder_.path() / ("scratch-" + support::unique_name()), error);
    if (error && exists(left)) throw std::system_error(error, "cannot remove " + left.string());
  }
  claim_.confirm();
}

fs::path HeldJournal::draft() const { return folder_.path() / (claim_.run() + "-result.part"); }

fs::path HeldJournal::aside() const { return folder_.path() / ("scratch-" + claim_.run()); }

void HeldJournal::save_job(std::string_view toml) const {
  put(folder_.job_file(job_key(toml)), toml);
}

void HeldJournal::save_shard_count(int count) const {
  if (!exists(folder_.shard_count_file(count))) put(folder_.shard_count_file(count), "");
}

void HeldJournal::clear() const {
  // Cells go before their job, so that a kill on the way leaves none that cannot be read.
  std::vector<fs::path> files = folder_.files_ending(".cells");
  for (const int count : folder_.shard_counts()) files.push_back(folder_.shard_count_file(count));
  for (fs::path& job : folder_.files_ending(".toml")) files.push_back(std::move(job));
  remove(files);
}

void HeldJournal::disown_result() const { put(folder_.disowning_file(), ""); }

void HeldJournal::publish() const {
  fenced(draft(), [&] {
    std::error_code absent;
    const auto old = status(folder_.result(), absent);
    if (!absent) permissions(draft(), old.permissions(), absent);
    support::rename_durably(draft(), folder_.result());
  });
  if (folder_.result_is_disowned()) remove({folder_.disowning_file()});
}

void HeldJournal::put(const fs::path& file, std::string_view text) const {
  support::PosixFile written(aside(), support::PosixFile::Mode::create);
  written.write_at(0, text);
  if (!text.empty()) written.sync();
  written.close();
  fenced(aside(), [&] { fs::rename(aside(), file); });
}

void HeldJournal::remove(const std::vector<fs::path>& files) const {
  if (files.empty()) return;
  create_directory(aside());
  fenced(aside(), [&] {
    for (const fs::path& file : files) fs::rename(file, aside() / file.filename());
  });
  std::error_code still_open;  // on NFS, in a reader; the next run removes what is left
  remove_all(aside(), still_open);
}

void HeldJournal::fenced(const fs::path& own, const std::function<void()>& change) const try {
  claim_.confirm();
  change();
} catch (const std::exception&) {
  std::error_code ignored;
  remove_all(own, ignored);
  claim_.confirm();  // names the true cause
  throw;
}

}  // namespace mfsweep::store
