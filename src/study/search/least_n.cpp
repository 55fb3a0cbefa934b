#include "study/search/least_n.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numbers>
#include <numeric>
#include <span>
#include <tuple>

#include "study/search/gaussian_process.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

constexpr int first_level = 8;
constexpr int first_sources_per_side = 6;
constexpr int min_expensive_n = 500;  ///< from this N on, the search makes fewer trials
constexpr int max_trials_per_n = 24;

/// After this many trials, each level gets only one, which leaves the rest for the second phase.
constexpr int max_level_trials = 80;

/// Guesses at the next trials of the Bayesian search are taken from so many of its best sites.
constexpr std::size_t guessed_sites = 256;

/// The gradings that are searched, an eighth to a quarter apart.
constexpr std::array gradings{1.0, 1.25, 1.5, 1.8, 2.2, 2.6, 3.0,
                              3.5, 4.0,  4.5, 5.2, 6.0, 7.0, 8.5};

/// Four digits are short to type, and finer than any step.
double rounded_depth(double depth, const DepthRange& range) {
  const double inside = std::clamp(depth, range.shallowest, range.deepest);
  return support::parse_number(fmt::format("{:.3e}", inside)).value();
}

/// What a trial at N = n promises, from the mean and the standard deviation of the process there.
using ExpectedGain = std::function<double(int n, double mean, double deviation)>;

/// At most `count` of the `open` sites that are worth a trial, by falling gain.
std::vector<std::size_t> best_sites(const GaussianProcess& process,
                                    std::span<const std::size_t> open, const ExpectedGain& gain,
                                    std::size_t count) {
  constexpr double least_gain = 1e-6;
  std::vector<std::pair<double, std::size_t>> losses;
  for (const std::size_t i : open) {
    const double value = gain(process.n(i), process.mean(i), process.standard_deviation(i));
    if (value > least_gain) losses.emplace_back(-value, i);
  }
  std::vector<std::pair<double, std::size_t>> best(std::min(count, losses.size()));
  std::ranges::partial_sort_copy(losses, best);
  std::vector<std::size_t> sites;
  sites.reserve(best.size());
  for (const auto& [loss, i] : best) sites.push_back(i);
  return sites;
}

/// Visits the sites that would follow site 0 if each trial came out as predicted, until
/// `visit` returns false.
void visit_likely_sites(GaussianProcess process, const ExpectedGain& gain,
                        const std::function<bool(std::size_t)>& visit) {
  std::vector<std::size_t> open(process.size());
  std::iota(open.begin(), open.end(), 0);
  for (std::size_t last = 0;;) {
    process.observe(last, process.mean(last));
    std::erase(open, last);
    const std::vector<std::size_t> next = best_sites(process, open, gain, 1);
    if (next.empty() || !visit(next.front())) return;
    last = next.front();
  }
}

}  // namespace

const Trial* LeastNSearch::run_trial(DepthSearch& search, int n, double depth,
                                     const LikelySites& likely) {
  if (trials_ == max_trials || std::ranges::count(search.trials(), depth, &Trial::depth) > 0)
    return nullptr;
  ++trials_;
  const Trial& trial = search.add(task_.solve({n, depth, task_.grading}, likely));
  // Under the reference's floor the errors are noise.
  task_.target = std::max(task_.target, trial.log10_floor);
  if (trial.error() <= task_.target) reached_ = std::min(reached_, n);
  return &trial;
}

const Trial* LeastNSearch::run_rounded_trial(int n, double depth, const LikelySites& likely) {
  return run_trial(by_n_[n], n, rounded_depth(depth, task_.space.range), likely);
}

LikelySites LeastNSearch::likely_depths(int n, double depth, double step) const {
  return [this, n, depth, step](const TakeGuess& take) {
    constexpr int max_guesses = 3;
    DepthSearch search = by_n_.at(n);
    const Trial* known = search.best() != nullptr ? search.best() : answer();
    if (known == nullptr) return;
    const Trial model = *known;
    double next = rounded_depth(depth, task_.space.range);
    for (int guess = 0; guess < max_guesses; ++guess) {
      Trial imagined = model;
      imagined.depth = next;
      imagined.log10_error += 0.2;
      imagined.cell.measures.log10_cond *= n * next / (model.n * model.depth);
      search.add(std::move(imagined));
      const auto proposal = search.propose(task_.space.range, task_.target, step);
      if (!proposal) return;
      next = rounded_depth(proposal->depth, task_.space.range);
      if (!take({n, next, task_.grading})) return;
    }
  };
}

