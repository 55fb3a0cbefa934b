// A is N times the map B from the unknowns' modes to the data's, and on a Neumann wall then a
// division by |z′|. Vectors are rows of packed modes, each slot times the root of its share.

#include "fast/fourier/square_solver.hpp"
#include "fast/fourier/wall_peaks.hpp"
#include "numeric/linalg/fft.hpp"
#include "numeric/linalg/float_operators.hpp"
#include "numeric/linalg/lanczos.hpp"
#include "numeric/linalg/rung_fft.hpp"
#include "solve/branch_count.hpp"

namespace mfsweep::fast::fourier {
namespace {

constexpr Index runs = numeric::float_vectors;
using Lanes = std::array<double, runs>;

void scale_slots(Matrix<double>& x, const std::vector<double>& factors) {
  for (Index j = 0; j < x.cols(); ++j) {
#pragma omp simd
    for (Index i = 0; i < runs; ++i) x(i, j) *= factors[j];
  }
}

Lanes dots(const Matrix<double>& x, const std::vector<double>& with) {
  Lanes sums{};
  for (Index j = 0; j < std::ssize(with); ++j) {
#pragma omp simd
    for (Index i = 0; i < runs; ++i) sums[i] += x(i, j) * with[j];
  }
  return sums;
}

void add_multiples(Matrix<double>& x, const Lanes& factors, const std::vector<double>& row) {
  for (Index j = 0; j < std::ssize(row); ++j) {
#pragma omp simd
    for (Index i = 0; i < runs; ++i) x(i, j) += factors[i] * row[j];
  }
}

/// Multiplies the slots of real modes.
void scale_real_modes(Matrix<double>& x, double factor) {
  for (Index i = 0; i < runs; ++i) {
    x(i, 0) *= factor;
    if (x.cols() % 2 == 0) x(i, x.cols() - 1) *= factor;
  }
}

}  // namespace

/// Takes the modes of some samples to those of the samples times a weight.
class Weighting {
 public:
  /// By |z′| to this even power.
  Weighting(const ModalSystem<double>& system, int power) {
    if (system.dirichlet()) return;
    weights_ = *inverse_speeds(system.scene, system.n, 0);
    const auto [least, most] = std::minmax_element(weights_.begin(), weights_.end());
    size_ = power < 0 ? *most : 1 / *least;
    for (double& weight : weights_) {
      weight = (power < 0 ? weight : 1 / weight) / size_;
      weight *= weight / static_cast<double>(system.n);
    }
    values_.assign(weights_.begin(), weights_.end());
    numeric::fft(values_);
    // As many of the weight's modes as keep it to five digits.
    const double allowed = 5e-6 * std::ranges::min(weights_) * static_cast<double>(system.n);
    Index band = system.n / 2;
    for (double dropped = 0; band > 0; --band) {
      dropped += std::abs(values_[band].real()) + std::abs(values_[band].imag());
      if (dropped > allowed) break;
    }
    if (band > (numeric::has_small_factors(system.n) ? 6 : 48) || 4 * band > system.n) return;
    taps_.assign(values_.begin(), values_.begin() + band + 1);
    modes_ = Matrix<double>::unfilled(2 * runs, system.n / 2 + 2 * band + 1);
  }

  /// The root of the largest weight, by which all are divided.
  [[nodiscard]] double size() const { return size_; }

  void apply(Matrix<double>& x) {
    if (counted<"fourier: weights by convolution">(!taps_.empty())) return convolve(x);
    if (!weights_.empty()) transform(x);
  }

 private:
  /// For a weight with few modes, where that costs less than transforms.
  void convolve(Matrix<double>& x) {
    const Index n = x.cols();
    const Index band = std::ssize(taps_) - 1;
    for (Index j = 0; j < modes_.cols(); ++j) {
      const Index mode = std::abs(j - band);
      const Index k = std::min(mode, n - mode);
      const bool real = k == 0 || 2 * k == n;
      const double sign = (j < band) != (k < mode) ? -1 : 1;
      std::copy_n(&x(0, std::max<Index>(2 * k - 1, 0)), runs, &modes_(0, j));
      for (Index i = 0; i < runs; ++i) modes_(runs + i, j) = real ? 0 : sign * x(i, 2 * k);
    }
    for (Index k = 0; 2 * k <= n; ++k) {
      const double* middle = &modes_(0, band + k);
      Lanes re{};
      Lanes im{};
      for (Index b = 0; b <= band; ++b) {
        const Point tap = b == 0 ? taps_[0] / 2.0 : taps_[b];
        const double* below = middle - 2 * runs * b;
        const double* above = middle + 2 * runs * b;
#pragma GCC unroll 4
        for (Index i = 0; i < runs; ++i) {
          re[i] +=
              tap.real() * (below[i] + above[i]) - tap.imag() * (below[runs + i] - above[runs + i]);
          im[i] +=
              tap.real() * (below[runs + i] + above[runs + i]) + tap.imag() * (below[i] - above[i]);
        }
      }
      std::ranges::copy(re, &x(0, std::max<Index>(2 * k - 1, 0)));
      if (k > 0 && 2 * k < n) std::ranges::copy(im, &x(0, 2 * k));
    }
  }

