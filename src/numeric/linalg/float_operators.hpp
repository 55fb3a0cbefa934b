#pragma once

#include <vector>

#include "numeric/arithmetic/complex.hpp"
#include "numeric/arithmetic/magnitude.hpp"

// Matrices in single precision, for the iteration on the extreme singular values, which needs only
// a few digits. Each acts on `float_vectors` vectors, the rows of a matrix of doubles. A complex
// matrix is held as its real_rows, and acts on the real_rows of half as many vectors.
namespace mfsweep::numeric {

inline constexpr Index float_vectors = 4;
/// The most entries of a matrix that gets a copy in single precision.
inline constexpr double max_float_entries = 1e7;

class FloatMatrix {
 public:
  /// B = factor × a.
  template <Scalar T>
  FloatMatrix(View<const T> a, double factor);

  /// x ← B Bᴴ x, in one pass over B.
  void apply_gram(Matrix<double>& x) const;

 private:
  Matrix<float> entries_;
  Index parts_;
};

/// C⁻¹ for C = L D V, where L and V are triangular with unit diagonals. Only D needs a wide
/// exponent. The result is accurate if L and V are well conditioned, however ill conditioned C is.
/// The caller must check that it is.
class FloatInverse {
 public:
  /// `packed` holds L and U = D V as LAPACK does, and `inverse_diagonal` is the row D⁻¹. Without
  /// `has_lower`, L = I.
  template <Scalar T>
  FloatInverse(View<const T> packed, View<const T> inverse_diagonal, bool has_lower);

  [[nodiscard]] Magnitude scale() const { return scale_; }
  /// x ← C⁻¹ x / scale().
  void solve(Matrix<double>& x) const;
  /// x ← (C Cᴴ)⁻¹ x / unit².
  void apply_gram(Matrix<double>& x, Magnitude unit) const;

 private:
  enum class Side { lower, upper };

  template <class T>
  void fill_triangles(View<const T> packed, View<const T> inverse_diagonal);
  template <class Entry>
  void invert_diagonal_blocks();
  /// The step of a division that solves for the entries from `start` on.
  struct Step {
    Index start = 0;
    Index first_other = 0;
    Index others = 0;
    View<const float> panel;    ///< its columns, in the rows of the others
    View<const float> inverse;  ///< of its block on the diagonal
  };
  [[nodiscard]] Step step_after(Index done, Side side, bool transposed) const;
  void divide(Side side, bool transposed, Matrix<float>& x) const;
  void divide_complex(Side side, bool transposed, Matrix<float>& x) const;
  void divide_by_diagonal(bool transposed, Matrix<float>& x) const;
  [[nodiscard]] Matrix<float> solved(const Matrix<double>& x) const;

  bool has_lower_;
  Index parts_;
  Matrix<float> triangles_;
  Matrix<float> lower_inverses_;  ///< of the blocks on the diagonal, side by side
  Matrix<float> upper_inverses_;
  std::vector<float> inverse_diagonal_;  ///< over scale_

  Magnitude scale_;
};

}  // namespace mfsweep::numeric
