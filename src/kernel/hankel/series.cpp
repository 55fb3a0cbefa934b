#include "kernel/hankel/series.hpp"

#include <algorithm>
#include <array>
#include <cmath>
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

/// Some real polynomials in w, whose terms may rise before they fall. Each term is held and summed
/// with only the bits that reach the result.
template <std::size_t Count>
class Polynomials {
 public:
  /// Appends a term, unless it is below 2^−bits at the largest w, which ends the series.
  bool append(const std::array<Big, Count>& term, double log2_largest_w, long bits) {
    double log2_size = log2_of(term[0]);
    for (const Big& coefficient : term) log2_size = std::max(log2_size, log2_of(coefficient));
    const double needed = bits + log2_size + log2_largest_w * std::ssize(log2_sizes_);
    if (needed < 0) return false;
    const BigPrecision enough(std::lround(needed) + series_guard_bits);
    for (const Big& coefficient : term) coefficients_.push_back(coefficient + 0.0);
    log2_sizes_.push_back(log2_size);
    bytes_ += Count * (sizeof(Big) + needed / 8);
    return true;
  }

  [[nodiscard]] double bytes() const { return bytes_; }

  /// All values, within about 2^−bits. Horner's rule in w^m joins dot products of m terms.
  [[nodiscard]] std::array<Big, Count> at(const Big& w, long bits) const {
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

    const View<const Big> rows{coefficients_.data(), Count, count, 1, Count};
    std::array<Big, Count> sums;
    Big block;
    max_bits = 0;
    for (Index first = (count - 1) / m * m; first >= 0; first -= m) {
      const Index terms = std::min(m, count - first);
      for (Index n = first; n < first + terms; ++n) max_bits = std::max(max_bits, needed(n));
      const BigPrecision enough(std::lround(max_bits) + series_guard_bits);
      for (Index i = 0; i < rows.rows; ++i) {
        numeric::big_dot(block, rows.block(i, first, 1, terms), powers.view().row_range(0, terms));
        sums[i] *= powers(m, 0);
        sums[i] += block;
      }
    }
    return sums;
  }

 private:
  std::vector<Big> coefficients_;  ///< of the polynomials in turn
  std::vector<double> log2_sizes_;
  double bytes_ = 0;
};

namespace {

/// The key of Hankel's expansion among the octaves of the power series.
constexpr int beyond_octaves = -1;

/// The least term of Hankel's expansion is about e^−2x.
double least_asymptotic_x(long bits) { return 0.35 * static_cast<double>(bits + 4); }

/// With s = x²: J0 = π Σ c_n s^n, and Y0 = Σ (c_n ln s + d_n) s^n. Order 1 follows from
/// x H1 = −2s dH0/ds. `take(c_n, d_n)` says whether it wants another term.
template <class Take>
void power_terms(int order, Take take) {
  Big c = 1.0 / Big::pi();
  Big digamma = log(Big(2)) - numeric::euler_gamma();
  for (double n = 0;; ++n) {
    if (n > 0) {
      c /= -4 * n * n;
      digamma += 1.0 / Big(n);
    }
    const Big d = c * digamma * -2.0;
    if (!take(order == 0 ? c : c * (-2 * n), order == 0 ? d : (d * n + c) * -2.0)) return;
  }
}

/// P and Q of H_n = sqrt(2 / πx) (P + iQ/x) exp(i (x − nπ/2 − π/4)), in 1/x², over sqrt(π). Q is
/// given over the least x, so that its terms compare with P's.
template <class Take>
void asymptotic_terms(int order, double least, Take take) {
  const auto ratio = [&](double k) { return Big(4 * order - (2 * k - 1) * (2 * k - 1)) / (8 * k); };
  Big p = 1.0 / sqrt(Big::pi());
  for (double k = 1;; k += 2) {
    const Big q = p * ratio(k);
    if (!take(p, q / least)) return;
    p = -q * ratio(k + 1);
  }
}

/// √2 exp(−i (nπ/2 + π/4)).
Complex<Big> asymptotic_turn(int order) { return {order == 0 ? 1.0 : -1.0, -1.0}; }

/// The bits by which e^x exceeds 1.
long bits_of_growth(double x) { return std::lround(x * std::numbers::log2e); }

Polynomials<2> power_series(int order, double largest_x, long bits) {
  const BigPrecision wide(bits + bits_of_growth(largest_x) + 32);
  Polynomials<2> series;
  power_terms(order, [&](const Big& c, const Big& d) {
    return series.append({c, d}, 2 * std::log2(largest_x), bits);
  });
  return series;
}

Polynomials<2> asymptotic_series(int order, long bits) {
  const BigPrecision wide(bits + 32);
  const double least = least_asymptotic_x(bits);
  Polynomials<2> series;
  asymptotic_terms(order, least, [&](const Big& p, const Big& q) {
    return series.append({p, q}, -2 * std::log2(least), bits);
  });
  return series;
}

/// arg ω.
Big ray_angle(std::complex<double> eps) { return atan2(Big(eps.imag()), Big(eps.real())) / 2; }

/// The parts of A and B in z^n H_n(z) = A ln s + B, with s = x², to an absolute error of 2^−bits.
Polynomials<4> ray_power_series(int order, std::complex<double> eps, double largest_x, long bits) {
  const BigPrecision wide(bits + bits_of_growth(largest_x) + 32);
  const Big angle = ray_angle(eps) * 2;
  const Complex<Big> step = numeric::unit_phase(angle);
  const Big rest_of_angle = Big::pi() - angle;
  Complex<Big> power = 1.0;
  Polynomials<4> series;
  power_terms(order, [&](const Big& c, const Big& d) {
    const Complex<Big> a = power * Complex<Big>(0.0, c);
    const Complex<Big> b = power * Complex<Big>(c * rest_of_angle, d);
    power *= step;
    return series.append({a.re, a.im, b.re, b.im}, 2 * std::log2(largest_x), bits);
  });
  return series;
}

/// The parts of A and B in z^n H_n(z) = (A + B × the least x / x) x^(n − 1/2) exp(iz), in 1/x².
Polynomials<4> ray_asymptotic_series(int order, std::complex<double> eps, long bits) {
  const BigPrecision wide(bits + 32);
  const double least = least_asymptotic_x(bits);
  const Big angle = ray_angle(eps);
  const Complex<Big> inverse = numeric::unit_phase(-angle);
  Complex<Big> power = asymptotic_turn(order) * numeric::unit_phase(angle * (order - 0.5));
  Polynomials<4> series;
  asymptotic_terms(order, least, [&](const Big& p, const Big& q) {
    const Complex<Big> a = power * p;
    power *= inverse;
    const Complex<Big> b = power * Complex<Big>(0.0, q);
    power *= inverse;
    return series.append({a.re, a.im, b.re, b.im}, -2 * std::log2(least), bits);
  });
  return series;
}

}  // namespace

