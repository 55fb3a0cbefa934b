#include "study/search/row_search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "geometry/placement/critical.hpp"
#include "geometry/placement/depth.hpp"
#include "mfs/rates.hpp"
#include "solve/precision/rung_choice.hpp"
#include "model/scene_geometry.hpp"
#include "study/search/least_n.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

double excess_over_bounds(const Measures& measures, const GoalLimits& limits) {
  // Currents that are all zero have NaN for their oscillation, and meet any bound on it.
  const double swing = 3 * std::log10((measures.oscillation + 1e-3) / (limits.oscillation + 1e-3));
  return std::max(std::fmax(measures.log10_cond - limits.log10_cond, swing), -1e3);
}

class RowSearch {
 public:
  RowSearch(const job::Job& job, const job::Coordinates& at, const TuneRequest& request,
            const RowTools& tools)
      : job_(job),
        tools_(tools),
        limits_(limits_of(request.goal)),
        ceiling_(request.max_n),
        scene_(scene_at(at)),
        row_{.at = at} {}

  TunedRow run() {
    if (model::valid_filaments(scene_).empty()) {
      row_.obstacle = "the filament is not on the field's side of the wall";
      return row_;
    }
    for (Count i = 0; i < combinations(job_.grid, false); ++i)
      add_way(with_combination(job_.grid, false, i, row_.at));
    if (ways_.empty()) row_.obstacle = "no auxiliary curve of this placement is valid";

    // The ways climb together, so that the first to arrive spares the others their large matrices.
    while (Way* way = lowest_way()) {
      way->search.climb(way->search.next_level(ceiling_).value());
      if (way->search.has_reached()) descend(*way);
    }
    for (Way& way : ways_) descend(way);
    choose_answer();
    return row_;
  }

 private:
  struct Way {
    job::Coordinates at;
    LeastNSearch search;
    bool has_descended = false;
  };

  [[nodiscard]] Scene scene_at(const job::Coordinates& at) const {
    mfs::Settings settings = job_.grid.settings(at, {.options = job_.options});
    settings.options.error_floor = error_floor_for(job_.options, limits_);
    settings.options.keep_currents = false;
    settings.options.observe.clear();
    return {job_.shapes[at[mfs::axis::shape]].curve, settings.options, {settings.filament}};
  }

  [[nodiscard]] Method method_at(const job::Coordinates& at, int n, double depth) const {
    Method method = job_.grid.settings(at).method;
    method.n = n;
    method.aux = depth;
    return method;
  }

  void add_way(const job::Coordinates& at) {
    const Method method = job_.grid.settings(at).method;
    const DepthSpace space = tools_.depth_space(method.placement);
    if (!(space.range.shallowest < space.range.deepest)) return;
    std::optional<ImageCurve> image = image_curve(scene_, method.placement);
    if (image && (image->depth < space.range.shallowest || image->depth > space.range.deepest))
      image.reset();
    const double digits = solve::climbs(method) ? job_.options.max_digits
                                              : std::max(method.digits, precision::plain_double);
    const double blur = std::max({scene_.options().noise, method.tikhonov, method.cutoff});
    ways_.push_back(
        {at,
         LeastNSearch({
             .solve = [this, at](int n, double depth) { return solve(method_at(at, n, depth)); },
             .target = limits_.log10_error,
             .space = space,
             .image = image,
             .most_cond = std::min(limits_.log10_cond, digits - 4),
             .stall_error = std::min(std::max(std::log10(blur) + 3, 8 - digits), -2.5),
             .resolving_n = resolving_n(scene_.shape(), scene_.options().wavenumber),
         })});
  }

  Trial solve(const Method& method) {
    solve::MatrixResult result = tools_.solve(scene_, method);
    CellResult& cell = result.cells.front();
    ++row_.matrices;
    if (cell.status == Status::failed) {
      row_.failed = true;
      row_.obstacle = result.failure;
    } else if (cell.status == Status::roundoff && !row_.failed) {
      row_.obstacle = fmt::format("{} left some cells roundoff",
                                  cell.cap != Cap::none                   ? word(cell.cap)
                                  : method.digits != precision::automatic ? "the fixed precision"
                                                                          : "the solver");
    }
    const double excess = excess_over_bounds(cell.measures, limits_);
    return {method.n, method.aux, std::move(cell), excess};
  }

  Way* lowest_way() {
    Way* lowest = nullptr;
    int least = ceiling_ + 1;
    for (Way& way : ways_) {
      const std::optional<int> n = way.search.next_level(ceiling_);
      if (!n || *n >= least) continue;
      least = *n;
      lowest = &way;
    }
    return lowest;
  }

  void descend(Way& way) {
    if (std::exchange(way.has_descended, true)) return;
    way.search.descend(ceiling_);
    if (way.search.has_reached()) ceiling_ = std::min(ceiling_, way.search.answer()->n);
  }

  void choose_answer() {
    const auto rank = [](const Way& way) {
      const Trial* trial = way.search.answer();
      if (trial == nullptr) return std::tuple{HUGE_VAL, 0, 0.0};
      return std::tuple{way.search.has_reached() ? -HUGE_VAL : trial->error(), trial->n,
                        trial->cond()};
    };
    const auto way = std::ranges::min_element(ways_, {}, rank);
    if (way == ways_.end() || way->search.answer() == nullptr) return;
    const Trial& trial = *way->search.answer();
    const Options& options = scene_.options();
    row_.at = way->at;
    row_.method = method_at(way->at, trial.n, trial.depth);
    row_.cell = trial.cell;
    row_.below_floor = limits_.is_under(
        mfs::log10_error_floor(options.error_floor, trial.cell.log10_reference_error));
    row_.found = trial.error() <= limits_.log10_error && !row_.below_floor;
    row_.aux_ratio =
        geometry::aux_size(scene_.shape(), {options.problem, row_.method.placement, Scale::ratio},
                           geometry::depth_sign(options.problem) * trial.depth);
    row_.critical_depth = geometry::CriticalAux(scene_.shape(), options)(row_.method.placement,
                                                                         scene_.filaments().front())
                              .depth;
    if (row_.found) {
      row_.failed = false;
      row_.obstacle.clear();
    } else if (!row_.below_floor) {
      row_.predicted_n = way->search.predicted_n();
    }
  }

  const job::Job& job_;
  const RowTools& tools_;
  GoalLimits limits_;
  int ceiling_;
  Scene scene_;
  TunedRow row_;
  std::vector<Way> ways_;
};

}  // namespace

double error_floor_for(const Options& options, const GoalLimits& limits) {
  if (!limits.is_under(std::log10(options.error_floor))) return options.error_floor;
  const double exponent = std::max(std::floor(limits.log10_error + 1e-9) - 1, -100.0);
  return support::typed_number(fmt::format("1e{}", exponent)).value();
}

Count combinations(const job::Grid& grid, bool of_problem) {
  Count count = 1;
  for (const job::Axis& axis : grid.axes()) {
    if (poses_problem(axis) == of_problem) count *= axis.size();
  }
  return count;
}

job::Coordinates with_combination(const job::Grid& grid, bool of_problem, Count index,
                                  job::Coordinates at) {
  for (mfs::AxisId id = mfs::axis_count; id-- > 0;) {
    const job::Axis& axis = grid.axis(id);
    if (poses_problem(axis) != of_problem) continue;
    at[id] = index % axis.size();
    index /= axis.size();
  }
  return at;
}

TunedRow search_row(const job::Job& job, const job::Coordinates& at, const TuneRequest& request,
                    const RowTools& tools) {
  return RowSearch(job, at, request, tools).run();
}

}  // namespace mfsweep::study
