#include "numeric/linalg/rows.hpp"

#include <numbers>

#include "numeric/linalg/constant_views.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::numeric {
namespace {

std::vector<RowSize> sizes_in_range(View<const double> x) {
  std::vector<double> largest(x.rows);
  std::vector<double> squares(x.rows);
  for (Index j = 0; j < x.cols; ++j) {
#pragma omp simd
    for (Index i = 0; i < x.rows; ++i) {
      const double size = std::abs(x(i, j));
      largest[i] = largest[i] < size ? size : largest[i];
      squares[i] += size * size;
    }
  }
  std::vector<RowSize> sizes(x.rows);
  for (Index i = 0; i < x.rows; ++i) {
    sizes[i] = {std::isnan(squares[i]) ? squares[i] : largest[i], std::sqrt(squares[i])};
    if (largest[i] > 0 && !(largest[i] > 1e-140 && largest[i] < 1e140)) {  // squares left the range
      double scaled = 0;
      for (Index j = 0; j < x.cols; ++j) scaled += std::pow(x(i, j) / largest[i], 2);
      sizes[i].norm = sizes[i].largest * std::sqrt(scaled);
    }
  }
  return sizes;
}

std::vector<RowSize> sizes_in_range(View<const Complex<double>> x) {
  std::vector<double> largest(x.rows);  // of the squares
  std::vector<double> squares(x.rows);
  for (Index j = 0; j < x.cols; ++j) {
#pragma omp simd
    for (Index i = 0; i < x.rows; ++i) {
      const double square = x(i, j).re * x(i, j).re + x(i, j).im * x(i, j).im;
      largest[i] = largest[i] < square ? square : largest[i];
      squares[i] += square;
    }
  }
  std::vector<RowSize> sizes(x.rows);
  for (Index i = 0; i < x.rows; ++i) {
    sizes[i] = {std::sqrt(largest[i]), std::sqrt(squares[i])};
    if (squares[i] > 1e-270 && squares[i] < 1e270) continue;
    auto moduli = Matrix<double>::unfilled(1, x.cols);
    for (Index j = 0; j < x.cols; ++j) moduli(0, j) = std::hypot(x(i, j).re, x(i, j).im);
    sizes[i] = sizes_in_range(moduli.view())[0];
  }
  return sizes;
}

}  // namespace

template <Scalar T>
ScaledRows<InDouble<T>> scaled_rows(View<const T> x) {
  if constexpr (limb_count<T> != 0) {
    return {convert<InDouble<T>>(x), std::vector<long>(x.rows)};
  } else {
    ScaledRows<InDouble<T>> scaled{Matrix<InDouble<T>>(x.rows, x.cols), std::vector<long>(x.rows)};
    for (Index i = 0; i < x.rows; ++i) {
      double largest = -std::numeric_limits<double>::infinity();
      for (Index part = 0; part < parts_of<T>; ++part) {
        for (Index j = 0; j < x.cols; ++j)
          largest = std::max(largest, log10_abs(parts(x, part)(i, j)));
      }
      if (std::isfinite(largest)) scaled.exponent[i] = std::lround(largest * std::log2(10.0));
      for (Index part = 0; part < parts_of<T>; ++part) {
        combine(
            parts(scaled.values.view(), part).row_range(i, 1), parts(x, part).row_range(i, 1),
            [&](double& to, const Big& from) { to = to_double(ldexp(from, -scaled.exponent[i])); });
      }
    }
    return scaled;
  }
}

template <Scalar T>
Matrix<T> unscaled(const ScaledRows<InDouble<T>>& x) {
  Matrix<T> result = convert<T>(x.values);
  if constexpr (limb_count<T> == 0) {
    const View<Big> rows = real_rows(result.view());
    for (Index j = 0; j < rows.cols; ++j) {
      for (Index i = 0; i < rows.rows; ++i)
        rows(i, j) = ldexp(rows(i, j), x.exponent[i / parts_of<T>]);
    }
  }
  return result;
}

template <Scalar T>
std::vector<RowSize> row_sizes(View<const T> x) {
  if constexpr (limb_count<T> == 1) {
    return sizes_in_range(x);
  } else {
    const ScaledRows<InDouble<T>> scaled = scaled_rows(x);
    std::vector<RowSize> sizes = sizes_in_range(scaled.values.view());
    for (Index i = 0; i < x.rows; ++i) {
      sizes[i] = {sizes[i].largest * scaled.scale(i), sizes[i].norm * scaled.scale(i)};
    }
    return sizes;
  }
}

template <Scalar T>
Matrix<T> remove_row_means(View<T> x) {
  using Real = RealOf<T>;
  Matrix<T> means = product<T>(x, ones<Real>(x.cols, 1));
  for (Index i = 0; i < x.rows; ++i) means(i, 0) /= Real(static_cast<double>(x.cols));
  multiply_subtract(real_rows(x), real_rows(means.view()), ones<Real>(1, x.cols));
  return means;
}

Matrix<double> random_rows(Index rows, Index cols, std::uint64_t seed) {
  auto values = Matrix<double>::unfilled(rows, cols);
  std::uint64_t state = seed << 32;
  for (Index j = 0; j < cols; ++j) {
    for (Index i = 0; i < rows; ++i) {
      const std::uint64_t bits = split_mix(state);
      values(i, j) =
          static_cast<double>(static_cast<std::int64_t>(bits)) * (0x1p-63 * std::numbers::sqrt3);
    }
  }
  return values;
}

#define MFSWEEP_ROWS(T)                                           \
  template ScaledRows<InDouble<T>> scaled_rows<T>(View<const T>); \
  template Matrix<T> unscaled<T>(const ScaledRows<InDouble<T>>&); \
  template std::vector<RowSize> row_sizes<T>(View<const T>);      \
  template Matrix<T> remove_row_means<T>(View<T>);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_ROWS)

}  // namespace mfsweep::numeric
