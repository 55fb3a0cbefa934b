#include "mfs/arithmetic_check.hpp"

#include <fmt/core.h>

#include <cmath>
#include <limits>
#include <stdexcept>

#include "kernel/hankel/fills.hpp"
#include "kernel/helmholtz.hpp"
#include "kernel/laplace.hpp"
#include "numeric/simd/kernels.hpp"
#include "support/cancel.hpp"

namespace mfsweep::mfs {
namespace {

/// Tries the operations of one number type against Arb, which was compiled apart from mfsweep.
template <RealNumber Real>
class KnownAnswers {
 public:
  explicit KnownAnswers(const Rung& rung) : rung_(rung) {
    // From 1/2 to 3/2, with no end to their binary digits.
    for (Index j = 0; j < terms; ++j) {
      for (Index i = 0; i < rows; ++i)
        x_(i, j) =
            convert<Real>(Big(static_cast<double>(37 * (i + rows * j + 1) % 101)) / 101 + 0.5);
    }
  }

  /// Null if all are right.
  [[nodiscard]] const char* wrong_operation() const {
    if (!scalars_are_right()) return "scalar arithmetic";
    if (!product_is_right()) return "a matrix product";
    if (!flux_is_right()) return "Laplace's kernel";
    if (!wave_is_right()) return "Helmholtz's kernel";
    return nullptr;
  }

 private:
  static constexpr Index rows = 4;
  static constexpr Index terms =
      6;  ///< with the rows, enough for a product of Bigs to go by residues

  [[nodiscard]] Big exact(Index i, Index j) const { return convert<Big>(x_(i, j)); }

  /// Answers are under 16. A broken transform loses a whole limb, far more than this margin.
  [[nodiscard]] bool agree(const Real& value, const Big& answer) const {
    constexpr int margin_bits = 16;
    return abs(convert<Big>(value) - answer) < ldexp(Big(1), margin_bits - rung_.bits());
  }

  [[nodiscard]] bool scalars_are_right() const {
    for (Index i = 0; i < rows; ++i) {
      const Real& a = x_(i, 0);
      const Real& b = x_(i, 1);
      if (!agree(a + b, exact(i, 0) + exact(i, 1)) || !agree(a * b, exact(i, 0) * exact(i, 1)) ||
          !agree(a / b, exact(i, 0) / exact(i, 1)) || !agree(sqrt(a), sqrt(exact(i, 0))))
        return false;
    }
    return true;
  }

  /// The first column of X Xᵀ.
  [[nodiscard]] bool product_is_right() const {
    const Matrix<Real> product = numeric::product<Real>(x_.view(), x_.view().transposed());
    for (Index i = 0; i < rows; ++i) {
      Big answer;
      for (Index j = 0; j < terms; ++j) answer += exact(i, j) * exact(0, j);
      if (!agree(product(i, 0), answer)) return false;
    }
    return true;
  }

  /// The rows of X are targets with their normals, and a source lies at the origin.
  [[nodiscard]] bool flux_is_right() const {
    Matrix<Real> flux(rows, 1);
    kernel::fill_flux(flux.view(), x_.view().col_range(0, 4), Matrix<Real>(1, 2).view());
    for (Index i = 0; i < rows; ++i) {
      const Big along = exact(i, 0) * exact(i, 2) + exact(i, 1) * exact(i, 3);
      if (!agree(flux(i, 0), along / (exact(i, 0) * exact(i, 0) + exact(i, 1) * exact(i, 1))))
        return false;
    }
    return true;
  }

  /// One value only, as each takes a Hankel series. In Big the kernel is Arb's own.
  [[nodiscard]] bool wave_is_right() const {
    if constexpr (limb_count<Real> != 0) {
      const View<const Real> target = x_.view().block(0, 0, 1, 4);
      const Matrix<Real> source(1, 2);
      Matrix<Complex<Real>> values(1, 2);
      kernel::fill_green_slope<Real>(values.view().col_range(0, 1), target, source.view(), 1);
      kernel::fill_waves_in_big<Real>(kernel::WaveKernel::slope, values.view().col_range(1, 1),
                                      target, source.view(), {1});
      return agree(values(0, 0).re, convert<Big>(values(0, 1).re)) &&
             agree(values(0, 0).im, convert<Big>(values(0, 1).im));
    }
    return true;
  }

  Rung rung_;
  Matrix<Real> x_{rows, terms};
};

std::optional<std::string> find_arithmetic_fault() {
  const support::CancelScope uninterrupted(nullptr);
  const volatile double not_a_number = std::numeric_limits<double>::quiet_NaN();
  if (!std::isnan(not_a_number)) return "NaN is taken for a number";
  for (const int digits : {32, 48, 64, 80}) {
    const Rung rung = Rung::at_least(digits);
    const char* const operation =
        on_rung(rung, [&]<class Real>() { return KnownAnswers<Real>(rung).wrong_operation(); });
    if (operation != nullptr)
      return fmt::format("{} in {} digits gives a wrong answer", operation, digits);
  }
  return {};
}

}  // namespace

const std::optional<std::string>& arithmetic_fault() {
  static const std::optional<std::string> fault = find_arithmetic_fault();
  return fault;
}

void require_sound_arithmetic() {
  if (const std::optional<std::string>& fault = arithmetic_fault()) {
    throw std::runtime_error(
        fmt::format("this build cannot be trusted: {}. {}", *fault, arithmetic_advice));
  }
}

}  // namespace mfsweep::mfs
