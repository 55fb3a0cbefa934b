#include "sweep/machine/machine.hpp"

#include <fmt/core.h>
#include <omp.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <set>
#include <thread>

#include "support/environment.hpp"
#include "support/threads.hpp"
#include "sweep/machine/cgroup.hpp"
#include "sweep/machine/launcher.hpp"
#include "sweep/machine/session.hpp"

namespace mfsweep::sweep {
namespace {

constexpr std::size_t one_mib = std::size_t{1} << 20;

/// One cpu_set_t holds 1024 processors, and the kernel refuses a mask that is too short.
using CpuSets = std::array<cpu_set_t, 8>;

/// The calling thread's mask: a '1' or a '0' for each processor, up to the last '1'.
std::string thread_cpu_mask() {
  CpuSets sets{};
  if (sched_getaffinity(0, sizeof sets, sets.data()) != 0) {
    return std::string(std::max(1U, std::thread::hardware_concurrency()), '1');
  }
  std::string mask(8 * sizeof sets, '0');
  for (std::size_t cpu = 0; cpu < mask.size(); ++cpu) {
    if (CPU_ISSET_S(cpu, sizeof sets, sets.data())) mask[cpu] = '1';
  }
  return mask.substr(0, mask.rfind('1') + 1);
}

/// Returns the mask of the whole rank. With OMP_PROC_BIND, the runtime has already narrowed this
/// thread's mask to the first place, so the other places are added.
std::string rank_cpu_mask() {
  std::string mask = thread_cpu_mask();
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::vector<int> cpus(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, cpus.data());
    for (const std::size_t cpu : cpus) {
      if (cpu >= mask.size()) mask.resize(cpu + 1, '0');
      mask[cpu] = '1';
    }
  }
  return mask;
}

int cpus_in_mask(const std::string& mask) {
  return static_cast<int>(std::count(mask.begin(), mask.end(), '1'));
}

std::string cpu_list_text(const std::string& mask) {
  std::string list;
  for (std::size_t first = mask.find('1'); first != std::string::npos;) {
    const std::size_t end = std::min(mask.find('0', first), mask.size());
    list += fmt::format("{}{}", list.empty() ? "" : ",", first);
    if (end > first + 1) list += fmt::format("-{}", end - 1);
    first = mask.find('1', end);
  }
  return list;
}

bool cpu_masks_overlap(const std::string& a, const std::string& b) {
  for (std::size_t cpu = 0; cpu < std::min(a.size(), b.size()); ++cpu) {
    if (a[cpu] == '1' && b[cpu] == '1') return true;
  }
  return false;
}

/// Returns the processors of the cpuset. A temporary thread asks for all processors, and the kernel
/// grants it those.
std::string widest_cpu_mask() {
  std::string mask;
  std::thread([&mask] {
    CpuSets sets{};
    for (std::size_t cpu = 0; cpu < 8 * sizeof sets; ++cpu)
      CPU_SET_S(cpu, sizeof sets, sets.data());
    sched_setaffinity(0, sizeof sets, sets.data());
    mask = thread_cpu_mask();
  }).join();
  return mask;
}

double cpus_per_core(const std::string& mask) {
  std::set<std::int64_t> cores;  // A core is identified by its first hardware thread.
  for (std::size_t cpu = mask.find('1'); cpu != std::string::npos; cpu = mask.find('1', cpu + 1)) {
    std::string siblings;
    std::ifstream(
        fmt::format("/sys/devices/system/cpu/cpu{}/topology/thread_siblings_list", cpu)) >>
        siblings;
    cores.insert(support::leading_number(siblings).value_or(cpu));
  }
  return cpus_in_mask(mask) / static_cast<double>(cores.size());
}

std::optional<int> positive_variable(const char* name) {
  const auto value = support::environment_number(name);
  if (!(value > 0)) return {};
  return static_cast<int>(std::min<std::int64_t>(*value, 1 << 30));
}

std::optional<std::size_t> slurm_node_bytes() {
  if (const auto mib = positive_variable("SLURM_MEM_PER_NODE")) return *mib * one_mib;
  const auto mib = positive_variable("SLURM_MEM_PER_CPU");
  const auto cpus = positive_variable("SLURM_CPUS_ON_NODE");
  if (mib && cpus) return *mib * one_mib * *cpus;
  return {};
}

/// PBS passes the job's `mem` for this node as `ulimit -m`. Linux ignores that limit, but PBS may
/// end a job whose processes together exceed it.
std::optional<std::size_t> resident_limit_bytes() {
  rlimit limit{};
  if (getrlimit(RLIMIT_RSS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY || limit.rlim_cur == 0)
    return {};
  return limit.rlim_cur;
}

/// What `ulimit -v` and `ulimit -d` leave beyond the pages that are mapped already.
std::optional<std::size_t> unmapped_bytes() {
  std::array<std::size_t, 6> pages{};  // all, resident, shared, text, unused, data
  std::ifstream statm("/proc/self/statm");
  for (std::size_t& count : pages) statm >> count;
  std::optional<std::size_t> left;
  for (const auto& [resource, used] : {std::pair{RLIMIT_AS, pages[0]}, {RLIMIT_DATA, pages[5]}}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) continue;
    const std::size_t room =
        limit.rlim_cur - std::min<std::size_t>(limit.rlim_cur, used * sysconf(_SC_PAGESIZE));
    left = std::min(room, left.value_or(room));
  }
  return left;
}

/// The processors that the job's ranks on this node can keep busy.
int usable_node_cpus(const MachineLimits& limits) {
  if (!limits.cpu_quota) return limits.node_cpus;
  return static_cast<int>(std::clamp<double>(std::round(*limits.cpu_quota), 1, limits.node_cpus));
}

/// Returns advice on this rank's binding and threads, or an empty text if they are fine.
std::string own_binding_advice(const MachineLimits& limits) {
  const RankShare share = rank_share(limits);
  const int cpus = usable_node_cpus(limits);
  const int fair = cpus / limits.ranks_on_node;
  const bool narrow = limits.affinity_cpus / limits.ranks_on_mask < fair;
  const auto whole_cores = [&](int count) {
    return std::max(1, static_cast<int>(count / limits.cpus_per_core + 1e-9));
  };
  if (fair == 0) {
    return fmt::format("{} ranks share {} processors on this node: start at most {} on each node.",
                       limits.ranks_on_node, cpus, cpus);
  }
  const bool starved = share.threads > share.cores;
  if (limits.launched && narrow && (starved || !limits.omp_threads)) {
    // The two numbers differ because Open MPI counts cores, while Slurm counts hardware threads.
    return fmt::format(
        "This rank is bound to {} of the node's {} processors{}: pass `--bind-to none` or "
        "`--map-by slot:PE={}` to mpirun, or `--cpus-per-task={}` to srun.",
        limits.affinity_cpus, cpus,
        starved ? fmt::format(", too few for its {} threads", share.threads) : "",
        whole_cores(fair), fair);
  }
  if (starved) {
    return fmt::format(
        "OMP_NUM_THREADS asks for {} threads, but this rank's share of the processors is {}: "
        "unset it, or set it to {}.",
        share.threads, share.cores, share.cores);
  }
  if (share.threads < whole_cores(share.cores)) {
    return fmt::format(
        "{} leaves this rank {} thread{} for its {} cores: unset it, unless other work needs them.",
        limits.omp_threads == share.threads ? "OMP_NUM_THREADS" : "OMP_THREAD_LIMIT", share.threads,
        share.threads == 1 ? "" : "s", whole_cores(share.cores));
  }
  return "";
}

/// Collective. On rank 0, returns the first few distinct pieces of advice that only other ranks
/// have.
std::vector<std::string> gather_advice(const Session& session, const MachineLimits& limits) {
  constexpr std::size_t max_advice = 3;
  const std::vector<std::string> all = session.gather(own_binding_advice(limits));
  std::vector<std::string> advice;
  for (auto text = all.begin(); text != all.end() && advice.size() < max_advice; ++text) {
    if (text->empty() || *text == all.front() || std::find(all.begin(), text, *text) != text) {
      continue;
    }
    const auto more = std::count(text + 1, all.end(), *text);
    advice.push_back(fmt::format("Rank {}{}: {}", text - all.begin(),
                                 more > 0 ? fmt::format(" and {} more", more) : "", *text));
  }
  return advice;
}

}  // namespace

