#include "numeric/linalg/lapack.hpp"

#include <cmath>
#include <limits>
#include <stdexcept>

#include "numeric/linalg/blas_info.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::numeric::lapack {

using Z = Complex<double>;

extern "C" {
void dgetrf_(const int*, const int*, double*, const int*, int*, int*);
void dgesv_(const int*, const int*, double*, const int*, int*, double*, const int*, int*);
void dgeqrt_(const int*, const int*, const int*, double*, const int*, double*, const int*, double*,
             int*);
void dgesdd_(const char*, const int*, const int*, double*, const int*, double*, double*, const int*,
             double*, const int*, double*, const int*, int*, int*, std::size_t);
void zgetrf_(const int*, const int*, Z*, const int*, int*, int*);
void zgeqrt_(const int*, const int*, const int*, Z*, const int*, Z*, const int*, Z*, int*);
void zgesdd_(const char*, const int*, const int*, Z*, const int*, double*, Z*, const int*, Z*,
             const int*, Z*, const int*, double*, int*, int*, std::size_t);
}

struct FortranShape {
  template <class T>
  explicit FortranShape(View<T> a)
      : rows(static_cast<int>(a.rows)),
        cols(static_cast<int>(a.cols)),
        step(static_cast<int>(a.col_step)) {}
  int rows;
  int cols;
  int step;
};

template <class T>
auto routine(auto for_real, auto for_complex) {
  if constexpr (is_complex<T>) {
    return for_complex;
  } else {
    return for_real;
  }
}

// Our products beat OpenBLAS only with AVX-512. LAPACK also spreads a large matrix better over many
// threads, and a BLAS with a pool of its own would compete with OpenMP for the cores at each panel.
bool takes_whole(Index cols) {
  return simd_lanes() < 8 || cols > 4096 || (cols > 512 && blas_pool_threads().value_or(1) > 1);
}

template <class T>
std::vector<int> getrf(View<T> a) {
  const FortranShape shape(a);
  std::vector<int> pivots(std::min(a.rows, a.cols));
  int info = 0;
  const BlasThreads threads;
  routine<T>(dgetrf_, zgetrf_)(&shape.rows, &shape.cols, a.data, &shape.step, pivots.data(), &info);
  for (int& pivot : pivots) --pivot;
  return pivots;
}

bool gesv(View<double> a, View<double> b) {
  const FortranShape left(a);
  const FortranShape right(b);
  std::vector<int> pivots(a.rows);
  int info = 0;
  const BlasThreads threads;
  dgesv_(&left.rows, &right.cols, a.data, &left.step, pivots.data(), b.data, &right.step, &info);
  return info == 0;
}

template <class T>
Matrix<T> geqrt(View<T> a, Index block) {
  const FortranShape shape(a);
  Matrix<T> t(std::min(block, a.cols), a.cols);
  const FortranShape t_shape(t.view());
  std::vector<T> work(t.rows() * a.cols);
  int info = 0;
  const BlasThreads threads;
  routine<T>(dgeqrt_, zgeqrt_)(&shape.rows, &shape.cols, &t_shape.rows, a.data, &shape.step,
                               t.view().data, &t_shape.step, work.data(), &info);
  return t;
}

template <class T>
Svd<T> gesdd(View<T> a, Vectors vectors) {
  const Index kept = vectors == Vectors::found ? a.cols : 0;
  const Index real_work =
      is_complex<T>
          ? std::max(7 * a.cols, kept * std::max(5 * a.cols + 7, 2 * (a.rows + a.cols) + 1))
          : 0;
  if (a.cols > max_svd_columns || real_work > std::numeric_limits<int>::max()) {
    throw std::runtime_error("the workspace of the SVD is past LAPACK's 32-bit sizes");
  }
  for (Index j = 0; j < a.cols; ++j) {
    for (Index i = 0; i < a.rows; ++i) {
      if (!std::isfinite(real(a(i, j))) || !std::isfinite(imag(a(i, j))))
        throw std::runtime_error("the matrix is out of double's range");
    }
  }
  // OpenBLAS's zgemv may read one stride past the row of a matrix that it is given.
  constexpr Index spare = is_complex<T> ? 1 : 0;
  Matrix<T> padded(spare * a.rows, spare * (a.cols + 1));
  if constexpr (is_complex<T>) {
    copy(a, padded.view().col_range(0, a.cols));
    a = padded.view().col_range(0, a.cols);
  }
  const FortranShape shape(a);
  Svd<T> svd{Matrix<T>(a.rows, kept), std::vector<double>(a.cols), Matrix<T>(a.cols, kept + spare)};
  const FortranShape u(svd.u.view());
  const FortranShape vt(svd.vt.view());
  std::vector<int> integer_work(8 * a.cols);
  std::vector<double> reals(real_work);
  const auto call = [&](T* work, int size) {
    int info = 0;
    const BlasThreads threads;
    const auto with = [&](auto... more_work) {
      routine<T>(dgesdd_, zgesdd_)(vectors == Vectors::found ? "S" : "N", &shape.rows, &shape.cols,
                                   a.data, &shape.step, svd.sigma.data(), svd.u.view().data,
                                   &u.step, svd.vt.view().data, &vt.step, work, &size, more_work...,
                                   &info, 1);
    };
    if constexpr (is_complex<T>) {
      with(reals.data(), integer_work.data());
    } else {
      with(integer_work.data());
    }
    if (info != 0) throw std::runtime_error("LAPACK's SVD did not converge");
  };
  T size = 0.0;
  call(&size, -1);
  std::vector<T> work(static_cast<std::size_t>(real(size)) + spare * a.rows);
  call(work.data(), static_cast<int>(real(size)));
  if (spare > 0) svd.vt = Matrix<T>(svd.vt.view().col_range(0, kept));
  return svd;
}

template std::vector<int> getrf(View<double>);
template std::vector<int> getrf(View<Z>);
template Matrix<double> geqrt(View<double>, Index);
template Matrix<Z> geqrt(View<Z>, Index);
template Svd<double> gesdd(View<double>, Vectors);
template Svd<Z> gesdd(View<Z>, Vectors);

}  // namespace mfsweep::numeric::lapack
