#include "numeric/linalg/float_operators.hpp"

#include "numeric/linalg/rows.hpp"
#include "numeric/simd/float_kernels.hpp"

namespace mfsweep::numeric {
namespace {

Index whole_panels(Index count) { return (count + panel_width - 1) / panel_width * panel_width; }

/// A matrix whose first `rows` × `cols` entries are left to fill, padded with zeros to whole
/// panels.
Matrix<float> padded_floats(Index rows, Index cols) {
  auto padded = Matrix<float>::unfilled(whole_panels(rows), whole_panels(cols));
  for (Index j = 0; j < padded.cols(); ++j) {
    for (Index i = j < cols ? rows : 0; i < padded.rows(); ++i) padded(i, j) = 0;
  }
  return padded;
}

/// The parts of a column as doubles, in `buffer` unless they are that already.
template <class T>
std::span<const double> plain_column(View<const T> a, Index j, std::vector<double>& buffer) {
  const auto count = static_cast<std::size_t>(parts_of<T> * a.rows);
  if constexpr (limb_count<T> == 1) {
    if (a.row_step == 1) return {&real(a(0, j)), count};
  }
  buffer.resize(count);
  for (Index part = 0; part < parts_of<T>; ++part) {
    for (Index i = 0; i < a.rows; ++i)
      buffer[parts_of<T> * i + part] = to_double(parts(a, part)(i, j));
  }
  return buffer;
}

/// In a real form, each even column is followed by i times itself.
void fill_odd_columns(Matrix<float>& form) {
  for (Index j = 0; j < form.cols(); j += 2) {
    const float* const even = &form(0, j);
    float* const odd = &form(0, j + 1);
#pragma omp simd
    for (Index i = 0; i < form.rows(); i += 2) {
      odd[i] = -even[i + 1];
      odd[i + 1] = even[i];
    }
  }
}

Matrix<float> as_float_columns(const Matrix<double>& rows) {
  Matrix<float> columns(whole_panels(rows.cols()), float_vectors);
  for (Index i = 0; i < rows.cols(); ++i) {
    for (Index v = 0; v < float_vectors; ++v) columns(i, v) = static_cast<float>(rows(v, i));
  }
  return columns;
}

void copy_to_rows(const Matrix<float>& columns, double factor, Matrix<double>& rows) {
  for (Index i = 0; i < rows.cols(); ++i) {
    for (Index v = 0; v < float_vectors; ++v) rows(v, i) = factor * columns(i, v);
  }
}

/// Writes the inverse of the unit lower triangle of `block`.
void invert_unit_lower(View<const float> block, View<float> inverse) {
  for (Index j = 0; j < panel_width; ++j) {
    std::array<float, panel_width> column{};
    column[j] = 1;
    for (Index k = j; k < panel_width; ++k) {
      for (Index i = k + 1; i < panel_width; ++i) column[i] -= block(i, k) * column[k];
      inverse(k, j) = column[k];
    }
  }
}

}  // namespace

template <Scalar T>
FloatMatrix::FloatMatrix(View<const T> a, double factor)
    : entries_(padded_floats(parts_of<T> * a.rows, parts_of<T> * a.cols)) {
  const std::vector<double> factors(parts_of<T> * a.rows, factor);
  std::vector<double> buffer;
  for (Index j = 0; j < a.cols; ++j) {
    narrow_products(&entries_(0, parts_of<T> * j), plain_column(a, j, buffer), factors.data());
  }
  if (is_complex<T>) fill_odd_columns(entries_);
}

void FloatMatrix::apply_gram(Matrix<double>& x) const {
  const Matrix<float> columns = as_float_columns(x);
  Matrix<float> result(columns.rows(), float_vectors);
  for (Index j = 0; j < entries_.cols(); j += panel_width) {
    std::array<float, panel_width * float_vectors> storage{};
    const View<float> dots{storage.data(), panel_width, float_vectors, 1, panel_width};
    const View<const float> panel = entries_.view().col_range(j, panel_width);
    add_panel_dots(dots, panel, columns.view(), 1);
    add_panel_product(result.view(), panel, dots, 1);
  }
  copy_to_rows(result, 1, x);
}

template <Scalar T>
FloatInverse::FloatInverse(View<const T> packed, View<const T> inverse_diagonal, bool has_lower)
    : has_lower_(has_lower),
      triangles_(padded_floats(parts_of<T> * packed.rows, parts_of<T> * packed.cols)),
      inverse_diagonal_(triangles_.rows()),
      is_complex_(is_complex<T>) {
  const ScaledRows<Plain<T>> diagonal = scaled_rows(inverse_diagonal);
  const Magnitude largest = row_sizes(diagonal.values.view())[0].largest;
  scale_ = largest * diagonal.scale(0);
  const std::vector<double> factors(parts_of<T> * packed.cols, 1 / largest.value());
  std::vector<double> buffer;
  narrow_products(inverse_diagonal_.data(),
                  plain_column(diagonal.values.view().transposed(), 0, buffer), factors.data());
  fill_triangles<RealOf<T>>(packed, inverse_diagonal);
  invert_diagonal_blocks();
}

template <class Real>
void FloatInverse::fill_triangles(View<const Real> packed, View<const Real> inverse_diagonal) {
  std::vector<double> factors(packed.cols, has_lower_ ? 1 : 0);
  std::vector<double> buffer;
  for (Index j = 0; j < packed.cols; ++j) {
    narrow_products(&triangles_(0, j), plain_column(packed, j, buffer), factors.data());
    factors[j] = to_double(inverse_diagonal(0, j));
    if constexpr (limb_count<Real> == 0) {  // U's rows may be out of double's range
      for (Index i = 0; i < j; ++i) {
        triangles_(i, j) = static_cast<float>(to_double(packed(i, j) * inverse_diagonal(0, i)));
      }
    }
  }
}

template <class Real>
void FloatInverse::fill_triangles(View<const Complex<Real>> packed,
                                  View<const Complex<Real>> inverse_diagonal) {
  using Wide = Complex<std::conditional_t<limb_count<Real> == 0, Big, double>>;
  const Matrix<Wide> factors = convert<Wide>(inverse_diagonal);
  for (Index j = 0; j < packed.cols; ++j) {
    float* const column = &triangles_(0, 2 * j);
    const auto put = [column](Index i, const auto& entry) {
      column[2 * i] = static_cast<float>(to_double(entry.re));
      column[2 * i + 1] = static_cast<float>(to_double(entry.im));
    };
    for (Index i = 0; i < j; ++i) put(i, convert<Wide>(packed(i, j)) * factors(0, i));
    std::fill(column + 2 * j, column + 2 * packed.rows, 0.0F);
    for (Index i = j + 1; i < packed.rows && has_lower_; ++i) put(i, packed(i, j));
  }
  fill_odd_columns(triangles_);
}

void FloatInverse::invert_diagonal_blocks() {
  lower_inverses_ = Matrix<float>(panel_width, triangles_.cols());
  upper_inverses_ = lower_inverses_.clone();
  for (Index j = 0; j < triangles_.cols(); j += panel_width) {
    const View<float> block = triangles_.view().block(j, j, panel_width, panel_width);
    invert_unit_lower(block, lower_inverses_.view().col_range(j, panel_width));
    invert_unit_lower(block.reversed(),
                      upper_inverses_.view().col_range(j, panel_width).reversed());
  }
}

void FloatInverse::divide(Side side, bool transposed, Matrix<float>& x) const {
  const bool lower = side == Side::lower;
  if (lower && !has_lower_) return;
  const Index n = x.rows();
  for (Index done = 0; done < n; done += panel_width) {
    const Index j = lower != transposed ? done : n - panel_width - done;
    const Index first = lower ? j + panel_width : 0;
    const Index count = lower ? n - first : j;
    const View<const float> panel = triangles_.view().block(first, j, count, panel_width);
    const View<const float> inverse =
        (lower ? lower_inverses_ : upper_inverses_).view().col_range(j, panel_width);
    const View<float> own = x.view().row_range(j, panel_width);
    const View<float> others = x.view().row_range(first, count);

    std::array<float, panel_width * float_vectors> storage{};
    const View<float> known{storage.data(), panel_width, float_vectors, 1, panel_width};
    if (transposed) {
      add_panel_dots(own, panel, others, -1);
      add_panel_dots(known, inverse, own, 1);
    } else {
      add_panel_product(known, inverse, own, 1);
      add_panel_product(others, panel, known, -1);
    }
    for (Index v = 0; v < float_vectors; ++v) std::copy_n(&known(0, v), panel_width, &own(0, v));
  }
}

void FloatInverse::divide_by_diagonal(bool transposed, Matrix<float>& x) const {
  for (Index v = 0; v < float_vectors; ++v) {
    float* const column = &x(0, v);
    if (is_complex_) {
      for (std::size_t i = 0; i < inverse_diagonal_.size(); i += 2) {
        const float re = inverse_diagonal_[i];
        const float im = transposed ? -inverse_diagonal_[i + 1] : inverse_diagonal_[i + 1];
        const float first = column[i];
        column[i] = first * re - column[i + 1] * im;
        column[i + 1] = first * im + column[i + 1] * re;
      }
      continue;
    }
#pragma omp simd
    for (std::size_t i = 0; i < inverse_diagonal_.size(); ++i) column[i] *= inverse_diagonal_[i];
  }
}

Matrix<float> FloatInverse::solved(const Matrix<double>& x) const {
  Matrix<float> columns = as_float_columns(x);
  divide(Side::lower, false, columns);
  divide_by_diagonal(false, columns);
  divide(Side::upper, false, columns);
  return columns;
}

void FloatInverse::solve(Matrix<double>& x) const { copy_to_rows(solved(x), 1, x); }

void FloatInverse::apply_gram(Matrix<double>& x, Magnitude unit) const {
  Matrix<float> columns = solved(x);
  divide(Side::upper, true, columns);
  divide_by_diagonal(true, columns);
  divide(Side::lower, true, columns);
  copy_to_rows(columns, (scale_ * scale_ / (unit * unit)).value(), x);
}

#define MFSWEEP_ROUGH(T)                                    \
  template FloatMatrix::FloatMatrix(View<const T>, double); \
  template FloatInverse::FloatInverse(View<const T>, View<const T>, bool);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_ROUGH)

}  // namespace mfsweep::numeric
