#include "store/field_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "mfsweep/error.hpp"
#include "outline/read/outline_cells.hpp"
#include "support/spelling.hpp"
#include "support/text.hpp"

namespace mfsweep::store {

void refuse_field(const std::filesystem::path& path, std::string_view cause) {
  throw InputError(
      support::printable(fmt::format("{}: the field is damaged ({})", path.string(), cause)));
}

FieldTable::FieldTable(const std::filesystem::path& path) : path_(path) {
  std::error_code ignored;
  if (is_regular_file(path, ignored)) file_.open(path);
  std::string header(4096, '\0');
  file_.read(header.data(), std::ssize(header));
  header.resize(std::min<std::size_t>(header.find_first_of("\r\n"), file_.gcount()));
  file_.clear();
  if (file_.seekg(std::ssize(header)).get() == '\r') {
    line_end_ = file_.peek() == '\n' ? static_cast<char>(file_.get()) : '\r';
  }

  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  if (header.starts_with(byte_order_mark)) header.erase(0, byte_order_mark.size());
  if (const auto first = header.find_first_of(",;\t"); first != std::string::npos)
    separator_ = header[first];
  const std::vector<std::string> names = cells_of(header);
  width_ = names.size();
  const auto has_column = [&](const std::string& name) {
    const auto found = std::ranges::find(names, support::lower_case(name));
    if (found == names.end()) return false;
    columns_[name] = found - names.begin();
    return true;
  };
  if (!has_column("x") || !has_column("y")) return;
  for (const std::string name : {"scattered", "total", "reference", "Hx", "Hy"}) {
    for (const std::string& part : {name, name + "_imag"}) {
      if (has_column(part)) variables_.push_back(part);
    }
  }
}

bool FieldTable::is_field() const { return !variables_.empty(); }

// Each is in lower case, and without the spaces and quotes around it.
std::vector<std::string> FieldTable::cells_of(std::string_view line) const {
  std::vector<std::string> cells = support::split(support::lower_case(line), separator_);
  for (std::string& cell : cells) cell = std::string(outline::trimmed(cell, " \t\r\n\""));
  return cells;
}

bool FieldTable::next() {
  for (std::string line; std::getline(file_, line, line_end_);) {
    ++line_;
    cells_ = cells_of(line);
    if (std::ranges::all_of(cells_, &std::string::empty)) continue;
    if (cells_.size() != width_)
      refuse_field(path_, fmt::format("line {} does not have {} columns", line_, width_));
    return true;
  }
  return false;
}

double FieldTable::number(const std::string& name) const {
  std::string text = cells_[columns_.at(name)];
  std::ranges::replace(text, ',', '.');  // a decimal comma, beside another separator
  if (const auto value = support::parse_number(text)) return *value;
  refuse_field(path_, fmt::format("line {} has no number for {}", line_, name));
}

double FieldTable::value(const std::string& variable) const {
  const std::string& text = cells_[columns_.at(variable)];
  if (text.empty() || text == "nan" || text == "inf" || text == "-inf") return std::nan("");
  return number(variable);
}

}  // namespace mfsweep::store
