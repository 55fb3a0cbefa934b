#pragma once

#include <vector>

#include "numeric/digits/fixed_point.hpp"

// Long integers as their residues modulo numbers just under 2^23. A product of matrices is then one
// exact product in double for each modulus, and the Chinese remainder theorem joins those.
namespace mfsweep::numeric {

/// A sum of up to this many products of two residues, each within ±2^22, is exact in double.
inline constexpr Index max_residue_terms = 256;
/// The columns of a tile of the kernels. Tables are stored by strips of so many columns.
inline constexpr Index strip_cols = 4;
/// The lowest digit of a joined sum stands for 2^(width − join_guard_bits). What lies below that is
/// dropped, and moves the sum by less than 2^width.
inline constexpr long join_guard_bits = 32;

inline Index round_up_to_strips(Index count) {
  return (count + strip_cols - 1) / strip_cols * strip_cols;
}

struct ResidueSystem {
  Index count = 0;  ///< of moduli
  long width = 0;   ///< the factors are integers under 2^width
  Index factor_digits = 0;
  Index sum_digits = 0;
  std::vector<double> moduli;  ///< padded to whole strips
  std::vector<double> inverses;
  std::vector<double> powers;  ///< (l, i): 2^(24 l) modulo modulus i
  // With M the product of the moduli, e_i is 1 modulo modulus i and 0 modulo the others.
  std::vector<double> fractions;  ///< e_i / M
  std::vector<double> units;      ///< (i, l): digit l of e_i, and in a last row that of −M
};

/// The number of moduli for factors of `width` bits.
Index moduli_for_width(long width);
/// The tables for `count` moduli, which are computed once.
const ResidueSystem& residue_system(Index count);

/// A few rows of A or columns of B, term by term. The first plane holds the exponents, and then
/// there is one for each modulus.
struct Strip {
  double* data = nullptr;
  Index lines = 0;
  Index terms = 0;

  /// The distance between planes: whole batches, and an odd number of cache lines.
  [[nodiscard]] Index plane_step() const {
    return ((lines * terms + batch_size - 1) / batch_size | 1) * batch_size;
  }
  [[nodiscard]] double* residues() const { return data + plane_step(); }
};

struct ResidueKernels {
  /// A strip of A has one, two or three times so many lines.
  Index lanes;
  /// Writes each number of a batch modulo modulus i to planes[i × plane_step + lane].
  void (*split)(const ResidueSystem& system, const LimbBatch& batch, double* planes,
                Index plane_step);
  /// Each column of the product gets count + 2 rows of a.lines numbers in `sums`: the residues, a
  /// spare row, and the largest sum of two exponents.
  void (*multiply)(const ResidueSystem& system, const Strip& a, const Strip* b, Index strips,
                   double* sums);
  /// Reconstructs one such column, by the Chinese remainder theorem, into `lines` lanes of digits.
  void (*join)(const ResidueSystem& system, double* column, Index lines, double* digits);
};

const ResidueKernels& residue_kernels();

}  // namespace mfsweep::numeric
