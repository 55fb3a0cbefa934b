#pragma once

#include <vector>

#include "model/scene_geometry.hpp"

// What is taken of the scattered fields at a point: a wall's condition, or just a region's field.
namespace mfsweep::model {

/// One quantity of one region's field, in the units of its kernel's sums, times a weight.
template <Scalar T>
struct Term {
  Index region = 0;
  Quantity quantity = Quantity::value;
  T weight;
};

/// A sum of terms at each of some targets.
template <Scalar T>
struct Functional {
  std::vector<Term<T>> terms;
  Index wall = none;  ///< whose condition it is, if any
  double unit = 1;    ///< takes its values to the job's units
  T data_weight{};  ///< takes a wall's data, in the job's units, to the condition's right-hand side
  Piece piece{};    ///< on which it is taken, if on any
  bool times_speed = false;  ///< true if the sum is multiplied by each target's |dz/dτ|

  [[nodiscard]] bool has_slope() const {
    return std::ranges::count(terms, Quantity::slope, &Term<T>::quantity) > 0;
  }
};

/// A quantity of one region's scattered field.
template <Scalar T>
Functional<T> field_of(const Scene& scene, Index region, Quantity quantity) {
  return {{{region, quantity, T(1.0)}}, none, kernel_of<T>(scene, region).unit(quantity)};
}

/// The same for the value on a piece, as its error is measured. On a Dirichlet piece that does not
/// float, its wall_data are the exact values.
template <Scalar T>
Functional<T> value_on_wall(const Scene& scene, const Piece& piece, Index region);

/// The conditions of all pieces in the order of the rows, to Big's current precision. They share
/// one unit, which gives the first term of the first one the weight 1. docs/method.md lists them.
template <Scalar T>
std::vector<Functional<T>> wall_conditions(const Scene& scene);

/// For each corner of a polygon, whether a load's data jump there between two Dirichlet sides.
std::vector<bool> jumps_at_corners(const Scene& scene, Index wall, Index filament);

/// The walls that list data for each side which jump at a corner. Their rows without a slope, and
/// their errors, are multiplied by 4 |dz/dτ| over the side's chord.
std::vector<Index> jumping_walls(const Scene& scene);

/// z itself, or for a real T its real part.
template <Scalar T>
T scalar_of(const Complex<Big>& z) {
  if constexpr (is_complex<T>) {
    return convert<T>(z);
  } else {
    return convert<T>(z.re);
  }
}

}  // namespace mfsweep::model