void LeastNSearch::search_grading(int n, double depth) {
  depth = rounded_depth(depth, task_.space.range);
  const auto error_at = [&](std::ptrdiff_t index) {
    if (index < 0 || index >= std::ssize(gradings)) return HUGE_VAL;
    task_.grading = gradings.at(index);
    DepthSearch& search = by_grading_[{n, task_.grading}];
    run_trial(search, n, depth, [&](const TakeGuess& take) {
      for (const std::ptrdiff_t step : {-1, 1, -2, 2}) {
        const std::ptrdiff_t other = index + step;
        if (other < 0 || other >= std::ssize(gradings) ||
            by_grading_.contains({n, gradings.at(other)}))
          continue;
        if (!take({n, depth, gradings.at(other)})) return;
      }
    });
    return search.size() > 0 ? search.trials().front().penalised_error(task_.target) : HUGE_VAL;
  };
  const std::ptrdiff_t start = std::ranges::lower_bound(gradings, task_.grading) - gradings.begin();
  std::ptrdiff_t best = start;
  for (const std::ptrdiff_t step : {-1, 1}) {
    while (error_at(best) > task_.target && error_at(best + step) < error_at(best)) best += step;
    if (best != start) break;
  }
  task_.grading = gradings.at(best);
  for (const Trial& trial : by_grading_[{n, task_.grading}].trials()) by_n_[n].add(trial);
}

/// The depth to try first at a new level. It is that of the last level's best trial, reduced if κ
/// would grow beyond what is useful: log κ is proportional to N × depth.
double LeastNSearch::first_depth(int n) const {
  const auto fresh = [&](double exponent) {
    const double share = task_.has_corners ? 0.93 : 0.7;
    return std::min(exponent * task_.space.unit / n, share * task_.space.range.deepest);
  };
  if (levels_.empty()) return fresh(4);
  if (levels_.back() < task_.resolving_n) {
    // The error is at best e^{−Nd}, so no shallower curve reaches the target.
    return fresh(4 +
                 std::numbers::ln10 * std::max(0.0, std::min(-task_.target, 2 * task_.max_cond)));
  }
  const DepthSearch& last = by_n_.at(levels_.back());
  const Trial* known = last.best(0.1);
  if (known == nullptr) return fresh(4);
  // While the corners set the error, the depth does not change it. The deepest such curve leaves
  // the most room for a higher grading.
  for (const Trial& trial : last.trials()) {
    if (task_.has_corners && trial.error() <= last.error() + 0.1) known = &trial;
  }
  const double useful = task_.space.range.is_detached
                            ? HUGE_VAL
                            : std::max(known->cond(), max_useful_cond(expected_error(n)));
  const double allowed = std::min(useful, std::max(known->cond(), task_.max_cond));
  return known->depth * std::fmin(1, allowed / (known->cond() * n / known->n));
}

void LeastNSearch::search_depth(int n, int trials, double step, bool gives_up) {
  const DepthSearch& search = by_n_[n];
  while (search.size() > 0 && search.error() > task_.target &&
         search.size() < (search.best() ? trials : std::max(trials, 4))) {
    const auto next = search.propose(task_.space.range, task_.target, step);
    if (!next || (gives_up && next->optimistic_error > task_.target) ||
        !run_rounded_trial(n, next->depth, likely_depths(n, next->depth, step)))
      break;
  }
}

/// The decades of error gained for each added source, between the last level and one of about half
/// its N. It is 0 unless the error falls.
double LeastNSearch::convergence_rate() const {
  for (std::size_t i = levels_.size(); i-- > 0;) {
    if (levels_[i] > 0.7 * levels_.back()) continue;
    const double gain = by_n_.at(levels_[i]).error() - by_n_.at(levels_.back()).error();
    const int start = std::max(levels_[i], std::min(task_.resolving_n, levels_.back()) * 3 / 4);
    return std::isfinite(gain) && gain > 0.05 ? gain / (levels_.back() - start) : 0;
  }
  return 0;
}

/// log10 of the error at n, interpolated between the levels or extrapolated beyond the last.
double LeastNSearch::expected_error(int n) const {
  if (levels_.empty()) return HUGE_VAL;
  const auto above = std::ranges::lower_bound(levels_, n);
  if (above == levels_.end())
    return by_n_.at(levels_.back()).error() - convergence_rate() * (n - levels_.back());
  const double upper = by_n_.at(*above).error();
  if (above == levels_.begin()) return upper;
  const double rise = by_n_.at(above[-1]).error() - upper;
  return upper + (std::isfinite(rise) ? rise * (*above - n) / (*above - above[-1]) : 0);
}

