#include "study/search/depth_line.hpp"

#include <algorithm>
#include <numbers>

namespace mfsweep::study {
namespace {

constexpr double finest_depth_step = 0.003;

/// The share of the way from a trial that counts to one that does not, at which a bound is met.
double share_to_edge(const Trial& inside, const Trial& outside) {
  if (!outside.is_ok()) return 0.5;
  return std::clamp((inside.excess + 0.003) / (inside.excess - outside.excess), 0.05, 0.95);
}

}  // namespace

const Trial& DepthLine::add(Trial trial) {
  const auto place = std::ranges::upper_bound(trials_, trial.depth, {}, &Trial::depth);
  return *trials_.insert(place, std::move(trial));
}

double DepthLine::error() const {
  double least = HUGE_VAL;
  for (const Trial& trial : trials_) least = std::fmin(least, trial.error());
  return least;
}

const Trial* DepthLine::best(double slack) const {
  const double bound = error() + slack;
  const auto found = std::ranges::find_if(
      trials_, [&](const Trial& trial) { return trial.counts() && trial.error() <= bound; });
  return found == trials_.end() ? nullptr : &*found;
}

std::optional<DepthLine::Proposal> DepthLine::propose(const DepthRange& range, double target,
                                                      double step) const {
  // Until a trial keeps the bounds, it is their excess that must fall.
  const bool any_counts = best() != nullptr;
  std::vector<double> values;
  for (const Trial& trial : trials_) {
    values.push_back(any_counts ? trial.error() : trial.merit(target));
  }
  const double least = std::ranges::min(values);
  // An error of e^{−Nd} falls by its own logarithm over a unit of ln d.
  const double slope = std::isinf(least) ? 0 : std::max(3.0, -least);

  std::optional<Proposal> chosen;
  const auto offer = [&](double from, double length, double hope) {
    if (std::abs(length) < finest_depth_step / 2 || !(hope < (chosen ? chosen->hope : HUGE_VAL)))
      return;
    chosen = {from * std::exp(length), hope};
  };
  const std::size_t last = trials_.size() - 1;
  const auto gap = [&](std::size_t i) { return std::log(trials_[i + 1].depth / trials_[i].depth); };
  const auto outward = [&](std::size_t inner_gap, double room) {
    const double length = last == 0 ? step : std::max(step, 1.5 * gap(inner_gap));
    return std::min({length, std::numbers::ln2, room});
  };

  const Trial& deep = trials_.back();
  const bool still_gains = last > 0 && values[last] < values[last - 1] - 0.15;
  if (still_gains || deep.cond() < ample_cond(deep.cell.measures.log10_error)) {
    const double length = outward(last - 1, std::log(range.deepest / deep.depth));
    // Where a bound is broken, a deeper curve seldom mends it.
    offer(deep.depth, length, values[last] - slope * length / (any_counts ? 2 : 4));
  }
  const double shallow = trials_.front().depth;
  const double room = std::log(shallow / range.shallowest);
  if (std::isinf(least)) offer(shallow, -std::min(std::numbers::ln2, room), target);
  offer(shallow, -outward(0, room), values[0] - slope * outward(0, room) / 2);

  for (std::size_t i = 0; i < last; ++i) {
    if (std::isinf(values[i]) == std::isinf(values[i + 1])) {
      const double mean = (values[i] + values[i + 1]) / 2;
      const double share =
          std::clamp(0.5 + (values[i] - values[i + 1]) / (2 * slope * gap(i)), 0.3, 0.7);
      const double hope = std::min(mean - slope * gap(i) / 2,
                                   std::min(values[i], values[i + 1]) - slope * gap(i) / 10);
      offer(trials_[i].depth, share * gap(i), hope);
      continue;
    }
    const std::size_t inside = std::isinf(values[i]) ? i + 1 : i;
    const Trial& from = trials_[inside];
    const Trial& to = trials_[2 * i + 1 - inside];
    const double length = std::log1p(share_to_edge(from, to) * (to.depth / from.depth - 1));
    offer(from.depth, length, values[inside] - slope * std::abs(length));
  }
  return chosen;
}

}  // namespace mfsweep::study
