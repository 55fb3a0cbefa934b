#include "store/journal/journal_folder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <optional>

#include "mfsweep/error.hpp"

namespace mfsweep::store {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view shard_count_prefix = "shards-";

/// The parts of a file name of the form v<version>-<key>...
struct JournalName {
  int version = 0;
  JobKey job = 0;
};

std::optional<JournalName> parse_journal_name(std::string_view name) {
  if (!name.starts_with('v') || !(name.ends_with(".toml") || name.ends_with(".cells"))) return {};
  JournalName parsed;
  const char* end = name.data() + name.size();
  const auto [dash, error] = std::from_chars(name.data() + 1, end, parsed.version);
  if (error != std::errc{} || *dash != '-') return {};
  std::from_chars(dash + 1, end, parsed.job, 16);
  return parsed;
}

fs::path without_links(fs::path path) {
  constexpr int max_links = 40;
  std::error_code ignored;
  for (int i = 0; i < max_links && is_symlink(path, ignored); ++i) {
    path = path.parent_path() / read_symlink(path);
  }
  return path;
}

}  // namespace

std::string Shard::name() const { return std::to_string(index) + "of" + std::to_string(of); }

std::optional<Shard> parse_shard(std::string_view text, std::string_view between) {
  const auto read = [](std::string_view digits, int& number) {
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), number);
    return error == std::errc{} && end == digits.end();
  };
  const std::size_t at = text.find(between);
  Shard shard;
  if (at == std::string_view::npos || !read(text.substr(0, at), shard.index) ||
      !read(text.substr(at + between.size()), shard.of) || shard.index < 0 ||
      shard.index >= shard.of || shard.of > max_shards) {
    return {};
  }
  return shard;
}

std::string role_in_name(std::string_view name) {
  name = name.substr(0, name.find('-', name.find('.')));
  if (name.ends_with(".cells") || name.ends_with(".part")) return {};
  return name.find('.') == name.npos ? "" : std::string(name.substr(name.find('.') + 1));
}

JournalFolder::JournalFolder(const fs::path& result)
    : result_(without_links(result)), path_(result_.string() + ".journal") {}

fs::path JournalFolder::claim_file(std::string_view run) const {
  return path_ / fmt::format("{}{}", claim_prefix, run);
}

fs::path JournalFolder::shard_count_file(int count) const {
  return path_ / fmt::format("{}{}", shard_count_prefix, count);
}

fs::path JournalFolder::job_file(JobKey job) const {
  return path_ / fmt::format("v{}-{:016x}.toml", journal_format_version, job);
}

fs::path JournalFolder::cell_file(JobKey job, std::string_view run, int rank) const {
  return path_ / fmt::format("v{}-{:016x}-{}-{}.cells", journal_format_version, job, run, rank);
}

std::vector<std::string> JournalFolder::names() const {
  std::vector<std::string> found;
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(path_, error)) {
    found.push_back(entry.path().filename().string());
  }
  if (error && error != std::errc::no_such_file_or_directory &&
      error != std::errc::not_a_directory) {
    throw std::system_error(error, "cannot read " + path_.string());
  }
  std::ranges::sort(found);
  return found;
}

std::map<JobKey, std::vector<fs::path>> JournalFolder::jobs() const {
  std::map<JobKey, std::vector<fs::path>> found;
  for (const std::string& name : names()) {
    const auto parsed = parse_journal_name(name);
    if (!parsed) continue;
    if (parsed->version > journal_format_version) {
      throw InputError(
          fmt::format("{}: the journal has format {}, and this mfsweep reads only up to {}; use a "
                      "newer mfsweep",
                      path_.string(), parsed->version, journal_format_version));
    }
    auto& cell_files = found[parsed->job];
    if (name.ends_with(".cells")) cell_files.push_back(path_ / name);
  }
  return found;
}

std::vector<fs::path> JournalFolder::files_ending(std::string_view ending) const {
  std::vector<fs::path> files;
  for (const std::string& name : names()) {
    if (parse_journal_name(name) && name.ends_with(ending)) files.push_back(path_ / name);
  }
  return files;
}

std::vector<int> JournalFolder::shard_counts() const {
  std::vector<int> counts;
  for (const std::string& name : names()) {
    if (!name.starts_with(shard_count_prefix)) continue;
    const auto first = parse_shard("0of" + name.substr(shard_count_prefix.size()));
    if (first) counts.push_back(first->of);
  }
  std::ranges::sort(counts);
  return counts;
}

bool JournalFolder::result_is_obsolete() const {
  std::error_code ignored;
  return exists(obsolete_marker(), ignored);
}

}  // namespace mfsweep::store
