#include "study/search/tune.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <functional>
#include <memory>

#include "mfs/keys/option_table.hpp"
#include "mfs/keys/validate.hpp"
#include "mfsweep/error.hpp"
#include "model/scene_geometry.hpp"
#include "numeric/linalg/blas_info.hpp"
#include "study/errors/error_excess.hpp"
#include "study/errors/field_error.hpp"
#include "study/query/valid_depths.hpp"
#include "study/search/least_n.hpp"
#include "study/search/row_search.hpp"
#include "support/cancel.hpp"
#include "support/scope_guard.hpp"
#include "support/thread_affinity.hpp"
#include "support/threads.hpp"
#include "support/wording.hpp"

namespace mfsweep::study {
namespace {

constexpr Count max_tuned_rows = 1'000'000;

void check_tune_request(const job::Job& job, const TuneRequest& request) {
  const double min_floor =
      std::ranges::find(mfs::option_table, "error_floor", &mfs::OptionKey::name)->values.low;
  if (limits_of(request.goal).is_under(std::log10(min_floor))) {
    throw InputError(fmt::format("{} {}: no cell vouches for an error under {}",
                                 request.goal.option(), request.goal.error, min_floor));
  }
  if (request.goal.of_field && !model::measures_field(job.options))
    refuse_unmeasured_field("this one");
  if (request.max_n < min_sources || request.max_n > mfs::max_circle_sources) {
    throw InputError(fmt::format("--max-n {}: give a number of sources from {} to {}",
                                 request.max_n, min_sources, mfs::max_circle_sources));
  }
  if (const Count rows = combinations(job.grid, true); rows > max_tuned_rows) {
    throw InputError(
        fmt::format("the job has {} problems to tune, over the limit of {}", rows, max_tuned_rows));
  }
  for (Count candidate = 0; candidate < combinations(job.grid, false); ++candidate) {
    auto [method, filament, options] =
        job.grid.settings(with_combination(job.grid, false, candidate), {.options = job.options});
    for (const job::Shape& shape : job.shapes) {
      method.n = largest_n(shape.bodies, options, request.max_n);
      const mfs::Conflict conflict = mfs::find_conflict(shape.bodies, method, options);
      if (!conflict.key.empty())
        throw InputError(fmt::format("--max-n {}: {}", request.max_n, conflict.cause));
    }
  }
  if (job.options.load != Load::filament) return;
  for (const job::Shape& shape : job.shapes) {
    for (Count i = 0; i < job.grid.filament_count(); ++i) {
      if (model::is_valid_filament(shape.bodies, job.options, job.grid.filament(i))) return;
    }
  }
  throw InputError("the job has no valid cell: " + job::no_valid_filament(job, job.shapes.front()));
}

/// The state that the threads share. They own it together, so that a stop need not wait for them.
class TuneState {
 public:
  TuneState(job::Job job, const TuneRequest& request)
      : job_(std::move(job)),
        request_(request),
        rows_(static_cast<std::size_t>(combinations(job_.grid, true))),
        threads_(static_cast<int>(
            std::clamp<Count>(request.threads, 1, (1 + Lookahead::max_ahead) * std::ssize(rows_)))),
        gate_(request.bytes) {}

  [[nodiscard]] int threads() const { return threads_; }
  std::vector<TunedRow> take_rows() { return std::move(rows_); }

  void work() {
    support::unbind_from_first_place();
    search_rows();
    spare_.serve();
  }

  [[nodiscard]] TuneProgress progress() const {
    const Count rows = std::ssize(rows_);
    return {rows, rows_done_, matrices_, rows_progress_ / static_cast<double>(rows)};
  }

 private:
  void search_rows() {
    ++searching_;
    const support::ScopeGuard leave([&] {
      if (--searching_ == 0) spare_.close();
    });
    for (Count row = 0; (row = next_row_++) < std::ssize(rows_);) search(row);
  }

  void search(Count row) {
    const job::Coordinates at = with_combination(job_.grid, true, row);
    const auto shape = static_cast<std::size_t>(at[mfs::axis::shape]);
    const double each = 1 / (max_trials * static_cast<double>(combinations(job_.grid, false)));
    const auto count_trial = [&] {
      ++matrices_;
      rows_progress_ += each;
    };
    const auto shared_space = [&](const Scene& scene, const Method& method) {
      return *spaces_.get(
          std::tuple{shape, at[mfs::axis::wall], method.placement, method.aux_outer}, [&] {
            if (!has_one_plain_ring(scene.bodies(), scene.options()) &&
                method.placement != Placement::circle)
              return depth_space(scene, method);
            return depth_space(scene.shape(), job_.options.problem, method.placement);
          });
    };
    support::stop_if_cancelled();
    TunedRow& answer = rows_[static_cast<std::size_t>(row)];
    answer = search_row(job_, at, request_,
                        {std::bind_front(&TuneState::solve, this),
                         std::bind_front(&TuneState::solve_within, this, memory_share()), spare_,
                         count_trial, shared_space});
    if (answer.has_cell()) check(answer);
    rows_progress_ += 1 - each * static_cast<double>(answer.matrices);
    ++rows_done_;
  }

