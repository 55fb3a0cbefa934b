#include "store/result/critical_maps.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "geometry/placement/critical.hpp"
#include "support/aside.hpp"

namespace mfsweep::store {
namespace {

constexpr std::array critical_members{std::pair{"critical_aux", &geometry::Critical::aux},
                                      std::pair{"critical_depth", &geometry::Critical::depth}};

/// A stretch of [shape][placement][filament], which threads fill together.
class CriticalStretch {
 public:
  CriticalStretch(std::shared_ptr<const job::Job> job, Count first, std::size_t size)
      : job_(std::move(job)), first_(first), values_(size), found_(size) {}

  void work() {
    const job::Axis& placements = job_->grid.axis(mfs::axis::placement);
    const Count filaments = job_->grid.filament_count();
    std::optional<geometry::CriticalAux> critical;
    Count critical_shape = -1;
    for (std::size_t i = 0; (i = next_++) < values_.size();) {
      const Count at = first_ + static_cast<Count>(i);
      const Count shape = at / filaments / placements.size();
      if (std::exchange(critical_shape, shape) != shape) {
        critical.emplace(job_->shapes[static_cast<std::size_t>(shape)].curve, job_->options);
      }
      const auto placement =
          static_cast<int>(placements.number(at / filaments % placements.size()));
      values_[i] = (*critical)(Placement(placement), job_->grid.filament(at % filaments));
      found_[i] = true;
    }
  }

  /// Ends the work, and gives the values up to the first that is not found.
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

/// How many of the first values the saved result has.
Count saved_criticals(const job::Job& job, const SavedWork& saved, Count size) {
  const ResultReader* result = saved.result();
  if (result == nullptr || result->find_variable("critical_depth") == nullptr) return 0;
  for (const job::Axis& axis : job.grid.axes()) {
    const bool counts = axis.id() == mfs::axis::shape || axis.id() == mfs::axis::placement ||
                        axis.changes() == mfs::Changes::filament;
    if (counts && !has_same_order(axis, saved.result_job()->grid.axis(axis.id()))) return 0;
  }
  return size - std::min(saved.critical_pending(), size);
}

}  // namespace

Count write_critical_maps(const job::Job& job, const SavedWork& saved, ResultDraft& draft,
                          int threads, const std::function<bool()>& is_stopped) {
  constexpr Count piece = 1 << 16;
  const Count size = static_cast<Count>(job.shapes.size()) *
                     job.grid.axis(mfs::axis::placement).size() * job.grid.filament_count();
  Count known = saved_criticals(job, saved, size);
  for (Count first = 0; first < known; first += piece) {
    const auto count = static_cast<std::size_t>(std::min(piece, known - first));
    for (const auto& [name, member] : critical_members) {
      draft.write(name, first, saved.result()->read_flat(name, first, count));
    }
  }

  // Most jobs need far less, and so have these maps whole in a partial result too.
  const auto grace_end = std::chrono::steady_clock::now() + std::chrono::milliseconds(500);
  const auto gives_up = [&] {
    return is_stopped && std::chrono::steady_clock::now() > grace_end && is_stopped();
  };
  const auto own_job = std::make_shared<const job::Job>(job);
  for (Count first = known; first < size; first += piece) {
    const auto count = static_cast<std::size_t>(std::min(piece, size - first));
    const auto stretch = std::make_shared<CriticalStretch>(own_job, first, count);
    std::vector<std::future<void>> workers;
    for (int t = 0; t < std::min<Count>(threads, Count(count)) && known == first && !gives_up();
         ++t) {
      workers.push_back(support::start_aside([stretch] { stretch->work(); }));
    }
    for (std::future<void>& worker : workers) {
      while (!gives_up() && !support::comes_within(worker, 0.02)) {
      }
      if (support::comes_within(worker, 0)) worker.get();
    }
    const std::span<const geometry::Critical> found = stretch->close();
    known += std::ssize(found);
    for (const auto& [name, member] : critical_members) {
      std::vector<double> column(count, no_value);
      std::ranges::transform(found, column.begin(), member);
      draft.write(name, first, column);
    }
  }
  return size - known;
}

}  // namespace mfsweep::store
