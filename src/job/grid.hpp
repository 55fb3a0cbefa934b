#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "job/sequence.hpp"
#include "mfs/keys/axis_table.hpp"

namespace mfsweep::job {

/// A cell of the grid, as an index on every axis, including those that have one value.
using Coordinates = std::array<Count, mfs::axis_count>;

/// The values that one key of a job sweeps over.
struct Axis {
  /// Which of the axis' alternative keys the job uses.
  const mfs::AxisKey* key = mfs::axis_table.data();
  /// True if the result file has a dimension for this axis. Otherwise the axis has one value.
  bool is_dimension = false;
  /// Every axis has numbers. Those of a text axis are enumerators, Method::digits, or the indices
  /// of shapes or formulas.
  Sequence numbers{};
  std::vector<std::string> words{};  ///< the values of a text axis; otherwise empty
  std::vector<Count> word_order{};   ///< the indices that sort `words`; Grid's constructor fills it
  /// The default for each wall, if the key is not given and the job's walls differ in its default.
  /// The axis then has size 1, and its value in a cell must be read by number_at or text_at.
  std::vector<double> by_wall{};

  [[nodiscard]] mfs::AxisId id() const { return mfs::axis_of(*key); }
  [[nodiscard]] std::string name() const { return std::string(key->name); }
  [[nodiscard]] mfs::Changes changes() const { return key->changes; }
  [[nodiscard]] Count size() const { return numbers.size(); }
  [[nodiscard]] bool is_text() const { return !words.empty(); }
  [[nodiscard]] double number(Count index) const { return numbers[index]; }
  /// The word, or the shortest decimal that reads back as the number.
  [[nodiscard]] std::string text(Count index) const;
  /// The value in one cell.
  [[nodiscard]] double number_at(const Coordinates& at) const {
    return by_wall.empty() ? number(at[id()]) : by_wall[at[mfs::axis::wall]];
  }
  [[nodiscard]] std::string text_at(const Coordinates& at) const;
  /// A copy without `by_wall`, as it is for the wall of this index.
  [[nodiscard]] Axis for_wall(Count wall) const;
};

/// The Cartesian product of a job's axes. Cells are numbered in the row-major order of the result
/// file: cell = line × filament_count() + filament, with the shape slowest and `phi_fil` fastest. A
/// variant is one combination of the axes that change only the right-hand side, such as `noise`. A
/// line is one matrix with one variant.
class Grid {
 public:
  Grid() = default;
  explicit Grid(std::array<Axis, mfs::axis_count> axes);

  [[nodiscard]] const std::array<Axis, mfs::axis_count>& axes() const { return axes_; }
  [[nodiscard]] const Axis& axis(mfs::AxisId id) const { return axes_[id]; }
  /// The axis of this name, or null.
  [[nodiscard]] const Axis* find(std::string_view name) const;

  /// The product of the sizes of the axes `begin` to `end` − 1.
  [[nodiscard]] Count count(mfs::AxisId begin, mfs::AxisId end) const;
  /// The number of combinations of the axes that change the physical problem, which vary slowest.
  [[nodiscard]] Count problem_count() const {
    return count(0, mfs::first_axis(mfs::Changes::matrix));
  }
  [[nodiscard]] Count matrix_count() const { return matrices_; }
  [[nodiscard]] Count filament_count() const { return filaments_; }
  [[nodiscard]] Count cell_count() const { return matrices_ * variants_ * filaments_; }
  [[nodiscard]] Count variant_count() const { return variants_; }

  [[nodiscard]] Count line_of(Count matrix, Count variant) const {
    return (matrix / lines_per_variant_ * variants_ + variant) * lines_per_variant_ +
           matrix % lines_per_variant_;
  }
  [[nodiscard]] Count matrix_of_line(Count line) const {
    return variants_ == 1 ? line
                          : line / lines_per_variant_ / variants_ * lines_per_variant_ +
                                line % lines_per_variant_;
  }
  [[nodiscard]] Count variant_of_line(Count line) const {
    return variants_ == 1 ? 0 : line / lines_per_variant_ % variants_;
  }

  [[nodiscard]] Coordinates cell_coordinates(Count cell) const;
  [[nodiscard]] Coordinates coordinates(Count matrix, Count filament = 0, Count variant = 0) const {
    return cell_coordinates(line_of(matrix, variant) * filaments_ + filament);
  }
  [[nodiscard]] Count matrix_index(const Coordinates& at) const;
  [[nodiscard]] Count filament_index(const Coordinates& at) const;
  [[nodiscard]] Count cell_index(const Coordinates& at) const;

  /// The index of the matrix's shape in Job::shapes.
  [[nodiscard]] std::size_t shape_index(Count matrix) const;
  /// A copy of `base` in which each axis has its value at `at`.
  [[nodiscard]] mfs::Settings settings(const Coordinates& at, mfs::Settings base = {}) const;
  [[nodiscard]] Method method(Count matrix) const { return settings(coordinates(matrix)).method; }

  [[nodiscard]] Filament filament(Count index) const {
    return settings(coordinates(0, index)).filament;
  }
  [[nodiscard]] std::vector<Filament> filaments() const;
  [[nodiscard]] int largest_n() const;

 private:
  std::array<Axis, mfs::axis_count> axes_{};
  Count matrices_ = 0;
  Count variants_ = 0;
  Count filaments_ = 0;
  Count lines_per_variant_ = 0;  ///< how many consecutive lines share one variant
};

}  // namespace mfsweep::job
