#include "solve/adaptive/refinement.hpp"

#include <algorithm>
#include <cmath>
#include <list>
#include <map>
#include <numbers>

#include <functional>
#include <utility>
#include "model/loads.hpp"
#include "solve/adaptive/trial.hpp"
#include "solve/precision/rung_choice.hpp"
#include "support/cancel.hpp"

namespace mfsweep::solve {
namespace {

/// A second placement should have e^{−2.5} of the first one's error.
constexpr double checking_gain = 2.5;
/// Noise in the rows is amplified by up to this in any problem, where a residual of least squares
/// is not.
constexpr double plain_gain = 30;

double natural_log(Magnitude size) { return size.log10() * std::numbers::ln10; }

/// A plan's points are needed to choose a step and to take it, and again by each load that has it.
std::shared_ptr<const PlannedPoints> points_of(const Scene& scene, const Planner& planner,
                                               const SourcePlan& plan) {
  numeric::Memo& cache = scene.cache().per_size;
  return cache.get(plan, [&] {
    PlannedPoints points(planner, plan);
    cache.add_weight(
        static_cast<double>(points.rows * sizeof(Planner::Site) + points.columns * sizeof(Point)));
    return points;
  });
}

/// The errors that one solution shows by itself, and that a second one may share.
struct ErrorParts {
  ErrorParts(const Review& review, Magnitude gain)
      : by_residual(larger(review.residual, review.mean_residual * gain / plain_gain)) {
    // Near a resonance, an error that all rows share acts as white noise √rows times as large.
    const double root = std::sqrt(static_cast<double>(review.residuals.size()));
    const Magnitude coherence = larger(std::min<Magnitude>(gain / plain_gain, root / 4), 1);
    by_rounding = review.shared_rounding * gain * coherence + review.data_rounding;
  }

  Magnitude by_residual;
  Magnitude by_rounding;
};

/// The refinement of one load.
class LoadRefinement {
 public:
  LoadRefinement(const Scene& scene, const Planner& planner, const AdaptiveGoal& goal,
                 Index filament, AdaptiveResult& result)
      : scene_(scene), planner_(planner), goal_(goal), filament_(filament), result_(result) {
    // The exponent is a whole number, so that most loads have the same first plan.
    const Magnitude size = expected_size();
    const double wanted = std::ceil(natural_log(size / tolerance(size)));
    for (double exponent = std::max(wanted, 6.0); exponent >= 4;
         exponent -= std::ceil(exponent / 12)) {
      const Rung rung = Rung::with_roundoff(1e-1 - (exponent + 4) / std::numbers::ln10);
      if (try_step(planner.first_plan(filament, exponent), rung, 3)) return;
    }
    is_done_ = true;
  }

  [[nodiscard]] bool is_done() const { return is_done_; }
  [[nodiscard]] Index filament() const { return filament_; }
  [[nodiscard]] const SourcePlan& plan() const { return plan_; }
  [[nodiscard]] const Rung& rung() const { return rung_; }
  [[nodiscard]] const Expansion* last() const { return last_.get(); }
  [[nodiscard]] int steps() const { return steps_; }

  /// Takes the trial of its plan, and chooses the next. `change` is from the last solution.
  void take(const Trial& trial, Index row, Magnitude change) {
    ++steps_;
    if (!trial.expansion || !(trial.reviews[row].residual < HUGE_VAL)) {
      if (has_stalled(false)) return stop(Shortfall::stalled);
      return go_on(planner_.finer(plan_, 1), rung_, false);
    }
    const Review& review = trial.reviews[row];
    const ErrorParts parts(review, trial.gain);
    // While the gain still grows, a resonance is sharper than the sources resolve, and its mode may
    // be missing from both solutions.
    const bool is_resonant = last_ && trial.gain > larger(last_gain_ * 3, plain_gain);
    const Magnitude error =
        is_resonant ? HUGE_VAL
                    : larger(larger(parts.by_residual, parts.by_rounding) + review.data_error,
                             change * 1.5);
    const Magnitude allowed = tolerance(review.size);
    const bool is_reached = is_checking_ && error <= allowed;
    // Short of the goal, convergence may be slow, and a change is then only a part of the error.
    keep_if_best(trial, review, is_reached ? error : larger(error * 4, change * 16));
    last_ = trial.expansion;
    last_gain_ = trial.gain;
    if (is_reached) return stop(Shortfall::none);
    if (review.data_error > allowed && error < review.data_error * 2)
      return stop(Shortfall::wall_density);

    const bool residual_fell = parts.by_residual * 3 < least_residual_;
    const bool has_gained = parts.by_residual * 2 < least_residual_ || error * 2 < least_error_;
    least_residual_ = std::min(least_residual_, parts.by_residual);
    least_error_ = std::min(least_error_, error);
    if (has_stalled(has_gained))
      return stop(trial.gain > 1e4 && is_resonant ? Shortfall::resonance : Shortfall::stalled);
    refine(review, parts, residual_fell, error > allowed * 100);
  }

