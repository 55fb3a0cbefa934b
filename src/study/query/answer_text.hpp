#pragma once

#include <cstddef>
#include <functional>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

#include "support/count.hpp"

// How `best` and `tune` word their rows.
namespace mfsweep::study {

/// A row is a JSON object, whose `N` is null if no cell reaches the goal.
struct Answers {
  std::size_t count = 0;
  std::function<nlohmann::ordered_json(std::size_t)> row;
};

/// Gives a row its key `closest`, which is a row too, or null.
void add_closest(nlohmann::ordered_json& row, nlohmann::ordered_json closest,
                 std::optional<Count> predicted_n);

/// A row's key `notes`: that its error is large, and what was found inside its cavity.
nlohmann::ordered_json row_notes(double excess, const std::optional<std::string>& cavity_note);

/// Keeps the first few of the rows' notes on cavities, and counts the rest.
void shorten_cavity_notes(std::vector<std::string>& notes);

/// The keys that a table shows around the chief measures.
struct AnswerColumns {
  std::vector<std::string> problem{};
  std::vector<std::string> method{};
  std::vector<std::string> last{};
};

std::string answers_json(const Answers& answers);
/// A table of the rows, and one of the closest cells.
std::string answers_text(const Answers& answers, const AnswerColumns& columns);

}  // namespace mfsweep::study