double LeastNSearch::n_at_target(int n, double error) const {
  const double more = (error - task_.target) / convergence_rate();
  if (!task_.has_corners) return n + more;
  // The rate is that at about 3n/4, where the slope of √N is 1/√(3n).
  return std::pow(std::sqrt(n) + more / std::sqrt(3.0 * n), 2);
}

/// True if four times the sources have gained nothing, at an error under `stall_error`.
bool LeastNSearch::has_stalled() const {
  double early = HUGE_VAL;
  double late = HUGE_VAL;
  for (const int n : levels_) {
    if (n < task_.resolving_n) continue;
    double& least = 4 * n <= levels_.back() ? early : late;
    least = std::min(least, by_n_.at(n).error());
  }
  return early < task_.stall_error && late > early - 0.1;
}

// An error may grow for a while, until the sources resolve the data. So small N decide nothing.
bool LeastNSearch::has_diverged() const {
  constexpr int least_n = 256;
  if (levels_.size() < 2 || levels_.back() < std::max(least_n, 2 * task_.resolving_n)) return false;
  const double last = by_n_.at(levels_.back()).error();
  return std::isfinite(last) && last > std::max(3.0, by_n_.at(levels_.end()[-2]).error() + 1);
}

std::optional<int> LeastNSearch::next_level(int ceiling) const {
  if (ceiling < task_.least_n) return {};
  if (levels_.empty()) {
    const int per_ring = task_.least_n * (task_.has_corners ? first_sources_per_side : 1);
    return std::min(std::max(first_level, per_ring), ceiling);
  }
  const int last = levels_.back();
  const DepthSearch& search = by_n_.at(last);
  const bool has_failed = std::ranges::any_of(
      search.trials(), [](const Trial& trial) { return trial.cell.status == Status::failed; });
  if (has_reached() || last >= ceiling || has_stalled() || has_diverged() ||
      (has_failed && !search.best()))
    return {};
  const double wanted = 1.03 * n_at_target(last, search.error());
  // Many short steps would use up the trials.
  const double min_growth = levels_.size() < 12 ? 1.2 : 2;
  const double n = std::max<double>(std::ceil(std::clamp(wanted, min_growth * last, 2.0 * last)),
                                    task_.resolving_n);
  return 1.1 * n > ceiling ? ceiling : static_cast<int>(n);
}

void LeastNSearch::try_level(int n) {
  const int last = levels_.empty() ? task_.least_n - 1 : levels_.back();
  const bool is_far_from_target = expected_error(n) > task_.target + 1;
  if (task_.searches_grading) search_grading(n, first_depth(n));
  const double step = n < 50 ? 0.5 : 0.3;
  run_rounded_trial(n, first_depth(n), likely_depths(n, first_depth(n), step));
  int trials = task_.has_corners ? 3 : 5;
  if (n >= min_expensive_n) trials = is_far_from_target ? 2 : std::min(trials, 4);
  if (trials_ < max_level_trials) search_depth(n, trials, step, false);
  levels_.push_back(n);

  if (has_reached() || !task_.image || trials_ >= max_level_trials) return;
  int aligned = n;
  for (int other = n; other > last; --other) {
    if (image_gain(other) > image_gain(aligned) + 0.3) aligned = other;
  }
  if (image_may_reach(aligned)) run_trial(on_image_[aligned], aligned, task_.image->depth);
}

/// The decades gained at n on the image curve, where the image's part of the error has the factor
/// |1 − e^{iNt}|.
double LeastNSearch::image_gain(int n) const {
  return -std::log10(std::max(2 * std::abs(std::sin(n * task_.image->t / 2)), 1e-12));
}

bool LeastNSearch::image_may_reach(int n) const {
  const double periods = n * task_.image->depth / (task_.space.unit * std::numbers::ln10);
  if (periods > 2.5 * (2 - task_.target) || image_gain(n) < 0) return false;
  const double usual = std::fmin(expected_error(n), 0);
  // The rest of the error falls twice as fast. On a circle the image is the only singularity, and
  // there is no rest.
  const double gain =
      n < min_expensive_n && image_gain(n) > 11 ? HUGE_VAL : std::min(image_gain(n), 2 - usual);
  return usual - gain <= task_.target + 0.5;
}

