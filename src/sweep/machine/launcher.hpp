#pragma once

#include <cstdint>
#include <optional>

namespace mfsweep::sweep {

/// What the environment variables tell about how this process was launched. It needs no MPI.
struct Launch {
  /// The rank and size come from a process manager: Open MPI's, PMIx, PMI (MPICH, Intel MPI) or
  /// Cray's.
  std::optional<std::int64_t> managed_rank{};
  std::optional<std::int64_t> managed_size{};
  std::optional<std::int64_t> srun_tasks{};
};
Launch read_launch();

/// This process's rank by the launcher's environment, or 0 without one.
int launcher_rank();

/// Whether mpirun, srun or the like started this process.
bool has_launcher();

}  // namespace mfsweep::sweep
