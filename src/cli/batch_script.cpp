#include "cli/batch_script.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>

#include "mfsweep/error.hpp"

namespace mfsweep::cli {
namespace {

bool is_control_byte(char c) { return static_cast<unsigned char>(c) < 0x20 || c == 0x7f; }

bool is_name_byte(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' ||
         c == '-' || c == '.';
}

/// One bash word that stands for `text`, on one line.
std::string shell_word(std::string_view text) {
  const auto is_plain = [](char c) { return is_name_byte(c) || c == '/'; };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return std::string(text);
  std::string word = "'";
  for (const char c : text) {
    if (c == '\'') {
      word += R"('\'')";
    } else if (is_control_byte(c)) {
      word += fmt::format(R"('$'\x{:02x}'')", static_cast<int>(c));
    } else {
      word += c;
    }
  }
  return word + "'";
}

/// Schedulers read directives by rules of their own, so the name keeps only harmless characters.
std::string batch_job_name(const BatchRequest& request) {
  std::string name = request.output.stem().string().substr(0, 48);
  std::ranges::replace_if(
      name, [](char c) { return !is_name_byte(c); }, '_');
  const bool starts_with_letter = !name.empty() && name[0] >= 'A' && name[0] != '_';
  return starts_with_letter ? name : "job" + name;
}

void require_one_line(std::string_view option, std::string_view text) {
  if (std::ranges::any_of(text, [](char c) { return c != '\t' && is_control_byte(c); })) {
    throw InputError(fmt::format("{} takes one line, without control characters", option));
  }
}

void require_count(std::string_view option, std::optional<int> count, int least) {
  constexpr int most = 1000000;
  if (count && (*count < least || *count > most)) {
    throw InputError(fmt::format("{} must be from {} to {}, not {}", option, least, most, *count));
  }
}

bool takes_whole_nodes(const BatchRequest& request) {
  return !request.ranks_per_node && !request.threads;
}

/// The time kept back to write the result and to submit again.
std::int64_t closing_seconds(const BatchRequest& request) {
  return std::min(std::clamp<std::int64_t>(request.seconds / 20, 10, 300), request.seconds / 2);
}

std::string wall_time_text(std::int64_t seconds) {
  return fmt::format("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
}

/// All that differs between the schedulers.
struct BatchDialect {
  std::string marker;
  std::vector<std::string> directives;
  std::string resubmissions_left;  ///< the shell parameter that carries the count to the next slot
  std::string set_up;
  std::string launcher;
  std::string time_option;
  std::string submit;
};

BatchDialect slurm_dialect(const BatchRequest& request) {
  const std::string name = batch_job_name(request);
  const bool whole = takes_whole_nodes(request);
  const std::string cpus = fmt::format("--cpus-per-task={}", request.threads.value_or(1));
  BatchDialect dialect{
      .marker = "#SBATCH",
      .directives = {"--job-name=" + name, fmt::format("--nodes={}", request.nodes),
                     fmt::format("--ntasks-per-node={}", request.ranks_per_node.value_or(1)),
                     whole ? "--exclusive" : cpus, "--time=" + wall_time_text(request.seconds),
                     fmt::format("--signal=B:USR1@{}", closing_seconds(request)),
                     "--output=" + name + "-%j.log", "--open-mode=append"},
      .resubmissions_left = "1",
      .set_up = "",
      .launcher = "srun --mpi=pmix --kill-on-bad-exit" + (whole ? "" : " " + cpus),
      .time_option = "",
      .submit = R"sh(sbatch "$0" "$((left - 1))")sh"};
  // srun does not inherit --cpus-per-task. Under mpirun this variable would confine its daemons.
  if (!whole && request.launcher && request.launcher->starts_with("srun")) {
    dialect.set_up = fmt::format("export SRUN_CPUS_PER_TASK={}\n", request.threads.value_or(1));
  }
  return dialect;
}

BatchDialect pbs_dialect(const BatchRequest& request) {
  const std::int64_t ranks = request.ranks_per_node.value_or(1);
  const int threads = request.threads.value_or(1);
  const bool whole = takes_whole_nodes(request);
  return {.marker = "#PBS",
          .directives = {"-N " + batch_job_name(request),
                         fmt::format("-l select={}:ncpus={}:mpiprocs={}:ompthreads={}",
                                     request.nodes, ranks * threads, ranks, threads),
                         whole ? "-l place=scatter:excl" : "-l place=scatter",
                         "-l walltime=" + wall_time_text(request.seconds), "-j oe", "-S /bin/bash"},
          .resubmissions_left = "MFSWEEP_RESUBMISSIONS",
          .set_up = "cd \"${PBS_O_WORKDIR:-.}\" || exit 1\n",
          .launcher = fmt::format("mpirun --hostfile \"$PBS_NODEFILE\" -n {} --bind-to none{}",
                                  request.nodes * ranks, whole ? "" : " -x OMP_NUM_THREADS"),
          // PBS sends no warning, so the run watches the clock.
          .time_option = fmt::format(R"sh( --max-time "$((SECONDS < {0} ? {0} - SECONDS : 1))s")sh",
                                     request.seconds - closing_seconds(request)),
          .submit = R"sh(qsub -v "MFSWEEP_RESUBMISSIONS=$((left - 1))" "$0")sh"};
}

constexpr std::string_view batch_signal_lines = R"sh(
# The scheduler warns only this shell. Launchers pass USR1 on, but answer TERM by killing.
launcher='' warned='' cancelled=''
trap 'warned=1 woken=1; [[ -z $launcher ]] || kill -USR1 "$launcher" 2>/dev/null' USR1
trap 'cancelled=1 woken=1; [[ -z $launcher ]] || kill -USR1 "$launcher" 2>/dev/null' TERM INT
)sh";

constexpr std::string_view batch_progress_lines = R"sh(
cells_done() {
  "$program" status "$result" --json 2>/dev/null | sed -n 's/.*"done": *\([0-9]*\).*/\1/p'
}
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
  require_count("--nodes", request.nodes, 1);
  require_count("--ranks-per-node", request.ranks_per_node, 1);
  require_count("--threads", request.threads, 1);
  require_count("--resubmit", request.resubmissions, 0);
  require_one_line("--launcher", request.launcher.value_or(""));
  const BatchDialect dialect =
      request.system == BatchSystem::slurm ? slurm_dialect(request) : pbs_dialect(request);
  const bool resubmits = request.resubmissions > 0;

