#include "estimate_check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "commands.hpp"

namespace mfsweep::audit {
namespace {

/// That of a field in double, for each unit of its size.
constexpr double field_rounding = 4e-15;

/// The largest difference, over max(1, the truth's size at its point). A free constant and the
/// rounding of the two fields are removed first. The rounding of a constant, or of a closed form
/// that was summed in double, goes with the largest size.
double relative_difference(const EstimateCase& drawn, std::span<const Point> found,
                           std::span<const Point> truth) {
  std::vector<std::size_t> in_field;
  Point sum;
  double largest_size = 1;
  for (std::size_t p = 0; p < found.size(); ++p) {
    if (std::isnan(truth[p].real())) continue;
    if (!std::isfinite(std::abs(found[p]))) return HUGE_VAL;
    in_field.push_back(p);
    sum += found[p] - truth[p];
    largest_size = std::max(largest_size, std::abs(truth[p]));
  }
  if (in_field.empty()) return HUGE_VAL;
  const bool is_free = Scene(drawn.cell.bodies, drawn.cell.options, {}).has_free_constant();
  const Point constant = is_free ? sum / static_cast<double>(in_field.size()) : 0;
  double largest = 0;
  for (const std::size_t p : in_field) {
    const double size = std::max(1.0, std::abs(truth[p]));
    const double rounding =
        field_rounding * (is_free || !drawn.exact.empty() ? largest_size : size);
    largest = std::max(largest, (std::abs(found[p] - truth[p] - constant) - rounding) / size);
  }
  return largest;
}

}  // namespace

std::vector<Point> scattered_at(const mfs::SolvedProblem& problem, std::span<const Point> points) {
  const CellSolution solution = problem.solution(points);
  std::vector<Point> values(points.size(), no_value);
  for (std::size_t p = 0; p < solution.field.size(); ++p) {
    values[p] = {solution.field[p].scattered,
                 solution.field_imag.empty() ? 0 : solution.field_imag[p].scattered};
  }
  return values;
}

void check_estimate(const EstimateCase& drawn, long number, EstimateTally& tally) {
  const auto start = std::chrono::steady_clock::now();
  const mfs::SolvedProblem solved(drawn.cell, drawn.error, audit_bytes);
  const double seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  const double estimate = solved.error_estimate();

  // A finer solve must be good to a tenth of the claim that it checks.
  std::vector<Point> truth = drawn.exact;
  bool is_checked = !truth.empty() || std::isinf(estimate);
  if (!is_checked) {
    const double claim = std::max(estimate, 10 * field_rounding);
    const mfs::SolvedProblem finer(
        drawn.cell, claim / (drawn.cell.bodies.has_corners() ? 20 : 1000), audit_bytes);
    is_checked = finer.error_estimate() <= claim / 10;
    if (is_checked) truth = scattered_at(finer, drawn.points);
  }
  const double error = truth.empty() || std::isinf(estimate)
                           ? 0
                           : relative_difference(drawn, scattered_at(solved, drawn.points), truth);

  const bool is_understated = !(estimate >= error / 2);
  const bool is_false = solved.reached() && !(error <= drawn.error);
  for (EstimateTally::Counts* counts : {&tally.all, &tally.by_kind[drawn.kind]}) {
    ++counts->drawn;
    counts->reached += static_cast<long>(solved.reached());
    counts->unchecked += static_cast<long>(!is_checked);
    counts->understated += static_cast<long>(is_understated);
    counts->falsely_reached += static_cast<long>(is_false);
    counts->worst = std::max(counts->worst, error / estimate);
    counts->seconds += seconds;
    counts->longest = std::max(counts->longest, seconds);
  }
  if (solved.reached() && is_checked && !is_understated && !is_false) return;
  const std::string fault = is_understated     ? "the estimate is under half the error"
                            : is_false         ? "falsely reached"
                            : solved.reached() ? "the finer solve fell short"
                                               : "not reached, as " + solved.cause();
  fmt::print("scene {}, {}: {} (estimate {:.2g}, error {}, {:.1f} s)\n  {}\n", number, drawn.kind,
             fault, estimate, truth.empty() ? "not known" : fmt::format("{:.2g}", error), seconds,
             command_of(drawn.cell, drawn.error));
}

void print_tally(const EstimateTally& tally) {
  const auto print = [](std::string_view name, const EstimateTally::Counts& counts) {
    fmt::print(
        "{}: {} drawn, {} reached, {} falsely; {} estimates under half the error, {} not checked; "
        "error over estimate at most {:.2g}; {:.2g} s each, at most {:.2g} s\n",
        name, counts.drawn, counts.reached, counts.falsely_reached, counts.understated,
        counts.unchecked, counts.worst, counts.seconds / static_cast<double>(counts.drawn),
        counts.longest);
  };
  print("all", tally.all);
  for (const auto& [kind, counts] : tally.by_kind) print(fmt::format("  {}", kind), counts);
}

}  // namespace mfsweep::audit
