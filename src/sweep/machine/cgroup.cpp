#include "sweep/machine/cgroup.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <iterator>
#include <sstream>

#include "support/environment.hpp"

namespace mfsweep::sweep {
namespace {

using Path = std::filesystem::path;

std::vector<std::string> words_in(std::istream&& in) {
  return {std::istream_iterator<std::string>(in), {}};
}

bool is_listed(const std::string& name, const std::string& list) {
  return ("," + list + ",").find("," + name + ",") != std::string::npos;
}

/// mountinfo writes a blank, a tab, a line's end and a backslash in octal, as in "\040".
std::string without_octal_escapes(std::string text) {
  for (auto at = text.find('\\'); at != std::string::npos; at = text.find('\\', at + 1)) {
    const long code = std::strtol(text.substr(at + 1, 3).c_str(), nullptr, 8);
    text.replace(at, 4, 1, static_cast<char>(code));
  }
  return text;
}

struct CgroupMount {
  Path root;  ///< the group that appears at `point`
  Path point;
  std::optional<std::string> controllers;  ///< This is empty for cgroup version 2.
};

/// A line is "id parent device root point options [tag]... - type source controllers".
std::vector<CgroupMount> read_cgroup_mounts(const Path& mountinfo) {
  std::vector<CgroupMount> mounts;
  std::ifstream in(mountinfo);
  for (std::string line; std::getline(in, line);) {
    const std::vector<std::string> words = words_in(std::istringstream(line));
    const auto dash = std::ranges::find(words, "-");
    if (dash - words.begin() < 5 || words.end() - dash < 3) continue;
    if (dash[1] != "cgroup" && dash[1] != "cgroup2") continue;
    CgroupMount mount{without_octal_escapes(words[3]), without_octal_escapes(words[4]), {}};
    if (dash[1] == "cgroup") mount.controllers = words.back();
    std::erase_if(mounts, [&](const CgroupMount& covered) { return covered.point == mount.point; });
    mounts.push_back(mount);
  }
  return mounts;
}

/// Searches for the group that holds this process, at top/(`hidden` unknown folders)/rest.
std::optional<Path> search_own_group(const Path& top, std::ptrdiff_t hidden, const Path& rest) {
  if (hidden == 0) {
    const std::vector<std::string> members = words_in(std::ifstream(top / rest / "cgroup.procs"));
    if (std::ranges::count(members, std::to_string(getpid())) == 0) return {};
    return top / rest;
  }
  std::error_code error;
  for (std::filesystem::directory_iterator entry(top, error), end; entry != end;
       entry.increment(error)) {
    if (auto found = search_own_group(entry->path(), hidden - 1, rest)) return found;
  }
  return {};
}

/// The folders from a mount down to `group`; none if the group lies outside it. Both paths start
/// at the root of the process's cgroup namespace, and ".." leads above that root.
std::vector<Path> folders_down_to(const Path& group, const CgroupMount& mount) {
  const auto [above, below] =
      std::mismatch(mount.root.begin(), mount.root.end(), group.begin(), group.end());
  Path rest;
  for (auto step = below; step != group.end(); ++step) rest /= *step;
  const auto hidden = std::count(above, mount.root.end(), "..");
  if (hidden != std::distance(above, mount.root.end()) || std::ranges::count(rest, "..") > 0) {
    return {};
  }
  if (hidden > 0) {
    const auto found = search_own_group(mount.point, hidden, rest);
    rest = found ? found->lexically_relative(mount.point) : Path();
  }
  std::vector<Path> folders{mount.point};
  for (const Path& step : rest) {
    if (!step.empty()) folders.push_back(folders.back() / step);
  }
  return folders;
}

/// Parses words[place] as a limit. Returns nothing for "max", for -1, and for the number near 2^63
/// by which version 1 means no limit.
std::optional<std::int64_t> limit_in(const std::vector<std::string>& words, std::size_t place = 0) {
  const auto number = place < words.size() ? support::leading_number(words[place]) : std::nullopt;
  return number < std::int64_t{1} << 62 ? number : std::nullopt;
}

template <class Number>
void tighten(std::optional<Number>& limit, Number other) {
  limit = std::min(other, limit.value_or(other));
}

CgroupLimit limit_of_folder(const Path& folder) {
  const auto file = [&](const char* name) { return words_in(std::ifstream(folder / name)); };
  struct stat node {};
  stat(folder.c_str(), &node);
  CgroupLimit limit{fmt::format("{}:{}", node.st_dev, node.st_ino)};
  for (const char* name : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
    if (const auto bytes = limit_in(file(name))) tighten<std::size_t>(limit.bytes, *bytes);
  }
  const std::vector<std::string> both = file("cpu.max");
  for (const auto& [quota, period] :
       {std::pair{limit_in(both), limit_in(both, 1)},
        {limit_in(file("cpu.cfs_quota_us")), limit_in(file("cpu.cfs_period_us"))}}) {
    if (quota > 0 && period > 0)
      tighten(limit.cpus, static_cast<double>(*quota) / static_cast<double>(*period));
  }
  return limit;
}

/// Version 1 reports the tightest memory limit among a group's ancestors, even those that this
/// process cannot see. Ranks that read the same number are assumed to share that ancestor.
void add_hidden_parent(std::vector<CgroupLimit>& limits, const Path& folder) {
  const std::vector<std::string> words = words_in(std::ifstream(folder / "memory.stat"));
  const auto name = std::ranges::find(words, "hierarchical_memory_limit");
  const std::optional<std::size_t> bytes = limit_in(words, name - words.begin() + 1);
  const auto explains = [&](const CgroupLimit& seen) { return seen.bytes && seen.bytes <= bytes; };
  if (!bytes || std::ranges::any_of(limits, explains)) return;
  limits.push_back({.group = fmt::format("hidden:{}", *bytes), .bytes = bytes});
}

}  // namespace

std::vector<CgroupLimit> read_cgroup_limits(const Path& process) {
  const std::vector<CgroupMount> mounts = read_cgroup_mounts(process / "mountinfo");
  std::vector<CgroupLimit> limits;
  std::ifstream in(process / "cgroup");
  // Lines are "id:controllers:path". Version 2 names no controller.
  for (std::string line; std::getline(in, line);) {
    std::istringstream fields(line);
    std::string id;
    std::string controllers;
    std::string group;
    std::getline(std::getline(std::getline(fields, id, ':'), controllers, ':'), group);
    for (const CgroupMount& mount : mounts) {
      const auto serves = [&](const char* name) {
        return is_listed(name, controllers) && is_listed(name, *mount.controllers);
      };
      if (mount.controllers ? !serves("memory") && !serves("cpu") : !controllers.empty()) continue;
      for (const Path& folder : folders_down_to(group, mount)) {
        const CgroupLimit limit = limit_of_folder(folder);
        if (limit.cpus || limit.bytes) limits.push_back(limit);
        if (mount.controllers) add_hidden_parent(limits, folder);
      }
    }
  }
  return limits;
}

std::string cgroup_names(const std::vector<CgroupLimit>& limits) {
  std::string names;
  for (const CgroupLimit& limit : limits) names += limit.group + ",";
  return names;
}

CgroupShare cgroup_share(const std::vector<CgroupLimit>& limits,
                         const std::vector<std::string>& node) {
  CgroupShare share;
  for (const CgroupLimit& limit : limits) {
    const auto ranks = static_cast<std::size_t>(std::ranges::count_if(
        node, [&](const std::string& names) { return is_listed(limit.group, names); }));
    if (limit.cpus) tighten(share.cpus, *limit.cpus / static_cast<double>(ranks));
    if (limit.bytes) tighten(share.bytes, *limit.bytes / ranks);
  }
  return share;
}

}  // namespace mfsweep::sweep