 private:
  /// Chooses the next plan and rung.
  void refine(const Review& review, const ErrorParts& parts, bool residual_fell, bool is_far_off) {
    const Magnitude allowed = tolerance(review.size);
    // What the residual must be, for the error that it causes to be well within what is allowed.
    const Magnitude target = parts.by_residual.is_zero()
                                 ? allowed
                                 : review.residual * allowed / (parts.by_residual * 1.5);
    const Rung rung = rung_after(review, parts.by_rounding / allowed, target);
    // If the sources' accuracy limits the gain, the residual says little of where they lack.
    const double exponent = plan_.front().exponent;
    if (last_gain_ > 1e3 && natural_log(last_gain_) > exponent - 6)
      return go_on(planner_.finer(plan_, std::max(5.0, exponent / 2)), rung, true);
    // A small excess on smooth walls is met alike for all loads, which then go on sharing a plan.
    const bool is_local = scene_.bodies().has_corners() || (is_checking_ && !residual_fell);
    const Magnitude floor = larger(target, review.noise * 3);
    if (review.residual > floor * (is_local ? 1 : 8)) {
      return go_on(planner_.refined(plan_, review.residuals, natural_log(floor / 4),
                                    natural_log(larger(review.size, review.residual * 2))),
                   rung, false);
    }
    go_on(planner_.finer(plan_, (is_checking_ && is_far_off ? 2 : 1) * checking_gain), rung, true);
  }

  /// More digits, if rounding takes over half of the allowed error, or keeps the residual from its
  /// target.
  [[nodiscard]] Rung rung_after(const Review& review, Magnitude rounding_share,
                                Magnitude target) const {
    const bool is_noisy =
        (review.noise > target * 10 && review.residual < review.noise * 1e3) ||
        (stalls_ > 0 && review.residual < review.noise * (stalls_ > 1 ? 1e4 : 30));
    if (rounding_share <= 0.5 && !is_noisy) return rung_;
    const Magnitude excess = larger(rounding_share, review.noise / target) * 100;
    return std::max(Rung::with_roundoff(rung_.log10_roundoff() - std::min(excess.log10(), 32.0)),
                    Rung::at_least(rung_.digits + 1));
  }

  [[nodiscard]] Magnitude tolerance(Magnitude size) const {
    return larger(size * goal_.share_of_size, 1) * goal_.error;
  }

  /// A guess at the scattered field's size.
  [[nodiscard]] Magnitude expected_size() const {
    const model::FilamentPlace place = (*filament_places(scene_))[filament_];
    double size = place.is_point() ? std::abs(scene_.regions()[place.region].p()) / 2 : 0;
    for (Index wall = 0; place.is_far && wall < scene_.bodies().size(); ++wall)
      size = scene_.is_complex() ? 1 : std::max(size, scene_.boundary(wall).diameter() / 2);
    if (scene_.has_formulas())
      size += model::formula_size(scene_.bodies(), scene_.options(), scene_.filaments()[filament_]);
    return std::isfinite(size) && size > 0 ? size : 1;
  }

  void keep_if_best(const Trial& trial, const Review& review, Magnitude error) {
    const Residual worst = std::ranges::max(review.residuals, {}, &Residual::log_size);
    result_.worst_place = planner_.segments()[worst.segment].position(worst.s);
    if (!(error <= larger(review.size, tolerance(review.size)))) error = HUGE_VAL;
    // A residual over an earlier estimate shows something that the earlier step did not see.
    if (error > result_.error && review.residual < result_.error) return;
    result_.fine = trial.expansion;
    result_.coarse = last_;
    result_.error = error;
  }

  /// A narrow peak takes a few steps to find, but these must be cheap.
  bool has_stalled(bool has_gained) {
    if (has_gained) seconds_at_gain_ = seconds_;
    stalls_ = has_gained ? 0 : stalls_ + 1;
    const double wasted = seconds_ - 3 * seconds_at_gain_;
    return steps_ >= 60 || stalls_ >= 8 || (stalls_ >= 3 && wasted > 2) ||
           (stalls_ >= 2 && wasted > 10);
  }

