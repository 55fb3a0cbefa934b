#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cli/solve/field_columns.hpp"
#include "store/field_draft.hpp"
#include "support/output_file.hpp"
#include "support/removed_on_signal.hpp"

namespace mfsweep::cli {

bool is_standard_output(const std::string& path);

/// Throws InputError unless the name tells CSV or HDF5, and a field may replace what is there.
void check_field_path(const std::string& path);

/// The field at points as CSV or HDF5, written part by part. The file appears whole or not at all,
/// and its draft is removed even if a signal ends the program. Only one may be open.
class FieldFile {
 public:
  /// `row_length` is that of a grid, or 0.
  FieldFile(const std::string& path, const Options& options, std::size_t points,
            std::size_t row_length);
  FieldFile(const FieldFile&) = delete;
  FieldFile& operator=(const FieldFile&) = delete;

  /// The next points, whose values are the last ones of the cell's field.
  void write(std::span<const Point> points, const CellResult& cell);
  /// Only HDF5 keeps the attributes.
  void commit(const store::Provenance& attributes);

 private:
  std::vector<FieldColumn> columns_;
  std::size_t written_ = 0;
  support::OutputFile file_;
  support::RemovedOnSignal draft_;
  std::optional<store::FieldDraft> hdf5_;
};

}  // namespace mfsweep::cli
