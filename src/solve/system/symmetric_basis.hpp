#pragma once

#include <array>
#include <span>
#include <vector>

#include <functional>
#include "geometry/curve/symmetry.hpp"
#include "mfsweep/mfs/cell.hpp"
#include "numeric/arithmetic/real.hpp"
#include "numeric/linalg/rows.hpp"

namespace mfsweep::solve {

/// One matrix for each block of a symmetric system.
template <class T>
using Blocks = std::vector<Matrix<T>>;

/// An orthonormal basis for values at `count` equal steps of t, in which every matrix that shares
/// the symmetry is block diagonal, with one block for each real irreducible representation ρ.
///
/// A basis vector lives on the orbit of one point p: e_i(h p) = √(dim ρ / orbit's size) (ρ(h) v)_i,
/// where v, its slot, is a unit vector that the mirror through p (if any) leaves alone. With a
/// mirror, a ρ of dimension 2 gives two copies of its block, i = 0 and 1. Without one, i = 1
/// repeats the vectors of i = 0, and the block is the real form of a complex one.
template <Scalar T>
class SymmetricBasis {
 public:
  using Real = RealOf<T>;
  /// The orbits come in the order of append_scattered.
  SymmetricBasis(geometry::Symmetry symmetry, Index count);
  /// With no symmetry: the points themselves, in this order.
  explicit SymmetricBasis(std::vector<Index> order);

  [[nodiscard]] Index block_count() const { return std::ssize(blocks_); }
  [[nodiscard]] Index block_size(Index block) const { return blocks_[block].size; }
  [[nodiscard]] Index copies(Index block) const { return blocks_[block].copies; }
  [[nodiscard]] double largest_orbit() const { return group_order(); }
  /// One point of each orbit.
  [[nodiscard]] std::span<const Index> representatives() const { return orbits_; }

  /// The coordinates of the rows of x. Each block holds the rows for its first copy, then any
  /// second.
  [[nodiscard]] Blocks<T> split(View<const T> x) const;
  /// The inverse of `split`.
  [[nodiscard]] Matrix<T> merge(const Blocks<T>& parts) const;

  /// Fills some columns of a matrix, in the rows of the representatives alone.
  using FillColumns = std::function<void(View<T> out, std::span<const Index> columns)>;

  /// The blocks of a matrix whose columns have the basis `columns`, and whose rows have this one.
  [[nodiscard]] Blocks<T> assemble(const SymmetricBasis& columns, const FillColumns& fill) const;

  /// Multiplies the coordinates of each orbit by its weight. The weights are in the order of
  /// `representatives`.
  void scale_orbits(Blocks<T>& parts, std::span<const double> weights) const;

 private:
  struct Block {
    int dimension = 1;
    int copies = 1;
    int harmonic = 0;     ///< the smallest rotation turns ρ by harmonic / rotations of a turn
    int mirror_sign = 1;  ///< for dimension 1
    Index size = 0;
  };
  struct Slot {
    Index block = 0;
    Index number = 0;          ///< among the orbit's slots in this block
    Index output = 0;          ///< the column of e_0 in OrbitKind::vectors; e_1 follows it
    std::array<Real, 2> dual;  ///< v √(orbit's size / group's order)
  };
  /// Orbits off the mirrors, on the mirror through t = 0, and on the next one.
  struct OrbitKind {
    Matrix<Real> vectors;  ///< a row for each point of the orbit
    std::vector<Slot> slots;
    std::vector<Index> slots_in_block;
    std::vector<Index> first_in_block;
    Index first_orbit = 0;
    Index orbit_count = 0;
  };

  void list_blocks();
  [[nodiscard]] OrbitKind make_kind(int kind) const;
  /// Point number `member` of an orbit: the rotations first, then the mirrored ones.
  [[nodiscard]] Index point(Index orbit, Index member) const;
  [[nodiscard]] static Index coordinate(const OrbitKind& kind, const Slot& slot, Index orbit);
  /// Writes a block's column, given A e_i √(group's order / dim ρ) at the representatives.
  void write_column(Index block, View<const T> images, View<T> column) const;
  [[nodiscard]] double group_order() const { return symmetry_.order(); }
  [[nodiscard]] bool is_trivial() const { return symmetry_.order() == 1; }

  geometry::Symmetry symmetry_;
  Index count_;
  std::vector<Block> blocks_;
  std::vector<OrbitKind> kinds_;
  std::vector<Index> orbits_;  ///< the representatives, kind by kind
};

}  // namespace mfsweep::solve
