#include "store/result/derived_maps.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "geometry/placement/critical.hpp"
#include "geometry/placement/depth.hpp"
#include "job/critical_size.hpp"
#include "mfs/rates.hpp"
#include "support/threads.hpp"

namespace mfsweep::store {
namespace {

/// A map has the shape [outer][N][inner], and its rate [outer][inner]. A tile is the part that is
/// read at once. It has every N, and either some inner values of one outer index or all inner
/// values of several.
struct RateTile {
  Count outer = 0;
  Count outers = 0;
  Count inner = 0;
  Count inners = 0;
};

class RateFitter {
 public:
  RateFitter(const job::Job& job, TemporaryResult& file, std::size_t bytes)
      : file_(file), max_values_(static_cast<Count>(bytes / (2 * sizeof(double)))) {
    const job::Axis& axis = job.grid.axis(mfs::axis::n);
    for (Count i = 0; i < axis.size(); ++i) n_.push_back(static_cast<int>(axis.number(i)));
  }

  /// Fits the dataset `rate` to the dataset `map`. `line_for(outer, inner)` returns a function of
  /// (status, value, N), which gives the ordinate of that cell in the fit.
  template <class LineFor>
  void fit(const std::string& rate, const char* map, const char* statuses, Count outer_size,
           Count inner_size, LineFor line_for) {
    const auto ns = static_cast<Count>(n_.size());
    const Count inners = std::clamp<Count>(max_values_ / ns, 1, inner_size);
    const Count outers = std::max<Count>(max_values_ / (ns * inner_size), 1);
    std::vector<double> line(n_.size());
    for (Count next = 0, end = outer_size * inner_size; next < end;) {
      const Count outer = next / inner_size;
      const Count inner = next % inner_size;
      RateTile tile{outer, 1, inner, std::min(inners, inner_size - inner)};
      if (tile.inners == inner_size) tile.outers = std::min(outers, (end - next) / inner_size);
      const auto status = read<Status>(statuses, tile, inner_size);
      const auto value = read<double>(map, tile, inner_size);
      std::vector<double> slopes;
      std::vector<double> misfits;
      for (Count o = 0; o < tile.outers; ++o) {
        for (Count i = 0; i < tile.inners; ++i) {
          const auto counted = line_for(outer + o, inner + i);
          auto at = static_cast<std::size_t>(o * ns * tile.inners + i);
          for (std::size_t k = 0; k < n_.size(); ++k, at += tile.inners) {
            line[k] = counted(status[at], value[at], n_[k]);
          }
          const mfs::Rate fitted = mfs::fit_rate(n_, line);
          slopes.push_back(fitted.slope);
          misfits.push_back(fitted.misfit);
        }
      }
      file_.write(rate, next, slopes);
      file_.write(rate + "_misfit", next, misfits);
      next += std::ssize(slopes);
    }
  }

 private:
  template <class T>
  std::vector<T> read(const char* dataset, const RateTile& tile, Count inner_size) const {
    const auto ns = static_cast<Count>(n_.size());
    std::vector<T> values(static_cast<std::size_t>(tile.outers * ns * tile.inners));
    const std::size_t contiguous = tile.inners == inner_size ? values.size() : tile.inners;
    Count first = tile.outer * ns * inner_size + tile.inner;
    for (std::size_t at = 0; at < values.size(); at += contiguous, first += inner_size) {
      file_.read(dataset, first, std::span(values).subspan(at, contiguous));
    }
    return values;
  }

  TemporaryResult& file_;
  Count max_values_;
  std::vector<int> n_;
};

/// Reads `log10_reference_error` through a small buffer.
class ReferenceErrors {
 public:
  ReferenceErrors(const TemporaryResult& file, Count size) : file_(file), size_(size) {}

  double operator[](Count index) {
    constexpr Count piece = 1 << 12;
    if (index < first_ || index >= first_ + static_cast<Count>(values_.size())) {
      first_ = index;
      values_.resize(static_cast<std::size_t>(std::min(piece, size_ - index)));
      file_.read("log10_reference_error", first_, std::span(values_));
    }
    return values_[static_cast<std::size_t>(index - first_)];
  }