MachineLimits read_machine_limits(const Session& session) {
  MachineLimits limits;
  const std::string mask = rank_cpu_mask();
  const std::vector<std::string> masks = session.gather_on_node(mask);
  limits.affinity_cpus = cpus_in_mask(mask);
  limits.ranks_on_node = static_cast<int>(masks.size());
  limits.ranks_on_mask =
      static_cast<int>(std::count_if(masks.begin(), masks.end(), [&](const auto& other) {
        return cpu_masks_overlap(mask, other);
      }));

  // Slurm may give each task a cpuset of its own, or not confine the job at all.
  std::string reachable = widest_cpu_mask();
  for (const std::string& other : masks) {
    reachable.resize(std::max(reachable.size(), other.size()), '0');
    for (std::size_t cpu = 0; cpu < other.size(); ++cpu) {
      if (other[cpu] == '1') reachable[cpu] = '1';
    }
  }
  limits.node_cpus = cpus_in_mask(reachable);
  limits.node_cpus = std::min(limits.node_cpus,
                              positive_variable("SLURM_CPUS_ON_NODE").value_or(limits.node_cpus));

  limits.omp_threads = positive_variable("OMP_NUM_THREADS");
  const std::vector<CgroupLimit> groups = read_cgroup_limits();
  const CgroupShare cgroup = cgroup_share(groups, session.gather_on_node(cgroup_names(groups)));
  if (cgroup.cpus) limits.cpu_quota = *cgroup.cpus * limits.ranks_on_node;
  if (cgroup.bytes) limits.cgroup_bytes = *cgroup.bytes * limits.ranks_on_node;
  limits.node_bytes = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  limits.slurm_bytes = slurm_node_bytes();
  limits.resident_bytes = resident_limit_bytes();
  limits.address_space_bytes = unmapped_bytes();
  limits.binding = cpu_list_text(mask);
  limits.launched = has_launcher();
  limits.cpus_per_core = cpus_per_core(reachable);
  limits.advice_of_others = gather_advice(session, limits);
  return limits;
}