  /// Takes this step if `count` of its kind are within the limits.
  bool try_step(SourcePlan plan, const Rung& rung, double count) {
    const auto points = points_of(scene_, planner_, plan);
    const Cost cost = points->cost(scene_, rung);
    const bool lacks_memory =
        goal_.stops_without_memory && cost.bytes > numeric::MemoryAllowance::left();
    const Shortfall obstacle = points->columns > max_dense_sources ? Shortfall::size
                               : rung.digits > goal_.max_digits    ? Shortfall::digits
                               : seconds_ + count * cost.seconds > goal_.max_seconds
                                   ? Shortfall::time
                               : lacks_memory ? Shortfall::memory
                                              : Shortfall::none;
    if (obstacle != Shortfall::none) {
      if (result_.shortfall == Shortfall::none) result_.shortfall = obstacle;
      return false;
    }
    plan_ = std::move(plan);
    rung_ = rung;
    seconds_ += cost.seconds;
    return true;
  }

  /// If the step is past a limit, it is tried without more digits. Failing that, one last small
  /// step gives the present solution an estimate.
  void go_on(const SourcePlan& plan, const Rung& rung, bool is_checking) {
    const bool was_checking = std::exchange(is_checking_, is_checking);
    if (!is_last_step_ && try_step(plan, rung, 1)) return;
    if (!is_last_step_ && !is_checking && rung != rung_ && try_step(plan, rung_, 1)) return;
    is_checking_ = true;
    is_done_ = was_checking || std::exchange(is_last_step_, true) ||
               !try_step(planner_.finer(plan_, checking_gain), rung_, 1);
  }

  /// A limit that was met before is the one to name.
  void stop(Shortfall shortfall) {
    if (shortfall == Shortfall::none || result_.shortfall == Shortfall::none)
      result_.shortfall = shortfall;
    is_done_ = true;
  }

  const Scene& scene_;
  const Planner& planner_;
  const AdaptiveGoal& goal_;
  Index filament_;
  AdaptiveResult& result_;
  SourcePlan plan_;
  Rung rung_;
  bool is_checking_ = false;  ///< true if the plan differs from the last one in every source
  bool is_last_step_ = false;
  bool is_done_ = false;
  std::shared_ptr<const Expansion> last_;
  Magnitude last_gain_;
  Magnitude least_residual_ = HUGE_VAL;
  Magnitude least_error_ = HUGE_VAL;
  int steps_ = 0;
  int stalls_ = 0;  ///< the steps since the error last fell
  double seconds_ = 0;
  double seconds_at_gain_ = 0;
};

/// Solves the next step of the load that has taken the fewest, and of all that have the same one.
void take_step(const Scene& scene, const Planner& planner, std::list<LoadRefinement>& open) {
  const LoadRefinement& first = *std::ranges::min_element(open, {}, &LoadRefinement::steps);
  std::vector<LoadRefinement*> sharing;
  std::vector<Index> filaments;
  for (LoadRefinement& load : open) {
    if (load.rung() != first.rung() || load.plan() != first.plan()) continue;
    sharing.push_back(&load);
    filaments.push_back(load.filament());
  }
  const BigPrecision precision(first.rung().scalar_bits());
  const auto points = points_of(scene, planner, first.plan());
  const numeric::MemoryClaim memory(static_cast<double>(points->cost(scene, first.rung()).bytes),
                                    "for the reference");
  const Trial trial = solve_trial(scene, planner, first.plan(), *points, first.rung(), filaments);
  std::map<const Expansion*, std::vector<Magnitude>> changes;
  std::vector<Magnitude> of_each;
  for (const LoadRefinement* load : sharing) {
    const bool can_compare = load->last() != nullptr && trial.expansion;
    if (can_compare && !changes.contains(load->last()))
      changes[load->last()] = differences(scene, trial, *load->last());
    of_each.push_back(can_compare ? changes[load->last()][of_each.size()] : HUGE_VAL);
  }
  for (Index i = 0; i < std::ssize(sharing); ++i) sharing[i]->take(trial, i, of_each[i]);
}

}  // namespace

std::vector<AdaptiveResult> solve_adaptively(const Scene& scene, const AdaptiveGoal& goal) {
  constexpr std::size_t batch = 32;  // bounds the memory
  const Planner planner(scene);
  const std::vector<Index> valid = valid_filaments(scene);
  std::vector<AdaptiveResult> results(scene.filaments().size());
  for (std::size_t first = 0; first < valid.size(); first += batch) {
    std::list<LoadRefinement> open;
    for (const Index i : std::span(valid).subspan(first, std::min(batch, valid.size() - first)))
      open.emplace_back(scene, planner, goal, i, results[i]);
    for (open.remove_if(std::mem_fn(&LoadRefinement::is_done)); !open.empty();
         open.remove_if(std::mem_fn(&LoadRefinement::is_done))) {
      support::stop_if_cancelled();
      take_step(scene, planner, open);
    }
  }
  return results;
}

}  // namespace mfsweep::solve
