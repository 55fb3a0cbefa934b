#pragma once

#include <memory>
#include <span>
#include <tuple>
#include <vector>

#include <optional>
#include "model/scene_geometry.hpp"

// The values of a scene's formulas, in the job's units.
namespace mfsweep::model {

/// About the largest potential that a load's formulas give on the wall.
double formula_size(const Curve& shape, const Options& options, const Filament& filament);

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

/// z itself, or for a real T its real part.
template <Scalar T>
T scalar_of(const Complex<Big>& z) {
  if constexpr (is_complex<T>) {
    return convert<T>(z);
  } else {
    return convert<T>(z.re);
  }
}

/// A key that tells one set of a wall's nodes from any other, in a cache.
template <RealNumber Real>
auto key_of(const geometry::Nodes<Real>& nodes, const Rung& rung, Index wall) {
  std::vector<double> turns(nodes.shift() ? 0 : nodes.count());
  for (Index j = 0; j < std::ssize(turns); ++j) turns[j] = to_double(nodes.turns(j));
  return std::tuple{rung.digits, wall, nodes.count(), nodes.shift().value_or(0), std::move(turns)};
}

/// The value of one of the scene's formulas at a wall's nodes, or its slope along their normals. It
/// is evaluated once for each set of nodes and rung, and then kept.
template <Scalar T>
std::shared_ptr<const BoundedRow<T>> formula_on_wall(const Scene& scene, const Rung& rung,
                                                     const formula::Formula& formula,
                                                     Quantity quantity,
                                                     const geometry::Nodes<RealOf<T>>& nodes,
                                                     Index wall = 0);

/// A formula and the quantity of it that enters a simple scene's b.
struct FormulaTerm {
  const formula::Formula* formula = nullptr;
  Quantity quantity = Quantity::value;
};
std::vector<FormulaTerm> formula_terms(const Scene& scene, Index filament);

/// The first of `count` collocation points at which a term has no value, as sin(x)/x at x = 0.
std::optional<Point> point_without_value(const Scene& scene, const FormulaTerm& term, Index count);

/// No arithmetic can show that x² + y² is constant on a circle. So a formula's values on the wall
/// count as equal, or as 0, if they are so to this many digits.
inline constexpr int digits_of_equality = 1000;

/// True if formula_on_wall is the same at all of `count` collocation points of a simple scene. Most
/// formulas show on the rung `first` that it is not.
bool is_equal_at_nodes(const Scene& scene, const Rung& first, const FormulaTerm& term, Index count);

}  // namespace mfsweep::model
