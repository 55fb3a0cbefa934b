#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "job/job.hpp"
#include "store/journal/cell_row.hpp"

namespace mfsweep::store {

/// The value is the size in bytes.
enum class StoredType { int8 = 1, int16 = 2, float64 = 8 };

/// One dataset of a result that is not a coordinate.
struct DatasetLayout {
  std::string name;
  std::string long_name;
  std::vector<std::string> dimensions;
  StoredType type = StoredType::float64;
  std::span<const std::string_view> flags{};  ///< the meanings of 0, 1, 2, ..., if it has any
  bool may_be_absent = false;                 ///< from a file of an earlier release
  std::vector<std::size_t> shape{};

  [[nodiscard]] std::size_t size() const;
};

/// The numeric keys of the job's shapes, each once, as `shape_b` and the like. NaN for a shape
/// without that key. With outlines, also `outline_deviation`.
std::map<std::string, std::vector<double>> shape_coordinates(const job::Job& job);

/// Every dataset of the job's result, in the file's order.
std::vector<DatasetLayout> result_layout(const job::Job& job);

/// The size of the job's result file, to within a few kilobytes.
std::uint64_t result_bytes(const job::Job& job);

}  // namespace mfsweep::store
