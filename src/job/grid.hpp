#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "job/sequence.hpp"
#include "mfsweep/mfs/cell.hpp"

namespace mfsweep {

/// In the order of the result file's dimensions. The last two are the filament axes.
enum class AxisId { shape, scheme, placement, oversampling, solver, precision, n, aux, fil, phi };
inline constexpr std::size_t axis_count = 10;

struct Axis {
  AxisId id = AxisId::shape;
  std::string name{};  ///< the job's key, such as `rho_aux` or `aux_ratio`
  std::string long_name{};
  bool is_dimension = false;  ///< in the result file; if not, the axis has one value
  bool is_filament = false;
  /// Every axis has numbers. Those of a text axis are enumerators, Method::digits or shape indices.
  Sequence numbers{};
  std::vector<std::string> words{};  ///< the values of a text axis; otherwise empty
  std::vector<Count> word_order{};   ///< indices that sort `words`; a Grid fills it

  [[nodiscard]] Count size() const { return numbers.size(); }
  [[nodiscard]] bool is_text() const { return !words.empty(); }
  [[nodiscard]] double number(Count index) const { return numbers[index]; }
  /// The word, or the shortest decimal that reads back as the number.
  [[nodiscard]] std::string text(Count index) const;
};

/// A place in the grid: an index on each axis, dimension or not.
struct Coordinates {
  std::array<Count, axis_count> index{};

  Count& operator[](AxisId id) { return index[static_cast<std::size_t>(id)]; }
  Count operator[](AxisId id) const { return index[static_cast<std::size_t>(id)]; }
  bool operator==(const Coordinates&) const = default;
};

/// All cells of a job, in the row-major order of the result file:
/// cell = matrix × filament_count() + filament, with the shape slowest and `phi_fil` fastest.
class Grid {
 public:
  Grid() = default;
  explicit Grid(std::array<Axis, axis_count> axes);

  [[nodiscard]] const std::array<Axis, axis_count>& axes() const { return axes_; }
  [[nodiscard]] const Axis& axis(AxisId id) const { return axes_[static_cast<std::size_t>(id)]; }
  /// The axis of this name, or null.
  [[nodiscard]] const Axis* find(std::string_view name) const;

  [[nodiscard]] Count matrix_count() const { return matrices_; }
  [[nodiscard]] Count filament_count() const { return filaments_; }
  [[nodiscard]] Count cell_count() const { return matrices_ * filaments_; }

  [[nodiscard]] Coordinates coordinates(Count matrix, Count filament = 0) const;
  [[nodiscard]] Count matrix_index(const Coordinates& at) const;
  [[nodiscard]] Count filament_index(const Coordinates& at) const;
  [[nodiscard]] Count cell_index(const Coordinates& at) const;

  /// The matrix's place in Job::shapes.
  [[nodiscard]] std::size_t shape_index(Count matrix) const;
  [[nodiscard]] Method method(Count matrix) const;
  [[nodiscard]] Method method(const Coordinates& at) const;
  [[nodiscard]] Filament filament(Count index) const;
  [[nodiscard]] std::vector<Filament> filaments() const;
  [[nodiscard]] int largest_n() const;

 private:
  std::array<Axis, axis_count> axes_{};
  Count matrices_ = 0;
  Count filaments_ = 0;
};

}  // namespace mfsweep
