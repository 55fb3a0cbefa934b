#include "study/query/best.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "mfs/rates.hpp"
#include "mfsweep/error.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

std::size_t best_row_of(const Selection& selection, const Indices& dimensions,
                        const MultiIndex& indices) {
  std::size_t row = 0;
  for (const std::size_t d : dimensions) {
    const Indices& kept = selection[d];
    row = row * kept.size() + (std::ranges::lower_bound(kept, indices[d]) - kept.begin());
  }
  return row;
}

/// The decades by which an error changes with each source, fitted as `rate_error` is, along N
/// through the cell at `indices`.
double fitted_rate(const std::vector<double>& ns, std::size_t n_dimension, MultiIndex indices,
                   VariableReader& status, VariableReader& error, double log10_floor) {
  std::vector<int> counts;
  std::vector<double> values;
  for (std::size_t i = 0; i < ns.size(); ++i) {
    indices[n_dimension] = i;
    counts.push_back(static_cast<int>(ns[i]));
    values.push_back(mfs::error_rate_value(status.status_at(indices), error.at(indices),
                                           std::pow(10, log10_floor), no_value));
  }
  return mfs::fit_rate(counts, values).slope;
}

/// Predicts the N that would reach the goal in each row that missed it. It extrapolates by the
/// error's rate from the largest N, up to the closest cell's, whose error is above the floor.
void predict_n(const store::ResultReader& result, std::size_t n_dimension, BestTable& table) {
  if (result.find_variable("rate_error") == nullptr) return;
  const std::vector<double>& ns = result.dimensions()[n_dimension].numbers;
  Indices descending(ns.size());
  std::iota(descending.begin(), descending.end(), 0);
  std::ranges::sort(descending, {}, [&](std::size_t i) { return -ns[i]; });
  VariableReader wall_rate(result, "rate_error");
  VariableReader status(result, "status");
  VariableReader error(result, table.goal.measure());
  ErrorFloor floor(result);
  for (BestCell& row : table.rows) {
    if (row.found || !row.has_cell()) continue;
    MultiIndex indices = row.indices;
    const double rate = table.goal.of_field ? fitted_rate(ns, n_dimension, indices, status, error,
                                                          floor.at(indices))
                                            : wall_rate.at(indices);
    if (!(rate < 0)) continue;
    const auto start = std::ranges::find_if(descending, [&](std::size_t i) {
      indices[n_dimension] = i;
      return ns[i] <= ns[row.indices[n_dimension]] && status.status_at(indices) == Status::ok &&
             error.at(indices) > floor.at(indices);
    });
    if (start == descending.end()) continue;
    row.predicted_n = n_by_rate(ns[*start], error.at(indices), rate, std::log10(table.goal.error));
  }
}

}  // namespace

std::vector<Goal> aimed_at(std::span<const double> errors, std::span<const double> field_errors,
                           Goal bounds) {
  if (!errors.empty() && !field_errors.empty())
    throw InputError("give --error or --field-error, not both");
  if (errors.empty() && field_errors.empty())
    throw InputError("--error is required, or --field-error in its place");
  bounds.of_field = errors.empty();
  std::vector<Goal> goals;
  for (const double error : bounds.of_field ? field_errors : errors) {
    bounds.error = error;
    limits_of(bounds);
    if (std::ranges::count(goals, error, &Goal::error) == 0) goals.push_back(bounds);
  }
  return goals;
}

std::vector<std::string> notes_of_goals(std::span<const Goal> goals,
                                        const std::vector<std::vector<std::string>>& notes) {
  std::vector<std::string> joined;
  for (std::size_t g = 0; g < goals.size(); ++g) {
    for (const std::string& note : notes[g]) {
      const auto holds_it = [&](const auto& list) { return std::ranges::count(list, note) > 0; };
      if (!std::ranges::all_of(notes, holds_it)) {
        const std::string goal = fmt::format("an error of {:g}", goals[g].error);
        joined.push_back(note.starts_with(goal) ? note : fmt::format("for {}: {}", goal, note));
      } else if (g == 0) {
        joined.push_back(note);
      }
    }
  }
  return joined;
}

void refuse_unmeasured_field(std::string_view owner) {
  throw InputError(
      fmt::format("--field-error needs a job with measure = [\"field\"] and its points, such as at "
                  "= 30, and {} "
                  "does not measure the field. --error aims at the error on the wall",
                  support::printable(owner)));
}

