#pragma once

#include <cmath>
#include <cstddef>
#include <functional>
#include <nlohmann/json.hpp>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "study/query/best.hpp"
#include "support/count.hpp"

// The output that `best` and `tune` share: their rows as JSON, text, CSV and LaTeX.
namespace mfsweep::study {

/// Tables and notes shorten a longer formula. JSON has all of it.
inline constexpr std::size_t max_shown_formula = 64;

/// JSON has no infinity, so an infinite coordinate is the string "inf".
inline nlohmann::ordered_json coordinate_json(double number) {
  return std::isinf(number) ? nlohmann::ordered_json("inf") : nlohmann::ordered_json(number);
}

/// A row is a JSON object, whose `N` is null if no cell reaches the goal.
struct Answers {
  std::size_t count = 0;
  std::function<nlohmann::ordered_json(std::size_t)> row;
};

/// Sets a row's key `closest` to the row of the cell that came nearest to the goal, or to null.
void add_closest(nlohmann::ordered_json& row, nlohmann::ordered_json closest,
                 std::optional<Count> predicted_n);

/// The value of a row's key `notes`: a note if its error is large, and the one on its cavity.
nlohmann::ordered_json row_notes(double excess, bool has_formulas,
                                 const std::optional<std::string>& cavity_note);

/// Keeps the first few of the rows' notes on cavities, and counts the rest.
void shorten_cavity_notes(std::vector<std::string>& notes);

/// The keys of a text table's columns. The main measures stand between `method` and `last`.
struct AnswerColumns {
  std::vector<std::string> problem{};
  std::vector<std::string> method{};
  std::vector<std::string> last{};
};

/// The first column is set flush left, and the others flush right.
std::string aligned_columns(const std::vector<std::vector<std::string>>& lines);

/// The keys of all the columns, for rows like this one.
std::vector<std::string> table_keys(const AnswerColumns& columns,
                                    const nlohmann::ordered_json& row);

/// A value as a table shows it: rounded, and with a long formula shortened.
std::string answer_label(const std::string& key, const nlohmann::ordered_json& value);

std::string answers_json(const Answers& answers);
/// A line for each row, with all the digits of its numbers. The columns of the text table come
/// first, and then the row's other keys.
std::string answers_csv(const Answers& answers, const AnswerColumns& columns);
/// A `tabular` with those columns of the text table that a paper needs. It needs no package.
std::string answers_latex(const Answers& answers, const AnswerColumns& columns);

/// The answers to each of the goals, problem by problem. Each row states its goal, under the key
/// `error` or `field_error`, unless there is one goal and the format is text or JSON.
std::string formatted_answers(std::span<const Goal> goals, std::span<const Answers> answers,
                              AnswerColumns columns, AnswerFormat format);

}  // namespace mfsweep::study
