#include "study/search/least_n.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <tuple>

#include "mfs/rates.hpp"
#include "study/query/best.hpp"
#include "study/search/error_forecast.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

constexpr int first_level = 8;
constexpr int least_dear_n = 500;  ///< from here on, trials are spared
constexpr int most_trials_in_line = 24;

/// Past this many, the climb takes one trial for each N, and leaves the rest to the descent.
constexpr int most_climbing_trials = 80;

}  // namespace

const Trial* LeastNSearch::attempt(DepthLine& line, int n, double depth) {
  if (trials_ == most_trials || std::ranges::count(line.trials(), depth, &Trial::depth) > 0)
    return nullptr;
  ++trials_;
  const Trial& trial = line.add(task_.solve(n, depth));
  // Under the reference's floor the errors are noise.
  task_.target =
      std::max(task_.target, mfs::log10_error_floor(0, trial.cell.log10_reference_error));
  if (trial.error() <= task_.target) reached_ = std::min(reached_, n);
  return &trial;
}

// Four digits are short to type, and finer than any step.
const Trial* LeastNSearch::attempt_rounded(int n, double depth) {
  const auto [shallowest, deepest] = task_.space.range;
  const std::string text = fmt::format("{:.3e}", std::clamp(depth, shallowest, deepest));
  return attempt(lines_[n], n, support::typed_number(text).value());
}

/// That of the last level's best trial, unless κ, whose logarithm goes with N × depth, would grow
/// for nothing.
double LeastNSearch::first_depth(int n) const {
  const auto fresh = [&](double exponent) {
    return std::min(exponent * task_.space.unit / n, 0.7 * task_.space.range.deepest);
  };
  if (levels_.empty()) return fresh(4);
  if (levels_.back() < task_.resolving_n) {
    // The error is at best e^{−Nd}, so no shallower curve reaches the target.
    return fresh(4 +
                 std::numbers::ln10 * std::max(0.0, std::min(-task_.target, 2 * task_.most_cond)));
  }
  const Trial* known = lines_.at(levels_.back()).best(0.1);
  if (known == nullptr) return fresh(4);
  const double ample = std::max(known->cond(), ample_cond(expected_error(n)));
  const double allowed = std::min(ample, std::max(known->cond(), task_.most_cond));
  return known->depth * std::fmin(1, allowed / (known->cond() * n / known->n));
}

void LeastNSearch::explore(int n, int trials, double step, bool gives_up) {
  const DepthLine& line = lines_[n];
  while (line.size() > 0 && line.error() > task_.target &&
         line.size() < (line.best() ? trials : std::max(trials, 4))) {
    const auto next = line.propose(task_.space.range, task_.target, step);
    if (!next || (gives_up && next->hope > task_.target) || !attempt_rounded(n, next->depth)) break;
  }
}

/// Decades for each source, from about half the last level's N: 0 unless the error falls.
double LeastNSearch::climb_rate() const {
  for (std::size_t i = levels_.size(); i-- > 0;) {
    if (levels_[i] > 0.7 * levels_.back()) continue;
    const double gain = lines_.at(levels_[i]).error() - lines_.at(levels_.back()).error();
    const int start = std::max(levels_[i], std::min(task_.resolving_n, levels_.back()) * 3 / 4);
    return std::isfinite(gain) && gain > 0.05 ? gain / (levels_.back() - start) : 0;
  }
  return 0;
}

/// Between the levels, or past the last at its rate.
double LeastNSearch::expected_error(int n) const {
  if (levels_.empty()) return HUGE_VAL;
  const auto above = std::ranges::lower_bound(levels_, n);
  if (above == levels_.end())
    return lines_.at(levels_.back()).error() - climb_rate() * (n - levels_.back());
  const double upper = lines_.at(*above).error();
  if (above == levels_.begin()) return upper;
  const double rise = lines_.at(above[-1]).error() - upper;
  return upper + (std::isfinite(rise) ? rise * (*above - n) / (*above - above[-1]) : 0);
}

/// Whether four times the sources have gained nothing, where there is a cause for that.
bool LeastNSearch::has_stalled() const {
  double early = HUGE_VAL;
  double late = HUGE_VAL;
  for (const int n : levels_) {
    if (n < task_.resolving_n) continue;
    double& least = 4 * n <= levels_.back() ? early : late;
    least = std::min(least, lines_.at(n).error());
  }
  return early < task_.stall_error && late > early - 0.1;
}

std::optional<int> LeastNSearch::next_level(int ceiling) const {
  if (levels_.empty()) return std::min(first_level, ceiling);
  const int last = levels_.back();
  const DepthLine& line = lines_.at(last);
  const bool has_failed = std::ranges::any_of(
      line.trials(), [](const Trial& trial) { return trial.cell.status == Status::failed; });
  if (has_reached() || last >= ceiling || has_stalled() || (has_failed && !line.best())) return {};
  const double wanted = 1.03 * (last + (line.error() - task_.target) / climb_rate());
  // Many short steps would use up the trials.
  const double least_growth = levels_.size() < 12 ? 1.2 : 2;
  const double n = std::max<double>(std::ceil(std::clamp(wanted, least_growth * last, 2.0 * last)),
                                    task_.resolving_n);
  return 1.1 * n > ceiling ? ceiling : static_cast<int>(n);
}

