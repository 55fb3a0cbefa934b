#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cli/solve/field_columns.hpp"
#include "store/field_writer.hpp"
#include "support/output_file.hpp"

namespace mfsweep::cli {

/// Throws InputError unless the name ends in .csv or .h5, and any existing file may be replaced.
void check_field_path(const std::string& path);

/// Writes the field at points as CSV or HDF5, in batches. The file is replaced atomically, and its
/// temporary file is removed even if a signal ends the program. Only one may be open at a time.
class FieldFile {
 public:
  /// `points` is their total number. `row_length` is the length of a grid's rows, or 0 for a list.
  /// `with_text` adds the columns of a FieldText, unless the file is HDF5.
  FieldFile(const std::string& path, const Options& options, std::size_t points,
            std::size_t row_length, bool with_text);
  FieldFile(const FieldFile&) = delete;
  FieldFile& operator=(const FieldFile&) = delete;

  [[nodiscard]] bool takes_text() const { return text_columns_ > 0; }
  /// Appends `points`. Their values are the last points.size() entries of `cell.field`. If the file
  /// takes text, `texts` has an entry for each point.
  void write(std::span<const Point> points, const CellResult& cell,
             std::span<const FieldText> texts);
  /// Only HDF5 keeps the attributes.
  void commit(const store::Attributes& attributes);

 private:
  std::vector<FieldColumn> columns_;
  int text_columns_ = 0;
  std::size_t written_ = 0;
  support::OutputFile file_;
  support::RemovedOnSignal cleanup_;
  std::optional<store::FieldWriter> hdf5_;
};

}  // namespace mfsweep::cli
