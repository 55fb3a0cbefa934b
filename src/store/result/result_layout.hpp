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

/// Each enumerator's value is the size of the type in bytes.
enum class StoredType { int8 = 1, int16 = 2, float64 = 8 };

/// One dataset of a result that is not a coordinate.
struct DatasetLayout {
  std::string name;
  std::string long_name;
  std::vector<std::string> dimensions;
  StoredType type = StoredType::float64;
  /// For a dataset of codes, these are the meanings of 0, 1, 2, ...
  std::span<const std::string_view> flags{};
  bool may_be_absent = false;  ///< Files of earlier releases may lack the dataset.
  std::vector<std::size_t> shape{};

  [[nodiscard]] std::size_t size() const;
};

/// Returns the `long_name` of the dataset or dimension `name`. The tables' text, `for_filaments`,
/// is replaced where it would call a plane wave, a uniform field or a formula a filament.
std::string long_name_for_loads(const job::Job& job, std::string_view name,
                                std::string_view for_filaments);

/// True if the job's result has this measure. The widths also need a plane wave among its loads.
bool has_dataset(const mfs::MeasureInfo& measure, const job::Job& job);

/// Returns a dataset for each numeric key of the job's shapes, such as `shape_b`, with one value
/// for each shape. It is NaN for a shape without that key. Outlines add `outline_deviation`,
/// the largest of a shape's bodies.
std::map<std::string, std::vector<double>> shape_coordinates(const job::Job& job);

/// Returns `point_x` and `point_y`, the coordinates along `point`, if the job lists points.
std::map<std::string, std::vector<double>> point_coordinates(const job::Job& job);

/// Maps the index of a cell to that of its problem and filament in `log10_reference_error`.
class ReferenceIndex {
 public:
  explicit ReferenceIndex(const job::Grid& grid)
      : filaments_(grid.filament_count()), per_problem_(grid.cell_count() / grid.problem_count()) {}
  Count operator()(Count cell) const {
    return cell / per_problem_ * filaments_ + cell % filaments_;
  }

 private:
  Count filaments_;
  Count per_problem_;
};

/// Every dataset of the job's result, in the file's order.
std::vector<DatasetLayout> result_layout(const job::Job& job);

/// The size of the job's result file, to within a few kilobytes.
std::uint64_t result_bytes(const job::Job& job);

}  // namespace mfsweep::store
