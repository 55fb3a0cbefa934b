#pragma once

#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <vector>

#include "study/search/depth_line.hpp"
#include "study/search/depth_space.hpp"
#include "study/search/error_forecast.hpp"
#include "support/count.hpp"

namespace mfsweep::study {

inline constexpr int least_sources = 3;
inline constexpr int most_trials = 150;

/// One problem and method, as the search sees it. Errors and κ are in decades.
struct SearchTask {
  std::function<Trial(int n, double depth)> solve;
  double target = 0;
  DepthSpace space{};
  std::optional<ImageCurve> image{};
  double most_cond = HUGE_VAL;  ///< about where the goal's bound or the digits end
  /// Under this, noise, regularisation or the digits may hold the error up for good.
  double stall_error = -HUGE_VAL;
  /// Under this N a wave is not resolved. The error is then about that of having no sources, and is
  /// least on the shallowest curves, so it says nothing of the depth or the rate at a larger N.
  int resolving_n = 0;
};

/// The least N at which some depth reaches the target, from at most `most_trials` trials.
/// It climbs in N, and then comes down through the valleys. `ceiling` is the largest N of use.
class LeastNSearch {
 public:
  explicit LeastNSearch(SearchTask task) : task_(std::move(task)) {}

  /// The next N of the climb, or none at its end.
  [[nodiscard]] std::optional<int> next_level(int ceiling) const;
  void climb(int n);
  void descend(int ceiling);

  /// The trial of the least N that reaches the target, or else that of the least error; or null.
  [[nodiscard]] const Trial* answer() const;
  [[nodiscard]] bool has_reached() const { return reached_ < unreached; }
  /// The N at which the climb's last rate meets the target, if the error was still falling.
  [[nodiscard]] std::optional<Count> predicted_n() const;

 private:
  static constexpr int unreached = std::numeric_limits<int>::max();

  /// Null if the trials are used up, or that one was made before.
  const Trial* attempt(DepthLine& line, int n, double depth);
  const Trial* attempt_rounded(int n, double depth);
  /// Up to `trials` in the line of this N. With `gives_up` it ends once the target is out of reach.
  void explore(int n, int trials, double step, bool gives_up);
  [[nodiscard]] double first_depth(int n) const;

  [[nodiscard]] double expected_error(int n) const;
  [[nodiscard]] double climb_rate() const;
  [[nodiscard]] bool has_stalled() const;

  [[nodiscard]] double image_gain(int n) const;
  [[nodiscard]] bool image_may_reach(int n) const;
  void descend_image(int top);
  void narrow();
  [[nodiscard]] std::vector<ErrorForecast::Place> places_under(int top, const Trial& around) const;
  bool survey(int top, int last_trial);
  void polish(int top, int last_trial);

  SearchTask task_;
  std::map<int, DepthLine> lines_;
  std::map<int, DepthLine> on_image_;  ///< apart, as their errors say little of any other N
  std::vector<int> levels_;
  int trials_ = 0;
  int reached_ = unreached;
};

}  // namespace mfsweep::study
