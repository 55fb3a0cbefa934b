#include "cli/script/batch_script.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/spelling.hpp"

namespace mfsweep::cli {
namespace {

/// Schedulers read directives by rules of their own, so the name keeps only harmless characters.
std::string batch_job_name(const BatchRequest& request) {
  std::string name = request.output.stem().string().substr(0, 48);
  std::ranges::replace_if(
      name, [](char c) { return !support::is_name_byte(c); }, '_');
  const bool starts_with_letter = !name.empty() && name[0] >= 'A' && name[0] != '_';
  return starts_with_letter ? name : "job" + name;
}

/// The time kept back to write the result and to submit again.
std::int64_t closing_seconds(const BatchRequest& request) {
  return std::min(std::clamp<std::int64_t>(request.seconds / 20, 10, 300), request.seconds / 2);
}

std::string wall_time_text(std::int64_t seconds) {
  return fmt::format("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
}

/// Formats a size such as 200G, with the scheduler's own suffixes for MiB and GiB.
std::string memory_text(std::int64_t mib, const char* mega, const char* giga) {
  return mib % 1024 == 0 ? fmt::format("{}{}", mib / 1024, giga) : fmt::format("{}{}", mib, mega);
}

/// All that differs between the schedulers.
struct BatchDialect {
  std::string marker;
  std::vector<std::string> directives;
  std::string resubmissions_left;  ///< This shell parameter carries the count to the next job.
  std::string array_index;         ///< This variable holds the index in a job array.
  std::string set_up;
  std::string launcher;
  std::string rank_prefix;  ///< This goes between the launcher and the program.
  std::string time_option;
  std::string submit;  ///< This command resubmits the job, or in an array only this shard.
};

constexpr std::string_view slurm_inheritance_lines =
    R"sh(# A job inherits the variables of the job that submitted it, and srun would obey them.
unset "${!SLURM_CPU_BIND@}" "${!SLURM_STEP_@}" "${!OMPI_COMM_WORLD_@}" PMIX_RANK PMI_RANK PMI_SIZE
case $(scontrol show job "${SLURM_JOB_ID:-0}" 2>/dev/null) in
  *MinMemoryCPU=[1-9]*) unset SLURM_MEM_PER_NODE SLURM_MEM_PER_GPU ;;
  *MinMemoryNode=[1-9]*) unset SLURM_MEM_PER_CPU SLURM_MEM_PER_GPU ;;
  *) unset "${!SLURM_MEM_PER_@}" ;;
esac
unset SLURM_EXPORT_ENV # after `sbatch --export=NONE`, it would keep this shell's PATH from the ranks
)sh";

BatchDialect slurm_dialect(const BatchRequest& request) {
  const std::string name = batch_job_name(request);
  const bool whole = request.takes_whole_nodes();
  const std::string cpus = fmt::format("--cpus-per-task={}", request.threads.value_or(1));
  BatchDialect dialect{
      .marker = "#SBATCH",
      .directives = {"--job-name=" + name, fmt::format("--nodes={}", request.nodes),
                     fmt::format("--ntasks-per-node={}", request.ranks_per_node.value_or(1)),
                     whole ? "--exclusive" : cpus, "--time=" + wall_time_text(request.seconds),
                     fmt::format("--signal=B:USR1@{}", closing_seconds(request)),
                     "--output=" + name + (request.shards ? "-%A_%a.log" : "-%j.log"),
                     "--open-mode=append"},
      .resubmissions_left = "1",
      .array_index = "SLURM_ARRAY_TASK_ID",
      .set_up = std::string(slurm_inheritance_lines),
      .launcher = "srun --mpi=pmix --kill-on-bad-exit " + (whole ? "--cpu-bind=none" : cpus),
      .rank_prefix = "",
      .time_option = "",
      .submit = fmt::format(R"sh(sbatch {}"$0" "$((left - 1))")sh",
                            request.shards ? R"(--array="$shard" )" : "")};
  if (request.shards)
    dialect.directives.push_back(fmt::format("--array=0-{}", *request.shards - 1));
  if (request.memory_mib > 0) {
    dialect.directives.push_back("--mem=" + memory_text(*request.memory_mib, "M", "G"));
  } else if (request.memory_mib || (whole && !directives_name_memory(request))) {
    dialect.directives.emplace_back("--mem=0");  // --exclusive grants every core, but no memory
  }
  if (whole) dialect.set_up += "unset SRUN_CPUS_PER_TASK SLURM_CPUS_PER_TASK SLURM_TRES_PER_TASK\n";
  // srun does not inherit --cpus-per-task. Under mpirun these variables would reach its daemons.
  if (request.launcher && request.launcher->starts_with("srun")) {
    dialect.set_up +=
        whole ? "export SLURM_CPU_BIND=none\n"
              : fmt::format("export SRUN_CPUS_PER_TASK={}\n", request.threads.value_or(1));
  }
  return dialect;
}

