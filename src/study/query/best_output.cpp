#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <nlohmann/json.hpp>

#include "mfs/keys/words.hpp"
#include "study/errors/error_excess.hpp"
#include "study/query/answer_text.hpp"
#include "study/query/best.hpp"
#include "study/query/caveats.hpp"
#include "study/query/stored_job.hpp"
#include "support/wording.hpp"

namespace mfsweep::study {
namespace {

/// Turns the rows of a table into JSON. In a row without a cell, only the values that depend on the
/// problem alone are filled in.
class BestRows {
 public:
  using Json = nlohmann::ordered_json;

  explicit BestRows(const store::ResultReader& result)
      : result_(result),
        all_(dimensions_of(result, require_variable(result, "status"))),
        problem_(best_row_dimensions(result)),
        measures_(stored_measures(result)),
        geometry_(stored_geometry(result)),
        has_formulas_(holds_formulas(result)) {
    if (result.find_variable("charge") != nullptr) charge_.emplace(result, "charge");
  }

  Json json(const BestCell& row, bool with_cell) {
    Json entry;
    for (const std::size_t d : all_) {
      const store::ResultDimension& dimension = result_.dimensions()[d];
      Json& value = entry[dimension.name];
      if (!with_cell && !is_of_problem(d)) continue;
      if (!dimension.words.empty()) {
        value = dimension.words[row.indices[d]];
      } else if (role_of(dimension) == Role::n) {
        value = std::llround(dimension.numbers[row.indices[d]]);
      } else {
        value = coordinate_json(dimension.numbers[row.indices[d]]);
      }
    }
    for (std::size_t m = 0; m < measures_.size(); ++m) {
      Json& value = entry[measures_[m].name()];
      if (!with_cell) continue;
      value = measures_[m].words().empty() ? Json(row.measures[m])
                                           : Json(measures_[m].word_at(row.indices));
    }
    if (charge_) entry["charge"] = with_cell ? charges(row.indices) : Json();
    entry["digits"] = with_cell ? Json(row.digits) : Json();
    entry["below_floor"] = row.below_floor;
    entry["status"] = with_cell ? Json(word(row.status)) : Json();
    for (VariableReader& values : geometry_) {
      const Indices own = dimensions_of(result_, require_variable(result_, values.name()));
      const bool is_known =
          with_cell || std::ranges::all_of(own, [&](std::size_t d) { return is_of_problem(d); });
      entry[values.name()] = is_known ? values.at(row.indices) : no_value;
    }
    entry["notes"] =
        with_cell ? row_notes(row.excess, has_formulas_, row.cavity_note) : Json::array();
    if (row.is_unchecked) entry["notes"].push_back("the error inside the cavity was not measured");
    return entry;
  }

  Answers answers(const BestTable& table) {
    return {table.rows.size(), [&](std::size_t i) {
              const BestCell& row = table.rows[i];
              Json entry = json(row, row.found);
              add_closest(entry, !row.found && row.has_cell() ? json(row, true) : Json(),
                          row.predicted_n);
              return entry;
            }};
  }

  [[nodiscard]] AnswerColumns columns(const Goal& goal) const {
    AnswerColumns names;
    for (const std::size_t d : all_)
      (is_of_problem(d) ? names.problem : names.method).push_back(result_.dimensions()[d].name);
    if (goal.accept_roundoff) names.last = {"status"};
    return names;
  }

 private:
  Json charges(MultiIndex indices) {
    const std::size_t body = find_role(result_, Role::body).value();
    Json list = Json::array();
    for (indices[body] = 0; indices[body] < result_.dimensions()[body].size(); ++indices[body])
      list.push_back(charge_->at(indices));
    return list;
  }

  [[nodiscard]] bool is_of_problem(std::size_t d) const {
    return std::ranges::count(problem_, d) > 0;
  }

