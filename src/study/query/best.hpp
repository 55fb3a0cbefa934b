#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "store/result/result_reader.hpp"
#include "study/query/selection.hpp"
#include "study/query/variable_reader.hpp"
#include "support/count.hpp"

namespace mfsweep::study {

/// What a cell must reach.
struct Goal {
  double error = 0;
  std::optional<double> max_cond{};
  std::optional<double> max_oscillation{};
  bool accept_roundoff = false;  ///< whether `roundoff` cells count too
  bool of_field = false;         ///< `error` is that at the points of `at`, and not on the wall

  /// The measure that `error` bounds, and the option that gives it.
  [[nodiscard]] const char* measure() const {
    return of_field ? "log10_field_error" : "log10_error";
  }
  [[nodiscard]] const char* option() const { return of_field ? "--field-error" : "--error"; }
};

/// A copy of `bounds` for each error, without repeats. Throws InputError unless just one of the two
/// lists has errors, and for a bad goal.
std::vector<Goal> aimed_at(std::span<const double> errors, std::span<const double> field_errors,
                           Goal bounds);

/// The ways in which `best` and `tune` print their rows.
enum class AnswerFormat { text, json, csv, latex };

/// Joins the notes on several goals. One that holds for all of them stands once, and any other
/// names its goal.
std::vector<std::string> notes_of_goals(std::span<const Goal> goals,
                                        const std::vector<std::vector<std::string>>& notes);

/// Throws the InputError for a goal on the field, when `owner` does not measure it.
[[noreturn]] void refuse_unmeasured_field(std::string_view owner);

/// A Goal's bounds in the units of the stored measures. An absent bound is infinite.
struct GoalLimits {
  double log10_error;
  double log10_cond;
  double oscillation;

  [[nodiscard]] bool is_under(double log10_floor) const { return log10_error < log10_floor - 1e-9; }
};

/// Throws InputError for a bad goal.
GoalLimits limits_of(const Goal& goal);

/// Extrapolates linearly: the N at which an error that changes by `rate` decades for each source
/// beyond n meets the goal. Returns nothing if it never does.
std::optional<Count> n_by_rate(double n, double log10_error, double rate, double log10_goal);

/// The answer for one problem: the cell that reaches the goal, or else the one that comes nearest.
struct BestCell {
  MultiIndex indices;        ///< without a cell, only the problem's entries have a meaning
  bool found = false;        ///< the cell reaches the goal
  bool below_floor = false;  ///< the goal is under the floor of `log10_error`
  Status status = Status::pending;
  int digits = 0;
  std::vector<double> measures{};  ///< those of stored_measures
  std::optional<Count> predicted_n{};
  // check_best fills in the members below.
  double excess = no_value;  ///< see error_excess.hpp
  std::optional<std::string> cavity_note{};
  bool is_unchecked = false;  ///< its cavity may resonate, and the error inside was not measured

  [[nodiscard]] bool has_cell() const { return status != Status::pending; }
};

struct BestTable {
  Goal goal;
  std::vector<BestCell> rows{};  ///< in the order of best_row_dimensions
  /// Cells that were left out, and might hold a better answer.
  std::size_t roundoff = 0;
  std::size_t failed = 0;
  std::size_t pending = 0;
};

/// The dimensions that tell the rows apart: those that pose the problem.
Indices best_row_dimensions(const store::ResultReader& result);

/// For each goal and problem: the selected `ok` cell with the least N that reaches the goal, and
/// among those the least `log10_cond`. If none does, the one with the least error that keeps the
/// goal's other bounds. Reads the result once. Throws InputError for a bad goal.
std::vector<BestTable> find_best(const store::ResultReader& result, const Selection& selection,
                                 std::span<const Goal> goals);

/// Finds which of the tables' cells have a large error. For waves in a cavity it solves the answers
/// again, for the error inside, as far as a second or two of work allows.
void check_best(const store::ResultReader& result, std::span<BestTable> tables);

/// Lines for the user: what the search left out, what check_best has found, and what the status
/// `ok` does not cover.
std::vector<std::string> best_notes(const store::ResultReader& result, const Selection& selection,
                                    std::span<const BestTable> tables);

/// The largest N of the table's cells, or 0.
int largest_n(const store::ResultReader& result, const BestTable& table);

/// The rows of one table as a JSON list.
std::string best_json(const store::ResultReader& result, const BestTable& table);

/// The rows of all tables, problem by problem.
std::string best_output(const store::ResultReader& result, std::span<const BestTable> tables,
                        AnswerFormat format);

}  // namespace mfsweep::study
