#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "mfsweep/geometry/curve.hpp"

namespace mfsweep::store {

/// What a file of `solve --field` holds, or an evenly spread part of it.
struct StoredField {
  std::vector<Point> points;
  /// For an evenly spaced grid, this is the number of points in a row. It is 0 for a list.
  std::size_t row_length = 0;
  std::map<std::string, std::vector<double>, std::less<>> columns;  ///< a value for each point
  /// The attributes, which only HDF5 has.
  std::map<std::string, std::string, std::less<>> texts;
  std::map<std::string, double, std::less<>> numbers;
  std::size_t stored_points = 0;  ///< the number of points in the file
};

/// True if `solve --field` wrote this file, as CSV or as HDF5.
bool is_field_file(const std::filesystem::path& path);

/// Reads at most `max_side` points along each side of a grid, or `max_listed` points of a list.
/// Throws InputError if the file is damaged.
StoredField read_field(const std::filesystem::path& path, std::size_t max_side,
                       std::size_t max_listed);

}  // namespace mfsweep::store