  std::string script = "#!/bin/bash\n";
  for (const std::string& line : dialect.directives) script += dialect.marker + " " + line + "\n";
  for (const std::string& line : request.directives) {
    require_one_line("--directive", line);
    script += (line.starts_with(dialect.marker) ? "" : dialect.marker + " ") + line + "\n";
  }
  script += "# Written by `mfsweep script`. Submit it again to go on where it stopped.\n";
  script += batch_signal_lines;
  if (resubmits) {
    script += fmt::format("left=${{{}:-{}}} # resubmissions\n", dialect.resubmissions_left,
                          request.resubmissions);
  }

  script += "\n" + dialect.set_up;
  script += takes_whole_nodes(request)
                ? "unset OMP_NUM_THREADS # each rank takes all the cores of its node\n"
                : fmt::format("export OMP_NUM_THREADS={}\n", request.threads.value_or(1));
  for (const std::string& line : request.prologue) script += line + "\n";
  script += fmt::format("\nprogram={}\njob={}\nresult={}\n", shell_word(request.program.string()),
                        shell_word(request.job.string()), shell_word(request.output.string()));
  if (resubmits) script += batch_progress_lines;

  std::string options;
  for (const std::string& word : request.run_options) options += " " + shell_word(word);
  const std::string launcher = request.launcher.value_or(dialect.launcher);
  script += fmt::format(batch_run_lines, launcher.empty() ? "" : launcher + " \\\n  ",
                        options + dialect.time_option);
  if (resubmits) script += fmt::format(batch_resubmit_lines, dialect.submit);
  return script + "exit \"$status\"\n";
}

std::int64_t parse_wall_time(std::string_view text) {
  const std::string whole =
      (text.find('-') == std::string_view::npos ? "0-" : "") + std::string(text);
  unsigned days = 0;
  unsigned hours = 0;
  unsigned minutes = 0;
  unsigned seconds = 0;
  int end = 0;
  const bool read = std::ranges::count(whole, '-') == 1 && whole.front() != '-' &&
                    whole.find_first_not_of("0123456789:-") == std::string::npos &&
                    std::sscanf(whole.c_str(), "%4u-%5u:%2u:%2u%n", &days, &hours, &minutes,
                                &seconds, &end) == 4 &&
                    end == std::ssize(whole);
  const std::int64_t total = ((std::int64_t{days} * 24 + hours) * 60 + minutes) * 60 + seconds;
  if (!read || minutes > 59 || seconds > 59 || total == 0) {
    throw InputError(fmt::format(
        "--time must be HH:MM:SS or D-HH:MM:SS and above zero, such as 24:00:00, not '{}'", text));
  }
  return total;
}

}  // namespace mfsweep::cli
