#pragma once

#include <cstddef>
#include <filesystem>
#include <fstream>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "mfsweep/geometry/curve.hpp"

namespace mfsweep::store {

/// Throws InputError for a file from `solve --field`.
[[noreturn]] void refuse_field(const std::filesystem::path& path, std::string_view cause);

/// Reads a CSV file from `solve --field` line by line, also after a spreadsheet has saved it.
/// Columns are found by their names, and those that a user has added are ignored.
class FieldTable {
 public:
  explicit FieldTable(const std::filesystem::path& path);

  /// False if the first line is not the header of a field. Nothing else may then be called.
  [[nodiscard]] bool is_field() const;
  /// The names of its columns of values, such as `total`.
  [[nodiscard]] const std::vector<std::string>& variables() const { return variables_; }

  /// Goes to the next line that is not blank. Returns false at the end.
  bool next();
  [[nodiscard]] Point point() const { return {number("x"), number("y")}; }
  /// An empty cell, `nan` and the infinities all give NaN.
  [[nodiscard]] double value(const std::string& variable) const;

 private:
  [[nodiscard]] std::vector<std::string> cells_of(std::string_view line) const;
  [[nodiscard]] double number(const std::string& name) const;

  std::filesystem::path path_;
  std::ifstream file_;
  char line_end_ = '\n';
  std::string separator_ = ",";
  std::map<std::string, std::size_t> columns_;
  std::vector<std::string> variables_;
  std::size_t width_ = 0;  ///< the number of cells in a line
  std::size_t line_ = 1;
  std::vector<std::string> cells_;
};

}  // namespace mfsweep::store
