#pragma once

#include <span>
#include <vector>

#include "model/layout.hpp"

// The one evaluation and the one assembly, which serve every layout. Several vectors of unknowns
// are the rows of a matrix, and all values are in the units of the kernels' sums.
namespace mfsweep::solve {

using model::Functional;
using model::Layout;

/// Point sources that add to one region's field.
template <Scalar T>
struct SourceSet {
  Index region = 0;
  Matrix<RealOf<T>> points;  ///< sources × 2
  Matrix<T> strengths;       ///< vectors × sources
};

/// The scattered fields that some vectors of unknowns stand for: point sources, and constants.
template <Scalar T>
struct ScatteredField {
  std::vector<SourceSet<T>> sets;
  Matrix<T> region_constants;  ///< vectors × regions: added to the field
  Matrix<T> wall_constants;    ///< vectors × row blocks: added to the field in those rows alone

  [[nodiscard]] Index vectors() const { return region_constants.rows(); }
};

/// From a vectors × unknowns matrix. The first sets are the layout's column blocks, in their order,
/// and their strengths are the currents.
template <Scalar T>
ScatteredField<T> scattered_field(const Layout<T>& layout, View<const T> unknowns);

/// The vectors × unknowns matrix of the currents: the unknowns, less the mean of any invariant
/// group.
template <Scalar T>
Matrix<T> currents_of(const Layout<T>& layout, View<const T> unknowns);

/// A vectors × targets matrix: one quantity of the point sources of one region, with no constant.
template <Scalar T>
Matrix<T> sum_sources(const Layout<T>& layout, const ScatteredField<T>& field, Index region,
                      Quantity quantity, Input<RealOf<T>> targets);

/// A vectors × 1 matrix: what the constants add to a functional at every target.
template <Scalar T>
Matrix<T> constant_part(const Layout<T>& layout, const ScatteredField<T>& field,
                        const Functional<T>& functional);

/// A vectors × targets matrix: the functional, applied to each field.
template <Scalar T>
Matrix<T> evaluate(const Layout<T>& layout, const ScatteredField<T>& field,
                   const Functional<T>& functional, Input<RealOf<T>> targets);

/// out += weight × x.
template <Scalar T>
void add_multiple(View<T> out, const T& weight, Input<T> x);

/// The matrix that takes unknowns to a functional at some targets. It is filled a few columns at a
/// time. The three arguments of its constructor must outlive it.
template <Scalar T>
class Assembler {
 public:
  Assembler(const Layout<T>& layout, const Functional<T>& functional, Input<RealOf<T>> targets);

  [[nodiscard]] Index rows() const { return targets_.rows; }
  /// Column j of `out` becomes that of the unknown columns[j].
  void fill(View<T> out, std::span<const Index> columns) const;

 private:
  void fill_block(View<T> out, Index block, Input<RealOf<T>> sources) const;

  const Layout<T>& layout_;
  const Functional<T>& functional_;
  View<const RealOf<T>> targets_;
  /// For each column block, minus what all its columns hold beside their own source's terms. That
  /// is a column, or empty for a block that has nothing of the kind.
  std::vector<Matrix<T>> offsets_;
};

/// For each target, the rounding of the value and the slope of one region's field.
template <Scalar T>
std::vector<kernel::FieldRounding> field_rounding(const Layout<T>& layout, Index region,
                                                  const kernel::Targets<RealOf<T>>& targets);

/// For each of the functionals, its rounding at each target.
template <Scalar T>
std::vector<std::vector<kernel::Rounding>> rounding_of(const Layout<T>& layout,
                                                       std::span<const Functional<T>> functionals,
                                                       const kernel::Targets<RealOf<T>>& targets);

/// The largest of each part.
kernel::Rounding worst_of(std::span<const kernel::Rounding> roundings);

}  // namespace mfsweep::solve