/// Bisects over the N under `top` that may reach the target on the image curve. One that fails
/// rules out each smaller N whose image_gain is no larger.
void LeastNSearch::search_image_curve(int top) {
  std::vector<int> open;
  for (int n = min_sources; task_.image && n < top; ++n) {
    if (image_may_reach(n)) open.push_back(n);
  }
  for (int count = 0; count < 16 && !open.empty(); ++count) {
    const int n = open[open.size() / 2];
    const auto is_ruled_out = [&](int other) {
      return other <= n && image_gain(other) <= image_gain(n);
    };
    run_trial(on_image_[n], n, task_.image->depth, [&](const TakeGuess& take) {
      // The middle of what a failure would leave, and then of what a success would.
      std::vector<int> left = open;
      std::erase_if(left, is_ruled_out);
      if (!left.empty() && !take({left[left.size() / 2], task_.image->depth, task_.grading}))
        return;
      take({open[open.size() / 4], task_.image->depth, task_.grading});
    });
    std::erase_if(open, [&](int other) {
      return other >= reached_ || (n < reached_ && is_ruled_out(other));
    });
  }
}

/// Regula falsi on N, between the least that has reached the target and the nearest that has not.
void LeastNSearch::regula_falsi() {
  while (has_reached() && trials_ < max_trials) {
    const auto upper = by_n_.lower_bound(reached_);
    const int low = upper == by_n_.begin() ? task_.least_n - 1 : std::prev(upper)->first;
    if (reached_ - low <= std::max(1, reached_ / 100)) return;
    double n = (low + reached_) / 2.0;
    if (upper != by_n_.begin() && upper != by_n_.end()) {
      const double high_error = std::prev(upper)->second.error();
      const double share = (high_error - task_.target) / (high_error - upper->second.error());
      if (share > 0) n = low + share * (upper->first - low);
    }
    const int margin = std::max(1, (reached_ - low) / 8);
    const int next =
        static_cast<int>(std::clamp<double>(std::round(n), low + margin, reached_ - margin));
    run_rounded_trial(next, answer()->depth, likely_depths(next, answer()->depth, 0.15));
    search_depth(next, 4, 0.15, true);
  }
}

/// The candidate sites: N from top/2 to top − 1, and depths around that of a trial, as deep as a
/// moderate κ allows.
std::vector<GaussianProcess::Site> LeastNSearch::candidate_sites(int top,
                                                                 const Trial& around) const {
  constexpr int max_sizes = 100;
  constexpr int depths = 30;
  const double max_cond =
      std::max(around.cond(), max_useful_cond(task_.target)) + (top < 250 ? 25 : 3);
  std::vector<GaussianProcess::Site> sites;
  const int stride = (top / 2 / max_sizes + 1) | 1;  // odd, to meet both parities
  for (int n = top - 1; n >= std::max(task_.least_n, top / 2); n -= n > top - 5 ? 1 : stride) {
    const double stagger = std::fmod(n * std::numbers::phi, 1.0);
    const double deepest = around.depth * around.n / n * std::min(3.0, max_cond / around.cond());
    // The steps in ln depth grow with the distance from the trial's.
    const auto spread = [&](double depth) {
      return std::asinh(std::log(depth / around.depth) / 0.1);
    };
    const double from = spread(std::max(around.depth / 2, task_.space.range.shallowest));
    const double to = spread(std::min(deepest, task_.space.range.deepest));
    for (int i = 0; i < depths; ++i) {
      const double step = std::lerp(from, to, (i + stagger) / depths);
      sites.push_back({n, around.depth * std::exp(0.1 * std::sinh(step))});
    }
  }
  return sites;
}

/// Bayesian optimisation, since the error is monotone neither in N nor in the depth. Each trial
/// goes to the site with the largest expected reduction of N, under a Gaussian process fitted to
/// the trials so far. Returns true if N has fallen so far that new sites are needed.
bool LeastNSearch::bayesian_search(int top, int last_trial) {
  std::vector<GaussianProcess::Site> sites = candidate_sites(top, *answer());
  const std::size_t open = sites.size();
  std::vector<const Trial*> known;
  for (const auto& [n, search] : by_n_) {
    for (const Trial& trial : search.trials()) {
      if (3 * n < top || n > 2 * top) continue;
      known.push_back(&trial);
      sites.push_back({n, trial.depth});
    }
  }
  const double rate = convergence_rate();
  const auto trend = [&](int n) { return task_.target + rate * (top - n); };
  GaussianProcess process(sites);
  // The values are clipped, since it does not matter how high the error is between its minima.
  const auto observe = [&](std::size_t site, const Trial& trial) {
    const double height = trial.penalised_error(task_.target) - trend(trial.n);
    process.observe(site, std::clamp(height, -2.0, 2.0));
  };
  for (std::size_t i = 0; i < known.size(); ++i) observe(open + i, *known[i]);

  std::vector<std::size_t> untried(open);
  std::iota(untried.begin(), untried.end(), 0);
  while (trials_ < last_trial && 4 * std::min(reached_, top) > 3 * top) {
    const int least = std::min(reached_, top);
    const ExpectedGain gain = [&](int n, double mean, double deviation) {
      if (n >= least) return 0.0;
      const double z = (trend(n) + mean - task_.target) / deviation;
      const double chance = 1 / (1 + std::exp(1.7 * z));  // a logistic approximation of Φ(−z)
      return chance * std::min(1.0 * (least - n) / least, 0.15);
    };
    const std::vector<std::size_t> ranked = best_sites(process, untried, gain, guessed_sites);
    if (ranked.empty()) return false;
    const std::size_t chosen = ranked.front();
    std::erase(untried, chosen);
    const auto likely = [&](const TakeGuess& take) {
      visit_likely_sites(process.restricted_to(ranked), gain, [&](std::size_t i) {
        const auto [n, depth] = sites[ranked[i]];
        return take({n, rounded_depth(depth, task_.space.range), task_.grading});
      });
    };
    const auto [n, depth] = sites[chosen];
    if (const Trial* trial = run_rounded_trial(n, depth, likely)) observe(chosen, *trial);
  }
  return trials_ < last_trial;
}

