#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "modes/limits.hpp"

namespace mfsweep::modes {

struct Eigenvalue {
  Big value;  ///< λ = k²
  Index multiplicity = 1;
  double error = HUGE_VAL;  ///< relative
  std::string cause{};      ///< why the error that was asked for was not reached; empty if it was
  std::shared_ptr<const Modes> modes{};
};

/// Takes the findings of a search to a relative error. The sources that one eigenvalue needed go on
/// to serve the next.
class Polisher {
 public:
  Polisher(std::shared_ptr<const PlannedScene> planned, double error, const Limits& limits);

  /// The distinct eigenvalues among some that the search could not tell apart, in ascending order.
  std::vector<Eigenvalue> polish(std::span<const double> cluster);

 private:
  /// Each stage has about twice the digits of the one before, and only the last one is refined.
  struct Stage {
    double exponent = 0;
    Rung rung{};
    solve::SourcePlan plan{};
    std::shared_ptr<const TrialSpace> space{};
  };

  /// Returns false, and keeps the cause, if the stage would be past a limit.
  bool adopt(Stage& stage, solve::SourcePlan plan, const Rung& rung);
  bool improve(Stage& stage, const Approximation& found, bool has_gained);
  /// The number of values below a gap that is wide enough to part them; 0 if there is none.
  [[nodiscard]] Index split(const Approximation& found, double unit) const;
  void converge(Big eigenvalue, Index count, std::size_t stage, std::vector<Eigenvalue>& results);

  std::shared_ptr<const PlannedScene> planned_;
  double asked_;
  double goal_;
  Limits limits_;
  std::vector<Stage> stages_;
  Index cluster_size_ = 0;
  std::string obstacle_;
};

}  // namespace mfsweep::modes