GoalLimits limits_of(const Goal& goal) {
  if (!(goal.error > 0) || std::isinf(goal.error)) {
    throw InputError(fmt::format(
        "{} {}: give the error itself, a number above 0 such as 1e-8, not its logarithm",
        goal.option(), goal.error));
  }
  if (goal.max_cond && !(*goal.max_cond >= 1)) {
    throw InputError(fmt::format("--max-cond {}: a condition number is 1 or more, such as 1e12",
                                 *goal.max_cond));
  }
  if (goal.max_oscillation && !(*goal.max_oscillation >= 0 && *goal.max_oscillation <= 1)) {
    throw InputError(fmt::format("--max-oscillation {}: the oscillation lies between 0 and 1",
                                 *goal.max_oscillation));
  }
  return {std::log10(goal.error), std::log10(goal.max_cond.value_or(HUGE_VAL)),
          goal.max_oscillation.value_or(HUGE_VAL)};
}

std::optional<Count> n_by_rate(double n, double log10_error, double rate, double log10_goal) {
  const double predicted = std::ceil(n + (log10_goal - log10_error) / rate);
  if (!(rate < 0 && predicted > n && predicted < 1e9)) return {};
  return static_cast<Count>(predicted);
}

Indices best_row_dimensions(const store::ResultReader& result) {
  Indices dimensions = dimensions_of(result, require_variable(result, "status"));
  std::erase_if(dimensions, [&](std::size_t d) { return !poses_problem(result.dimensions()[d]); });
  return dimensions;
}

std::vector<BestTable> find_best(const store::ResultReader& result, const Selection& selection,
                                 std::span<const Goal> goals) {
  const Indices cell_dimensions = dimensions_of(result, require_variable(result, "status"));
  const Indices row_dimensions = best_row_dimensions(result);
  const std::size_t n_dimension = require_dimension(result, "N", cell_dimensions, "status");
  const MultiIndex start = first_selected(result, selection);
  ErrorFloor floor(result);

  std::vector<GoalLimits> limits;
  std::vector<BestTable> tables;
  std::vector<VariableReader> errors;  // one for each measure that some goal bounds
  Indices error_of_goal;
  for (const Goal& goal : goals) {
    limits.push_back(limits_of(goal));
    if (goal.of_field && result.find_variable(goal.measure()) == nullptr)
      refuse_unmeasured_field(result.path().string());
    const auto known = std::ranges::find(errors, goal.measure(), &VariableReader::name);
    error_of_goal.push_back(known - errors.begin());
    if (known == errors.end()) errors.emplace_back(result, goal.measure());
    tables.push_back({.goal = goal});
    for_each_index(selection, row_dimensions, start, [&](const MultiIndex& indices) {
      tables.back().rows.push_back(
          {.indices = indices, .below_floor = limits.back().is_under(floor.at(indices))});
    });
  }

  VariableReader status(result, "status");
  VariableReader cond(result, "log10_cond");
  VariableReader oscillation(result, "oscillation");
  VariableReader digits(result, "digits");
  std::vector<VariableReader> measures = stored_measures(result);
  using Cost = std::tuple<double, double, double>;  // log10 of an error that misses, N, log10 κ
  std::vector<Cost> least(selection.count(row_dimensions) * goals.size(), {HUGE_VAL, HUGE_VAL, 0});

  for_each_index(selection, cell_dimensions, start, [&](const MultiIndex& indices) {
    const Status state = status.status_at(indices);
    const std::size_t row = best_row_of(selection, row_dimensions, indices);
    const double n = result.dimensions()[n_dimension].numbers.at(indices[n_dimension]);
    for (std::size_t g = 0; g < goals.size(); ++g) {
      if (state != Status::ok && !(state == Status::roundoff && goals[g].accept_roundoff)) {
        tables[g].roundoff += state == Status::roundoff ? 1 : 0;
        tables[g].failed += state == Status::failed ? 1 : 0;
        tables[g].pending += state == Status::pending ? 1 : 0;
        continue;
      }
      const double miss = errors[error_of_goal[g]].at(indices);
      const bool reaches = miss <= limits[g].log10_error;
      const Cost cost{reaches ? -HUGE_VAL : miss, n, cond.at(indices)};
      Cost& record = least[row * goals.size() + g];
      // Currents that are all zero have NaN for their oscillation, and meet any bound on it.
      const bool wins = cost < record && cond.at(indices) <= limits[g].log10_cond &&
                        !(oscillation.at(indices) > limits[g].oscillation);
      if (!wins) continue;
      record = cost;
      BestCell& best = tables[g].rows[row];
      best.indices = indices;
      best.found = reaches;
      best.status = state;
      best.digits = static_cast<int>(digits.at(indices));
      best.measures.clear();
      for (VariableReader& measure : measures) best.measures.push_back(measure.at(indices));
    }
  });
  for (BestTable& table : tables) predict_n(result, n_dimension, table);
  return tables;
}

int largest_n(const store::ResultReader& result, const BestTable& table) {
  const std::size_t d = find_role(result, Role::n).value();
  double largest = 0;
  for (const BestCell& row : table.rows) {
    if (row.has_cell()) largest = std::max(largest, result.dimensions()[d].numbers[row.indices[d]]);
  }
  return static_cast<int>(largest);
}

}  // namespace mfsweep::study
