#include "numeric/arithmetic/parallel.hpp"
#include "numeric/linalg/lapack.hpp"
#include "numeric/linalg/triangular_factors.hpp"

// Q is a product of block reflectors I − V T Vᴴ in the layout of LAPACK's dgeqrt: V lies below the
// diagonal, with ones on it that are not stored.
namespace mfsweep::numeric {
namespace {

/// V with its ones and zeros written out.
template <class T>
Matrix<T> with_unit_diagonal(Input<T> packed) {
  Matrix<T> v(packed);
  for (Index j = 0; j < v.cols(); ++j) {
    for (Index i = 0; i <= j; ++i) v(i, j) = i == j ? 1.0 : 0.0;
  }
  return v;
}

template <class T>
Matrix<T> adjoint_of(Input<T> x) {
  Matrix<T> adjoint(x.transposed());
  conjugate_entries(adjoint.view());
  return adjoint;
}

/// Applies the reflector's adjoint to each row of b: b ← b conj(I − V T Vᴴ).
template <class T>
void reflect_rows(View<T> b, Input<T> v, Input<T> t) {
  const Index width = v.cols;
  const Matrix<T> top = with_unit_diagonal<T>(v.row_range(0, width));
  const Input<T> rest = v.row_range(width, v.rows - width);
  const View<T> head = b.col_range(0, width);
  const View<T> tail = b.col_range(width, rest.rows);

  Matrix<T> along = product<T>(head, Conjugate<T>(top.view()).view());
  multiply_add(along.view(), tail, Conjugate<T>(rest).view());
  along = product<T>(along.view(), Conjugate<T>(t).view());
  multiply_subtract(head, along.view(), top.view().transposed());
  multiply_subtract(tail, along.view(), rest.transposed());
}

/// Turns a column into R's entry and the reflector below it, and returns the reflector's T.
template <class T>
T make_reflector(View<T> column) {
  using Real = RealOf<T>;
  const Real squares = real(product<T>(Conjugate<T>(column).adjoint(), column)(0, 0));
  if (squares == Real(0.0)) return 0.0;
  const T first = column(0, 0);
  const T diagonal = real(first) < Real(0.0) ? sqrt(squares) : -sqrt(squares);
  const T scale = T(1.0) / (first - diagonal);
  for (Index i = 1; i < column.rows; ++i) column(i, 0) *= scale;
  column(0, 0) = diagonal;
  return (diagonal - first) / diagonal;
}

/// Elmroth and Gustavson's recursion on a panel, whose columns are contiguous across its rows.
template <class T>
void factor_panel(View<T> a, View<T> t) {
  if (a.cols == 1) {
    t(0, 0) = make_reflector(a);
    return;
  }
  const Index left = a.cols / 2;
  const Index right = a.cols - left;
  const View<T> t1 = t.block(0, 0, left, left);
  const View<T> t2 = t.block(left, left, right, right);
  const View<T> lower_right = a.block(left, left, a.rows - left, right);
  factor_panel(a.col_range(0, left), t1);
  reflect_rows(a.col_range(left, right).transposed(), a.col_range(0, left), t1);
  factor_panel(lower_right, t2);

  // T12 = −T1 V1ᴴ V2 T2
  const Matrix<T> v2 = with_unit_diagonal<T>(lower_right);
  const Matrix<T> overlap =
      product<T>(Conjugate<T>(a.block(left, 0, v2.rows(), left)).adjoint(), v2.view());
  multiply_subtract(t.block(0, left, left, right), product<T>(t1, overlap.view()).view(), t2);
}

/// As dgeqrt, on a matrix stored transposed, so that its columns are the kernels' lanes.
template <class T>
Matrix<T> blocked_qr(View<T> a) {
  // In Big, reading or writing an entry costs as much as dozens of terms, so blocks are wider.
  const Index block = limb_count<T> == 0 ? std::clamp<Index>(a.cols / 64 * 16, 16, 128) : 16;
  Matrix<T> t(std::min(block, a.cols), a.cols);
  for (Index j = 0; j < a.cols; j += t.rows()) {
    const Index width = std::min(t.rows(), a.cols - j);
    const View<T> panel = a.block(j, j, a.rows - j, width);
    const View<T> triangle = t.view().block(0, j, width, width);
    factor_panel(panel, triangle);
    reflect_rows(a.block(j, j + width, a.rows - j, a.cols - j - width).transposed(), panel,
                 triangle);
  }
  return t;
}

/// As dgeqrt, in double. LAPACK factors each panel, and our products reflect the later columns.
template <class T>
Matrix<T> panel_qr(View<T> a) {
  const Index block = a.cols < 1500 ? 16 : 32;
  Matrix<T> t(std::min(block, a.cols), a.cols);
  for (Index j = 0; j < a.cols; j += t.rows()) {
    const Index width = std::min(t.rows(), a.cols - j);
    const View<T> panel = a.block(j, j, a.rows - j, width);
    const View<T> triangle = t.view().block(0, j, width, width);
    {
      const ThreadLimit one_thread(1);
      copy(lapack::geqrt(panel, width).view(), triangle);
    }
    const Matrix<T> v = with_unit_diagonal<T>(panel);
    const View<T> later = a.block(j, j + width, a.rows - j, a.cols - j - width);
    const Matrix<T> along = product<T>(adjoint_of<T>(v.view()).view(), later);
    multiply_subtract(later, v.view(),
                      product<T>(adjoint_of<T>(triangle).view(), along.view()).view());
  }
  return t;
}

template <class T>
class QrFactors final : public TriangularFactors<T> {
 public:
  using Form = typename TriangularFactors<T>::Form;

  QrFactors(Matrix<T> storage, Form form, Matrix<T> t)
      : TriangularFactors<T>(std::move(storage), form), t_(std::move(t)) {}

  [[nodiscard]] Matrix<T> project(View<const T> b) const override {
    const View<const T> v = this->packed();
    Matrix<T> reflected(b);
    for (Index j = 0; j < v.cols; j += t_.rows()) {
      const Index width = std::min(t_.rows(), v.cols - j);
      reflect_rows(reflected.view().col_range(j, v.rows - j), v.block(j, j, v.rows - j, width),
                   t_.view().block(0, j, width, width));
    }
    return Matrix<T>(reflected.view().col_range(0, v.cols));
  }

 private:
  Matrix<T> t_;
};

}  // namespace

template <Scalar T>
std::unique_ptr<Factors<T>> factor_qr(Matrix<T> a, LapackShare share) {
  using Qr = QrFactors<T>;
  if constexpr (limb_count<T> == 1) {
    Matrix<T> t = share == LapackShare::whole || lapack::takes_whole(a.cols())
                      ? lapack::geqrt(a.view(), a.cols() < 1500 ? 32 : 96)
                      : panel_qr(a.view());
    return std::make_unique<Qr>(std::move(a), Qr::Form::upper, std::move(t));
  } else {
    a = Matrix<T>(a.view().transposed());
    Matrix<T> t = blocked_qr(a.view().transposed());
    return std::make_unique<Qr>(std::move(a), Qr::Form::upper_stored_transposed, std::move(t));
  }
}

#define MFSWEEP_QR(T) template std::unique_ptr<Factors<T>> factor_qr<T>(Matrix<T>, LapackShare);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_QR)

}  // namespace mfsweep::numeric
