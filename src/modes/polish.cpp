#include "modes/polish.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

namespace mfsweep::modes {
namespace {

/// A larger residual would mix the modes that the search has told apart.
constexpr double loosest_goal = 1e-6;

/// All of a run of ascending values are nearer to this than their neighbours are.
double middle_of(std::span<const double> values) {
  return std::midpoint(values.front(), values.back());
}

}  // namespace

Polisher::Polisher(std::shared_ptr<const PlannedScene> planned, double error, const Limits& limits)
    : planned_(std::move(planned)),
      asked_(error),
      goal_(std::min(error, loosest_goal)),
      limits_(limits) {
  constexpr double least_exponent = 14;
  double exponent = 2 - std::log(goal_);
  for (bool is_first = false; !is_first; exponent = std::max(exponent / 2 + 2, least_exponent)) {
    stages_.insert(stages_.begin(),
                   {exponent, Rung::with_roundoff(-(exponent + 4) / std::numbers::ln10)});
    is_first = exponent < least_exponent + 4;
  }
}

std::vector<Eigenvalue> Polisher::polish(std::span<const double> cluster) {
  const BigPrecision precision(2 * stages_.back().rung.scalar_bits());
  std::vector<Eigenvalue> results;
  cluster_size_ = std::ssize(cluster);
  converge(middle_of(cluster), cluster_size_, 0, results);
  return results;
}

bool Polisher::adopt(Stage& stage, solve::SourcePlan plan, const Rung& rung) {
  const solve::PlannedPoints points(planned_->planner, plan);
  if (auto obstacle = limits_.obstacle(*planned_->scene, points, rung)) {
    obstacle_ = std::move(*obstacle);
    return false;
  }
  stage.space = make_trial_space(planned_, plan, points, rung);
  stage.plan = std::move(plan);
  stage.rung = rung;
  return true;
}

bool Polisher::improve(Stage& stage, const Approximation& found, bool has_gained) {
  const solve::Planner& planner = planned_->planner;
  if (found.rounding > goal_ / 2 || (!has_gained && found.error < 100 * found.rounding))
    return adopt(stage, stage.plan, Rung::at_least(stage.rung.digits + 1));
  // A residual that stays may be that of a hole's sources at their own resonance, so all must move.
  if (!has_gained || found.residuals.empty())
    return adopt(stage, planner.finer(stage.plan, 2.5), stage.rung);
  const double largest = std::ranges::max(found.residuals, {}, &solve::Residual::log_size).log_size;
  const double log_goal = largest + std::log(goal_ / found.error / 4);
  return adopt(stage, planner.refined(stage.plan, found.residuals, log_goal, 0), stage.rung);
}

// The error of a Ritz value is about the square of the residual, or a small part of it where the
// integrals are taken in double. Values that the goal cannot tell apart stay together.
Index Polisher::split(const Approximation& found, double unit) const {
  double widest = unit * std::max({std::clamp(10 * found.error, 1e-3, 1e-2) * found.error,
                                   found.rounding, goal_ / 30});
  Index below = 0;
  for (Index i = 1; i < std::ssize(found.shifts); ++i) {
    const double gap = found.shifts[i] - found.shifts[i - 1];
    if (gap <= widest) continue;
    widest = gap;
    below = i;
  }
  return below;
}

void Polisher::converge(Big eigenvalue, Index count, std::size_t stage,
                        std::vector<Eigenvalue>& results) {
  constexpr int max_steps = 60;
  constexpr int max_stalls = 4;
  const double unit = planned_->cavity.unit(to_double(eigenvalue));
  Eigenvalue best{eigenvalue, count};
  double before_refining = HUGE_VAL;
  obstacle_ = "more sources do not lower the residual on the wall";
  for (int steps = 0, stalls = 0; steps < max_steps && stalls < max_stalls; ++steps) {
    stage = std::min(stage, stages_.size() - 1);
    Stage& now = stages_[stage];
    if (!now.space && !adopt(now, planned_->planner.first_plan(0, now.exponent), now.rung)) {
      if (stage == 0) break;
      stages_.resize(stage--);  // the stage before becomes the last
      continue;
    }
    const Approximation found = now.space->nearest(eigenvalue, count, cluster_size_);
    if (found.error < best.error) best = {eigenvalue, count, found.error, {}, found.modes};
    if (const Index below = split(found, unit); below > 0) {
      const std::span<const double> shifts(found.shifts);
      for (const auto part : {shifts.first(below), shifts.subspan(below)})
        converge(eigenvalue + middle_of(part), std::ssize(part), stage, results);
      return;
    }
    if (best.error <= goal_) break;
    // A poor plan must not lead away to another eigenvalue.
    const double shift = found.error < 0.1 ? middle_of(found.shifts) : 0;
    eigenvalue += shift;
    if (stage + 1 < stages_.size()) {
      if (std::abs(shift) < unit * std::max(found.error / 100, 3 * std::exp(-now.exponent)))
        ++stage;
    } else if (std::abs(shift) < unit * found.error / 100) {
      const bool has_gained = found.error < before_refining / 2;
      stalls = has_gained ? 0 : stalls + 1;
      before_refining = std::min(before_refining, found.error);
      if (!improve(now, found, has_gained)) break;
    }
  }
  if (best.error > asked_) best.cause = obstacle_;
  results.push_back(std::move(best));
}

}  // namespace mfsweep::modes
