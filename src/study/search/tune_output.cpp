// The rows of `tune` in words: as JSON, as a table, and as `solve` commands.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>

#include "job/setting.hpp"
#include "mfs/keys/measure_table.hpp"
#include "mfs/keys/words.hpp"
#include "model/scene.hpp"
#include "store/result/result_layout.hpp"
#include "study/errors/error_excess.hpp"
#include "study/query/answer_text.hpp"
#include "study/query/caveats.hpp"
#include "study/search/row_search.hpp"
#include "study/search/tune.hpp"
#include "support/spelling.hpp"
#include "support/text.hpp"
#include "support/wording.hpp"

namespace mfsweep::study {
namespace {

using TunedJson = nlohmann::ordered_json;

TunedJson tuned_coordinate(const job::Axis& axis, const TunedRow& row) {
  if (axis.id() == mfs::axis::n) return row.method.n;
  if (axis.id() == mfs::axis::grading) return row.method.grading;
  const Count index = row.at[axis.id()];
  return axis.is_text() ? TunedJson(axis.words[index]) : coordinate_json(axis.number(index));
}

/// Whether the rows state this axis.
bool is_tuned_column(const job::Job& job, const job::Axis& axis) {
  return axis.is_dimension || (axis.id() == mfs::axis::grading && job.has_corners());
}

/// The keys that give the auxiliary curve: `aux_depth`, and `rho_aux` if the job has circles.
std::vector<std::string> size_keys(const job::Job& job) {
  std::vector<std::string> keys{"aux_depth"};
  const job::Axis& placements = job.grid.axis(mfs::axis::placement);
  if (std::ranges::count(placements.words, word(Placement::circle)) > 0)
    keys.emplace_back("rho_aux");
  return keys;
}

std::string size_key(const TunedRow& row) {
  return std::string(mfs::key_in_use(mfs::axis::aux, {.aux_scale = row.aux_scale()}).name);
}

/// A row as JSON. Without a cell, only the values that depend on the problem alone are filled in.
TunedJson tuned_entry(const job::Job& job, const TunedRow& row, bool with_cell,
                      const std::map<std::string, std::vector<double>>& shape_numbers) {
  TunedJson entry;
  const auto of_cell = [&](const auto& value) {
    return with_cell ? TunedJson(value) : TunedJson();
  };
  for (const job::Axis& axis : job.grid.axes()) {
    if (!is_tuned_column(job, axis)) continue;
    if (axis.id() == mfs::axis::aux) {
      for (const std::string& key : size_keys(job))
        entry[key] = key == size_key(row) ? of_cell(row.method.aux) : TunedJson();
      continue;
    }
    const TunedJson value = tuned_coordinate(axis, row);
    entry[axis.name()] = poses_problem(axis) ? value : of_cell(value);
  }
  entry["aux_ratio"] = of_cell(row.aux_ratio);
  for (const mfs::MeasureInfo& measure : mfs::measure_table) {
    if (!mfs::has_dataset(measure, job.options)) continue;
    const double value = measure.field.get(row.cell);
    entry[std::string(measure.name)] =
        measure.flags.empty() ? of_cell(value)
                              : of_cell(measure.flags[static_cast<std::size_t>(value)]);
  }
  if (job.options.charge) entry["charge"] = of_cell(row.cell.charge);
  entry["digits"] = of_cell(row.cell.digits);
  entry["below_floor"] = row.below_floor;
  entry["status"] = of_cell(word(row.cell.status));
  entry["depth"] = entry["aux_depth"];
  const bool is_known = with_cell || !job.grid.axis(mfs::axis::placement).is_dimension;
  entry["critical_depth"] = is_known ? row.critical_depth : no_value;
  for (const auto& [name, values] : shape_numbers)
    entry[name] = values[static_cast<std::size_t>(row.at[mfs::axis::shape])];
  entry["matrices"] = row.matrices;
  entry["notes"] = with_cell
                       ? row_notes(row.excess, model::has_formulas(job.options), row.cavity_note)
                       : TunedJson::array();
  return entry;
}

Answers tuned_answers(const job::Job& job, const TuneTable& table) {
  return {table.rows.size(), [&, numbers = store::shape_coordinates(job)](std::size_t i) {
            const TunedRow& row = table.rows[i];
            TunedJson entry = tuned_entry(job, row, row.found, numbers);
            const bool has_closest = !row.found && row.has_cell();
            add_closest(entry, has_closest ? tuned_entry(job, row, true, numbers) : TunedJson(),
                        row.predicted_n);
            return entry;
          }};
}

/// Whether an argument of --set gives this key, or one that it replaces.
bool is_replaced_by(const mfs::AxisKey& own, std::string_view argument) {
  const std::size_t start = argument.find_first_not_of(" \t");
  const auto* key = mfs::find_axis_key(
      job::canonical_key(argument.substr(start, argument.find_first_of(" \t.=", start) - start)));
  return key && (key == &own || mfs::exclude_each_other(*key, own));
}

std::string solve_line(const job::Job& job, const TuneTable& table, const TunedRow& row,
                       const std::string& file, std::vector<std::string> overrides) {
  for (const job::Axis& axis : job.grid.axes()) {
    const bool is_searched = axis.id() == mfs::axis::n || axis.id() == mfs::axis::aux ||
                             (axis.id() == mfs::axis::grading && searches_grading(job) &&
                              job.shapes[row.at[mfs::axis::shape]].bodies.has_corners());
    if (!is_searched && axis.size() == 1) continue;
    const Count index = row.at[axis.id()];
    std::string value = axis.text(index);
    if (is_searched) value = fmt::format("{}", axis.key->field.get({.method = row.method}));
    if (axis.id() == mfs::axis::shape) value = job.shapes[static_cast<std::size_t>(index)].table;
    if (axis.key->takes_formulas()) value = support::toml_string(value);
    std::erase_if(overrides, [&](const auto& each) { return is_replaced_by(*axis.key, each); });
    overrides.push_back((axis.id() == mfs::axis::aux ? size_key(row) : axis.name()) + "=" + value);
  }
  overrides.emplace_back("probes=auto");
  if (table.error_floor != job.options.error_floor)
    overrides.push_back(fmt::format("error_floor={}", table.error_floor));

  std::string line = "mfsweep solve";
  if (!file.empty()) line += " " + support::shell_word(file.starts_with('-') ? "./" + file : file);
  for (const std::string_view each : overrides) {
    const std::size_t equals = each.find('=');
    line += fmt::format(" --set {}={}", support::shell_word(each.substr(0, equals)),
                        support::shell_word(each.substr(equals + 1)));
  }
  return line + '\n';
}

std::string problem_in_words(const job::Job& job, const TunedRow& row) {
  std::string text;
  for (const job::Axis& axis : job.grid.axes()) {
    if (!axis.is_dimension || !poses_problem(axis)) continue;
    const std::string value = axis.text(row.at[axis.id()]);
    text += text.empty() ? support::printable(value)
                         : fmt::format(", {} = {}", axis.name(),
                                       support::shortened(value, max_shown_formula));
  }
  return text;
}

AnswerColumns tuned_columns(const job::Job& job) {
  AnswerColumns columns;
  for (const job::Axis& axis : job.grid.axes()) {
    if (is_tuned_column(job, axis) && axis.id() != mfs::axis::aux)
      (poses_problem(axis) ? columns.problem : columns.method).push_back(axis.name());
  }
  std::vector<std::string> sizes = size_keys(job);
  if (sizes.size() > job.grid.axis(mfs::axis::placement).words.size())  // there are only circles
    sizes.erase(sizes.begin());
  columns.method.insert(columns.method.end(), sizes.begin(), sizes.end());
  const auto has_ratio = [](const job::Shape& shape) {
    return shape.bodies.centred_curve() != nullptr;
  };
  if (std::ranges::any_of(job.shapes, has_ratio)) columns.method.emplace_back("aux_ratio");
  columns.last = {"matrices"};
  return columns;
}

/// The `solve` commands of the cells that reach their goal, and then those of the closest cells.
std::string solve_lines(const job::Job& job, std::span<const TuneTable> tables,
                        const std::string& file, const std::vector<std::string>& overrides) {
  std::string text;
  for (const bool found : {true, false}) {
    std::string lines;
    for (std::size_t i = 0; i < tables.front().rows.size(); ++i) {
      for (const TuneTable& table : tables) {
        const TunedRow& row = table.rows[i];
        if (row.has_cell() && row.found == found)
          lines += solve_line(job, table, row, file, overrides);
      }
    }
    if (!lines.empty())
      text += fmt::format("\nTo see {} cell:\n{}", found ? "each" : "each closest", lines);
  }
  return text;
}

std::vector<std::string> tuned_table_notes(const job::Job& job, const TuneTable& table) {
  constexpr std::size_t max_named = 8;
  std::vector<std::string> notes;
  LargeErrorCount errors{.has_formulas = model::has_formulas(job.options)};
  for (const TunedRow& row : table.rows) {
    errors.add(row.excess);
    if (row.cavity_note)
      notes.push_back(fmt::format("{}: {}", problem_in_words(job, row), *row.cavity_note));
  }
  shorten_cavity_notes(notes);
  if (const auto warning = errors.warning()) notes.push_back(*warning);
  std::size_t hindered = 0;
  for (const TunedRow& row : table.rows) {
    if ((!row.below_floor && row.obstacle.empty()) || ++hindered > max_named) continue;
    notes.push_back(fmt::format(
        "{}: {}", problem_in_words(job, row),
        row.below_floor
            ? fmt::format("the reference is good to {:.1e} only, so no cell vouches for an error "
                          "under 50 times that",
                          std::pow(10, row.cell.log10_reference_error))
            : support::printable(row.obstacle)));
  }
  if (hindered > max_named)
    notes.push_back(fmt::format(
        "{} met such an obstacle",
        support::counted(static_cast<Count>(hindered - max_named), "more row", "more rows")));
  if (table.error_floor != job.options.error_floor) {
    notes.push_back(fmt::format("{:g} is under the job's error_floor, so the search used {:g}",
                                table.goal.error, table.error_floor));
  }
  for (const job::Shape& shape : job.shapes) {
    if (const double deviation = outline_deviation(shape); !std::isnan(deviation))
      notes.push_back(outline_caveat(shape.label, deviation));
  }
  return notes;
}

}  // namespace

std::string tune_output(const job::Job& job, std::span<const TuneTable> tables, AnswerFormat format,
                        const std::string& file, const std::vector<std::string>& overrides) {
  std::vector<Goal> goals;
  std::vector<Answers> answers;
  for (const TuneTable& table : tables) {
    goals.push_back(table.goal);
    answers.push_back(tuned_answers(job, table));
  }
  const std::string text = formatted_answers(goals, answers, tuned_columns(job), format);
  return format == AnswerFormat::text ? text + solve_lines(job, tables, file, overrides) : text;
}

std::vector<std::string> tune_notes(const job::Job& job, std::span<const TuneTable> tables) {
  std::vector<Goal> goals;
  std::vector<std::vector<std::string>> notes;
  for (const TuneTable& table : tables) {
    goals.push_back(table.goal);
    notes.push_back(tuned_table_notes(job, table));
  }
  return notes_of_goals(goals, notes);
}

}  // namespace mfsweep::study