BatchDialect pbs_dialect(const BatchRequest& request) {
  const std::int64_t ranks = request.ranks_per_node.value_or(1);
  const int threads = request.threads.value_or(1);
  const bool whole = request.takes_whole_nodes();
  std::string chunk =
      whole ? "mpiprocs=1"
            : fmt::format("ncpus={}:mpiprocs={}:ompthreads={}", ranks * threads, ranks, threads);
  if (request.memory_mib) chunk += ":mem=" + memory_text(*request.memory_mib, "mb", "gb");
  // A -v on qsub's command line takes the place of the script's, so it must hold those too.
  std::string variables;
  for (const std::string& list : pbs_variable_lists(request)) variables += list + ",";
  BatchDialect dialect{
      .marker = "#PBS",
      .directives = {"-N " + batch_job_name(request),
                     fmt::format("-l select={}:{}", request.nodes, chunk),
                     whole ? "-l place=scatter:exclhost" : "-l place=scatter",
                     "-l walltime=" + wall_time_text(request.seconds), "-j oe", "-S /bin/bash"},
      .resubmissions_left = "MFSWEEP_RESUBMISSIONS",
      .array_index = "PBS_ARRAY_INDEX",
      .set_up = "cd \"${PBS_O_WORKDIR:-.}\" || exit 1\n",
      .launcher = fmt::format("mpirun --hostfile \"$PBS_NODEFILE\" -n {} --bind-to none{}",
                              request.nodes * ranks, whole ? "" : " -x OMP_NUM_THREADS"),
      .rank_prefix = "",
      // PBS sends no warning, so the run watches the clock.
      .time_option = fmt::format(R"sh( --max-time "$((SECONDS < {0} ? {0} - SECONDS : 1))s")sh",
                                 request.seconds - closing_seconds(request)),
      // PBS needs a range with two different ends. For one index, the step jumps over the second
      // end.
      .submit = fmt::format(R"sh(qsub {}-v {}"MFSWEEP_RESUBMISSIONS=$((left - 1))" "$0")sh",
                            request.shards ? R"(-J "$shard-$((shard + 1)):2" )" : "",
                            variables.empty() ? "" : support::shell_word(variables))};
  if (request.shards) {
    dialect.directives.push_back(request.shards == 1 ? "-J 0-1:2"
                                                     : fmt::format("-J 0-{}", *request.shards - 1));
    dialect.directives.emplace_back("-r y");
  }
  if (whole) {
    // PBS sets OMP_NUM_THREADS again on every other node, so it is unset for each rank. If the
    // user's prologue has set it, that value is passed to all ranks.
    dialect.rank_prefix =
        R"(env -u OMP_NUM_THREADS ${OMP_NUM_THREADS:+"OMP_NUM_THREADS=$OMP_NUM_THREADS"} )";
    // `env` would read a path that contains "=" as a variable, so `nice -n0` is put before it.
    if (request.program.string().find('=') != std::string::npos) dialect.rank_prefix += "nice -n0 ";
    dialect.rank_prefix += "\\\n  ";
  }
  return dialect;
}

