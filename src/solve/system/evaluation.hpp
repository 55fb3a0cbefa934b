#pragma once

#include <map>
#include <span>
#include <utility>
#include <vector>

#include "model/layout.hpp"

// The one evaluation and the one assembly, which serve every layout. Several vectors of unknowns
// are the rows of a matrix, and all values are in the units of the kernels' sums.
namespace mfsweep::solve {

using model::Functional;
using model::Layout;
using model::Targets;

/// The scattered fields that some vectors of unknowns stand for: point sources, and constants.
template <Scalar T>
struct ScatteredField {
  std::vector<Matrix<T>> strengths;  ///< for each region, vectors × its sources
  Matrix<T> region_constants;        ///< vectors × regions: added to the field
  Matrix<T> wall_constants;  ///< vectors × walls: added to the field in a wall's rows alone

  [[nodiscard]] Index vectors() const { return region_constants.rows(); }
  /// The currents of one ring.
  [[nodiscard]] View<const T> currents(const model::ColumnBlock& block) const {
    return strengths[block.region].view().col_range(block.first_source, block.size);
  }
};

/// From a vectors × unknowns matrix.
template <Scalar T>
ScatteredField<T> scattered_field(const Layout<T>& layout, View<const T> unknowns);

/// The vectors × unknowns matrix of the currents: the unknowns, less the mean of any invariant
/// group.
template <Scalar T>
Matrix<T> currents_of(const Layout<T>& layout, View<const T> unknowns);

/// A vectors × targets matrix: one quantity of the point sources of one region, with no constant.
template <Scalar T>
Matrix<T> sum_sources(const Layout<T>& layout, const ScatteredField<T>& field, Index region,
                      Quantity quantity, const Targets<RealOf<T>>& targets);

/// A vectors × 1 matrix: what the constants add to a functional's terms at every target.
template <Scalar T>
Matrix<T> constant_part(const ScatteredField<T>& field, const Functional<T>& functional);

/// Applies functionals to the same fields at the same targets, and makes each sum over the sources
/// only once. The layout, the fields and the targets' points must outlive it.
template <Scalar T>
class Evaluator {
 public:
  Evaluator(const Layout<T>& layout, const ScatteredField<T>& field,
            const Targets<RealOf<T>>& targets)
      : layout_(layout), field_(field), targets_(targets) {}

  /// A vectors × targets matrix. The column `constant` stands for the functional's constant_part.
  Matrix<T> operator()(const Functional<T>& functional, View<const T> constant);
  Matrix<T> operator()(const Functional<T>& functional) {
    return (*this)(functional, constant_part(field_, functional).view());
  }

 private:
  const Layout<T>& layout_;
  const ScatteredField<T>& field_;
  Targets<RealOf<T>> targets_;
  std::map<std::pair<Index, Quantity>, Matrix<T>> sums_;  ///< by region and quantity
};

/// A vectors × targets matrix: the functional, applied to each field.
template <Scalar T>
Matrix<T> evaluate(const Layout<T>& layout, const ScatteredField<T>& field,
                   const Functional<T>& functional, const Targets<RealOf<T>>& targets);

/// out += weight × x.
template <Scalar T>
void add_multiple(View<T> out, const T& weight, Input<T> x);

/// Multiplies each column of a vectors × targets matrix by its target's speed, if the functional
/// has that factor.
template <Scalar T>
void apply_speeds(const Functional<T>& functional, Input<RealOf<T>> speeds, View<T> values);

/// The matrix that takes unknowns to a functional at some targets. It is filled a few columns at a
/// time. The layout, the functional and the targets' points must outlive it.
template <Scalar T>
class Assembler {
 public:
  Assembler(const Layout<T>& layout, const Functional<T>& functional,
            const Targets<RealOf<T>>& targets);

  [[nodiscard]] Index rows() const { return targets_.points.rows; }
  /// Column j of `out` becomes that of the unknown columns[j].
  void fill(View<T> out, std::span<const Index> columns) const;
  /// All columns, in their order.
  void fill(View<T> out) const;

 private:
  /// Minus what all columns of a block hold beside their own source's terms, as a column.
  [[nodiscard]] Matrix<T> shared_part(const model::ColumnBlock& block) const;
  void fill_block(View<T> out, const model::ColumnBlock& block, Input<RealOf<T>> sources) const;

  const Layout<T>& layout_;
  const Functional<T>& functional_;
  Targets<RealOf<T>> targets_;
  /// For each region that the functional has, its sources as offsets from the targets' anchor.
  std::vector<Matrix<RealOf<T>>> sources_;
  /// The shared_part of each invariant group, and last that of the other blocks of each region. It
  /// is empty where there is none.
  std::vector<Matrix<T>> shared_parts_;
};

/// Fills `out` with the layout's whole matrix. Its columns come in their order, or in the one
/// given.
template <Scalar T>
void assemble_rows(const Layout<T>& layout, View<T> out, std::span<const Index> columns = {});

}  // namespace mfsweep::solve