  void transform(Matrix<double>& x) {
    const Index n = x.cols();
    for (Index i = 0; i < runs; i += 2) {  // two real rows to a transform
      values_[0] = {x(i, 0), x(i + 1, 0)};
      if (n % 2 == 0) values_[n / 2] = {x(i, n - 1), x(i + 1, n - 1)};
      for (Index k = 1; 2 * k < n; ++k) {
        values_[k] = {x(i, 2 * k - 1) - x(i + 1, 2 * k), x(i, 2 * k) + x(i + 1, 2 * k - 1)};
        values_[n - k] = {x(i, 2 * k - 1) + x(i + 1, 2 * k), x(i + 1, 2 * k - 1) - x(i, 2 * k)};
      }
      numeric::inverse_fft(values_);
      for (Index p = 0; p < n; ++p) values_[p] *= weights_[p];
      numeric::fft(values_);
      for (const Index k : {Index{0}, n % 2 == 0 ? n / 2 : 0}) {
        x(i, std::max<Index>(2 * k - 1, 0)) = values_[k].real();
        x(i + 1, std::max<Index>(2 * k - 1, 0)) = values_[k].imag();
      }
      for (Index k = 1; 2 * k < n; ++k) {
        const Point a = values_[k] * 0.5;
        const Point b = values_[n - k] * 0.5;
        x(i, 2 * k - 1) = a.real() + b.real();
        x(i, 2 * k) = a.imag() - b.imag();
        x(i + 1, 2 * k - 1) = a.imag() + b.imag();
        x(i + 1, 2 * k) = b.real() - a.real();
      }
    }
  }

  double size_ = 1;
  std::vector<double> weights_;
  std::vector<Point> values_;
  std::vector<Point> taps_;  ///< the weight's modes from 0 on, if they are few
  Matrix<double> modes_;     ///< a column for each of x's modes that the taps reach: Re, then Im
};

class SquareOperators {
 public:
  explicit SquareOperators(const SquareSolver<double>& solver)
      : solver_(solver), system_(solver.system_), n_(system_.n), block_(solver.block_) {}

  [[nodiscard]] Estimate largest() const {
    // X_0's column again, without the scale that would lose its first modes.
    Scaling<double> plain = system_.scaling;
    plain.depth = 0;
    plain.knee = 1;
    const std::optional<Series<double>> series = series_of(system_.total, plain);
    if (!series) return {no_value, no_value};
    std::vector<double> column = aliased<double>(series->h, 1, n_, system_.dirichlet());
    for (double& entry : column) entry *= two_to(series->exponent).value();
    column[0] = to_double(series->level + system_.aliased_total());
    std::vector<double> row = solver_.first_row_;
    for (double& entry : row) entry *= to_double(solver_.row_unit_);
    std::vector<double> scales(n_);
    for (Index j = 1; j < n_; ++j) {
      scales[j] = system_.power(mode_of(j)) / per_weight(system_.dirichlet(), mode_of(j)) /
                  (j < block_.end() ? 1 : solver_.inverse_diagonal_[j]);
    }

    Weighting weighting(system_, -2);
    const auto gram = [&](Matrix<double>& x) {
      scale_real_modes(x, std::numbers::sqrt2);
      const Lanes totals{x(0, 0), x(1, 0), x(2, 0), x(3, 0)};
      const Lanes means = dots(x, row);
      block_.multiply(x.view(), false);
      scale_slots(x, scales);
      std::ranges::copy(means, &x(0, 0));
      add_multiples(x, totals, column);
      weighting.apply(x);
      scale_real_modes(x, 0.5);
      const Lanes levels{x(0, 0), x(1, 0), x(2, 0), x(3, 0)};
      const Lanes sums = dots(x, column);
      scale_slots(x, scales);
      block_.multiply(x.view(), true);
      add_multiples(x, levels, row);
      std::ranges::copy(sums, &x(0, 0));
      scale_real_modes(x, std::numbers::sqrt2);
    };
    const std::array operators{numeric::GramOperator{n_, gram}};
    const double error = 4 * system_.error + series->level_error.value() +
                         two_to(series->exponent).value() * series->high_error * 2;
    return Estimate{numeric::largest_singular_value(operators, 0.0012), error} *
           (weighting.size() * static_cast<double>(n_));
  }