void LeastNSearch::climb(int n) {
  const int last = levels_.empty() ? least_sources - 1 : levels_.back();
  const bool is_hopeless = expected_error(n) > task_.target + 1;
  attempt_rounded(n, first_depth(n));
  int trials = 5;
  if (n >= least_dear_n) trials = is_hopeless ? 2 : 4;
  if (trials_ < most_climbing_trials) explore(n, trials, n < 50 ? 0.5 : 0.3, false);
  levels_.push_back(n);

  if (has_reached() || !task_.image || trials_ >= most_climbing_trials) return;
  int aligned = n;
  for (int other = n; other > last; --other) {
    if (image_gain(other) > image_gain(aligned) + 0.3) aligned = other;
  }
  if (image_may_reach(aligned)) attempt(on_image_[aligned], aligned, task_.image->depth);
}

/// In decades: the image's part of the error has the factor |1 − e^{iNt}|.
double LeastNSearch::image_gain(int n) const {
  return -std::log10(std::max(2 * std::abs(std::sin(n * task_.image->t / 2)), 1e-12));
}

bool LeastNSearch::image_may_reach(int n) const {
  const double periods = n * task_.image->depth / (task_.space.unit * std::numbers::ln10);
  if (periods > 2.5 * (2 - task_.target) || image_gain(n) < 0) return false;
  const double usual = std::fmin(expected_error(n), 0);
  // What is left falls twice as fast, unless the image is all there is, as on a circle.
  const double gain =
      n < least_dear_n && image_gain(n) > 11 ? HUGE_VAL : std::min(image_gain(n), 2 - usual);
  return usual - gain <= task_.target + 0.5;
}

/// Bisects the N that may reach. One that fails speaks for each smaller N that is no better placed.
void LeastNSearch::descend_image(int top) {
  std::vector<int> open;
  for (int n = least_sources; task_.image && n < top; ++n) {
    if (image_may_reach(n)) open.push_back(n);
  }
  for (int count = 0; count < 16 && !open.empty(); ++count) {
    const int n = open[open.size() / 2];
    attempt(on_image_[n], n, task_.image->depth);
    std::erase_if(open, [&](int other) {
      return other >= reached_ ||
             (n < reached_ && other <= n && image_gain(other) <= image_gain(n));
    });
  }
}

/// False position between the N that has reached and the nearest that has not.
void LeastNSearch::narrow() {
  while (has_reached() && trials_ < most_trials) {
    const auto upper = lines_.lower_bound(reached_);
    const int low = upper == lines_.begin() ? least_sources - 1 : std::prev(upper)->first;
    if (reached_ - low <= std::max(1, reached_ / 100)) return;
    double n = (low + reached_) / 2.0;
    if (upper != lines_.begin() && upper != lines_.end()) {
      const double high_error = std::prev(upper)->second.error();
      const double share = (high_error - task_.target) / (high_error - upper->second.error());
      if (share > 0) n = low + share * (upper->first - low);
    }
    const int margin = std::max(1, (reached_ - low) / 8);
    const int next =
        static_cast<int>(std::clamp<double>(std::round(n), low + margin, reached_ - margin));
    attempt_rounded(next, answer()->depth);
    explore(next, 4, 0.15, true);
  }
}

/// From half of `top` up, and around a trial's depth as far as the digits stay cheap.
std::vector<ErrorForecast::Place> LeastNSearch::places_under(int top, const Trial& around) const {
  constexpr int most_sizes = 100;
  constexpr int depths = 30;
  const double most_cond = std::max(around.cond(), ample_cond(task_.target)) + (top < 250 ? 25 : 3);
  std::vector<ErrorForecast::Place> places;
  const int stride = (top / 2 / most_sizes + 1) | 1;  // odd, to meet both parities
  for (int n = top - 1; n >= std::max(least_sources, top / 2); n -= n > top - 5 ? 1 : stride) {
    const double stagger = std::fmod(n * std::numbers::phi, 1.0);
    const double deepest = around.depth * around.n / n * std::min(3.0, most_cond / around.cond());
    // The steps in ln depth grow with the distance from the trial's.
    const auto spread = [&](double depth) {
      return std::asinh(std::log(depth / around.depth) / 0.1);
    };
    const double from = spread(std::max(around.depth / 2, task_.space.range.shallowest));
    const double to = spread(std::min(deepest, task_.space.range.deepest));
    for (int i = 0; i < depths; ++i) {
      const double step = std::lerp(from, to, (i + stagger) / depths);
      places.push_back({n, around.depth * std::exp(0.1 * std::sinh(step))});
    }
  }
  return places;
}

