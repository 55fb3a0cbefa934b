#pragma once

#include <utility>
#include <vector>

#include "solve/exact/exact.hpp"
#include "solve/measures/measures.hpp"

namespace mfsweep::solve {

/// What is compared on one piece of a wall. Each check is a functional of the scattered field, and
/// what it should equal there: the piece's conditions with their data, and then the field of each
/// region beside it with the reference.
template <Scalar T>
struct WallChecks {
  using Nodes = geometry::Nodes<RealOf<T>>;

  /// `filaments` are those of the task's loads, and must outlive it, as the task must.
  /// `free_constant` is empty, or a column that is taken from each row's errors.
  WallChecks(const FieldTask<T>& its_task, const ScatteredField<T>& its_field,
             const model::Piece& its_piece, std::span<const Index> its_filaments,
             View<const T> free_constant);
  WallChecks(const WallChecks&) = delete;
  WallChecks& operator=(const WallChecks&) = delete;

  [[nodiscard]] Index count() const { return std::ssize(functionals); }
  [[nodiscard]] bool is_error(Index check) const { return check >= condition_count; }
  /// True if the check's mean over the piece is left out.
  [[nodiscard]] bool is_about_mean(Index check) const {
    return is_error(check) && task.scene.has_free_constant() && task.scene.pieces().size() == 1;
  }
  /// A loads × nodes matrix of what a check should equal.
  [[nodiscard]] Matrix<T> wanted(Index check, const Nodes& nodes) const;
  /// The index in `sums` of a term's sum.
  [[nodiscard]] Index sum_of(const model::Term<T>& term) const;

  const FieldTask<T>& task;
  const ScatteredField<T>& field;
  model::Piece piece;
  std::span<const Index> filaments;
  std::vector<Functional<T>> functionals;
  Index condition_count = 0;
  std::vector<reference::OnWall<T>> references;  ///< one for each check of an error
  std::vector<Matrix<T>> constants;              ///< the constant_part of each functional
  /// The sums over sources that the terms need, each once: a region and a quantity.
  std::vector<std::pair<Index, Quantity>> sums;
};

/// The largest sizes of one check on a piece.
struct CheckSizes {
  std::vector<RowSize> misses;  ///< of the functional less what it should equal, for each task row
  std::vector<RowSize> wanted;  ///< of what it should equal, for each load
};

/// The typical rounding errors of one check of one load, at the worst place on a piece.
struct CheckRounding {
  Magnitude in_sum;
  Magnitude in_wanted;
};

/// On the whole piece, to 0.5%: one for each check. `rounding` has a list of loads for each check.
template <Scalar T>
std::vector<CheckSizes> sizes_on_whole_wall(const WallChecks<T>& checks,
                                            std::span<const std::vector<CheckRounding>> rounding);

/// The mean of each row's error over the probes of all walls, from each side that has a field.
template <Scalar T>
struct MeanError {
  Matrix<T> values;                   ///< a column
  kernel::Rounding rounding{};        ///< of the sum at the worst probe
  std::vector<Magnitude> in_exact{};  ///< the rounding of each load's reference
};
template <Scalar T>
MeanError<T> mean_error(const FieldTask<T>& task, const ScatteredField<T>& field, Where where);

/// Raises the largest size of each row to that in `rows`.
template <Scalar T>
void cover_rows(std::vector<RowSize>& sizes, const Matrix<T>& rows) {
  const std::vector<RowSize> more = row_sizes<T>(rows.view());
  sizes.resize(more.size());
  for (std::size_t i = 0; i < more.size(); ++i)
    sizes[i].largest = larger(sizes[i].largest, more[i].largest);
}

/// How far in |τ| the whole wall is followed into a corner. Each unit is a factor e in distance.
Index reach_into_corner(const Scene& scene, const Method& method, const model::Piece& piece);

}  // namespace mfsweep::solve
