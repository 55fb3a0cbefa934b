#include "numeric/linalg/factors.hpp"
#include "numeric/linalg/lapack.hpp"
#include "numeric/linalg/rows.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::numeric {
namespace {

/// Q = U, and the core is Σ Vᴴ. Both leave out what is cut off.
template <class T>
class SvdFactors final : public Factors<T> {
 public:
  SvdFactors(lapack::Svd<T> svd, double cutoff)
      : svd_(std::move(svd)),
        threshold_(cutoff * svd_.sigma.front()),
        kept_(
            std::ranges::count_if(svd_.sigma, [&](double sigma) { return sigma >= threshold_; })) {
    // Rows are multiplied by the conjugates.
    conjugate_entries(svd_.u.view());
    conjugate_entries(svd_.vt.view());
  }

  [[nodiscard]] bool singular() const override { return svd_.sigma[kept_ - 1] == 0; }

  [[nodiscard]] Matrix<T> project(View<const T> b) const override {
    Matrix<T> along(b.rows, svd_.u.cols());
    multiply_add(along.view().col_range(0, kept_), b, svd_.u.view().col_range(0, kept_));
    return along;
  }

  [[nodiscard]] Matrix<T> error_response(View<const T> errors) const override {
    Matrix<T> along = product<T>(errors, svd_.u.view());
    for (Index j = 0; j < along.cols(); ++j) {
      for (Index i = 0; i < along.rows(); ++i) along(i, j) /= svd_.sigma[std::min(j, kept_ - 1)];
    }
    return product<T>(along.view(), svd_.vt.view());
  }

  void solve_core(View<T> x) const override {
    divide_by_sigma(x);
    copy(product<T>(x, svd_.vt.view()).view(), x);
  }

  void solve_core_transposed(View<T> x) const override {
    copy(product<T>(x, svd_.vt.view().transposed()).view(), x);
    divide_by_sigma(x);
  }

  [[nodiscard]] std::optional<SingularRange> singular_range() const override {
    return SingularRange{svd_.sigma[kept_ - 1], svd_.sigma.front(),
                         kept_ < std::ssize(svd_.sigma) ? svd_.sigma[kept_] : 0, threshold_};
  }

 private:
  void divide_by_sigma(View<T> x) const {
    for (Index j = 0; j < x.cols; ++j) {
      for (Index i = 0; i < x.rows; ++i) x(i, j) = j < kept_ ? x(i, j) / svd_.sigma[j] : T(0.0);
    }
  }

  lapack::Svd<T> svd_;
  double threshold_;
  Index kept_;
};

}  // namespace

template <Scalar T>
std::unique_ptr<Factors<T>> factor_svd(Matrix<T> a, double cutoff) {
  return std::make_unique<SvdFactors<T>>(lapack::gesdd(a.view()), cutoff);
}

template std::unique_ptr<Factors<double>> factor_svd(Matrix<double>, double);
template std::unique_ptr<Factors<Complex<double>>> factor_svd(Matrix<Complex<double>>, double);

// With G = AᴴA and μ = threshold², P = (I + sign((G − μ) / (G + μ))) / 2. Newton's iteration
// X ← (X + X⁻¹) / 2 finds the sign.
template <Scalar T>
Matrix<T> truncated_stack(Input<T> a, double cutoff, const Rung& rung) {
  const Index n = a.cols;
  using Real = RealOf<T>;
  Matrix<InDouble<T>> rounded = convert<InDouble<T>>(a);
  const Real largest = lapack::gesdd(rounded.view()).sigma.front();
  const Real threshold = largest * cutoff;
  const auto inverse = [n](Matrix<T> x) {
    Matrix<T> identity(n, n);
    for (Index i = 0; i < n; ++i) identity(i, i) = 1.0;
    return factor_lu(std::move(x))->solve(identity.view());
  };
  const auto scale_and_shift = [n](Matrix<T>& x, const Real& factor, const Real& shift) {
    combine(x.view(), x.view(), [&](T& entry, const T& /*same*/) { entry *= factor; });
    for (Index i = 0; i < n; ++i) x(i, i) += shift;
  };
  Matrix<T> sign = product<T>(Matrix<T>(Conjugate<T>(a).adjoint()).view(), a);
  scale_and_shift(sign, Real(1.0) / (threshold * threshold), 1.0);
  sign = inverse(std::move(sign));
  conjugate_entries(sign.view());  // as rows, `inverse` gives the transpose
  scale_and_shift(sign, -2.0, 1.0);
  constexpr int max_steps = 100;  // each halves the largest eigenvalue, until it nears 1
  double change = 1;
  for (int step = 0;
       step < max_steps && change > 1e-3 * std::pow(10, -0.25 * std::min(rung.digits, 64));
       ++step) {
    change = 0;
    combine(sign.view(), inverse(sign.clone()).view().transposed(), [&](T& entry, const T& other) {
      change = std::max(change, to_double(abs(entry - other)));
      entry = (entry + other) * Real(0.5);
    });
  }
  scale_and_shift(sign, 0.5, 0.5);
  const Matrix<T> kept = product<T>(a, sign.view());
  scale_and_shift(sign, -largest, largest);
  return stacked<T>(kept.view(), sign.view());
}

#define MFSWEEP_TRUNCATED(T) template Matrix<T> truncated_stack<T>(Input<T>, double, const Rung&);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_TRUNCATED)

}  // namespace mfsweep::numeric
