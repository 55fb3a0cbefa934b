#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace mfsweep::sweep {

class Session;

/// What the system tells one rank about its processors and memory.
struct MachineLimits {
  int node_cpus = 1;      ///< The job may use this many logical processors on this node.
  int affinity_cpus = 1;  ///< This many are in this rank's affinity mask.
  int ranks_on_node = 1;  ///< This count includes this rank.
  int ranks_on_mask = 1;  ///< This many ranks have masks that overlap this one, with itself.
  std::optional<int> omp_threads{};  ///< OMP_NUM_THREADS
  /// The control groups' quota, in processors. Both this and `cgroup_bytes` are this rank's share
  /// multiplied by `ranks_on_node`.
  std::optional<double> cpu_quota{};
  std::size_t node_bytes = 0;  ///< physical memory
  std::optional<std::size_t> cgroup_bytes{};
  std::optional<std::size_t> slurm_bytes{};     ///< This is the job's memory on this node.
  std::optional<std::size_t> resident_bytes{};  ///< RLIMIT_RSS applies to all ranks on this node.
  std::optional<std::size_t> address_space_bytes{};  ///< RLIMIT_AS leaves this process this much.
  bool launched = false;     ///< mpirun or srun started it, and may have chosen the mask.
  std::string binding{};     ///< This is the affinity mask, such as "0-3,8".
  double cpus_per_core = 1;  ///< This counts hardware threads.
  std::vector<std::string> advice_of_others{};  ///< Rank 0 holds the advice for other ranks.
};

/// What one rank may use.
struct RankShare {
  int cores = 1;               ///< This is the rank's share of the mask and the quota.
  int threads = 1;             ///< OMP_NUM_THREADS if it is set, else `cores`
  std::size_t bytes = 0;       ///< This is for matrices, after the program's own needs.
  std::string memory_limit{};  ///< This names what sets `bytes`, such as "the control group".
};

/// Collective: every rank of the session must call it.
MachineLimits read_machine_limits(const Session& session);

/// Divides the limits among the ranks. To forecast another launch, first change `ranks_on_node` and
/// `ranks_on_mask`.
RankShare rank_share(const MachineLimits& limits);

/// Returns a sentence for each thing to change in how the ranks were launched. There is usually
/// none. On rank 0 it includes the advice for the other ranks.
std::vector<std::string> binding_advice(const MachineLimits& limits);

}  // namespace mfsweep::sweep
