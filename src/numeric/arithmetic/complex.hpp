#pragma once

#include <complex>

#include "numeric/arithmetic/real.hpp"

/// Expands `X(T)` for the complex numbers of each rung, or for the real ones and those.
#define MFSWEEP_FOR_EACH_COMPLEX(X) \
  X(Complex<double>) X(Complex<Limbs<2>>) X(Complex<Limbs<3>>) X(Complex<Limbs<4>>) X(Complex<Big>)
#define MFSWEEP_FOR_EACH_SCALAR(X) MFSWEEP_FOR_EACH_REAL(X) MFSWEEP_FOR_EACH_COMPLEX(X)

namespace mfsweep::numeric {

/// A complex number in any arithmetic, with LAPACK's layout. std::complex is specified only for the
/// built-in types.
template <RealNumber Real>
struct Complex {
  Real re = 0.0;
  Real im = 0.0;

  Complex() = default;
  Complex(Real real, Real imaginary) : re(std::move(real)), im(std::move(imaginary)) {}
  template <std::convertible_to<Real> From>
  Complex(From real) : re(std::move(real)) {}  // NOLINT(google-explicit-constructor): exact

  Complex& operator+=(const Complex& b) { return re += b.re, im += b.im, *this; }
  Complex& operator-=(const Complex& b) { return re -= b.re, im -= b.im, *this; }
  Complex& operator*=(const Real& b) { return re *= b, im *= b, *this; }
  Complex& operator/=(const Real& b) { return re /= b, im /= b, *this; }
  Complex& operator*=(const Complex& b) { return *this = *this * b; }

  friend Complex operator-(const Complex& a) { return {-a.re, -a.im}; }
  friend Complex operator+(Complex a, const Complex& b) { return a += b; }
  friend Complex operator-(Complex a, const Complex& b) { return a -= b; }
  friend Complex operator*(Complex a, const Real& b) { return a *= b; }
  friend Complex operator/(Complex a, const Real& b) { return a /= b; }
  friend Complex operator*(const Complex& a, const Complex& b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }
  /// Smith's algorithm, which avoids overflow by forming no squares.
  friend Complex operator/(const Complex& a, const Complex& b) {
    if (abs(b.re) < abs(b.im)) return Complex(a.im, -a.re) / Complex(b.im, -b.re);
    const Real slope = b.im / b.re;
    return a * Complex(1.0, -slope) / (b.re + b.im * slope);
  }
  friend bool operator==(const Complex& a, const Complex& b) = default;

  friend Real abs(const Complex& a) { return sqrt(a.re * a.re + a.im * a.im); }
};

template <class T>
inline constexpr bool is_complex = false;
template <class Real>
inline constexpr bool is_complex<Complex<Real>> = true;

template <class Real>
inline constexpr int limb_count<Complex<Real>> = limb_count<Real>;

/// An entry of a system: a real or a complex number on some rung.
template <class T>
concept Scalar = is_complex<T> || RealNumber<T>;

template <RealNumber Real>
const Real& real(const Real& x) {
  return x;
}
template <class Real>
const Real& real(const Complex<Real>& z) {
  return z.re;
}
template <RealNumber Real>
Real imag(const Real& /*x*/) {
  return 0.0;
}
template <class Real>
const Real& imag(const Complex<Real>& z) {
  return z.im;
}
template <Scalar T>
T conjugate(T z) {
  if constexpr (is_complex<T>) z.im = -z.im;
  return z;
}

template <Scalar T>
using RealOf = std::remove_cvref_t<decltype(numeric::real(std::declval<T>()))>;
/// Real if T is real, and Complex<Real> if T is complex.
template <Scalar T, RealNumber Real>
using WithReal = std::conditional_t<is_complex<T>, Complex<Real>, Real>;
/// T in double precision.
template <Scalar T>
using InDouble = WithReal<T, double>;
/// The number of real numbers in one T.
template <Scalar T>
inline constexpr Index parts_of = is_complex<T> ? 2 : 1;

template <class To, class From>
requires is_complex<To> To convert(const Complex<From>& z) {
  return {convert<RealOf<To>>(z.re), convert<RealOf<To>>(z.im)};
}

/// The real (0) or the imaginary (1) parts of a matrix, in place.
template <class T>
auto parts(View<T> x, Index part) {
  using Entry = std::remove_const_t<T>;
  using Real = std::conditional_t<std::is_const_v<T>, const RealOf<Entry>, RealOf<Entry>>;
  return View<Real>{reinterpret_cast<Real*>(x.data) + part, x.rows, x.cols,
                    parts_of<Entry> * x.row_step, parts_of<Entry> * x.col_step};
}

/// A matrix with contiguous columns as a real one: row 2i has the real parts of row i, and row
/// 2i + 1 the imaginary ones. A real matrix is itself.
template <class T>
auto real_rows(View<T> x) {
  auto rows = parts(x, 0);
  if constexpr (is_complex<std::remove_const_t<T>>) {
    check_bounds(0, 0, x.rows > 1 ? x.row_step : 1, 1, 1, 1);
    rows.rows *= 2;
    rows.row_step = 1;
  }
  return rows;
}

/// Replaces each entry by its conjugate.
template <Scalar T>
void conjugate_entries(View<T> x) {
  if constexpr (is_complex<T>) {
    for (Index j = 0; j < x.cols; ++j) {
      for (Index i = 0; i < x.rows; ++i) x(i, j).im = -x(i, j).im;
    }
  }
}

/// The conjugate of a matrix. It copies a complex matrix, and only refers to a real one.
template <Scalar T>
class Conjugate {
 public:
  explicit Conjugate(View<const T> x) : view_(x) {
    if constexpr (is_complex<T>) {
      copy_ = Matrix<T>(x);
      conjugate_entries(copy_.view());
      view_ = copy_.view();
    }
  }
  [[nodiscard]] View<const T> view() const { return view_; }
  [[nodiscard]] View<const T> adjoint() const { return view_.transposed(); }

 private:
  Matrix<T> copy_;
  View<const T> view_;
};

template <class Real>
std::complex<double> to_std(const Complex<Real>& z) {
  return {to_double(z.re), to_double(z.im)};
}

}  // namespace mfsweep::numeric

namespace mfsweep {
using numeric::Complex;
using numeric::convert;
using numeric::InDouble;
using numeric::is_complex;
using numeric::parts_of;
using numeric::RealOf;
using numeric::Scalar;
using numeric::WithReal;
}  // namespace mfsweep
