#include "store/result/derived_maps.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "geometry/placement/critical.hpp"
#include "geometry/placement/depth.hpp"
#include "mfs/rates.hpp"

namespace mfsweep::store {
namespace {

/// A map is [outer][N][inner], and its rate [outer][inner]. A tile is a box of it with every N:
/// some of one outer's inner values, or all those of several.
struct RateTile {
  Count outer = 0;
  Count outers = 0;
  Count inner = 0;
  Count inners = 0;
};

class RateFitter {
 public:
  RateFitter(const job::Job& job, ResultDraft& draft, std::size_t bytes)
      : draft_(draft), most_values_(static_cast<Count>(bytes / (2 * sizeof(double)))) {
    const job::Axis& axis = job.grid.axis(mfs::axis::n);
    for (Count i = 0; i < axis.size(); ++i) n_.push_back(static_cast<int>(axis.number(i)));
  }

  /// `line_for(outer, inner)` gives the function that takes a status, a value and N to what the
  /// cell adds to the fit.
  template <class LineFor>
  void fit(const std::string& rate, const char* map, const char* statuses, Count outer_size,
           Count inner_size, LineFor line_for) {
    const auto ns = static_cast<Count>(n_.size());
    const Count inners = std::clamp<Count>(most_values_ / ns, 1, inner_size);
    const Count outers = std::max<Count>(most_values_ / (ns * inner_size), 1);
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
      draft_.write(rate, next, slopes);
      draft_.write(rate + "_misfit", next, misfits);
      next += std::ssize(slopes);
    }
  }

 private:
  template <class T>
  std::vector<T> read(const char* dataset, const RateTile& tile, Count inner_size) const {
    const auto ns = static_cast<Count>(n_.size());
    std::vector<T> values(static_cast<std::size_t>(tile.outers * ns * tile.inners));
    const std::size_t stretch = tile.inners == inner_size ? values.size() : tile.inners;
    Count first = tile.outer * ns * inner_size + tile.inner;
    for (std::size_t at = 0; at < values.size(); at += stretch, first += inner_size) {
      draft_.read(dataset, first, std::span(values).subspan(at, stretch));
    }
    return values;
  }

  ResultDraft& draft_;
  Count most_values_;
  std::vector<int> n_;
};

/// Reads `log10_reference_error` through a small buffer.
class ReferenceErrors {
 public:
  ReferenceErrors(const ResultDraft& draft, Count size) : draft_(draft), size_(size) {}

  double operator[](Count index) {
    constexpr Count piece = 1 << 12;
    if (index < first_ || index >= first_ + static_cast<Count>(values_.size())) {
      first_ = index;
      values_.resize(static_cast<std::size_t>(std::min(piece, size_ - index)));
      draft_.read("log10_reference_error", first_, std::span(values_));
    }
    return values_[static_cast<std::size_t>(index - first_)];
  }

 private:
  const ResultDraft& draft_;
  Count size_;
  Count first_ = 0;
  std::vector<double> values_;
};

}  // namespace

void write_rates(const job::Job& job, ResultDraft& draft, std::size_t bytes) {
  const Count inner_cells = job.grid.count(mfs::axis::n + 1, mfs::axis_count);
  const Count filaments = job.grid.filament_count();
  const Count problems = job.grid.problem_count();
  const Count outers = job.grid.count(0, mfs::axis::n);
  RateFitter fitter(job, draft, bytes);
  ReferenceErrors references(draft, problems * filaments);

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

// The solves have found out which curves are valid, which takes far longer than their depth.
void write_depths(const job::Job& job, ResultDraft& draft) {
  constexpr Count piece = 1 << 16;
  const job::Grid& grid = job.grid;
  const Count placements = grid.axis(mfs::axis::placement).size();
  const Count curves = grid.count(mfs::axis::n, mfs::axis::aux + 1);
  for (Count family = 0; family < std::ssize(job.shapes) * placements; ++family) {
    job::Coordinates at{family / placements};
    at[mfs::axis::placement] = family % placements;
    const Curve& shape = job.shapes[static_cast<std::size_t>(at[mfs::axis::shape])].curve;
    const Count matrix = grid.matrix_index(at);
    double critical = 0;
    draft.read("critical_depth", family * grid.filament_count(), std::span(&critical, 1));
    std::map<double, double> known;
    for (Count first = 0; first < curves; first += piece) {
      std::vector<Status> statuses(static_cast<std::size_t>(std::min(piece, curves - first)));
      draft.read("cond_status", matrix + first, std::span(statuses));
      std::vector<double> depths(statuses.size(), no_value);
      for (std::size_t i = 0; i < depths.size(); ++i) {
        if (statuses[i] == Status::invalid_aux || statuses[i] == Status::pending) continue;
        if (std::ssize(known) > piece) known.clear();
        const auto [curve_family, size] = geometry::aux_curve_of(
            shape, job.options, grid.method(matrix + first + Count(i)), critical);
        const auto [entry, is_new] = known.try_emplace(size);
        if (is_new)
          entry->second =
              std::abs(geometry::depth_of_size(shape, curve_family, size).value_or(no_value));
        depths[i] = entry->second;
      }
      draft.write("depth", family * curves + first, depths);
    }
  }
}

}  // namespace mfsweep::store
