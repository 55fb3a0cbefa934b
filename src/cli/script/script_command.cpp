#include <fmt/core.h>

#include <array>
#include <memory>
#include <nlohmann/json.hpp>

#include "cli/command.hpp"
#include "cli/script/batch_script.hpp"
#include "job/checks/overwrite_guard.hpp"
#include "job/job.hpp"
#include "mfsweep/error.hpp"
#include "support/output_file.hpp"
#include "support/spelling.hpp"

namespace mfsweep::cli {
namespace {

struct ScriptArguments {
  std::string system;
  JobArguments job;
  std::string output;
  std::string time;
  std::optional<int> nodes;
  std::optional<std::string> memory;
  bool extend = false;
  bool relative = false;
  bool json = false;
  BatchRequest request;
};

BatchSystem batch_system_named(const std::string& word) {
  constexpr std::array<std::string_view, 2> systems{"slurm", "pbs"};
  if (support::lower_case(word) == systems[0]) return BatchSystem::slurm;
  if (support::lower_case(word) == systems[1]) return BatchSystem::pbs;
  throw InputError(fmt::format("unknown scheduler {}; {}", support::excerpt(word),
                               support::suggestion(word, systems)));
}

BatchRequest complete_batch_request(const ScriptArguments& arguments) {
  namespace fs = std::filesystem;
  const auto place = [&](const fs::path& path) {
    if (!arguments.relative) return fs::absolute(path);
    return path.string().starts_with('-') ? "." / path : path;
  };
  BatchRequest request = arguments.request;
  request.system = batch_system_named(arguments.system);
  if (!arguments.nodes && !request.shards) {
    throw InputError("--nodes is required, unless --array is given; see `mfsweep script --help`");
  }
  request.nodes = arguments.nodes.value_or(1);
  if (arguments.memory) request.memory_mib = parse_memory_mib(*arguments.memory);
  request.seconds = parse_wall_time(arguments.time);
  request.program = arguments.relative ? "mfsweep" : fs::read_symlink("/proc/self/exe");
  request.job = place(arguments.job.file);
  request.output = place(arguments.output.empty() ? request.job.filename().replace_extension(".h5")
                                                  : fs::path(arguments.output));
  for (const std::string& setting : arguments.job.overrides) {
    request.run_options.insert(request.run_options.end(), {"--set", setting});
  }
  if (arguments.extend) request.run_options.emplace_back("--extend");
  return request;
}

int print_batch_script(const ScriptArguments& arguments) {
  const BatchRequest request = complete_batch_request(arguments);
  const std::string script = batch_script(request);

  // The job is checked here, so that a mistake does not show only after hours in the queue.
  job::load_job(arguments.job.file, {.overrides = arguments.job.overrides});
  support::refuse_to_overwrite(request.job, request.output);
  if (request.output.extension() == ".sh" || request.output.extension() == ".pbs" ||
      request.output.extension() == ".slurm" || request.output.extension() == ".sbatch") {
    throw InputError("-o names the run's result. The script goes to standard output: use `>`");
  }
  job::refuse_to_replace(request.output, job::OutputKind::result);
  if (!arguments.relative && !std::filesystem::is_directory(request.output.parent_path())) {
    fmt::print(stderr, "Make the folder {} before you submit this.\n",
               request.output.parent_path().string());
  }
  for (const std::string& warning : batch_warnings(request)) {
    fmt::print(stderr, "warning: {}.\n", warning);
  }

  if (arguments.json) {
    const nlohmann::json value{{"script", script}};
    fmt::print("{}\n", value.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
  } else {
    fmt::print("{}", script);
  }
  return done;
}

}  // namespace

Action script_command(Command& command) {
  const auto arguments = std::make_shared<ScriptArguments>();
  BatchRequest& request = arguments->request;
  command.describe(
      "Print a batch script for Slurm or PBS\n\n"
      "It checks the job, and prints a script that runs it on a cluster. Save that script in a "
      "file, and submit it with sbatch or qsub. The run stops and saves its work before the time "
      "limit, and goes on when the script is submitted again. A rank is one MPI process.",
      "  mfsweep script slurm big.toml --nodes 4 --time 24:00:00 --resubmit 5 > big.sh\n"
      "  mfsweep script slurm big.toml --array 100 --threads 16 --memory 30G --time 04:00:00\n"
      "  mfsweep script pbs big.toml --nodes 4 --time 12:00:00 --ranks-per-node 2 --threads 32 \\\n"
      "    --directive '-q long' --prologue 'module load openmpi' > big.pbs");
  command.required("SCHEDULER", arguments->system,
                   "Write the script for this scheduler: slurm or pbs.");
  command.job(arguments->job);
  command.option(
      "-o,--output", arguments->output,
      "Let the run write its result to this file. The default is the job's name with .h5.");
  command.option(
      "--nodes", arguments->nodes,
      "Ask for this many nodes. With --array, they are for each task, and the default is 1.");
  command.option(
      "--array", request.shards,
      "Ask for a job array of this many tasks, each of which solves its own share of the cells.");
  command.required("--time", arguments->time,
                   "Ask for this much time in each submission, as HH:MM:SS or D-HH:MM:SS.");
  command.option("--ranks-per-node", request.ranks_per_node,
                 "Start this many ranks on each node. The default is 1.");
  command.option("--threads", request.threads,
                 "Give each rank this many threads. The default is all cores of the node, or 1 "
                 "with --ranks-per-node.");
  command.option("--memory", arguments->memory,
                 "Ask for this much memory on each node, such as 200G.");
  command.option("--directive", request.directives,
                 "Add this option as a #SBATCH or #PBS line. You may repeat it.");
  command.option("--prologue", request.prologue,
                 "Add this shell line before the run. You may repeat it.");
  command.option(
      "--launcher", request.launcher,
      "Start the ranks with this command. The default is srun for Slurm, and mpirun for PBS.");
  command.option("--resubmit", request.resubmissions,
                 "Let the script submit itself again when time runs out, at most this many times.");
  command.flag("--extend", arguments->extend, "Pass --extend to the run.");
  command.flag("--relative", arguments->relative,
               "Keep paths as typed and take mfsweep from PATH, so that the script can run on "
               "another machine.");
  command.flag("--json", arguments->json, "Print JSON.");
  return [arguments] { return print_batch_script(*arguments); };
}

}  // namespace mfsweep::cli
