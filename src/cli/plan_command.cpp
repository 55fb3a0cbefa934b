#include <fmt/core.h>

#include <cmath>
#include <memory>
#include <nlohmann/json.hpp>

#include "cli/aux_sizes.hpp"
#include "cli/command.hpp"
#include "mfsweep/error.hpp"
#include "numeric/linalg/blas_info.hpp"
#include "support/text.hpp"
#include "support/wording.hpp"
#include "sweep/forecast/run_forecast.hpp"
#include "sweep/machine/machine.hpp"
#include "sweep/machine/mpi_session.hpp"

namespace mfsweep::cli {
namespace {

struct PlanArguments {
  JobArguments job;
  int ranks = 1;
  std::optional<int> threads;
  bool json = false;
};

struct PlannedRange {
  std::string shape;
  std::string placement;
  geometry::AuxRange range;
};

struct Plan {
  const job::Job& job;
  int ranks = 1;
  int threads = 1;
  sweep::Workload work{};
  sweep::RunForecast run{};
  std::vector<PlannedRange> ranges{};
};

std::vector<PlannedRange> planned_ranges(const job::Job& job) {
  std::vector<PlannedRange> ranges;
  for (const job::Shape& shape : job.shapes) {
    for (const AuxSizes& sizes :
         sizes_by_placement(job, shape, job.options.aux_scale == Scale::critical ? 1 : 0))
      ranges.push_back({shape.label, sizes.placement, sizes.valid});
  }
  return ranges;
}

void print_plan_json(const Plan& plan) {
  using Json = nlohmann::ordered_json;
  Json shapes = Json::array();
  for (const auto& [shape, placement, range] : plan.ranges) {
    shapes.push_back({{"shape", shape},
                      {"placement", placement},
                      {"axis", plan.job.grid.axis(mfs::axis::aux).name()},
                      {"aux_range", {range.low, range.high}}});
  }
  const Json value{{"cells", plan.job.grid.cell_count()},
                   {"matrices", plan.job.grid.matrix_count()},
                   {"most_unknowns", plan.job.most_unknowns},
                   {"ranks", plan.ranks},
                   {"threads", plan.threads},
                   {"seconds", plan.run.seconds},
                   {"core_seconds", plan.run.core_seconds},
                   {"longest_seconds", plan.work.longest_seconds},
                   {"most_digits", plan.work.max_digits},
                   {"bytes_per_rank", std::llround(plan.run.bytes_per_rank)},
                   {"least_bytes_per_rank", std::llround(plan.run.least_bytes_per_rank)},
                   {"output_bytes", plan.run.output_bytes},
                   {"shapes", shapes}};
  fmt::print("{}\n", value.dump(-1, ' ', false, Json::error_handler_t::replace));
}

void print_plan_page(const Plan& plan, const sweep::RankShare& share) {
  const auto& [job, ranks, threads, work, run, ranges] = plan;
  const job::Axis& aux = job.grid.axis(mfs::axis::aux);
  const Method longest = job.grid.method(work.longest_matrix);
  fmt::print("Cells           {} in {}\n", job.grid.cell_count(),
             support::counted(job.grid.matrix_count(), "matrix", "matrices"));
  if (job.most_unknowns != job.grid.largest_n())
    fmt::print("Unknowns        up to {}\n", job.most_unknowns);
  fmt::print("Time            {} on {} of {}, with {} to write the result\n",
             support::duration_text(run.seconds), support::counted(ranks, "rank", "ranks"),
             support::counted(threads, "thread", "threads"),
             support::duration_text(run.writing_seconds));
  fmt::print("Work            {} of one core ({} forecast, {} timed)\n",
             support::duration_text(run.core_seconds),
             support::counted(work.sampled_units, "matrix", "matrices"), work.timed_units);
  fmt::print("Longest matrix  {} of one core: {}, N = {}, {} = {:.6g}\n",
             support::duration_text(work.longest_seconds),
             support::printable(job.shape_of(work.longest_matrix).label), longest.n, aux.name(),
             longest.aux);
  if (work.max_digits > 0) fmt::print("Digits          up to {}\n", work.max_digits);
  fmt::print("Memory          {} for each rank; {} at the least\n",
             support::bytes_text(run.bytes_per_rank),
             support::bytes_text(run.least_bytes_per_rank));
  fmt::print("Output          {}\n", support::bytes_text(static_cast<double>(run.output_bytes)));

  fmt::print("\nValid {} (the job has {:.6g} to {:.6g}):\n", aux.name(), aux.numbers.min(),
             aux.numbers.max());
  for (const auto& [shape, placement, range] : ranges) {
    const bool inside = aux.numbers.min() > range.low && aux.numbers.max() < range.high;
    const std::string span = std::isfinite(range.high)
                                 ? fmt::format("{:.6g} to {:.6g}", range.low, range.high)
                             : std::isnan(range.low) ? "none"
                                                     : fmt::format("above {:.6g}", range.low);
    fmt::print("  {}, {}: {}{}\n", support::printable(shape), placement, span,
               inside ? "" : " (the job goes outside it)");
  }
  if (work.largest_bytes > share.bytes) {
    fmt::print(
        "\nThe largest matrix does not fit the {} that a rank has on this machine. Lower N, or use "
        "a machine with more memory.\n",
        support::bytes_text(static_cast<double>(share.bytes)));
  }
  fmt::print("\n`mfsweep plan --help` explains these lines.\n");
}

int make_plan(const PlanArguments& arguments) {
  if (arguments.ranks < 1) throw InputError("--ranks must be 1 or more");
  if (arguments.threads.value_or(1) < 1) throw InputError("--threads must be 1 or more");
  const sweep::MpiSession session;
  sweep::MachineLimits limits = sweep::read_machine_limits(session);
  if (session.rank() != 0) return done;
  const sweep::RankShare here = sweep::rank_share(limits);
  limits.ranks_on_node = limits.ranks_on_mask = arguments.ranks;

  // The job may be meant for a larger machine, so its memory is reported and not refused.
  const auto job = std::make_shared<const job::Job>(
      job::load_job(arguments.job.file, {.overrides = arguments.job.overrides}));
  Plan plan{*job, arguments.ranks, arguments.threads.value_or(sweep::rank_share(limits).threads)};
  for (const std::string& notice : plan.job.notices) fmt::print(stderr, "{}\n", notice);
  plan.ranges = planned_ranges(plan.job);
  numeric::set_blas_pool_threads(1);
  plan.work = sweep::measure_workload(job, here.bytes);
  plan.run = sweep::forecast_run(plan.job, plan.work, plan.ranks, plan.threads);
  if (arguments.json) {
    print_plan_json(plan);
  } else {
    print_plan_page(plan, here);
  }
  return done;
}

}  // namespace

Action plan_command(Command& command) {
  const auto arguments = std::make_shared<PlanArguments>();
  command.describe(
      "Forecast a run's time, memory and output size\n\n"
      "It times a few of the job's matrices on this machine, and writes no file. It prints:\n"
      "  Cells           Each is one MFS solve. Those that differ only in their data share a "
      "matrix.\n"
      "  Time            This is the whole run, on the given ranks (MPI processes) and threads.\n"
      "  Work            One core would need this long for all the matrices.\n"
      "  Longest matrix  A run saves only whole matrices, so its time limit must be longer.\n"
      "  Digits          The worst matrix needs this precision. Double precision has 16 digits.\n"
      "  Memory          The first figure allows a matrix on each thread, and the second only "
      "one.\n"
      "  Valid           At these sizes, the curve of sources fits behind the wall.",
      "  mfsweep plan jobs/study.toml\n"
      "  mfsweep plan big.toml --ranks 16 --threads 64 --set max_digits=200");
  command.job(arguments->job);
  command.option("--ranks", arguments->ranks,
                 "Assume this many ranks (MPI processes). The default is 1.");
  command.option(
      "--threads", arguments->threads,
      "Assume this many threads in each rank. By default the ranks share this machine's cores.");
  command.flag("--json", arguments->json, "Print JSON.");
  return [arguments] { return make_plan(*arguments); };
}

}  // namespace mfsweep::cli
