#include "study/search/depth_search.hpp"

#include <algorithm>
#include <numbers>

namespace mfsweep::study {
namespace {

constexpr double min_depth_step = 0.003;

/// Interpolates the fraction of the way from a feasible trial to an infeasible one at which the
/// bound on κ or on the oscillation is met.
double fraction_to_bound(const Trial& inside, const Trial& outside) {
  if (!outside.is_ok()) return 0.5;
  return std::clamp((inside.violation + 0.003) / (inside.violation - outside.violation), 0.05,
                    0.95);
}

}  // namespace

const Trial& DepthSearch::add(Trial trial) {
  const auto place = std::ranges::upper_bound(trials_, trial.depth, {}, &Trial::depth);
  return *trials_.insert(place, std::move(trial));
}

double DepthSearch::error() const {
  double least = HUGE_VAL;
  for (const Trial& trial : trials_) least = std::fmin(least, trial.error());
  return least;
}

const Trial* DepthSearch::best(double slack) const {
  const double bound = error() + slack;
  const auto found = std::ranges::find_if(
      trials_, [&](const Trial& trial) { return trial.is_feasible() && trial.error() <= bound; });
  return found == trials_.end() ? nullptr : &*found;
}

std::optional<DepthSearch::Proposal> DepthSearch::propose(const DepthRange& range, double target,
                                                          double step) const {
  // Until a trial is feasible, the search minimises the penalised error.
  const bool any_feasible = best() != nullptr;
  std::vector<double> values;
  for (const Trial& trial : trials_) {
    values.push_back(any_feasible ? trial.error() : trial.penalised_error(target));
  }
  const double least = std::ranges::min(values);
  // The Lipschitz constant: if the error is e^{−Nd}, its logarithm is also its slope in ln d.
  const double slope = std::isinf(least) ? 0 : std::max(3.0, -least);

  std::optional<Proposal> chosen;
  const auto consider = [&](double from, double length, double optimistic_error) {
    if (std::abs(length) < min_depth_step / 2 ||
        !(optimistic_error < (chosen ? chosen->optimistic_error : HUGE_VAL)))
      return;
    chosen = {from * std::exp(length), optimistic_error};
  };
  const std::size_t last = trials_.size() - 1;
  const auto gap = [&](std::size_t i) { return std::log(trials_[i + 1].depth / trials_[i].depth); };
  const auto outward = [&](std::size_t inner_gap, double room) {
    const double length = last == 0 ? step : std::max(step, 1.5 * gap(inner_gap));
    return std::min({length, std::numbers::ln2, room});
  };

  const Trial& deep = trials_.back();
  const bool still_gains = last > 0 && values[last] < values[last - 1] - 0.15;
  if (still_gains || (range.is_detached && last == 0) ||
      deep.cond() < max_useful_cond(deep.log10_error)) {
    const double length = outward(last - 1, std::log(range.deepest / deep.depth));
    // A deeper curve seldom repairs a violated bound, so expect less of it then.
    consider(deep.depth, length, values[last] - slope * length / (any_feasible ? 2 : 4));
  }
  const double shallow = trials_.front().depth;
  const double room = std::log(shallow / range.shallowest);
  if (std::isinf(least)) consider(shallow, -std::min(std::numbers::ln2, room), target);
  consider(shallow, -outward(0, room), values[0] - slope * outward(0, room) / 2);

  for (std::size_t i = 0; i < last; ++i) {
    if (std::isinf(values[i]) == std::isinf(values[i + 1])) {
      const double mean = (values[i] + values[i + 1]) / 2;
      const double share =
          std::clamp(0.5 + (values[i] - values[i + 1]) / (2 * slope * gap(i)), 0.3, 0.7);
      const double optimistic_error = std::min(
          mean - slope * gap(i) / 2, std::min(values[i], values[i + 1]) - slope * gap(i) / 10);
      consider(trials_[i].depth, share * gap(i), optimistic_error);
      continue;
    }
    const std::size_t inside = std::isinf(values[i]) ? i + 1 : i;
    const Trial& from = trials_[inside];
    const Trial& to = trials_[2 * i + 1 - inside];
    const double length = std::log1p(fraction_to_bound(from, to) * (to.depth / from.depth - 1));
    consider(from.depth, length, values[inside] - slope * std::abs(length));
  }
  return chosen;
}

}  // namespace mfsweep::study