constexpr std::string_view batch_signal_lines = R"sh(
# The scheduler warns only this shell. Launchers pass USR1 on, but answer TERM by killing.
launcher='' warned='' cancelled=''
trap 'warned=1 woken=1; [[ -z $launcher ]] || kill -USR1 "$launcher" 2>/dev/null' USR1
trap 'cancelled=1 woken=1; [[ -z $launcher ]] || kill -USR1 "$launcher" 2>/dev/null' TERM INT
)sh";

constexpr std::string_view batch_progress_lines = R"sh(
cells_done() {{
  "$program" status "$result" --json 2>/dev/null | tr -d ' \n' | tr '{{' '\n' |
    {}sed -n 's/.*"done":\([0-9]*\).*/\1/p' | head -n 1
}}
before=$(cells_done)
)sh";

constexpr std::string_view batch_run_lines = R"sh(
[[ -z $warned$cancelled ]] || exit 3
{}"$program" run "$job" -o "$result"{} &
launcher=$!
woken=1
while [[ $woken ]]; do # a trap ends `wait` early
  woken=''
  wait "$launcher"
  status=$?
done
launcher=''
# When the first rank leaves with status 3, a launcher may kill the rest and report that instead.
if [[ $warned ]] && ((status > 128)); then status=3; fi
)sh";

constexpr std::string_view batch_resubmit_lines = R"sh(
if ((status == 3)) && [[ -z $cancelled ]]; then
  after=$(cells_done)
  if ((${{after:-0}} == 0 || after == ${{before:-0}})); then
    echo "Not submitted again: this slot made no progress. Give it more time." >&2
  elif ((left == 0)); then
    echo "Not submitted again: no resubmission is left. Submit this script to go on." >&2
  else
    {} || status=1
  fi
fi
)sh";

}  // namespace

std::string batch_script(const BatchRequest& request) {
  check_batch_request(request);
  const BatchDialect dialect =
      request.system == BatchSystem::slurm ? slurm_dialect(request) : pbs_dialect(request);
  const bool resubmits = request.resubmissions > 0;

  std::string script = "#!/bin/bash\n";
  for (const std::string& line : dialect.directives) script += dialect.marker + " " + line + "\n";
  for (const std::string& line : request.directives) {
    script += (line.starts_with(dialect.marker) ? "" : dialect.marker + " ") + line + "\n";
  }
  script += "# Written by `mfsweep script`. Submit it again to go on where it stopped.\n";
  script += batch_signal_lines;
  if (resubmits) {
    script += fmt::format("left=${{{}:-{}}} # resubmissions\n", dialect.resubmissions_left,
                          request.resubmissions);
  }

  script += "\n" + dialect.set_up;
  script += request.takes_whole_nodes()
                ? "unset OMP_NUM_THREADS # each rank takes all the cores of its node\n"
                : fmt::format("export OMP_NUM_THREADS={}\n", request.threads.value_or(1));
  for (const std::string& line : request.prologue) script += line + "\n";
  script += fmt::format(
      "\nprogram={}\njob={}\nresult={}\n", support::shell_word(request.program.string()),
      support::shell_word(request.job.string()), support::shell_word(request.output.string()));
  std::string options;
  std::string own_shard;  // This filter picks the shard's entry from the output of `status`.
  if (request.shards) {
    script += fmt::format("shard=${{{}:?this script runs as a job array}}\n", dialect.array_index);
    options = fmt::format(R"( --shard "$shard/{}")", *request.shards);
    own_shard = fmt::format(R"(grep "\"shard\":${{shard}}[,}}]" | grep '"of":{}[,}}]' | )",
                            *request.shards);
  }
  if (resubmits) script += fmt::format(batch_progress_lines, own_shard);

  for (const std::string& word : request.run_options) options += " " + support::shell_word(word);
  const std::string launcher = request.launcher.value_or(dialect.launcher);
  script += fmt::format(batch_run_lines,
                        launcher.empty() ? "" : launcher + " \\\n  " + dialect.rank_prefix,
                        options + dialect.time_option);
  if (resubmits) script += fmt::format(batch_resubmit_lines, dialect.submit);
  return script + "exit \"$status\"\n";
}

}  // namespace mfsweep::cli
