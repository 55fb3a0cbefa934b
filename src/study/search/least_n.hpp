#pragma once

#include <compare>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "study/search/depth_search.hpp"
#include "study/search/depth_space.hpp"
#include "study/search/gaussian_process.hpp"
#include "support/count.hpp"

namespace mfsweep::study {

inline constexpr int min_sources = 3;
inline constexpr int max_trials = 150;

/// What a search chooses for one trial.
struct TrialSite {
  int n = 0;
  double depth = 0;
  double grading = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 mistakes the implied comparison with 0
  auto operator<=>(const TrialSite&) const = default;
};

/// Takes a guess at a later trial, and returns whether it wants another.
using TakeGuess = std::function<bool(const TrialSite&)>;
/// Guesses the trials that will follow the present one, the likeliest first. It may be empty.
using LikelySites = std::function<void(const TakeGuess&)>;

/// One problem and method, as the search sees it. Errors and κ are given as their log10.
struct SearchTask {
  std::function<Trial(const TrialSite&, const LikelySites&)> solve;
  double target = 0;  ///< in a unit in which the field is of about size 1
  DepthSpace space{};
  std::optional<ImageCurve> image{};
  double max_cond = HUGE_VAL;  ///< about the largest κ that the goal and the digits allow
  /// Under this error, noise, regularisation or a lack of digits may stop the convergence.
  double stall_error = -HUGE_VAL;
  /// Under this N a wave is not resolved. The error is then about that of having no sources, and is
  /// least on the shallowest curves, so it says nothing of the depth or the rate at a larger N.
  int resolving_n = 0;
  int least_n = min_sources;
  /// With corners the error falls as exp(−c √N), and has no narrow minima in the depth.
  bool has_corners = false;
  double grading = Method{}.grading;  ///< of all trials, or where it is searched, of the next ones
  bool searches_grading = false;
};

/// Finds the least N at which some depth reaches the target, in at most `max_trials` solves. The
/// first phase brackets it, by trying increasing N, called levels, until one reaches the target.
/// The second phase looks for a smaller N that does so too. `ceiling` is the largest N to try.
class LeastNSearch {
 public:
  explicit LeastNSearch(SearchTask task) : task_(std::move(task)) {}

  /// The N of the next level, or nothing if the first phase is over.
  [[nodiscard]] std::optional<int> next_level(int ceiling) const;
  /// Searches the depth at the level n.
  void try_level(int n);
  /// Runs the second phase.
  void reduce_n(int ceiling);

  /// The trial of the least N that reaches the target, or else that of the least error; or null.
  [[nodiscard]] const Trial* answer() const;
  [[nodiscard]] bool has_reached() const { return reached_ < unreached; }
  /// True if the first phase has ended because the error is far above the field, and still grows.
  [[nodiscard]] bool has_diverged() const;
  /// The N at which the rate of the last levels meets the target, if the error was still falling.
  [[nodiscard]] std::optional<Count> predicted_n() const;

 private:
  static constexpr int unreached = std::numeric_limits<int>::max();

  /// Solves and records a trial. Returns null if no trials are left, or if it was made before.
  const Trial* run_trial(DepthSearch& search, int n, double depth, const LikelySites& likely = {});
  const Trial* run_rounded_trial(int n, double depth, const LikelySites& likely = {});
  /// The trials that search_depth would make after one at this depth, if they gained nothing.
  [[nodiscard]] LikelySites likely_depths(int n, double depth, double step) const;
  /// Searches the depth at this N until that has `trials` trials. With `gives_up`, it stops once
  /// the target seems out of reach.
  void search_depth(int n, int trials, double step, bool gives_up);
  [[nodiscard]] double first_depth(int n) const;
  /// Moves the grading downhill at this N and depth, and makes the best trial the first of the
  /// level.
  void search_grading(int n, double depth);

  [[nodiscard]] double expected_error(int n) const;
  [[nodiscard]] double convergence_rate() const;
  /// The N at which an error that has this log10 at n falls to the target.
  [[nodiscard]] double n_at_target(int n, double error) const;
  [[nodiscard]] bool has_stalled() const;

  [[nodiscard]] double image_gain(int n) const;
  [[nodiscard]] bool image_may_reach(int n) const;
  void search_image_curve(int top);
  void regula_falsi();
  [[nodiscard]] std::vector<GaussianProcess::Site> candidate_sites(int top,
                                                                   const Trial& around) const;
  bool bayesian_search(int top, int last_trial);
  void refine_depths(int top, int last_trial);

  SearchTask task_;
  std::map<int, DepthSearch> by_n_;
  /// Trials on the image curve. They are kept apart, since their errors say little of other N.
  std::map<int, DepthSearch> on_image_;
  /// The trials of search_grading, by N and grading.
  std::map<std::pair<int, double>, DepthSearch> by_grading_;
  std::vector<int> levels_;
  int trials_ = 0;
  int reached_ = unreached;
};

}  // namespace mfsweep::study
