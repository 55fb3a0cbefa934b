#pragma once

#include <vector>

#include "numeric/arithmetic/complex.hpp"

/// The LAPACK routines in use. Views are column-major. They run on OpenMP's current thread count.
/// T is double or Complex<double>.
namespace mfsweep::numeric::lapack {

/// True if LAPACK should factor a matrix of so many columns whole. Otherwise LU and QR give it only
/// their narrow panels, and our own products do the rest.
bool takes_whole(Index cols);

/// P A = L U in place. Row i was swapped with row pivots[i], counted from 0.
template <class T>
std::vector<int> getrf(View<T> a);

/// Overwrites the columns of b with the solutions of A x = b, and a with its factors. False if a
/// pivot is exactly zero.
bool gesv(View<double> a, View<double> b);

/// A = Q R in place, with Q as block reflectors I − V T Vᴴ. Returns the T side by side.
template <class T>
Matrix<T> geqrt(View<T> a, Index block);

template <class T>
struct Svd {
  Matrix<T> u;
  std::vector<double> sigma;  ///< in descending order
  Matrix<T> vt;               ///< Vᴴ
};

/// The size of dgesdd's workspace, up to 5 cols², must fit 32 bits.
inline constexpr Index max_svd_columns = 20724;

enum class Vectors { found, left_out };

/// The thin SVD of a matrix with rows ≥ cols, which it overwrites. Throws std::runtime_error if an
/// entry is not finite (LAPACK may then hang) or the iteration fails.
template <class T>
Svd<T> gesdd(View<T> a, Vectors vectors = Vectors::found);

}  // namespace mfsweep::numeric::lapack