const Polynomials<2>& HankelSeries::table(int octave) {
  static numeric::Memo shared(64);
  std::shared_ptr<const Polynomials<2>>& held = tables_[octave];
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
    value = Complex<Big>(p, q * least / x) * numeric::unit_phase(x) * asymptotic_turn(order_) *
            (order_ == 0 ? 1.0 / sqrt(x) : sqrt(x));
  }
  return value += Complex<Big>();  // rounds
}

struct RayHankelSeries::Table {
  Polynomials<4> series;
  Complex<Big> direction;  ///< ω, for Hankel's expansion
};

auto RayHankelSeries::table(int octave) -> const Table& {
  static numeric::Memo shared(1024);
  std::shared_ptr<const Table>& held = tables_[octave];
  if (held) return *held;
  const long bits = Big::bits();
  held = shared.get(std::tuple{order_, eps_.real(), eps_.imag(), octave, bits}, [&] {
    Table made;
    if (octave == beyond_octaves) {
      made = {ray_asymptotic_series(order_, eps_, bits), numeric::unit_phase(ray_angle(eps_))};
    } else {
      const double largest_x = std::min(std::ldexp(1, octave), least_asymptotic_x(bits));
      made.series = ray_power_series(order_, eps_, largest_x, bits + bits_of_growth(largest_x));
    }
    shared.add_weight(made.series.bytes());
    return made;
  });
  return *held;
}

Complex<Big> RayHankelSeries::at_square(const Big& square) {
  const double log2_x = log2_of(square) / 2;
  if (!std::isfinite(log2_x)) return {std::nan(""), std::nan("")};
  const long bits = Big::bits() + series_guard_bits;
  const double least = least_asymptotic_x(bits);
  Complex<Big> value;
  if (const BigPrecision guarded(bits); log2_x < std::log2(least)) {
    // The two terms grow like exp(Im z), and their sum decays like exp(−Im z).
    const long decay = bits_of_growth(std::exp2(log2_x) * std::sin(std::abs(std::arg(eps_)) / 2));
    const int octave = static_cast<int>(std::max(std::ceil(log2_x), 0.0));
    const auto [a_re, a_im, b_re, b_im] = table(octave).series.at(square, bits + decay);
    const BigPrecision wide(bits + 2 * decay);
    const Big log_square = log(square);
    value = {a_re * log_square + b_re, a_im * log_square + b_im};
  } else {
    const Table& far = table(beyond_octaves);
    const Big x = sqrt(square);
    const Big ratio = least / x;
    const auto [a_re, a_im, b_re, b_im] = far.series.at(1.0 / square, bits);
    value = Complex<Big>(a_re + b_re * ratio, a_im + b_im * ratio) *
            numeric::unit_phase(x * far.direction.re) *
            (exp(-x * far.direction.im) * (order_ == 0 ? 1.0 / sqrt(x) : sqrt(x)));
  }
  return value += Complex<Big>();  // rounds
}

}  // namespace mfsweep::kernel