  /// B⁻¹ c = (0, P) + (1, −Q) (c_0 − first row × P) / pivot, where P solves for c's other modes.
  [[nodiscard]] Estimate smallest() const {
    const ModalUnknowns<double>& q = solver_.column_;
    const long q_exponent = std::max(q.exponent, 0L);
    const Big weakest =
        Big(per_weight(system_.dirichlet(), system_.knee())) / system_.exact_power(system_.knee());
    const Big by_level = ldexp(Big(1), q_exponent) / q.total;
    const Big by_row = by_level * solver_.row_unit_ * weakest;
    const Big size =
        std::max({abs(weakest), abs(by_level), abs(by_row) * norm_of(solver_.first_row_)});
    const double of_rest = to_double(weakest / size);
    const double of_level = to_double(by_level / size);
    std::vector<double> row = solver_.first_row_;
    for (double& entry : row) entry = to_double(by_row / size * -entry);
    std::vector<double> column = q.x;
    for (double& entry : column) entry *= -two_to(q.exponent - q_exponent).value();
    column[0] = two_to(-q_exponent).value();
    std::vector<double> scales(n_);
    for (Index j = 1; j < n_; ++j) {
      scales[j] = system_.lift(j) / per_weight(system_.dirichlet(), system_.knee()) *
                  (j < block_.end() ? 1 : solver_.inverse_diagonal_[j]);
    }
    const std::vector<double> rest(n_, of_rest);

    Weighting weighting(system_, 2);
    const auto gram = [&](Matrix<double>& x) {
      scale_real_modes(x, 1 / std::numbers::sqrt2);
      Lanes totals = dots(x, column);
      if (of_rest != 1) scale_slots(x, rest);
      add_multiples(x, totals, row);
      block_.solve(x.view(), true);
      scale_slots(x, scales);
      for (Index i = 0; i < runs; ++i) x(i, 0) = of_level * totals[i];
      scale_real_modes(x, 2);
      weighting.apply(x);
      for (Index i = 0; i < runs; ++i) totals[i] = of_level * x(i, 0);
      scale_slots(x, scales);
      block_.solve(x.view(), false);
      const Lanes coupled = dots(x, row);
      for (Index i = 0; i < runs; ++i) totals[i] += coupled[i];
      if (of_rest != 1) scale_slots(x, rest);
      add_multiples(x, totals, column);
      scale_real_modes(x, 1 / std::numbers::sqrt2);
    };
    const std::array operators{numeric::GramOperator{n_, gram}};
    const double inverse = numeric::largest_singular_value(operators, 0.007);

    // What may be wrong with each of the terms, on their common scale.
    const double moved = solver_.inverse_norm_ * system_.error;
    const double rank_one = std::abs(of_level) + norm_of(row) * solver_.inverse_norm_;
    const Magnitude error =
        (std::abs(of_rest) * solver_.inverse_norm_ + rank_one * norm_of(column)) *
            (q.total_error / size_of(q.total) + moved) +
        two_to(q.exponent - q_exponent) * (rank_one * q.error) +
        size_of(by_row / size) * (2 * moved * norm_of(column));
    const Magnitude value = static_cast<double>(n_) / (size_of(size) * inverse * weighting.size());
    return {value, value * error * 2 / inverse};
  }

 private:
  const SquareSolver<double>& solver_;
  const ModalSystem<double>& system_;
  Index n_;
  const Block<double>& block_;
};

solve::SingularEstimates singular_values_of(const SquareSolver<double>& solver) {
  const SquareOperators operators(solver);
  return {operators.smallest(), operators.largest()};
}

}  // namespace mfsweep::fast::fourier
