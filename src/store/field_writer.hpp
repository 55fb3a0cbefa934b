#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "store/result/temporary_result.hpp"
#include "support/posix_file.hpp"

namespace mfsweep::store {

struct FieldLayout {
  /// Each pair is a name and a long name.
  std::vector<std::pair<std::string, std::string>> variables{};
  std::size_t points = 0;
  /// For a grid, this is the number of points in a row, and the datasets have the dimensions (y,
  /// x). It is 0 for a list of points, whose only dimension is `point`.
  std::size_t row_length = 0;
};

/// Writes the field at a set of points to an HDF5 file. As in TemporaryResult, HDF5 only lays the
/// file out, and the values are written directly at their offsets. Messages call the file `name`.
class FieldWriter {
 public:
  FieldWriter(std::filesystem::path path, std::string name, const FieldLayout& layout);

  /// Both functions write one value for each point, starting at the point of index `first`.
  void write_points(std::size_t first, std::span<const Point> points);
  void write(std::string_view variable, std::size_t first, std::span<const double> values);
  void finish(const Attributes& attributes);

 private:
  template <class T>
  void write_values(std::string_view dataset, std::size_t first, std::span<const T> values);

  std::filesystem::path path_;
  std::string name_;
  std::size_t row_length_;
  DatasetExtents extents_;
  support::PosixFile file_;
};

/// True if a FieldWriter wrote this file. It is false if the file cannot be read.
bool holds_field(const std::filesystem::path& path);

}  // namespace mfsweep::store
