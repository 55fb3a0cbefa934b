#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "store/result/result_reader.hpp"

namespace mfsweep::study {

using Indices = std::vector<std::size_t>;

/// What a dimension stands for, whichever key the job used: `rho_aux` and `aux_ratio` are both
/// `aux`.
enum class Role {
  shape,
  n,
  aux,
  filament_size,
  filament_angle,
  formula,  ///< `incident`, `solution` or `data`
  source,
  observe,
  far_angle,
  point,
  body,
  problem,
  method
};
Role role_of(const store::ResultDimension& dimension);
bool is_filament(const store::ResultDimension& dimension);
/// True if the dimension says which problem is solved, and false if it says how.
bool poses_problem(const store::ResultDimension& dimension);

/// The word, or the shortest decimal that reads back as the number.
std::string coordinate_text(const store::ResultDimension& dimension, std::size_t index);
/// The coordinate for display: one printable line, with six significant digits unless it is whole.
std::string coordinate_label(const store::ResultDimension& dimension, std::size_t index);
/// That label, shortened to about `max_characters`. If another value then reads the same, its place
/// on the dimension, counted from 1, goes in front.
std::string short_coordinate(const store::ResultDimension& dimension, std::size_t index,
                             std::size_t max_characters);

/// The variable of this name. Throws InputError, with the choices, if there is none.
const store::ResultVariable& require_variable(const store::ResultReader& result,
                                              std::string_view name);

/// The indices of a variable's dimensions in ResultReader::dimensions(), slowest first.
Indices dimensions_of(const store::ResultReader& result, const store::ResultVariable& variable);

/// Finds the dimension of this name in `among`. A key such as `shape_b` finds `shape`. Throws
/// InputError, with the choices, and calls the thing that lacks the dimension `owner`.
std::size_t require_dimension(const store::ResultReader& result, std::string_view name,
                              const Indices& among, std::string_view owner);

/// At most `max_count` of the indices, evenly spread, with the first and the last.
Indices subsample(const Indices& indices, std::size_t max_count);

/// The values in use on each dimension of a result.
class Selection {
 public:
  /// A request is DIM=VALUE or DIM=FROM:TO, and those for one dimension add up. A dimension that
  /// none names keeps all its values. Each key of the shapes narrows `shape` further. Throws
  /// InputError, with the choices.
  explicit Selection(const store::ResultReader& result, std::span<const std::string> requests = {});

  /// The selected indices of a dimension. They are sorted, and there is at least one.
  [[nodiscard]] const Indices& operator[](std::size_t dimension) const { return kept_[dimension]; }
  [[nodiscard]] bool was_requested(std::size_t dimension) const { return requested_[dimension]; }
  [[nodiscard]] const std::vector<std::string>& requests() const { return requests_; }
  /// The number of combinations of values on these dimensions.
  [[nodiscard]] std::size_t count(const Indices& dimensions) const;

  void keep(std::size_t dimension, Indices indices);
  /// Leaves out values of the longest of these dimensions until count(dimensions) ≤ `max_count`.
  void thin(const Indices& dimensions, std::size_t max_count);

 private:
  std::vector<Indices> kept_;
  std::vector<bool> requested_;
  std::vector<std::string> requests_;
};

}  // namespace mfsweep::study
