#include "sweep/machine/launcher.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>
#include <initializer_list>

#include "support/environment.hpp"

namespace mfsweep::sweep {
namespace {

std::optional<std::int64_t> first_variable(std::initializer_list<const char*> names) {
  for (const char* name : names) {
    if (const auto number = support::environment_number(name)) return number;
  }
  return {};
}

/// The tasks that srun started. A batch script and salloc's shell have SLURM_NTASKS too, but are
/// one process: they have no step number, or one of those reserved just below 2^32.
std::optional<std::int64_t> tasks_of_step() {
  constexpr std::int64_t first_reserved_step = 0xfffffff0;
  const auto step = support::environment_number("SLURM_STEP_ID");
  if (step >= first_reserved_step) return {};
  if (const auto tasks = support::environment_number("SLURM_STEP_NUM_TASKS")) return tasks;
  return step ? support::environment_number("SLURM_NTASKS") : std::nullopt;
}

/// True for a command typed in the shell of `srun -n 2 --pty bash`. It inherits the variables of
/// task 0, but no other task runs it, so it must not wait for them.
bool is_command_of_pty_shell(const Launch& launch) {
  if (!first_variable({"SLURM_PTY_PORT"}) || first_variable({"SLURM_PROCID"}) > 0) return false;
  if (first_variable({"OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS", "MV2_COMM_WORLD_SIZE"})) {
    return false;  // a rank of an mpirun that was started there
  }
  const auto task = first_variable({"SLURM_TASK_PID"});
  if (!task) return !launch.managed_rank;
  // A further srun inherits SLURM_PTY_PORT, but gives its tasks no terminal.
  std::error_code unreadable;
  const auto input = std::filesystem::read_symlink(fmt::format("/proc/{}/fd/0", *task), unreadable);
  if (*task == getpid() || !(unreadable || input.string().starts_with("/dev/pts/"))) return false;
  // A child of a wrapper script is a real task, for which the others may wait. Only an interactive
  // shell gives its child a process group of its own.
  return !launch.managed_rank || getpgid(static_cast<pid_t>(*task)) != getpgrp();
}

}  // namespace

Launch read_launch() {
  const Launch launch{first_variable({"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "PMI_ID",
                                      "MV2_COMM_WORLD_RANK", "PALS_RANKID", "ALPS_APP_PE"}),
                      first_variable({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE"}),
                      tasks_of_step()};
  return is_command_of_pty_shell(launch) ? Launch{} : launch;
}

int launcher_rank() {
  const Launch launch = read_launch();
  if (launch.managed_rank) return static_cast<int>(*launch.managed_rank);
  return launch.srun_tasks ? static_cast<int>(first_variable({"SLURM_PROCID"}).value_or(0)) : 0;
}

bool has_launcher() {
  const Launch launch = read_launch();
  return launch.managed_rank || launch.srun_tasks;
}

}  // namespace mfsweep::sweep
