#include "study/search/row_search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "geometry/placement/critical.hpp"
#include "geometry/placement/depth.hpp"
#include "mfs/rates.hpp"
#include "model/scene_geometry.hpp"
#include "solve/precision/rung_choice.hpp"
#include "study/search/least_n.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

double bound_violation(const Measures& measures, const GoalLimits& limits) {
  // Currents that are all zero have NaN for their oscillation, and meet any bound on it.
  const double swing = 3 * std::log10((measures.oscillation + 1e-3) / (limits.oscillation + 1e-3));
  return std::max(std::fmax(measures.log10_cond - limits.log10_cond, swing), -1e3);
}

class RowSearch {
 public:
  RowSearch(const job::Job& job, const job::Coordinates& at, const TuneRequest& request,
            const RowContext& context)
      : job_(job),
        context_(context),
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
      add_candidate(with_combination(job_.grid, false, i, row_.at));
    if (candidates_.empty()) row_.obstacle = "no auxiliary curve of this placement is valid";

    // Always advance the method with the smallest next N. The first to reach the goal then spares
    // the others their large matrices.
    while (MethodSearch* candidate = next_candidate()) {
      candidate->search.try_level(candidate->search.next_level(ceiling_).value());
      if (candidate->search.has_reached()) reduce_n(*candidate);
    }
    for (MethodSearch& candidate : candidates_) reduce_n(candidate);
    choose_answer();
    return row_;
  }

 private:
  struct MethodSearch {
    job::Coordinates at;
    LeastNSearch search;
    bool is_reduced = false;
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

  void add_candidate(const job::Coordinates& at) {
    const Method method = job_.grid.settings(at).method;
    const DepthSpace space = context_.depth_space(method.placement);
    if (!(space.range.shallowest < space.range.deepest)) return;
    std::optional<ImageCurve> image = image_curve(scene_, method.placement);
    if (image && (image->depth < space.range.shallowest || image->depth > space.range.deepest))
      image.reset();
    const double digits = solve::climbs(method) ? job_.options.max_digits
                                                : std::max(method.digits, precision::plain_double);
    const double perturbation = std::max({scene_.options().noise, method.tikhonov, method.cutoff});
    candidates_.push_back(
        {at,
         LeastNSearch({
             .solve = [this, at](int n, double depth) { return solve(method_at(at, n, depth)); },
             .target = limits_.log10_error,
             .space = space,
             .image = image,
             .max_cond = std::min(limits_.log10_cond, digits - 4),
             .stall_error = std::min(std::max(std::log10(perturbation) + 3, 8 - digits), -2.5),
             .resolving_n = resolving_n(scene_.shape(), scene_.options().wavenumber),
         })});
  }

  Trial solve(const Method& method) {
    solve::MatrixResult result = context_.solve(scene_, method);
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
    const double violation = bound_violation(cell.measures, limits_);
    return {method.n, method.aux, std::move(cell), violation};
  }

  MethodSearch* next_candidate() {
    MethodSearch* lowest = nullptr;
    int least = ceiling_ + 1;
    for (MethodSearch& candidate : candidates_) {
      const std::optional<int> n = candidate.search.next_level(ceiling_);
      if (!n || *n >= least) continue;
      least = *n;
      lowest = &candidate;
    }
    return lowest;
  }

  void reduce_n(MethodSearch& candidate) {
    if (std::exchange(candidate.is_reduced, true)) return;
    candidate.search.reduce_n(ceiling_);
    if (candidate.search.has_reached()) ceiling_ = std::min(ceiling_, candidate.search.answer()->n);
  }

  void choose_answer() {
    const auto rank = [](const MethodSearch& candidate) {
      const Trial* trial = candidate.search.answer();
      if (trial == nullptr) return std::tuple{HUGE_VAL, 0, 0.0};
      return std::tuple{candidate.search.has_reached() ? -HUGE_VAL : trial->error(), trial->n,
                        trial->cond()};
    };
    const auto candidate = std::ranges::min_element(candidates_, {}, rank);
    if (candidate == candidates_.end() || candidate->search.answer() == nullptr) return;
    const Trial& trial = *candidate->search.answer();
    const Options& options = scene_.options();
    row_.at = candidate->at;
    row_.method = method_at(candidate->at, trial.n, trial.depth);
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
      row_.predicted_n = candidate->search.predicted_n();
    }
  }

  const job::Job& job_;
  const RowContext& context_;
  GoalLimits limits_;
  int ceiling_;
  Scene scene_;
  TunedRow row_;
  std::vector<MethodSearch> candidates_;
};

}  // namespace

double error_floor_for(const Options& options, const GoalLimits& limits) {
  if (!limits.is_under(std::log10(options.error_floor))) return options.error_floor;
  const double exponent = std::max(std::floor(limits.log10_error + 1e-9) - 1, -100.0);
  return support::parse_number(fmt::format("1e{}", exponent)).value();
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
                    const RowContext& context) {
  return RowSearch(job, at, request, context).run();
}

}  // namespace mfsweep::study