  const store::ResultReader& result_;
  Indices all_;
  Indices problem_;
  std::vector<VariableReader> measures_;
  std::vector<VariableReader> geometry_;
  bool has_formulas_;
  std::optional<VariableReader> charge_;
};

/// The notes on a goal under the floor, and on the cells that are left out or not vouched for.
std::vector<std::string> search_notes(const store::ResultReader& result, const BestTable& table) {
  std::vector<std::string> notes;
  const auto below = std::ranges::count_if(
      table.rows, [](const BestCell& row) { return row.found && row.below_floor; });
  if (below > 0) {
    notes.push_back(fmt::format(
        "an error of {:g} is below the floor to which `ok` vouches for errors, in {} of these "
        "answers. To be sure of them, run the job with a lower error_floor",
        table.goal.error, below));
  }
  if (const std::size_t left = table.roundoff + table.failed + table.pending; left > 0) {
    notes.push_back(
        fmt::format("left out {} {}failed or pending{}",
                    support::counted(static_cast<Count>(left), "cell that is", "cells that are"),
                    table.goal.accept_roundoff ? "" : "roundoff, ",
                    table.roundoff > 0 ? "; --unvouched also considers roundoff" : ""));
  }
  if (const auto count = std::ranges::count(table.rows, Status::roundoff, &BestCell::status)) {
    notes.push_back(
        fmt::format("{} of these cells are roundoff, so their values may be wrong", count));
  }
  if (const auto caveat = probe_caveat(result, largest_n(result, table)))
    notes.push_back("warning: " + *caveat);
  return notes;
}

/// The notes on what check_best has found.
std::vector<std::string> check_notes(const store::ResultReader& result, const BestTable& table) {
  const Indices dimensions = best_row_dimensions(result);
  std::vector<std::string> notes;
  LargeErrorCount errors{.has_formulas = holds_formulas(result)};
  for (const BestCell& row : table.rows) {
    errors.add(row.excess);
    if (!row.cavity_note) continue;
    std::string problem;
    for (const std::size_t d : dimensions) {
      const store::ResultDimension& dimension = result.dimensions()[d];
      const std::string value = short_coordinate(dimension, row.indices[d], max_shown_formula);
      problem += problem.empty() ? value : fmt::format(", {} = {}", dimension.name, value);
    }
    notes.push_back(fmt::format("{}: {}", problem, *row.cavity_note));
  }
  shorten_cavity_notes(notes);
  if (const auto count = std::ranges::count(table.rows, true, &BestCell::is_unchecked)) {
    notes.push_back(fmt::format(
        "near a resonance the error inside a cavity is far above the wall's. To stay quick, best "
        "has not measured it for {} of these answers; --select fewer, or give one to `mfsweep "
        "solve`",
        count));
  }
  if (const auto warning = errors.warning()) notes.push_back(*warning);
  return notes;
}

}  // namespace

std::vector<std::string> best_notes(const store::ResultReader& result, const Selection& selection,
                                    std::span<const BestTable> tables) {
  std::vector<Goal> goals;
  std::vector<std::vector<std::string>> each;
  for (const BestTable& table : tables) {
    goals.push_back(table.goal);
    each.push_back(search_notes(result, table));
    std::ranges::copy(check_notes(result, table), std::back_inserter(each.back()));
  }
  std::vector<std::string> notes = notes_of_goals(goals, each);
  std::ranges::copy(outline_caveats(result, selection), std::back_inserter(notes));
  return notes;
}

std::string best_json(const store::ResultReader& result, const BestTable& table) {
  return answers_json(BestRows(result).answers(table));
}

std::string best_output(const store::ResultReader& result, std::span<const BestTable> tables,
                        AnswerFormat format) {
  BestRows rows(result);
  std::vector<Goal> goals;
  std::vector<Answers> answers;
  for (const BestTable& table : tables) {
    goals.push_back(table.goal);
    answers.push_back(rows.answers(table));
  }
  return formatted_answers(goals, answers, rows.columns(goals.front()), format);
}

}  // namespace mfsweep::study
