#include "study/query/answer_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "study/errors/error_excess.hpp"
#include "study/query/selection.hpp"
#include "support/text.hpp"
#include "support/wording.hpp"

namespace mfsweep::study {
namespace {

using AnswerJson = nlohmann::ordered_json;

/// A table of the rows, and one of the closest cells.
std::string answers_text(const Answers& answers, const AnswerColumns& columns) {
  const std::vector<std::string> keys = table_keys(columns, answers.row(0));
  using Lines = std::vector<std::vector<std::string>>;
  Lines all{keys};
  Lines closest{keys};
  closest.front().emplace_back("predicted_N");
  const auto add_line = [](Lines& lines, const AnswerJson& row) {
    std::vector<std::string> line;
    for (const std::string& key : lines.front()) line.push_back(answer_label(key, row.at(key)));
    lines.push_back(std::move(line));
  };
  for (std::size_t i = 0; i < answers.count; ++i) {
    const AnswerJson row = answers.row(i);
    add_line(all, row);
    if (!row.at("closest").is_null()) add_line(closest, row.at("closest"));
  }
  for (Lines* lines : {&all, &closest}) {
    for (std::string& key : lines->front()) key = support::printable(key);
  }
  if (closest.size() == 1) return aligned_columns(all);
  return aligned_columns(all) +
         "\nThe closest, where none reaches the error, and the N that its rate predicts:\n" +
         aligned_columns(closest);
}

/// A copy of the row, and of its `closest`, with the goal's error in front of the key `before`.
AnswerJson with_goal(const AnswerJson& row, const std::string& goal_key, double error,
                     const std::string& before) {
  if (row.is_null()) return row;
  AnswerJson copy;
  for (const auto& item : row.items()) {
    if (item.key() == before) copy[goal_key] = error;
    copy[item.key()] =
        item.key() == "closest" ? with_goal(item.value(), goal_key, error, before) : item.value();
  }
  return copy;
}

}  // namespace

std::string answer_label(const std::string& key, const AnswerJson& value) {
  if (value.is_null()) return key == "N" ? "none" : "-";
  if (value.is_string()) {
    const auto text = value.get<std::string>();
    return key == "shape" ? support::printable(text) : support::shortened(text, max_shown_formula);
  }
  if (value.is_array()) {
    constexpr std::size_t max_listed = 4;
    std::string text;
    for (std::size_t i = 0; i < std::min(value.size(), max_listed); ++i)
      text += (i == 0 ? "" : ",") + answer_label(key, value[i]);
    return value.size() > max_listed ? text + ",…" : text;
  }
  const auto number = value.get<double>();
  if (std::isnan(number) && key == "charge") return "-";
  if (key.starts_with("log10_") || key == "oscillation") return fmt::format("{:.2f}", number);
  return number == std::round(number) ? fmt::format("{}", number) : fmt::format("{:.6g}", number);
}

std::vector<std::string> table_keys(const AnswerColumns& columns, const AnswerJson& row) {
  std::vector<std::string> keys = columns.problem;
  keys.insert(keys.end(), columns.method.begin(), columns.method.end());
  for (const char* key :
       {"log10_error", "log10_field_error", "log10_cond", "oscillation", "force_x", "force_y",
        "scattering_width", "extinction_width", "charge", "digits"}) {
    if (row.contains(key)) keys.emplace_back(key);
  }
  keys.insert(keys.end(), columns.last.begin(), columns.last.end());
  return keys;
}

std::string aligned_columns(const std::vector<std::vector<std::string>>& lines) {
  Indices widths(lines.front().size());
  for (const auto& line : lines) {
    for (std::size_t c = 0; c < line.size(); ++c) {
      widths[c] = std::max(widths[c], support::character_count(line[c]));
    }
  }
  std::string text;
  for (const auto& line : lines) {
    for (std::size_t c = 0; c < line.size(); ++c) {
      const std::string padding(widths[c] - support::character_count(line[c]), ' ');
      text += c == 0 ? line[c] + padding : "  " + padding + line[c];
    }
    text += '\n';
  }
  return text;
}

void add_closest(AnswerJson& row, AnswerJson closest, std::optional<Count> predicted_n) {
  if (!closest.is_null()) closest["predicted_N"] = predicted_n ? AnswerJson(*predicted_n) : nullptr;
  row["closest"] = std::move(closest);
}

AnswerJson row_notes(double excess, bool has_formulas,
                     const std::optional<std::string>& cavity_note) {
  AnswerJson notes = AnswerJson::array();
  if (excess > 0) notes.push_back(large_error_text(excess, has_formulas));
  if (cavity_note) notes.push_back(*cavity_note);
  return notes;
}

void shorten_cavity_notes(std::vector<std::string>& notes) {
  constexpr std::size_t max_named = 8;
  if (notes.size() <= max_named) return;
  const std::size_t others = notes.size() - max_named;
  notes.resize(max_named);
  notes.push_back(
      fmt::format("{} such a note, which --json gives",
                  support::counted(static_cast<Count>(others), "more row has", "more rows have")));
}

std::string answers_json(const Answers& answers) {
  std::string text = "[";
  for (std::size_t i = 0; i < answers.count; ++i) {
    text += i == 0 ? "\n" : ",\n";
    text += answers.row(i).dump(-1, ' ', false, AnswerJson::error_handler_t::replace);
  }
  return text + "\n]\n";
}

std::string formatted_answers(std::span<const Goal> goals, std::span<const Answers> answers,
                              AnswerColumns columns, AnswerFormat format) {
  Answers all = answers.front();
  if (goals.size() > 1 || format == AnswerFormat::csv || format == AnswerFormat::latex) {
    const std::string key = goals.front().of_field ? "field_error" : "error";
    columns.problem.push_back(key);
    all = {all.count * goals.size(), [=](std::size_t i) {
             const std::size_t g = i % goals.size();
             return with_goal(answers[g].row(i / goals.size()), key, goals[g].error, "N");
           }};
  }
  if (format == AnswerFormat::json) return answers_json(all);
  if (format == AnswerFormat::csv) return answers_csv(all, columns);
  return format == AnswerFormat::latex ? answers_latex(all, columns) : answers_text(all, columns);
}

}  // namespace mfsweep::study
