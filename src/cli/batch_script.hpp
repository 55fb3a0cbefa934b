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
  std::vector<std::string> run_options{};  ///< further words for `mfsweep run`
  int nodes = 1;
  std::int64_t seconds = 0;
  /// With neither, one rank takes each node whole. With one, the other is 1.
  std::optional<int> ranks_per_node{};
  std::optional<int> threads{};
  int resubmissions = 0;
  // These three are the user's own script text, and go in as typed.
  std::vector<std::string> directives{};
  std::vector<std::string> prologue{};
  std::optional<std::string> launcher{};
};

/// Throws InputError for a request that makes no script.
std::string batch_script(const BatchRequest& request);

/// The seconds in HH:MM:SS or D-HH:MM:SS. Throws InputError.
std::int64_t parse_wall_time(std::string_view text);

}  // namespace mfsweep::cli
