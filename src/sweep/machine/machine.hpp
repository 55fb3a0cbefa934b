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
  int node_cpus = 1;                 ///< logical processors that the job may use on this node
  int affinity_cpus = 1;             ///< those in this rank's affinity mask
  int ranks_on_node = 1;             ///< this one included
  int ranks_on_mask = 1;             ///< ranks whose masks overlap this one's, itself included
  std::optional<int> omp_threads{};  ///< OMP_NUM_THREADS
  /// In processors. This and `cgroup_bytes` are this rank's part of its control groups' limits,
  /// times `ranks_on_node`.
  std::optional<double> cpu_quota{};
  std::size_t node_bytes = 0;  ///< physical memory
  std::optional<std::size_t> cgroup_bytes{};
  std::optional<std::size_t> slurm_bytes{};          ///< for the job on this node
  std::optional<std::size_t> resident_bytes{};       ///< RLIMIT_RSS, for all ranks on this node
  std::optional<std::size_t> address_space_bytes{};  ///< what RLIMIT_AS leaves this process
  bool launched = false;     ///< by mpirun or srun, which may have chosen the mask
  std::string binding{};     ///< the mask, such as "0-3,8"
  double cpus_per_core = 1;  ///< hardware threads
  std::vector<std::string> advice_of_others{};  ///< on rank 0: what other ranks should change
};

/// What one rank may use.
struct RankShare {
  int cores = 1;               ///< the mask and the quota, divided among the ranks that share them
  int threads = 1;             ///< OMP_NUM_THREADS if it is set, else `cores`
  std::size_t bytes = 0;       ///< for matrices: the program's own needs are taken off
  std::string memory_limit{};  ///< what sets `bytes`, such as "the control group"
};

/// Collective: every rank of the session must call it.
MachineLimits read_machine_limits(const Session& session);

/// For a forecast, change `ranks_on_node` and `ranks_on_mask` first.
RankShare rank_share(const MachineLimits& limits);

/// One sentence for each thing to change in the way the ranks were started. Usually none.
/// Rank 0 speaks for the others too.
std::vector<std::string> binding_advice(const MachineLimits& limits);

}  // namespace mfsweep::sweep