 private:
  const TemporaryResult& file_;
  Count size_;
  Count first_ = 0;
  std::vector<double> values_;
};

constexpr std::array critical_members{std::pair{"critical_aux", &geometry::Critical::aux},
                                      std::pair{"critical_depth", &geometry::Critical::depth}};

/// Consecutive values of the array [shape][placement][filament], which several threads fill.
class CriticalBatch {
 public:
  CriticalBatch(std::shared_ptr<const job::Job> job, Count first, std::size_t size)
      : job_(std::move(job)), first_(first), values_(size), found_(size) {}

  void work() {
    const job::Axis& placements = job_->grid.axis(mfs::axis::placement);
    const Count filaments = job_->grid.filament_count();
    std::optional<job::CriticalSize> critical;
    Count critical_shape = -1;
    for (std::size_t i = 0; (i = next_++) < values_.size();) {
      const Count at = first_ + static_cast<Count>(i);
      const Count shape = at / filaments / placements.size();
      if (std::exchange(critical_shape, shape) != shape) {
        critical.emplace(*job_, job_->shapes[static_cast<std::size_t>(shape)]);
      }
      const auto placement =
          static_cast<int>(placements.number(at / filaments % placements.size()));
      values_[i] = (*critical)(Placement(placement), job_->grid.filament(at % filaments));
      found_[i] = true;
    }
  }

  /// Stops the threads from taking more values. Returns the values before the first missing one.
  std::span<const geometry::Critical> close() {
    next_ = values_.size();
    std::size_t count = 0;
    while (count < found_.size() && found_[count]) ++count;
    return std::span(values_).first(count);
  }

