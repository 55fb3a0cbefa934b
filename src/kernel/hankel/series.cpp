#include "kernel/hankel/series.hpp"

#include <numbers>
#include <vector>

#include "numeric/memo.hpp"
#include "numeric/simd/kernel_table.hpp"
#include "numeric/special/bessel.hpp"

namespace mfsweep::kernel {
namespace {

constexpr long series_guard_bits = 14;

double log2_of(const Big& x) { return log10_abs(x) * (std::numbers::ln10 / std::numbers::ln2); }

}  // namespace

/// Two real polynomials in w, whose terms may rise before they fall. Each term is held and summed
/// with only the bits that reach the result.
class PolynomialPair {
 public:
  /// Appends a term, unless it is below 2^−bits at the largest w, which ends the series.
  bool append(const Big& first, const Big& second, double log2_largest_w, long bits) {
    const double log2_size = std::max(log2_of(first), log2_of(second));
    const double needed = bits + log2_size + log2_largest_w * std::ssize(log2_sizes_);
    if (needed < 0) return false;
    const BigPrecision enough(std::lround(needed) + series_guard_bits);
    coefficients_.push_back(first + 0.0);
    coefficients_.push_back(second + 0.0);
    log2_sizes_.push_back(log2_size);
    return true;
  }

  /// Both values, within about 2^−bits. Horner's rule in w^m joins dot products of m terms.
  [[nodiscard]] std::array<Big, 2> at(const Big& w, long bits) const {
    const double log2_w = log2_of(w);
    const auto needed = [&](Index n) { return bits + log2_sizes_[n] + log2_w * n; };
    Index count = 1;
    double max_bits = needed(0);
    for (; count < std::ssize(log2_sizes_) && needed(count) > 0; ++count) {
      max_bits = std::max(max_bits, needed(count));
    }
    const Index m = std::lround(std::sqrt(3.0 * count));
    const BigPrecision widest(std::lround(max_bits) + series_guard_bits);
    Matrix<Big> powers(m + 1, 1);
    powers(0, 0) = 1.0;
    for (Index i = 1; i <= m; ++i)
      powers(i, 0) = powers(i / 2, 0) * (i > 1 ? powers(i - i / 2, 0) : w);

    const View<const Big> rows{coefficients_.data(), 2, count, 1, 2};
    std::array<Big, 2> sums;
    Big block;
    max_bits = 0;
    for (Index first = (count - 1) / m * m; first >= 0; first -= m) {
      const Index terms = std::min(m, count - first);
      for (Index n = first; n < first + terms; ++n) max_bits = std::max(max_bits, needed(n));
      const BigPrecision enough(std::lround(max_bits) + series_guard_bits);
      for (const Index i : {0, 1}) {
        numeric::big_dot(block, rows.block(i, first, 1, terms), powers.view().row_range(0, terms));
        sums[i] *= powers(m, 0);
        sums[i] += block;
      }
    }
    return sums;
  }

 private:
  std::vector<Big> coefficients_;  ///< of the two in turn
  std::vector<double> log2_sizes_;
};

namespace {

/// The key of Hankel's expansion among the octaves of the power series.
constexpr int beyond_octaves = -1;

/// The least term of Hankel's expansion is about e^−2x.
double least_asymptotic_x(long bits) { return 0.35 * static_cast<double>(bits + 4); }

/// With s = x²: J0 = π Σ c_n s^n, and Y0 = Σ (c_n ln s + d_n) s^n. Order 1
/// follows from x H1 = −2s dH0/ds.
PolynomialPair power_series(int order, double largest_x, long bits) {
  const BigPrecision wide(bits + std::lround(largest_x * std::numbers::log2e) + 32);
  PolynomialPair series;
  Big c = 1.0 / Big::pi();
  Big digamma = log(Big(2)) - numeric::euler_gamma();
  for (double n = 0;; ++n) {
    if (n > 0) {
      c /= -4 * n * n;
      digamma += 1.0 / Big(n);
    }
    const Big d = c * digamma * -2.0;
    if (!series.append(order == 0 ? c : c * (-2 * n), order == 0 ? d : (d * n + c) * -2.0,
                       2 * std::log2(largest_x), bits)) {
      return series;
    }
  }
}

/// P and Q of H_n = sqrt(2 / πx) (P + iQ/x) exp(i (x − nπ/2 − π/4)), in 1/x², over sqrt(π). Q is
/// held over the least x, so that its terms compare with P's.
PolynomialPair asymptotic_series(int order, long bits) {
  const BigPrecision wide(bits + 32);
  const double least = least_asymptotic_x(bits);
  const auto ratio = [&](double k) { return Big(4 * order - (2 * k - 1) * (2 * k - 1)) / (8 * k); };
  PolynomialPair series;
  Big p = 1.0 / sqrt(Big::pi());
  for (double k = 1;; k += 2) {
    const Big q = p * ratio(k);
    if (!series.append(p, q / least, -2 * std::log2(least), bits)) return series;
    p = -q * ratio(k + 1);
  }
}

}  // namespace

const PolynomialPair& HankelSeries::table(int octave) {
  static numeric::Memo shared(64);
  std::shared_ptr<const PolynomialPair>& held = tables_[octave];
  if (!held) {
    const long bits = Big::bits();
    held = shared.get(std::tuple{order_, octave, bits}, [&] {
      if (octave == beyond_octaves) return asymptotic_series(order_, bits);
      return power_series(order_, std::min(std::ldexp(1, octave), least_asymptotic_x(bits)), bits);
    });
  }
  return *held;
}

Complex<Big> HankelSeries::at_square(const Big& square) {
  const double log2_x = log2_of(square) / 2;
  if (!std::isfinite(log2_x)) return {std::nan(""), std::nan("")};
  const long bits = Big::bits() + series_guard_bits;
  const double least = least_asymptotic_x(bits);
  Complex<Big> value;
  if (const BigPrecision guarded(bits); log2_x < std::log2(least)) {
    // x J1 is about x² / 2.
    const long extra = order_ == 1 && log2_x < 0 ? std::lround(-2 * log2_x) : 0;
    const int octave = static_cast<int>(std::max(std::ceil(log2_x), 0.0));
    const auto [j, rest] = table(octave).at(square, bits + extra);
    value = {j * Big::pi(), j * log(square) + rest};
  } else {
    const Big x = sqrt(square);
    const auto [p, q] = table(beyond_octaves).at(1.0 / square, bits);
    const Complex<Big> turn(order_ == 0 ? 1.0 : -1.0, -1.0);
    value = Complex<Big>(p, q * least / x) * numeric::unit_phase(x) * turn *
            (order_ == 0 ? 1.0 / sqrt(x) : sqrt(x));
  }
  return value += Complex<Big>();  // rounds
}

}  // namespace mfsweep::kernel
