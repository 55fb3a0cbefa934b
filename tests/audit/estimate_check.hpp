#pragma once

#include <functional>
#include <map>
#include <string_view>
#include <vector>

#include "draws.hpp"
#include "mfs/solve_to_error.hpp"

// Holds the claims of mfs::SolvedProblem against the true error.
namespace mfsweep::audit {

struct EstimateCase {
  std::string_view kind;
  model::SceneCell cell;
  double error = 0;
  /// Where the field is compared. Those behind a wall are passed over.
  std::vector<Point> points{};
  /// The exact scattered field there. Without it, the truth is a solve to a far smaller error.
  std::vector<Point> exact{};
};

struct EstimateTally {
  struct Counts {
    long drawn = 0;
    long reached = 0;
    long unchecked = 0;    ///< as the finer solve fell short
    long understated = 0;  ///< with an estimate under half the true error
    long falsely_reached = 0;
    double worst = 0;  ///< the true error over its estimate
    double seconds = 0;
    double longest = 0;
  };
  Counts all;
  std::map<std::string_view, Counts> by_kind;
};

void check_estimate(const EstimateCase& drawn, long number, EstimateTally& tally);

void print_tally(const EstimateTally& tally);

/// The field of a SolvedProblem at the points. It is NaN behind a wall.
std::vector<Point> scattered_at(const mfs::SolvedProblem& problem, std::span<const Point> points);

/// All that a solve of the audit may take.
inline constexpr std::size_t audit_bytes = std::size_t{1} << 32;

// Each draws one problem.
EstimateCase smooth_case(Dice& dice);
EstimateCase polygon_case(Dice& dice);

}  // namespace mfsweep::audit