RankShare rank_share(const MachineLimits& limits) {
  RankShare share;
  share.cores = std::max(1, std::min(limits.affinity_cpus / limits.ranks_on_mask,
                                     usable_node_cpus(limits) / limits.ranks_on_node));
  share.threads = std::min(limits.omp_threads.value_or(share.cores), omp_get_thread_limit());

  const auto tighten = [&share](std::size_t whole, std::size_t reserve, const char* name) {
    const std::size_t bytes = std::max(whole - std::min(whole, reserve), whole / 8);
    if (!share.memory_limit.empty() && bytes >= share.bytes) return;
    share.bytes = bytes;
    share.memory_limit = name;
  };
  // Reserve memory for the libraries, the store's buffers, and each thread's BLAS panels.
  const std::size_t resident = (48 + 4 * static_cast<std::size_t>(share.threads)) * one_mib;
  const auto tighten_shared = [&](std::optional<std::size_t> node, const char* name) {
    if (!node) return;
    const std::size_t whole = *node / limits.ranks_on_node;
    tighten(whole, whole / 16 + resident, name);
  };
  tighten_shared(limits.node_bytes, "the node's memory");
  tighten_shared(limits.cgroup_bytes, "the control group");
  tighten_shared(limits.slurm_bytes, "the Slurm allocation");
  tighten_shared(limits.resident_bytes, "ulimit -m (PBS's mem)");
  if (limits.address_space_bytes) {
    // Each thread maps, but hardly touches, a stack, a malloc arena and a BLAS buffer.
    constexpr std::size_t mapped = support::solver_stack_bytes + (64 + 128) * one_mib;
    tighten(*limits.address_space_bytes, resident + mapped * share.threads, "ulimit");
  }
  return share;
}

std::vector<std::string> binding_advice(const MachineLimits& limits) {
  std::vector<std::string> advice = limits.advice_of_others;
  if (const std::string own = own_binding_advice(limits); !own.empty()) {
    advice.insert(advice.begin(), own);
  }
  return advice;
}

}  // namespace mfsweep::sweep
