#include "sweep/forecast/plan.hpp"

#include <algorithm>
#include <cmath>

#include "store/result/result_layout.hpp"

namespace mfsweep::sweep {
namespace {

// Assumed, as plan starts no ranks and writes no file.
constexpr double process_start_seconds = 0.04;
constexpr double mpi_start_seconds = 0.35;
constexpr double written_bytes_per_second = 200e6;  // by rank 0, which writes alone
constexpr double program_bytes = 32 << 20;
constexpr double most_writer_bytes = 48 << 20;

}  // namespace

RunForecast forecast_run(const job::Job& job, const Workload& work, int ranks, int threads) {
  const double units_per_rank = std::ceil(static_cast<double>(work.units) / ranks);
  const double at_once = std::min<double>(threads, units_per_rank);
  const double solving = std::max(work.solving_seconds / ranks / threads,
                                  work.longest_seconds / (work.threads_help ? threads : 1));
  // A rank prepares each scene and each curve that it meets.
  const auto rounds = [&](Count all) {
    return std::ceil(std::min(static_cast<double>(all), units_per_rank) / threads);
  };
  const double setting_up =
      std::max(work.scene_seconds * rounds(work.scenes), work.longest_scene_seconds) +
      work.curve_seconds * rounds(work.curves);

  RunForecast run;
  run.core_seconds = work.solving_seconds + work.scene_seconds * static_cast<double>(work.scenes) +
                     work.curve_seconds * static_cast<double>(work.curves);
  run.output_bytes = store::result_bytes(job);
  const auto output = static_cast<double>(run.output_bytes);
  run.writing_seconds = output / written_bytes_per_second;
  run.seconds = process_start_seconds + (ranks > 1 ? mpi_start_seconds : 0) + setting_up + solving +
                run.writing_seconds;
  const auto largest = static_cast<double>(work.largest_bytes);
  const double writer = std::min(2 * output, most_writer_bytes);
  run.bytes_per_rank = program_bytes + std::max(writer, at_once * largest);
  run.least_bytes_per_rank = program_bytes + std::max(writer, largest);
  return run;
}

}  // namespace mfsweep::sweep
