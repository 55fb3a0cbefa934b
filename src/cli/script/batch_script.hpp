#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace mfsweep::cli {

enum class BatchSystem { slurm, pbs };

/// What a batch script asks for and runs. docs/batch.md explains the script.
struct BatchRequest {
  BatchSystem system = BatchSystem::slurm;
  std::filesystem::path program{};
  std::filesystem::path job{};
  std::filesystem::path output{};
  std::vector<std::string> run_options{};    ///< These are further arguments of `mfsweep run`.
  int nodes = 1;                             ///< In a job array, this counts for each task.
  std::optional<int> shards{};               ///< This is the number of tasks of a job array.
  std::optional<std::int64_t> memory_mib{};  ///< This is the memory on each node.
  std::int64_t seconds = 0;
  /// If neither of the next two is set, one rank takes each whole node. If only one is set, the
  /// other is 1.
  std::optional<int> ranks_per_node{};
  std::optional<int> threads{};
  int resubmissions = 0;
  // These three are the user's own script text, and go in as typed.
  std::vector<std::string> directives{};
  std::vector<std::string> prologue{};
  std::optional<std::string> launcher{};

  [[nodiscard]] bool takes_whole_nodes() const { return !ranks_per_node && !threads; }
};

/// Returns the script's text, after check_batch_request().
std::string batch_script(const BatchRequest& request);

/// Throws InputError if no valid script can be written for the request.
void check_batch_request(const BatchRequest& request);

/// Returns a warning for each thing that is valid but probably not what the user wants.
std::vector<std::string> batch_warnings(const BatchRequest& request);

bool directives_name_memory(const BatchRequest& request);

/// The value of each `-v` among the directives, as qsub reads it.
std::vector<std::string> pbs_variable_lists(const BatchRequest& request);

/// The MiB in "500M", "1.5G" or "2tb", or 0 for "0". Throws InputError.
std::int64_t parse_memory_mib(std::string_view text);

/// The seconds in HH:MM:SS or D-HH:MM:SS. Throws InputError.
std::int64_t parse_wall_time(std::string_view text);

}  // namespace mfsweep::cli
