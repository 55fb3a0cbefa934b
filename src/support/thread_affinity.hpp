#pragma once

#include <omp.h>
#include <sched.h>

#include <array>
#include <vector>

namespace mfsweep::support {

/// Lets the calling thread run on the processors of all OpenMP places. Under OMP_PROC_BIND a new
/// thread inherits the main thread's single place, so all workers would share one core. The OpenMP
/// runtime binds a thread when it first enters a parallel region, so this enters one before it sets
/// the mask.
inline void unbind_from_first_place() {
  if (omp_get_num_places() == 0) return;
  std::array<cpu_set_t, 8> all_places{};
#pragma omp parallel num_threads(1)
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::vector<int> cpus(static_cast<std::size_t>(omp_get_place_num_procs(place)));
    omp_get_place_proc_ids(place, cpus.data());
    for (const int cpu : cpus) CPU_SET_S(cpu, sizeof all_places, all_places.data());
  }
  sched_setaffinity(0, sizeof all_places, all_places.data());
}

}  // namespace mfsweep::support