/// Continues the most promising depth searches at N under `top`, whose minima may be narrow.
void LeastNSearch::refine_depths(int top, int last_trial) {
  while (trials_ < last_trial) {
    top = std::min(top, reached_);
    if (top > task_.least_n && by_n_[top - 1].size() == 0) {
      if (!run_rounded_trial(top - 1, answer()->depth)) return;
      continue;
    }
    std::vector<std::tuple<double, int, double>> ranked;  // rank, N, depth
    for (const auto& [n, search] : by_n_) {
      if (n >= top || search.size() == 0 || search.size() >= max_trials_per_n) continue;
      const auto next = search.propose(task_.space.range, task_.target, 0.04);
      // Narrow minima are steeper than the Lipschitz bound, so allow three times its gain.
      if (!next || 3 * next->optimistic_error - 2 * search.error() > task_.target) continue;
      ranked.emplace_back(search.error() + 0.03 * search.size(), n, next->depth);
    }
    if (ranked.empty()) return;
    std::ranges::sort(ranked);
    const auto likely = [&](const TakeGuess& take) {
      for (const auto& [rank, n, depth] : ranked) {
        if (!take({n, rounded_depth(depth, task_.space.range), task_.grading})) return;
      }
    };
    if (!run_rounded_trial(std::get<1>(ranked[0]), std::get<2>(ranked[0]), likely)) return;
  }
}

void LeastNSearch::reduce_n(int ceiling) {
  if (levels_.empty()) return;
  search_image_curve(std::min({reached_, ceiling + 1, levels_.back() + 1}));
  regula_falsi();
  while (task_.searches_grading && has_reached() && trials_ < max_trials) {
    // The best grading may be another at an N that is a little smaller.
    const int least = reached_;
    const int n = std::max(task_.least_n, least - 1 - least / 16);
    const double depth = answer()->depth;
    search_grading(n, depth);
    search_depth(n, 4, 0.15, true);
    if (reached_ == least) break;
    regula_falsi();
  }
  const Trial* nearest = answer();
  if (nearest == nullptr || task_.has_corners) return;
  const int top = std::min(nearest->n, ceiling) + 1;
  if (nearest->error() > task_.target + (top < min_expensive_n ? 2 : 0.5)) return;
  // Large matrices get fewer trials.
  const int spare = std::min(max_trials - trials_, std::max(30000 / top, 16));
  const int last_trial = trials_ + spare;
  while (bayesian_search(std::min(top, reached_), last_trial - spare / 5)) {
  }
  refine_depths(top, last_trial);
}

const Trial* LeastNSearch::answer() const {
  const auto rank = [&](const Trial& trial) {
    return std::tuple{std::max(trial.error(), task_.target), trial.n, trial.cond()};
  };
  const Trial* chosen = nullptr;
  for (const auto* searches : {&by_n_, &on_image_}) {
    for (const auto& [n, search] : *searches) {
      for (const Trial& trial : search.trials()) {
        if (trial.is_feasible() && (chosen == nullptr || rank(trial) < rank(*chosen)))
          chosen = &trial;
      }
    }
  }
  return chosen;
}

std::optional<Count> LeastNSearch::predicted_n() const {
  const Trial* nearest = answer();
  if (nearest == nullptr || has_stalled()) return {};
  const double n = std::ceil(n_at_target(nearest->n, nearest->error()));
  if (!(n > nearest->n && n < 1e9)) return {};
  return static_cast<Count>(n);
}

}  // namespace mfsweep::study
