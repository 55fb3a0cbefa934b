#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "store/result/result_reader.hpp"

namespace mfsweep::study {

using Indices = std::vector<std::size_t>;

/// What a dimension means to a study, whichever scale the job used.
enum class Role {
  shape,
  n,
  aux,
  filament_size,
  filament_angle,
  source,
  observe,
  far_angle,
  problem,
  method
};
Role role_of(const store::ResultDimension& dimension);
bool is_filament(const store::ResultDimension& dimension);
/// Whether it says which problem is solved, and not how.
bool poses_problem(const store::ResultDimension& dimension);

/// The word, or the shortest decimal that reads back as the number.
std::string coordinate_text(const store::ResultDimension& dimension, std::size_t index);
/// The same for the eye: one printable line, with six digits of a fraction.
std::string coordinate_label(const store::ResultDimension& dimension, std::size_t index);

/// Throws InputError, with the choices, if there is none of that name.
const store::ResultVariable& require_variable(const store::ResultReader& result,
                                              std::string_view name);

/// The places of a variable's dimensions in ResultReader::dimensions(), slowest first.
Indices dimensions_of(const store::ResultReader& result, const store::ResultVariable& variable);

/// The one of `among` that has this name; a shape's key names `shape`. Throws InputError, with the
/// choices.
std::size_t require_dimension(const store::ResultReader& result, std::string_view name,
                              const Indices& among, std::string_view owner);

/// At most `most` of the indices, evenly spread, with the first and the last.
Indices spread(const Indices& indices, std::size_t most);

/// The values in use on each dimension of a result.
class Selection {
 public:
  /// A request is DIM=VALUE or DIM=FROM:TO, and those for one dimension add up. A dimension that
  /// none names keeps all its values. Each key of the shapes narrows `shape` further. Throws
  /// InputError, with the choices.
  explicit Selection(const store::ResultReader& result, std::span<const std::string> requests = {});

  /// Rising, and never empty.
  [[nodiscard]] const Indices& operator[](std::size_t dimension) const { return kept_[dimension]; }
  [[nodiscard]] bool was_requested(std::size_t dimension) const { return requested_[dimension]; }
  [[nodiscard]] const std::vector<std::string>& requests() const { return requests_; }
  /// The number of combinations of values on these dimensions.
  [[nodiscard]] std::size_t count(const Indices& dimensions) const;

  void keep(std::size_t dimension, Indices indices);
  /// Leaves out values of the longest of these dimensions until count(dimensions) ≤ `most`.
  void thin(const Indices& dimensions, std::size_t most);

 private:
  std::vector<Indices> kept_;
  std::vector<bool> requested_;
  std::vector<std::string> requests_;
};

}  // namespace mfsweep::study
