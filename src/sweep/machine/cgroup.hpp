#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace mfsweep::sweep {

/// The limits of one control group, which all the processes in it and below it share.
struct CgroupLimit {
  std::string group;  ///< This id is the same in every process, whatever its namespaces.
  std::optional<double> cpus{};
  std::optional<std::size_t> bytes{};
};

/// The limited groups (v1 or v2) from a process's own up to the root. `process` is its folder in
/// /proc, with the files `cgroup` and `mountinfo`.
std::vector<CgroupLimit> read_cgroup_limits(const std::filesystem::path& process = "/proc/self");

/// Returns the ids of the groups as one text, which the ranks of a node exchange.
std::string cgroup_names(const std::vector<CgroupLimit>& limits);

struct CgroupShare {
  std::optional<double> cpus{};
  std::optional<std::size_t> bytes{};
};

/// Returns this rank's share: the least, over the groups, of the group's limit divided by the
/// number of ranks in it. `node` holds cgroup_names() of every rank on the node, including this
/// one.
CgroupShare cgroup_share(const std::vector<CgroupLimit>& limits,
                         const std::vector<std::string>& node);

}  // namespace mfsweep::sweep