  /// Finds whether the row's error is large, and how large it is inside a cavity.
  void check(TunedRow& row) {
    model::SceneCell cell = job_.cell(row.at);
    cell.method = row.method;
    cell.options.aux_scale = row.aux_scale();
    row.excess = error_excess(cell, row.cell);
    if (!row.found || !may_resonate(cell.options)) return;
    const FieldError inside = cavity_error(
        cell, [this](const auto& scene, const Method& method) { return solve(scene, method); });
    row.cavity_note = cavity_error_note(inside, row.cell.measures.log10_error);
  }

  [[nodiscard]] std::size_t memory_share() const {
    return request_.bytes / static_cast<std::size_t>(threads_);
  }

  /// Solves on one thread, so that no bit depends on the number of threads.
  solve::MatrixResult solve_within(std::size_t bytes, const Scene& scene, const Method& method) {
    const support::MemorySemaphore::Lease pass(gate_, bytes);
    support::stop_if_cancelled();
    return mfs::solve_matrix(scene, method, {.threads = 1, .bytes = bytes});
  }

  /// It tries an even share of the memory first, and then waits to have all of it.
  solve::MatrixResult solve(const Scene& scene, const Method& method) {
    solve::MatrixResult result = solve_within(memory_share(), scene, method);
    if (result.bytes_wanted == 0 || threads_ == 1) return result;
    return solve_within(request_.bytes, scene, method);
  }

  job::Job job_;
  TuneRequest request_;
  std::vector<TunedRow> rows_;
  int threads_;
  std::atomic<int> searching_ = 0;  ///< the threads that are at work on rows
  SpareThreads spare_;
  support::MemorySemaphore gate_;
  numeric::Memo spaces_{1024};
  std::atomic<Count> next_row_ = 0;
  std::atomic<Count> rows_done_ = 0;
  std::atomic<Count> matrices_ = 0;
  std::atomic<double> rows_progress_ = 0;  ///< rows_done_, plus a fraction for each running row
};

/// A scope guard that cancels the threads when `tune` returns or throws.
struct CancelGuard {
  /// The deleter holds the caller's own flag. While that has other owners, the caller can tell that
  /// threads are still running.
  std::shared_ptr<std::atomic<bool>> flag{
      new std::atomic<bool>(false),
      [outer = support::CancelScope::current()](std::atomic<bool>* own) { delete own; }};
  ~CancelGuard() { *flag = true; }
};

}  // namespace

job::Job load_job_to_tune(const std::filesystem::path& file, job::JobRequest request) {
  // The shapes decide which N and auxiliary size are accepted, so the job is read twice.
  numeric::Memo fits{64};
  request.fits = &fits;
  request.memory_bytes = job::JobRequest().memory_bytes;
  request.overrides.emplace_back("probes=auto");
  const std::string text = job::read_job_text(file);
  const auto load = [&](bool without_method) {
    request.without_method = without_method;
    return job::parse_job(text, support::job_source(file), request);
  };
  int n = min_sources;
  bool are_centred = true;
  for (const job::Shape& shape : load(true).shapes) {
    n = std::max(n, least_n(shape.bodies));
    are_centred = are_centred && shape.bodies.centred_curve() != nullptr;
  }
  // A circle of sources takes no `aux_depth`. The search sets a scale of its own.
  request.overrides.insert(request.overrides.end(),
                           {fmt::format("N={}", n), are_centred ? "aux_ratio=1" : "aux_depth=0.1"});
  return load(false);
}

std::optional<TuneTable> tune(const job::Job& job, const TuneRequest& request,
                              const TuneHooks& hooks) {
  check_tune_request(job, request);
  const auto work = std::make_shared<TuneState>(job, request);
  numeric::set_blas_pool_threads(1);
  if (const auto fault = numeric::blas_fault(work->threads()))
    throw std::runtime_error("the BLAS gives wrong answers: " + *fault + "; see `mfsweep doctor`");

  const CancelGuard cancel;
  std::vector<std::future<void>> workers;
  for (int t = 0; t < work->threads(); ++t) {
    const support::CancelScope scope(cancel.flag);
    workers.push_back(support::start_detached([work] { work->work(); }));
  }
  for (std::future<void>& worker : workers) {
    do {
      if (hooks.is_stopped && hooks.is_stopped()) return {};
      if (hooks.progress) hooks.progress(work->progress());
    } while (!support::is_ready_within(worker, 0.05));
    worker.get();
  }
  return TuneTable{request.goal, error_floor_for(job.options, limits_of(request.goal)),
                   work->take_rows()};
}

}  // namespace mfsweep::study
