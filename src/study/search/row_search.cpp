#include "study/search/row_search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <optional>
#include <tuple>
#include <utility>

#include "geometry/placement/depth.hpp"
#include "mfs/rates.hpp"
#include "model/loads.hpp"
#include "model/measured_points.hpp"
#include "model/scene_geometry.hpp"
#include "solve/precision/rung_choice.hpp"
#include "study/query/cell_depths.hpp"
#include "study/search/least_n.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

double bound_violation(const Measures& measures, const GoalLimits& limits) {
  // Currents that are all zero have NaN for their oscillation, and meet any bound on it.
  const double swing = 3 * std::log10((measures.oscillation + 1e-3) / (limits.oscillation + 1e-3));
  return std::max(std::fmax(measures.log10_cond - limits.log10_cond, swing), -1e3);
}

/// log10 of the unit in which the search sees errors. Its rules of thumb are for a field of about
/// size 1, and a formula may have any size.
double log10_error_unit(const Scene& scene) {
  if (scene.options().load == Load::filament) return 0;
  const double size =
      model::formula_size(scene.bodies(), scene.options(), scene.filaments().front());
  return std::isnormal(size) ? std::log10(size) : 0;
}

/// A circle's radius, cut to the digits that keep four of its depth, so that it is short to type.
double rounded_radius(double radius, double depth) {
  const int decimals = std::clamp(3 - static_cast<int>(std::floor(std::log10(depth))), 3, 16);
  return support::parse_number(fmt::format("{:.{}e}", radius, decimals)).value();
}

bool measures_any_point(const Scene& scene) {
  const auto regions =
      model::points_by_region(scene, model::measured_points(scene.bodies(), scene.options()));
  return std::ranges::any_of(regions, [](const auto& points) { return !points.empty(); });
}

class RowSearch {
 public:
  RowSearch(const job::Job& job, const job::Coordinates& at, const TuneRequest& request,
            const RowContext& context)
      : job_(job),
        context_(context),
        limits_(limits_of(request.goal)),
        of_field_(request.goal.of_field),
        scene_(job.shapes[at[mfs::axis::shape]].bodies, options_at(at, Scale::depth),
               {job.grid.settings(at).filament}),
        ceiling_(largest_n(scene_.bodies(), scene_.options(), request.max_n)),
        log10_unit_(log10_error_unit(scene_)),
        row_{.at = at} {}

