#include "solve/measures/panel_rule.hpp"

#include <array>
#include <cstring>
#include <numbers>

#include "numeric/simd/kernels.hpp"

namespace mfsweep::solve {
namespace {

/// The nodes are at most 113° of the shortest wave apart, so they show this share of its height.
constexpr double least_shown = 0.54;

/// Column j holds the Lagrange polynomials of the offsets at places[j].
template <class Real>
Matrix<Real> lagrange_values(std::span<const double> offsets, std::span<const Big> places) {
  const Index order = std::ssize(offsets);
  std::vector<Big> weights(order, 1);
  for (Index q = 0; q < order; ++q) {
    for (Index other = 0; other < order; ++other) {
      if (other != q) weights[q] /= Big(offsets[q]) - offsets[other];
    }
  }
  Matrix<Real> values(order, std::ssize(places));
  for (Index j = 0; j < values.cols(); ++j) {
    Big all = 1;
    for (const double offset : offsets) all *= places[j] - offset;
    for (Index q = 0; q < order; ++q)
      values(q, j) = convert<Real>(all * weights[q] / (places[j] - offsets[q]));
  }
  return values;
}

/// The largest value of sign × a row, with a parabola through each peak from `least` up.
double highest_peak(View<const double> row, double sign, double least) {
  double highest = std::max(sign * row(0, 0), sign * row(0, row.cols - 1));
  for (Index j = 1; j + 1 < row.cols; ++j) {
    if (sign * row(0, j) < least) continue;
    const double rise = sign * (row(0, j) - row(0, j - 1));
    const double fall = sign * (row(0, j) - row(0, j + 1));

    // Near an end the vertex may lie beyond the middle sample's reach, but not beyond the panel.
    const bool has_peak = (rise >= 0 && fall >= 0) || ((j == 1 || j + 2 == row.cols) &&
                                                       std::abs(rise - fall) < 2 * (rise + fall));
    if (!has_peak) continue;
    const double lift = rise + fall > 0 ? (rise - fall) / (rise + fall) * (rise - fall) / 8 : 0;
    highest = std::max(highest, sign * row(0, j) + lift);
  }
  return highest;
}

}  // namespace

template <RealNumber Real>
PanelRule<Real>::PanelRule(Index order) {
  const BigPrecision precision(Big::bits() + 64);
  const auto count = static_cast<double>(order);
  const auto angle = [&](Index q) {
    return std::numbers::pi * (static_cast<double>(q) + 0.5) / count;
  };
  offsets.resize(order);
  for (Index q = order / 2; q < order; ++q) {
    offsets[q] = (1 - std::cos(angle(q))) / 2;
    offsets[order - 1 - q] = 1 - offsets[q];
  }

  std::vector<Big> places;
  for (const double offset : offsets) places.emplace_back(offset / 2);
  const Matrix<Real> whole = lagrange_values<Real>(offsets, places);
  to_half = Matrix<Real>(order, order);
  for (Index j = 0; j < order; ++j) {
    for (Index q = 0; q < order / 2; ++q) {
      to_half(q, j) = (whole(q, j) + whole(order - 1 - q, j)) * 0.5;
      to_half(order - 1 - q, j) = (whole(q, j) - whole(order - 1 - q, j)) * 0.5;
    }
  }

  places.clear();
  for (Index j = 0; j <= 2 * order; ++j)
    places.push_back(Big(static_cast<double>(j)) / (2 * count));
  to_samples = Matrix<double>(lagrange_values<double>(offsets, places).view().transposed());
  for (Index q = 0; q < order; ++q) {  // Fejér's weights
    double weight = 1;
    for (double k = 2; k < count; k += 2) weight -= 2 * std::cos(k * angle(q)) / (k * k - 1);
    weights.push_back(weight / count);
  }
  to_tail = Matrix<double>(order, 4);
  for (Index j = 0; j < to_tail.cols(); ++j) {
    for (Index q = 0; q < order; ++q)
      to_tail(q, j) = 2 * std::cos(static_cast<double>(order - 1 - j) * angle(q)) / count;
  }
}

// The even and the odd part each serve both halves, which saves half of the products.
template <RealNumber Real>
template <Scalar T>
std::pair<Matrix<T>, Matrix<T>> PanelRule<Real>::halve(Matrix<T> values) const {
  const Index order = values.cols();
  const Index half = order / 2;
  const auto add_and_subtract = [rows = values.rows()](const T* a, const T* b, T* sum,
                                                       T* difference) {
#pragma omp simd
    for (Index i = 0; i < rows; ++i) {
      const T first = a[i];
      const T second = b[i];
      sum[i] = first + second;
      difference[i] = first - second;
    }
  };
  for (Index q = 0; q < half; ++q) {
    add_and_subtract(&values(0, q), &values(0, order - 1 - q), &values(0, q),
                     &values(0, order - 1 - q));
  }
  Matrix<T> even = product<T>(values.view().col_range(0, half), to_half.view().row_range(0, half));
  const Matrix<T> odd =
      product<T>(values.view().col_range(half, half), to_half.view().row_range(half, half));
  for (Index j = 0; j < order; ++j)
    add_and_subtract(&even(0, j), &odd(0, j), &even(0, j), &values(0, order - 1 - j));
  return {std::move(even), std::move(values)};
}

// The slack is what least_shown leaves.
bool Extremes::Row::may_be_passed(double least, double largest) const {
  const double slack = (largest - least) * 0.42;
  return largest + slack > high || least - slack < low;
}

void Extremes::take(View<const double> values, double width, std::span<const Look> looks) {
  constexpr Index lanes = 8;
  constexpr std::size_t max_waiting = 64;
  for (Index first = 0; first < values.rows; first += lanes) {
    const Index count = std::min(lanes, values.rows - first);
    std::array<double, lanes> low{};
    std::array<double, lanes> mean{};
    std::copy_n(&values(first, 0), count, low.begin());
    std::array<double, lanes> high = low;
    for (Index q = 0; q < values.cols; ++q) {
      const double* column = &values(first, q);
      const auto visit = [&](Index i) {
        low[i] = std::min(low[i], column[i]);
        high[i] = std::max(high[i], column[i]);
        mean[i] += weights_[q] * column[i];
      };
      if (count == lanes) {
#pragma omp simd
        for (Index i = 0; i < lanes; ++i) visit(i);
      } else {
        for (Index i = 0; i < count; ++i) visit(i);
      }
    }
    for (Index i = 0; i < count; ++i) {
      if (looks[first + i] == Look::not_at_all) continue;
      Row& row = rows_[first + i];
      row.integral += width * mean[i];
      if (!row.may_be_passed(low[i], high[i])) continue;
      row.low = std::min(row.low, low[i]);
      row.high = std::max(row.high, high[i]);
      if (looks[first + i] == Look::at_nodes) continue;
      row.waiting.resize(row.waiting.size() + values.cols);
      for (Index q = 0; q < values.cols; ++q)
        row.waiting.end()[q - values.cols] = values(first + i, q);
      if (row.waiting.size() >= max_waiting * weights_.size()) sample_waiting(row);
    }
  }
}

void Extremes::sample_waiting(Row& row) const {
  const Index order = std::ssize(weights_);
  Index kept = 0;
  for (auto panel = row.waiting.begin(); panel != row.waiting.end(); panel += order) {
    const auto [least, largest] = std::ranges::minmax(std::span(panel, order));
    if (row.may_be_passed(least, largest))
      std::memmove(&row.waiting[order * kept++], &*panel, order * sizeof(double));
  }
  const Matrix<double> samples =
      product<double>(to_samples_, {row.waiting.data(), order, kept, 1, order});
  for (Index j = 0; j < kept; ++j) {
    const View<const double> values = samples.view().col_range(j, 1).transposed();
    const double slack = (row.high - row.low) / 8;  // more than a vertex can add to its sample
    row.high = std::max(row.high, highest_peak(values, 1, row.high - slack));
    row.low = std::min(row.low, -highest_peak(values, -1, -row.low - slack));
  }
  row.waiting.clear();
}

RowSize Extremes::size(Index index, bool about_mean) {
  Row& row = rows_[index];
  if (!std::isfinite(row.integral)) return {std::numeric_limits<double>::quiet_NaN(), {}};
  sample_waiting(row);
  const double centre = about_mean ? row.integral : 0;
  return {std::max({0.0, row.high - centre, centre - row.low}), {}};
}

void LargestModuli::take(View<const Complex<double>> values, double /*width*/,
                         std::span<const Extremes::Look> looks) {
  const std::vector<RowSize> at_nodes = row_sizes(values);
  std::vector<Index> open;
  for (Index i = 0; i < values.rows; ++i) {
    if (looks[i] == Extremes::Look::not_at_all) continue;
    largest_[i] = larger(largest_[i], at_nodes[i].largest);
    if (looks[i] == Extremes::Look::everywhere && at_nodes[i].largest > largest_[i] * least_shown)
      open.push_back(i);
  }
  const Matrix<Complex<double>> samples =
      product<Complex<double>>(chosen_rows(values, open).view(), to_samples_.transposed());
  Matrix<double> moduli(1, samples.cols());
  for (Index i = 0; i < samples.rows(); ++i) {
    const double scale = at_nodes[open[i]].largest.value();
    for (Index j = 0; j < samples.cols(); ++j) moduli(0, j) = abs(samples(i, j) / scale);
    largest_[open[i]] = larger(largest_[open[i]], scale * highest_peak(moduli.view(), 1, 0.8));
  }
}

#define MFSWEEP_PANEL_RULE(Real)                                                             \
  template struct PanelRule<Real>;                                                           \
  template std::pair<Matrix<Real>, Matrix<Real>> PanelRule<Real>::halve(Matrix<Real>) const; \
  template std::pair<Matrix<Complex<Real>>, Matrix<Complex<Real>>> PanelRule<Real>::halve(   \
      Matrix<Complex<Real>>) const;
MFSWEEP_FOR_EACH_REAL(MFSWEEP_PANEL_RULE)

}  // namespace mfsweep::solve