 private:
  std::shared_ptr<const job::Job> job_;
  Count first_;
  std::vector<geometry::Critical> values_;
  std::vector<std::atomic<bool>> found_;
  std::atomic<std::size_t> next_ = 0;
};

bool has_same_order(const job::Axis& a, const job::Axis& b) {
  if (a.size() != b.size() || a.words != b.words) return false;
  for (Count i = 0; i < a.size(); ++i) {
    if (a.number(i) != b.number(i)) return false;
  }
  return true;
}

/// Returns how many leading values can be copied from the saved result.
Count saved_criticals(const job::Job& job, const SavedWork& saved, Count size) {
  const ResultReader* result = saved.result();
  if (result == nullptr || result->find_variable("critical_depth") == nullptr) return 0;
  for (const job::Axis& axis : job.grid.axes()) {
    const bool counts = axis.id() == mfs::axis::shape || axis.id() == mfs::axis::wall ||
                        axis.id() == mfs::axis::placement ||
                        axis.changes() == mfs::Changes::filament;
    if (counts && !has_same_order(axis, saved.result_job()->grid.axis(axis.id()))) return 0;
  }
  return size - std::min(saved.critical_pending(), size);
}

/// The job's depth |d|, before the factors of a body or a ring.
double depth_of(const model::Bodies& bodies, const Options& options, const Method& method,
                double critical) {
  if (options.aux_scale == Scale::depth) return method.aux;
  // Walls with corners allow only `aux_depth`, so all walls are smooth here. With `aux_spacings`
  // and the placement `offset`, each of several walls has its own depth, and the job has no single
  // one.
  if (bodies.size() > 1 && method.placement == Placement::offset) return no_value;
  const Curve& shape = *bodies[0].boundary.curve();
  const auto [family, size] = geometry::aux_curve_of(shape, options, method, critical);
  return std::abs(geometry::depth_of_size(shape, family, size).value_or(no_value));
}

}  // namespace

void write_rates(const job::Job& job, TemporaryResult& file, std::size_t bytes) {
  const Count inner_cells = job.grid.count(mfs::axis::n + 1, mfs::axis_count);
  const Count filaments = job.grid.filament_count();
  const Count problems = job.grid.problem_count();
  const Count outers = job.grid.count(0, mfs::axis::n);
  RateFitter fitter(job, file, bytes);
  ReferenceErrors references(file, problems * filaments);

  fitter.fit(
      "rate_error", "log10_error", "status", outers, inner_cells, [&](Count outer, Count inner) {
        const Count problem = outer / (outers / problems);
        const double reference = references[problem * filaments + inner % filaments];
        return [reference, floor = job.options.error_floor](Status status, double error, int) {
          return mfs::error_rate_value(status, error, floor, reference);
        };
      });
  fitter.fit("rate_cond", "log10_cond", "cond_status", outers / job.grid.variant_count(),
             inner_cells / filaments, [](Count, Count) {
               return [](Status status, double cond, int) {
                 return mfs::cond_rate_value(status, cond);
               };
             });
  fitter.fit("rate_current", "log10_current_swing", "status", outers, inner_cells,
             [](Count, Count) { return mfs::current_rate_value; });
}

// `cond_status` tells which auxiliary curves are valid. Testing that again would take far longer
// than computing their depths.
void write_depths(const job::Job& job, TemporaryResult& file) {
  constexpr Count piece = 1 << 16;
  const job::Grid& grid = job.grid;
  const Count placements = grid.axis(mfs::axis::placement).size();
  const Count curves = grid.count(mfs::axis::n, mfs::axis::aux + 1);
  for (Count family = 0; family < std::ssize(job.shapes) * placements; ++family) {
    job::Coordinates at{family / placements};
    at[mfs::axis::placement] = family % placements;
    const model::Bodies& bodies = job.shapes[static_cast<std::size_t>(at[mfs::axis::shape])].bodies;
    const Count matrix = grid.matrix_index(at);
    const bool has_depth = grid.method(matrix).placement != Placement::circle;
    double critical = 0;
    file.read("critical_depth", family * grid.filament_count(), std::span(&critical, 1));
    std::map<std::pair<double, int>, double> known;
    for (Count first = 0; first < curves; first += piece) {
      std::vector<Status> statuses(static_cast<std::size_t>(std::min(piece, curves - first)));
      file.read("cond_status", matrix + first, std::span(statuses));
      std::vector<double> depths(statuses.size(), no_value);
      for (std::size_t i = 0; has_depth && i < depths.size(); ++i) {
        if (statuses[i] == Status::invalid_aux || statuses[i] == Status::pending) continue;
        if (std::ssize(known) > piece) known.clear();
        const Method method = grid.method(matrix + first + Count(i));
        const bool follows_n = job.options.aux_scale == Scale::spacings;
        const auto [entry, is_new] = known.try_emplace({method.aux, follows_n ? method.n : 0});
        if (is_new) entry->second = depth_of(bodies, job.options, method, critical);
        depths[i] = entry->second;
      }
      file.write("depth", family * curves + first, depths);
    }
  }
}

Count write_critical_maps(const job::Job& job, const SavedWork& saved, TemporaryResult& file,
                          int threads, const std::function<bool()>& is_stopped) {
  constexpr Count piece = 1 << 16;
  const Count size = static_cast<Count>(job.shapes.size()) *
                     job.grid.axis(mfs::axis::placement).size() * job.grid.filament_count();
  Count known = saved_criticals(job, saved, size);
  for (Count first = 0; first < known; first += piece) {
    const auto count = static_cast<std::size_t>(std::min(piece, known - first));
    for (const auto& [name, member] : critical_members) {
      file.write(name, first, saved.result()->read_flat(name, first, count));
    }
  }

  // A stop is ignored for half a second. Most jobs need far less, so these maps are complete even
  // in the result of a stopped run.
  const auto grace_end = std::chrono::steady_clock::now() + std::chrono::milliseconds(500);
  const auto gives_up = [&] {
    return is_stopped && std::chrono::steady_clock::now() > grace_end && is_stopped();
  };
  const auto own_job = std::make_shared<const job::Job>(job);
  for (Count first = known; first < size; first += piece) {
    const auto count = static_cast<std::size_t>(std::min(piece, size - first));
    const auto batch = std::make_shared<CriticalBatch>(own_job, first, count);
    std::vector<std::future<void>> workers;
    for (int t = 0; t < std::min<Count>(threads, Count(count)) && known == first && !gives_up();
         ++t) {
      workers.push_back(support::start_detached([batch] { batch->work(); }));
    }
    for (std::future<void>& worker : workers) {
      while (!gives_up() && !support::is_ready_within(worker, 0.02)) {
      }
      if (support::is_ready_within(worker, 0)) worker.get();
    }
    const std::span<const geometry::Critical> found = batch->close();
    known += std::ssize(found);
    for (const auto& [name, member] : critical_members) {
      std::vector<double> column(count, no_value);
      std::ranges::transform(found, column.begin(), member);
      file.write(name, first, column);
    }
  }
  return size - known;
}

}  // namespace mfsweep::store