  TunedRow run() {
    if (model::valid_filaments(scene_).empty()) {
      row_.obstacle = "the filament is not on the field's side of the wall";
      return row_;
    }
    if (of_field_ && !measures_any_point(scene_)) {
      row_.obstacle = "no point of `at` is on the field's side of the wall";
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
    std::optional<ImageCurve> image;
    LeastNSearch search;
    bool is_reduced = false;
  };

  [[nodiscard]] Options options_at(const job::Coordinates& at, Scale aux_scale) const {
    mfs::Settings settings = job_.grid.settings(at, {.options = job_.options});
    settings.options.error_floor = error_floor_for(job_.options, limits_);
    settings.options.keep_currents = false;
    settings.options.keep_singular_values = false;
    settings.options.observe.clear();
    settings.options.aux_scale = aux_scale;
    return settings.options;
  }

  /// A circle of sources is given by `rho_aux`, and every other curve by `aux_depth`.
  const Scene& scene_for(Placement placement) {
    if (placement != Placement::circle) return scene_;
    if (!circle_scene_)
      circle_scene_.emplace(scene_.bodies(), options_at(row_.at, Scale::rho), scene_.filaments());
    return *circle_scene_;
  }

  [[nodiscard]] Method method_at(const job::Coordinates& at, const std::optional<ImageCurve>& image,
                                 int n, double depth, double grading) const {
    Method method = job_.grid.settings(at).method;
    method.grading = grading;
    method.n = n;
    method.aux = depth;
    if (method.placement == Placement::circle) {
      const double radius = circle_radius(scene_.shape(), scene_.options().problem, depth);
      method.aux = image && depth == image->depth ? radius : rounded_radius(radius, depth);
    }
    return method;
  }

  void add_candidate(const job::Coordinates& at) {
    Method method = job_.grid.settings(at).method;
    method.n = least_n(scene_.bodies());
    const DepthSpace space = context_.depth_space(scene_, method);
    if (!(space.range.shallowest < space.range.deepest)) return;
    std::optional<ImageCurve> image = image_curve(scene_, method.placement);
    if (image && (image->depth < space.range.shallowest || image->depth > space.range.deepest))
      image.reset();
    const double digits = solve::climbs(method) ? job_.options.max_digits
                                                : std::max(method.digits, precision::plain_double);
    const double perturbation = std::max({scene_.options().noise, method.tikhonov, method.cutoff});
    const Scene& scene = scene_for(method.placement);
    const auto method_of = [this, at, image](const TrialSite& site) {
      return method_at(at, image, site.n, site.depth, site.grading);
    };
    const auto ahead = std::make_shared<Lookahead>(
        context_.spare, [this, &scene, method_of](const TrialSite& site) {
          return context_.solve_ahead(scene, method_of(site));
        });
    candidates_.push_back(
        {at, image,
         LeastNSearch({
             .solve =
                 [this, &scene, method_of, ahead](const TrialSite& site,
                                                  const LikelySites& likely) {
                   std::optional<solve::MatrixResult> result = ahead->take(site, likely);
                   const Method chosen = method_of(site);
                   return trial_of(result ? std::move(*result) : context_.solve(scene, chosen),
                                   chosen, site.depth);
                 },
             .target = limits_.log10_error - log10_unit_,
             .space = space,
             .image = image,
             .max_cond = std::min(limits_.log10_cond, digits - 4),
             .stall_error = std::min(std::max(std::log10(perturbation) + 3, 8 - digits), -2.5),
             .resolving_n = resolving_n(scene_),
             .least_n = method.n,
             .has_corners = scene_.bodies().has_corners(),
             .grading = method.grading,
             .searches_grading = scene_.bodies().has_corners() && searches_grading(job_),
         })});
  }

  [[nodiscard]] double log10_error_of(const CellResult& cell) const {
    return of_field_ ? cell.measures.log10_field_error : cell.measures.log10_error;
  }

  Trial trial_of(solve::MatrixResult result, const Method& method, double depth) {
    CellResult& cell = result.cells.front();
    ++row_.matrices;
    context_.count_trial();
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
    const double error = log10_error_of(cell) - log10_unit_;
    const double floor = mfs::log10_error_floor(0, cell.log10_reference_error) - log10_unit_;
    return {method.n, depth, std::move(cell), violation, error, floor, method.grading};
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
    row_.at = candidate->at;
    row_.method = method_at(candidate->at, candidate->image, trial.n, trial.depth, trial.grading);
    const Options& options = scene_for(row_.method.placement).options();
    row_.cell = trial.cell;
    row_.below_floor = limits_.is_under(
        mfs::log10_error_floor(options.error_floor, trial.cell.log10_reference_error));
    row_.found = log10_error_of(trial.cell) <= limits_.log10_error && !row_.below_floor;
    if (const Curve* shape = scene_.bodies().centred_curve()) {
      row_.aux_ratio =
          row_.is_on_circle()
              ? row_.method.aux / geometry::area_radius(*shape)
              : geometry::aux_size(*shape, {options.problem, row_.method.placement, Scale::ratio},
                                   geometry::depth_sign(options.problem) * trial.depth);
    }
    row_.critical_depth =
        cell_depths(job_, job_.shapes[row_.at[mfs::axis::shape]],
                    {scene_.bodies(), row_.method, scene_.filaments().front(), options})
            .critical.depth;
    if (row_.found) {
      row_.failed = false;
      row_.obstacle.clear();
    } else if (!row_.below_floor) {
      row_.predicted_n = candidate->search.predicted_n();
      if (candidate->search.has_diverged() && !row_.failed) {
        row_.obstacle =
            "the error grows with N, so the search stopped early; try another placement, or "
            "oversampling";
      }
    }
  }

  const job::Job& job_;
  const RowContext& context_;
  GoalLimits limits_;
  bool of_field_;
  Scene scene_;
  std::optional<Scene> circle_scene_;
  int ceiling_;
  double log10_unit_;
  TunedRow row_;
  std::vector<MethodSearch> candidates_;  ///< last, since its spare threads use the rest
};

}  // namespace

double error_floor_for(const Options& options, const GoalLimits& limits) {
  if (!limits.is_under(std::log10(options.error_floor))) return options.error_floor;
  const double exponent = std::max(std::floor(limits.log10_error + 1e-9) - 1, -100.0);
  return support::parse_number(fmt::format("1e{}", exponent)).value();
}

bool searches_grading(const job::Job& job) {
  // A stored job states this key on a line of its own, and only if it was given.
  return job.has_corners() && ('\n' + job.toml).find("\ngrading = ") == std::string::npos;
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
