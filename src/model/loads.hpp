#pragma once

#include <memory>
#include <optional>
#include <span>
#include <tuple>
#include <vector>

#include <string>
#include "model/conditions.hpp"

// The values of a scene's formulas, in the job's units.
namespace mfsweep::model {

/// About the largest potential that a load's formulas give on the walls.
double formula_size(const Bodies& bodies, const Options& options, const Filament& filament);

/// A row of values, and a bound on the error of each. Both are 0 only for exact zeros.
template <Scalar T>
struct BoundedRow {
  Matrix<T> values;
  Magnitude error;
};

/// A formula's values at some places, or its slopes along their directions. The precision rises
/// until the error is under 2^−bits of the largest value, or under `enough`. A value that cannot be
/// found is NaN, and does not count in the error.
BoundedRow<Complex<Big>> formula_values(const formula::Formula& formula, Quantity quantity,
                                        std::span<const formula::Place> places, long bits,
                                        Magnitude enough = {});

/// The same at points, with one direction for all.
BoundedRow<Complex<Big>> formula_values(const Scene& scene, const formula::Formula& formula,
                                        Quantity quantity, std::span<const Point> points,
                                        Point direction, long bits, Magnitude enough = {});

/// A key that tells one set of a piece's nodes from any other, in a cache.
template <RealNumber Real>
auto key_of(const geometry::Nodes<Real>& nodes, const Rung& rung, const Piece& piece) {
  std::vector<double> turns(nodes.shift() ? 0 : nodes.count());
  for (Index j = 0; j < std::ssize(turns); ++j) turns[j] = to_double(nodes.turns(j));
  return std::tuple{rung.digits,          piece.wall,    piece.side,
                    piece.is_second_half, nodes.count(), nodes.shift().value_or(0),
                    std::move(turns)};
}

/// The value of one of the scene's formulas at a piece's nodes, or its slope along their normals.
/// It is evaluated once for each set of nodes and rung, and then kept.
template <Scalar T>
std::shared_ptr<const BoundedRow<T>> formula_on_wall(const Scene& scene, const Rung& rung,
                                                     const formula::Formula& formula,
                                                     Quantity quantity,
                                                     const geometry::Nodes<RealOf<T>>& nodes,
                                                     const Piece& piece = {});

/// A formula that enters a condition's right-hand side.
template <Scalar T>
struct FormulaTerm {
  const formula::Formula* formula = nullptr;
  Quantity quantity = Quantity::value;
  T weight;  ///< takes it from the job's units to the condition's
};

/// The wall's data, less the condition on the incident field, or else the condition on the
/// solution.
template <Scalar T>
std::vector<FormulaTerm<T>> formula_terms(const Scene& scene, const Functional<T>& condition,
                                          Index filament);

/// The sum of those terms at the nodes, without the factor of Functional::times_speed.
template <Scalar T>
BoundedRow<T> formula_data(const Scene& scene, const Rung& rung, const Functional<T>& condition,
                           const geometry::Nodes<RealOf<T>>& nodes, Index filament);

/// A formula and a collocation point at which it has no value, as sin(x)/x at x = 0.
struct MissingValue {
  std::string formula;
  Point z;
};
std::optional<MissingValue> find_missing_value(const Scene& scene, const Method& method,
                                               Index filament);

/// No arithmetic can show that x² + y² is constant on a circle. So a formula's values on the wall
/// count as equal, or as 0, if they are so to this many digits.
inline constexpr int digits_of_equality = 1000;

}  // namespace mfsweep::model