/// The error is monotone neither in N nor in the depth. So each trial goes where a forecast from
/// all the others sees the best chance of a much lower N. True if N has fallen so far that the
/// places should be laid anew.
bool LeastNSearch::survey(int top, int last_trial) {
  std::vector<ErrorForecast::Place> places = places_under(top, *answer());
  const std::size_t open = places.size();
  std::vector<const Trial*> known;
  for (const auto& [n, line] : lines_) {
    for (const Trial& trial : line.trials()) {
      if (3 * n < top || n > 2 * top) continue;
      known.push_back(&trial);
      places.push_back({n, trial.depth});
    }
  }
  const double rate = climb_rate();
  const auto trend = [&](int n) { return task_.target + rate * (top - n); };
  ErrorForecast forecast(places);
  // The heights of the walls between the valleys do not matter.
  const auto learn = [&](std::size_t place, const Trial& trial) {
    const double height = trial.merit(task_.target) - trend(trial.n);
    forecast.learn(place, std::clamp(height, -2.0, 2.0));
  };
  for (std::size_t i = 0; i < known.size(); ++i) learn(open + i, *known[i]);

  std::vector<bool> tried(open);
  while (trials_ < last_trial && 4 * std::min(reached_, top) > 3 * top) {
    const int least = std::min(reached_, top);
    std::optional<std::size_t> chosen;
    double best = 1e-6;  // less is not worth a trial
    for (std::size_t i = 0; i < open; ++i) {
      if (tried[i] || places[i].n >= least) continue;
      const double z = (trend(places[i].n) + forecast.mean(i) - task_.target) / forecast.doubt(i);
      const double chance = 1 / (1 + std::exp(1.7 * z));  // the normal law, with longer tails
      const double worth = chance * std::min(1.0 * (least - places[i].n) / least, 0.15);
      if (worth > best) chosen = i;
      best = std::max(best, worth);
    }
    if (!chosen) return false;
    tried[*chosen] = true;
    const auto [n, depth] = places[*chosen];
    if (const Trial* trial = attempt_rounded(n, depth)) learn(*chosen, *trial);
  }
  return trials_ < last_trial;
}

/// Follows the most hopeful lines under `top` to their lowest points, which may be sharp.
void LeastNSearch::polish(int top, int last_trial) {
  while (trials_ < last_trial) {
    top = std::min(top, reached_);
    if (top > least_sources && lines_[top - 1].size() == 0) {
      if (!attempt_rounded(top - 1, answer()->depth)) return;
      continue;
    }
    std::optional<std::tuple<double, int, double>> chosen;  // rank, N, depth
    for (const auto& [n, line] : lines_) {
      if (n >= top || line.size() == 0 || line.size() >= most_trials_in_line) continue;
      const auto next = line.propose(task_.space.range, task_.target, 0.04);
      // Pits are steeper than the line expects.
      if (!next || 3 * next->hope - 2 * line.error() > task_.target) continue;
      const std::tuple offer{line.error() + 0.03 * line.size(), n, next->depth};
      if (!chosen || offer < *chosen) chosen = offer;
    }
    if (!chosen || !attempt_rounded(std::get<1>(*chosen), std::get<2>(*chosen))) return;
  }
}

void LeastNSearch::descend(int ceiling) {
  if (levels_.empty()) return;
  descend_image(std::min({reached_, ceiling + 1, levels_.back() + 1}));
  narrow();
  const Trial* nearest = answer();
  if (nearest == nullptr) return;
  const int top = std::min(nearest->n, ceiling) + 1;
  if (nearest->error() > task_.target + (top < least_dear_n ? 2 : 0.5)) return;
  // Dear matrices get fewer trials.
  const int spare = std::min(most_trials - trials_, std::max(30000 / top, 16));
  const int last_trial = trials_ + spare;
  while (survey(std::min(top, reached_), last_trial - spare / 5)) {
  }
  polish(top, last_trial);
}

const Trial* LeastNSearch::answer() const {
  const auto rank = [&](const Trial& trial) {
    return std::tuple{std::max(trial.error(), task_.target), trial.n, trial.cond()};
  };
  const Trial* chosen = nullptr;
  for (const auto* lines : {&lines_, &on_image_}) {
    for (const auto& [n, line] : *lines) {
      for (const Trial& trial : line.trials()) {
        if (trial.counts() && (chosen == nullptr || rank(trial) < rank(*chosen))) chosen = &trial;
      }
    }
  }
  return chosen;
}

std::optional<Count> LeastNSearch::predicted_n() const {
  const Trial* nearest = answer();
  if (nearest == nullptr || has_stalled()) return {};
  return n_by_rate(nearest->n, nearest->error(), -climb_rate(), task_.target);
}

}  // namespace mfsweep::study
