#pragma once

#include <utility>
#include <vector>

#include "solve/exact/exact.hpp"
#include "solve/measures/measures.hpp"

namespace mfsweep::solve {

/// What is compared on one wall. Each check is a functional of the scattered field, and what it
/// should equal there: the wall's conditions with their data, and last the field with the
/// reference, if the scene has one.
template <Scalar T>
struct WallChecks {
  using Nodes = geometry::Nodes<RealOf<T>>;

  /// `filaments` are those of the task's loads, and must outlive it, as the task must.
  WallChecks(const FieldTask<T>& its_task, const ScatteredField<T>& its_field, Index its_wall,
             std::span<const Index> its_filaments);

  [[nodiscard]] Index count() const { return std::ssize(functionals); }
  [[nodiscard]] bool is_error(Index check) const { return reference && check + 1 == count(); }
  /// True if the check's mean over the wall is left out.
  [[nodiscard]] bool is_about_mean(Index check) const {
    return is_error(check) && task.scene.has_free_constant();
  }
  /// A loads × nodes matrix of what a check should equal.
  [[nodiscard]] Matrix<T> wanted(Index check, const Nodes& nodes) const;
  /// The index in `sums` of a term's sum.
  [[nodiscard]] Index sum_of(const model::Term<T>& term) const;

  const FieldTask<T>& task;
  const ScatteredField<T>& field;
  Index wall;
  std::span<const Index> filaments;
  reference::OnWall<T> reference;
  std::vector<Functional<T>> functionals;
  std::vector<Matrix<T>> constants;  ///< the constant_part of each functional
  /// The sums over sources that the terms need, each once: a region and a quantity.
  std::vector<std::pair<Index, Quantity>> sums;
};

/// The largest sizes of one check on a wall.
struct CheckSizes {
  std::vector<RowSize> misses;  ///< of the functional less what it should equal, for each task row
  std::vector<RowSize> wanted;  ///< of what it should equal, for each load
};

/// The typical rounding errors of one check of one load, at the worst place on a wall.
struct CheckRounding {
  Magnitude in_sum;
  Magnitude in_wanted;
};

/// On the whole wall, to 0.5%: one for each check. `rounding` has a list of loads for each check.
template <Scalar T>
std::vector<CheckSizes> sizes_on_whole_wall(const WallChecks<T>& checks,
                                            std::span<const std::vector<CheckRounding>> rounding);

}  // namespace mfsweep::solve
