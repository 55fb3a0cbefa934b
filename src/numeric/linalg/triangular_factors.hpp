#pragma once

#include <memory>
#include <utility>

#include "numeric/linalg/factors.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::numeric {

/// Factors whose core is L U (L of unit diagonal) or U alone, in the top square of one matrix.
template <Scalar T>
class TriangularFactors : public Factors<T> {
 public:
  enum class Form { lower_upper, upper, upper_stored_transposed };

  TriangularFactors(Matrix<T> storage, Form form)
      : storage_(std::move(storage)), form_(form), inverse_diagonal_(1, packed().cols) {
    for (Index i = 0; i < inverse_diagonal_.cols(); ++i) {
      singular_ = singular_ || storage_(i, i) == T(0.0);
      inverse_diagonal_(0, i) = T(1.0) / storage_(i, i);
    }
  }

  [[nodiscard]] bool singular() const override { return singular_; }

  // The vectors are rows, so C⁻¹ x is computed as x C⁻ᵀ.
  void solve_core(View<T> x) const override {
    if (form_ == Form::lower_upper) divide_by_upper(x, square().transposed());
    divide_by_lower(x, square().transposed(), inverse_diagonal_.view());
  }

  void solve_core_transposed(View<T> x) const override {
    divide_by_upper(x, square(), inverse_diagonal_.view());
    if (form_ == Form::lower_upper) divide_by_lower(x, square());
  }

  [[nodiscard]] std::optional<FloatInverse> float_inverse() const override {
    return FloatInverse(square(), inverse_diagonal_.view(), form_ == Form::lower_upper);
  }

 protected:
  [[nodiscard]] View<const T> packed() const {
    return form_ == Form::upper_stored_transposed ? storage_.view().transposed() : storage_.view();
  }

 private:
  [[nodiscard]] View<const T> square() const { return packed().row_range(0, packed().cols); }

  Matrix<T> storage_;
  Form form_;
  Matrix<T> inverse_diagonal_;
  bool singular_ = false;
};

}  // namespace mfsweep::numeric
