#include "modes/search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "mfsweep/error.hpp"

namespace mfsweep::modes {
namespace {

constexpr double search_exponent = 13;
// These are in Cavity::unit.
constexpr double longest_step = 0.3;
constexpr double arrival = search_resolution / 4;
/// Ritz values are as good as the square of their misfit.
constexpr double good_misfit = 1e-3;
/// A field with more than this is no mode, even if its Ritz value is λ.
constexpr double false_misfit = 0.2;

/// Steps from each eigenvalue to the next Ritz value, which converges as Newton's method does. A
/// Ritz value's error is far less than its shift. So there is no eigenvalue in the first half of
/// the way, however short it is, and the sign of a shift tells one that is counted from one that is
/// not.
class Search {
 public:
  Search(std::shared_ptr<const PlannedScene> planned, const Limits& limits)
      : planned_(std::move(planned)), limits_(limits) {
    if (const auto obstacle = adopt(planned_->planner.first_plan(0, search_exponent))) {
      throw InputError(fmt::format("the search near wavenumber {:.6g} cannot start: {}",
                                   planned_->scene->options().wavenumber, *obstacle));
    }
  }

  Findings run(double first, double last) && {
    constexpr int max_steps = 12;  // toward one value
    double counted = first;        // every eigenvalue below this is in the findings
    double at = first;
    for (int steps = 0; counted < last;) {
      const double unit = planned_->cavity.unit(at);
      const std::vector<RitzValue> all = space_->nearby(at);
      auto next =
          std::ranges::find_if(all, [&](auto& value) { return at + value.shift > counted; });
      const bool is_lost = next != all.end() && ++steps > max_steps;
      if (is_lost || (next != all.end() && std::abs(next->shift) < arrival * unit)) {
        auto end = std::next(next);
        while (end != all.end() && end->shift - std::prev(end)->shift < search_resolution * unit)
          ++end;
        steps = 0;
        if (!take(at, {next, end})) continue;
        counted = at + std::prev(end)->shift + search_resolution * unit / 2;
        next = end;
      }
      const double shift = next == all.end() ? HUGE_VAL : next->shift;
      const double step = std::min(shift, longest_step * unit);
      if (step < shift || step > longest_step * unit / 2) steps = 0;
      if (step > 0) counted = std::max(counted, (std::max(at, counted) + at + step) / 2);
      at += step;
    }
    return std::move(findings_);
  }

 private:
  std::optional<std::string> adopt(solve::SourcePlan plan) {
    const solve::PlannedPoints points(planned_->planner, plan);
    if (auto obstacle = limits_.obstacle(*planned_->scene, points, {})) return obstacle;
    space_ = make_trial_space(planned_, plan, points, {});
    plan_ = std::move(plan);
    return {};
  }

  /// Counts the values that belong to modes. Returns false if it has added sources instead.
  bool take(double at, std::span<const RitzValue> values) {
    constexpr int max_refinements = 6;  // for one value
    const double unit = planned_->cavity.unit(at);
    const auto is_mode = [&](const RitzValue& value) {
      const double distance = std::abs(value.shift) / unit;
      return distance < 50 * search_resolution && value.misfit < good_misfit + 4 * distance;
    };
    const auto is_doubtful = [&](const RitzValue& value) {
      return !is_mode(value) && value.misfit < false_misfit;
    };
    const auto doubtful = std::ranges::find_if(values, is_doubtful);
    if (doubtful != values.end() && ++refinements_ <= max_refinements) {
      const solve::Planner& planner = planned_->planner;
      if (!adopt(planner.finer(
              planner.refined(plan_, doubtful->residuals, std::log(good_misfit / 10), 0), 1)))
        return false;
    }
    refinements_ = 0;
    for (const RitzValue& value : values) {
      if (is_mode(value)) findings_.eigenvalues.push_back(at + value.shift);
      if (is_doubtful(value)) findings_.doubts.push_back(at + value.shift);
    }
    return true;
  }

  std::shared_ptr<const PlannedScene> planned_;
  Limits limits_;
  solve::SourcePlan plan_;
  std::shared_ptr<const TrialSpace> space_;
  int refinements_ = 0;
  Findings findings_;
};

}  // namespace

Findings search(const std::shared_ptr<const PlannedScene>& planned, double first, double last,
                const Limits& limits) {
  return Search(planned, limits).run(first, last);
}

}  // namespace mfsweep::modes
