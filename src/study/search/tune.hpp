#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "job/job.hpp"
#include "study/query/best.hpp"

// The least N that reaches an error, without a grid. Nothing here prints or handles a signal.
namespace mfsweep::study {

inline constexpr int default_max_n = 4096;

struct TuneRequest {
  Goal goal{};  ///< `accept_roundoff` has no effect
  int max_n = default_max_n;
  int threads = 1;
  std::size_t bytes = std::numeric_limits<std::size_t>::max();  ///< for all threads together
};

struct TuneProgress {
  Count rows = 0;
  Count rows_done = 0;
  Count matrices = 0;
  double share = 0;  ///< a rough share of the work done, from 0 to 1
};

/// Both are called on the caller's thread alone, some twenty times a second, and may throw.
struct TuneHooks {
  std::function<void(const TuneProgress&)> progress{};
  std::function<bool()> is_stopped{};
};

/// The answer for one problem: the cell that reaches the goal, or else the one that came nearest.
struct TunedRow {
  job::Coordinates at{};  ///< the problem, and the method's other axes
  bool found = false;
  bool below_floor = false;  ///< the reference is too inaccurate for the goal
  Method method{};           ///< its `aux` is `aux_depth`, or on a circle `rho_aux`
  CellResult cell{};         ///< `pending` if there is none
  double aux_ratio = no_value;
  double critical_depth = no_value;
  Count matrices = 0;
  std::optional<Count> predicted_n{};
  std::string obstacle{};    ///< any cause of a miss but `max_n` and the goal's bounds
  bool failed = false;       ///< for lack of memory, or another failure of the machine
  double excess = no_value;  ///< see error_excess.hpp
  std::optional<std::string> cavity_note{};

  [[nodiscard]] bool has_cell() const { return cell.status != Status::pending; }
  [[nodiscard]] bool is_on_circle() const { return method.placement == Placement::circle; }
  [[nodiscard]] Scale aux_scale() const { return is_on_circle() ? Scale::rho : Scale::depth; }
};

struct TuneTable {
  Goal goal{};
  double error_floor = 0;        ///< the job's, or a lower one if the goal is under that
  std::vector<TunedRow> rows{};  ///< in the order of `best`
};

/// Loads a job as load_job does, but overrides its N, auxiliary size and probes.
job::Job load_job_to_tune(const std::filesystem::path& file, job::JobRequest request = {});

/// Searches every problem of a job that was loaded by load_job_to_tune. The rows do not depend on
/// the number of threads. If `is_stopped` says so, it returns nothing at once, and each thread ends
/// after its present matrix. Throws InputError for a bad request.
std::optional<TuneTable> tune(const job::Job& job, const TuneRequest& request,
                              const TuneHooks& hooks = {});

/// The rows of all tables, problem by problem. The text also has the `solve` command of each row's
/// cell, for which `file` and `overrides` are the user's own.
std::string tune_output(const job::Job& job, std::span<const TuneTable> tables, AnswerFormat format,
                        const std::string& file = {},
                        const std::vector<std::string>& overrides = {});

/// Notes for the user: why rows missed the goal, and what the status `ok` does not cover.
std::vector<std::string> tune_notes(const job::Job& job, std::span<const TuneTable> tables);

}  // namespace mfsweep::study
