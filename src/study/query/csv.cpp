#include "study/query/csv.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <vector>

#include "job/checks/overwrite_guard.hpp"
#include "mfs/keys/measure_table.hpp"
#include "study/query/variable_reader.hpp"
#include "support/output_file.hpp"

namespace mfsweep::study {
namespace {

/// One variable of the table. With `along`, it has a column for each selected value of that
/// dimension.
struct CsvColumn {
  VariableReader values;
  std::optional<std::size_t> along{};
};

bool could_start_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return false;
  if (text.front() != ' ' && first > 0) return true;
  constexpr std::array<std::string_view, 8> starts{"=", "+", "-", "@", "＝", "＋", "－", "＠"};
  return std::ranges::any_of(starts, [&](auto s) { return text.substr(first).starts_with(s); });
}

void add_columns_along(const store::ResultReader& result, Role role,
                       std::vector<CsvColumn>& columns) {
  const auto along = find_role(result, role);
  if (!along) return;
  for (const store::ResultVariable& variable : result.variables()) {
    if (variable.dimensions.size() > 1 &&
        variable.dimensions.back() == result.dimensions()[*along].name)
      columns.push_back({VariableReader(result, variable.name), along});
  }
}

std::vector<CsvColumn> cell_columns(const store::ResultReader& result) {
  constexpr const mfs::MeasureInfo* field_error = mfs::find_measure("log10_field_error");
  std::vector<CsvColumn> columns{{VariableReader(result, "status")}};
  std::vector<CsvColumn> later;
  std::vector<CsvColumn> last;  // New columns go last, so that the others keep their places.
  for (const VariableReader& measure : stored_measures(result)) {
    const mfs::MeasureInfo* info = mfs::find_measure(measure.name());
    if (info == field_error) continue;
    const bool is_first = info < mfs::measure_table.data() + mfs::first_measures;
    (is_first ? columns : info < field_error ? later : last).push_back({measure});
  }
  for (const char* name : {"digits", "cond_status"})
    columns.push_back({VariableReader(result, name)});
  add_columns_along(result, Role::observe, columns);
  columns.insert(columns.end(), later.begin(), later.end());
  for (const VariableReader& values : stored_geometry(result)) columns.push_back({values});
  add_columns_along(result, Role::far_angle, columns);
  if (result.find_variable(field_error->name))
    columns.push_back({VariableReader(result, field_error->name)});
  add_columns_along(result, Role::point, columns);
  columns.insert(columns.end(), last.begin(), last.end());
  add_columns_along(result, Role::body, columns);
  return columns;
}

std::vector<CsvColumn> map_columns(const store::ResultReader& result,
                                   const store::ResultVariable& map) {
  std::vector<CsvColumn> columns;
  if (const auto status = status_for(result, map); status && status->name() != map.name) {
    columns.push_back({*status});
  }
  columns.push_back({VariableReader(result, map.name)});
  if (map.dimensions.size() < 2 || map.dimensions.back() != "point") return columns;
  for (const store::ResultVariable& place : result.variables()) {
    if (place.dimensions == std::vector<std::string>{"point"})
      columns.push_back({VariableReader(result, place.name)});
  }
  return columns;
}

std::string csv_headings(const store::ResultReader& result, const Selection& selection,
                         const CsvColumn& column) {
  if (!column.along) return csv_field(column.values.name()) + ',';
  std::string text;
  for (const std::size_t i : selection[*column.along]) {
    const std::string at = coordinate_text(result.dimensions()[*column.along], i);
    text += csv_field(column.values.name() + "_at_" + at) + ',';
  }
  return text;
}

void append_csv_value(std::string& text, VariableReader& values, const MultiIndex& indices) {
  if (!values.words().empty()) {
    text += values.word_at(indices);
  } else if (const double value = values.at(indices); std::isnan(value)) {
    text += "nan";
  } else {
    std::array<char, 32> digits{};
    text.append(digits.data(), fmt::format_to(digits.data(), FMT_COMPILE("{}"), value));
  }
  text += ',';
}

}  // namespace

std::string csv_field(std::string_view text) {
  const std::string_view guard = could_start_formula(text) ? "'" : "";
  // Some spreadsheets also split at semicolons, tabs or spaces.
  if (guard.empty() && text.find_first_of(",;\"\t\r\n #") == std::string_view::npos) {
    return std::string(text);
  }
  std::string field = fmt::format("\"{}", guard);
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  return field + '"';
}

void export_csv(const store::ResultReader& result, const Selection& selection,
                const std::optional<std::string>& map, const std::filesystem::path& output) {
  job::refuse_to_replace(output, job::OutputKind::table);
  const store::ResultVariable& rows = require_variable(result, map.value_or("status"));
  const Indices dimensions = dimensions_of(result, rows);
  std::vector<CsvColumn> columns = map ? map_columns(result, rows) : cell_columns(result);

  support::OutputFile file(output);
  std::string text;
  for (const std::string& name : rows.dimensions) text += csv_field(name) + ',';
  for (const CsvColumn& column : columns) text += csv_headings(result, selection, column);
  text.back() = '\n';

  MultiIndex previous(result.dimensions().size(), SIZE_MAX);
  MultiIndex inner;
  std::vector<std::string> fields(previous.size());
  for_each_index(selection, dimensions, first_selected(result, selection),
                 [&](const MultiIndex& indices) {
                   for (const std::size_t d : dimensions) {
                     if (indices[d] != previous[d]) {
                       const store::ResultDimension& dimension = result.dimensions()[d];
                       const std::string value = coordinate_text(dimension, indices[d]);
                       fields[d] = (dimension.words.empty() ? value : csv_field(value)) + ',';
                       previous[d] = indices[d];
                     }
                     text += fields[d];
                   }
                   for (CsvColumn& column : columns) {
                     if (!column.along) {
                       append_csv_value(text, column.values, indices);
                       continue;
                     }
                     inner = indices;
                     for (const std::size_t i : selection[*column.along]) {
                       inner[*column.along] = i;
                       append_csv_value(text, column.values, inner);
                     }
                   }
                   text.back() = '\n';
                   if (text.size() > std::size_t{1} << 16) {
                     file.write(text);
                     text.clear();
                   }
                 });
  file.write(text);
  file.commit();
}

}  // namespace mfsweep::study
