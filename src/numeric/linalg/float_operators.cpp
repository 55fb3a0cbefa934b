#include "numeric/linalg/float_operators.hpp"

#include <array>
#include <complex>
#include <cstring>

#include "numeric/linalg/rows.hpp"
#include "numeric/simd/float_kernels.hpp"

namespace mfsweep::numeric {
namespace {

Index round_up_to_panels(Index count) {
  return (count + panel_width - 1) / panel_width * panel_width;
}

/// A matrix whose first `rows` × `cols` entries are left to fill, padded with zeros to whole
/// panels.
Matrix<float> padded_floats(Index rows, Index cols, Index parts) {
  auto padded = Matrix<float>::unfilled(parts * round_up_to_panels(rows), round_up_to_panels(cols));
  for (Index j = 0; j < padded.cols(); ++j) {
    for (Index i = j < cols ? parts * rows : 0; i < padded.rows(); ++i) padded(i, j) = 0;
  }
  return padded;
}

/// The parts of a column as doubles, in `buffer` unless they are that already.
template <class T>
std::span<const double> column_in_double(View<const T> a, Index j, std::vector<double>& buffer) {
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

// A complex vector is stored as two columns, its real and its imaginary part. Multiplying real_rows
// of a matrix by each gives two columns of interleaved parts, which add_products combines. A dot
// product with real_rows needs the vector in the form that `interleave` writes.

/// x += the vectors whose parts gave these products.
void add_products(View<float> x, View<const float> products) {
  for (Index v = 0; v < float_vectors; v += 2) {
    float* const re = &x(0, v);
    float* const im = &x(0, v + 1);
    const float* const by_re = &products(0, v);
    const float* const by_im = &products(0, v + 1);
#pragma omp simd
    for (Index i = 0; i < x.rows; ++i) {
      re[i] += by_re[2 * i] - by_im[2 * i + 1];
      im[i] += by_re[2 * i + 1] + by_im[2 * i];
    }
  }
}

/// x and −i x, whose dot products with a column are the parts of x's with its conjugate.
void interleave(View<const float> x, View<float> both) {
  for (Index v = 0; v < float_vectors; v += 2) {
    const float* const re = &x(0, v);
    const float* const im = &x(0, v + 1);
    float* const plain = &both(0, v);
    float* const turned = &both(0, v + 1);
#pragma omp simd
    for (Index i = 0; i < x.rows; ++i) {
      plain[2 * i] = re[i];
      plain[2 * i + 1] = turned[2 * i] = im[i];
      turned[2 * i + 1] = -re[i];
    }
  }
}

/// Zeros for the vectors' entries in `Panels` panels.
template <Index Panels = 1>
struct PanelVectors {
  std::array<float, Panels * panel_width * float_vectors> storage{};
  View<float> view() {
    return {storage.data(), Panels * panel_width, float_vectors, 1, Panels * panel_width};
  }
  void copy_to(View<float> x) const {
    for (Index v = 0; v < float_vectors; ++v)
      std::memcpy(&x(0, v), &storage[v * Panels * panel_width], sizeof(storage) / float_vectors);
  }
};

Matrix<float> as_float_columns(const Matrix<double>& rows) {
  Matrix<float> columns(round_up_to_panels(rows.cols()), float_vectors);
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

/// Writes the inverse of the unit lower triangle of `block`, a row at a time.
template <class Entry>
void invert_unit_lower(View<Entry> block, View<Entry> inverse) {
  constexpr bool has_imaginary = !std::is_same_v<Entry, float>;
  using Row = std::array<float, panel_width>;
  std::array<Row, panel_width> re{};
  std::array<Row, panel_width> im{};
  for (Index i = 0; i < panel_width; ++i) {
    Row row_re{};
    Row row_im{};
    for (Index k = 0; k < i; ++k) {
      const std::complex<float> factor = block(i, k);
      MFSWEEP_UNROLL
      for (Index j = 0; j < panel_width; ++j) {
        row_re[j] -= factor.real() * re[k][j];
        if constexpr (has_imaginary) {
          row_re[j] += factor.imag() * im[k][j];
          row_im[j] -= factor.real() * im[k][j] + factor.imag() * re[k][j];
        }
      }
    }
    re[i] = row_re;
    im[i] = row_im;
    re[i][i] = 1;
    for (Index j = 0; j <= i; ++j) {
      inverse(i, j) = re[i][j];
      if constexpr (has_imaginary) inverse(i, j).imag(im[i][j]);
    }
  }
}

template <class Entry>
View<Entry> entries_of(Matrix<float>& x) {
  constexpr Index parts = std::is_same_v<Entry, float> ? 1 : 2;
  return {reinterpret_cast<Entry*>(x.view().data), x.rows() / parts, x.cols(), 1,
          x.view().col_step / parts};
}

}  // namespace

template <Scalar T>
FloatMatrix::FloatMatrix(View<const T> a, double factor)
    : entries_(padded_floats(a.rows, a.cols, parts_of<T>)), parts_(parts_of<T>) {
  const std::vector<double> factors(parts_of<T> * a.rows, factor);
  std::vector<double> buffer;
  for (Index j = 0; j < a.cols; ++j) {
    narrow_products(&entries_(0, j), column_in_double(a, j, buffer), factors.data());
  }
}

void FloatMatrix::apply_gram(Matrix<double>& x) const {
  Matrix<float> columns = as_float_columns(x);
  Matrix<float> both(parts_ == 2 ? entries_.rows() : 0, float_vectors);
  if (parts_ == 2) interleave(columns.view(), both.view());
  Matrix<float> result(entries_.rows(), float_vectors);
  for (Index j = 0; j < entries_.cols(); j += panel_width) {
    PanelVectors dots;
    const View<const float> panel = entries_.view().col_range(j, panel_width);
    add_panel_dots(dots.view(), panel, (parts_ == 2 ? both : columns).view(), 1);
    add_panel_product(result.view(), panel, dots.view(), 1);
  }
  if (parts_ == 1) return copy_to_rows(result, 1, x);
  columns = Matrix<float>(columns.rows(), float_vectors);
  add_products(columns.view(), result.view());
  copy_to_rows(columns, 1, x);
}

template <Scalar T>
FloatInverse::FloatInverse(View<const T> packed, View<const T> inverse_diagonal, bool has_lower)
    : has_lower_(has_lower),
      parts_(parts_of<T>),
      triangles_(padded_floats(packed.rows, packed.cols, parts_)),
      inverse_diagonal_(triangles_.rows()) {
  const ScaledRows<InDouble<T>> diagonal = scaled_rows(inverse_diagonal);
  const Magnitude largest = row_sizes(diagonal.values.view())[0].largest;
  scale_ = largest * diagonal.scale(0);
  const std::vector<double> factors(parts_of<T> * packed.cols, 1 / largest.value());
  std::vector<double> buffer;
  narrow_products(inverse_diagonal_.data(),
                  column_in_double(diagonal.values.view().transposed(), 0, buffer), factors.data());
  fill_triangles(packed, inverse_diagonal);
  invert_diagonal_blocks<std::conditional_t<is_complex<T>, std::complex<float>, float>>();
}

template <class T>
void FloatInverse::fill_triangles(View<const T> packed, View<const T> inverse_diagonal) {
  std::vector<InDouble<T>> factors(packed.cols, has_lower_ ? 1.0 : 0.0);  // of each row
  std::vector<double> buffer;
  const auto narrow = is_complex<T> ? narrow_complex_products : narrow_products;
  for (Index j = 0; j < packed.cols; ++j) {
    narrow(&triangles_(0, j), column_in_double(packed, j, buffer), &real(factors[0]));
    factors[j] = convert<InDouble<T>>(inverse_diagonal(0, j));
    for (Index i = 0; limb_count<T> == 0 && i < j; ++i) {  // U's rows may be out of double's range
      const auto entry = convert<InDouble<T>>(packed(i, j) * inverse_diagonal(0, i));
      triangles_(parts_ * i, j) = static_cast<float>(real(entry));
      if (is_complex<T>) triangles_(2 * i + 1, j) = static_cast<float>(imag(entry));
    }
  }
}

template <class Entry>
void FloatInverse::invert_diagonal_blocks() {
  lower_inverses_ = Matrix<float>(parts_ * panel_width, triangles_.cols());
  upper_inverses_ = lower_inverses_.clone();
  for (Index j = 0; j < triangles_.cols(); j += panel_width) {
    const View<Entry> block = entries_of<Entry>(triangles_).block(j, j, panel_width, panel_width);
    invert_unit_lower(block, entries_of<Entry>(lower_inverses_).col_range(j, panel_width));
    invert_unit_lower(block.reversed(),
                      entries_of<Entry>(upper_inverses_).col_range(j, panel_width).reversed());
  }
}

FloatInverse::Step FloatInverse::step_after(Index done, Side side, bool transposed) const {
  const bool lower = side == Side::lower;
  const Index n = triangles_.cols();
  const Index j = lower != transposed ? done : n - panel_width - done;
  const Index first = lower ? j + panel_width : 0;
  const Index count = lower ? n - first : j;
  return {j, first, count, triangles_.view().block(parts_ * first, j, parts_ * count, panel_width),
          (lower ? lower_inverses_ : upper_inverses_).view().col_range(j, panel_width)};
}

void FloatInverse::divide(Side side, bool transposed, Matrix<float>& x) const {
  if (side == Side::lower && !has_lower_) return;
  if (parts_ == 2) return divide_complex(side, transposed, x);
  for (Index done = 0; done < x.rows(); done += panel_width) {
    const Step step = step_after(done, side, transposed);
    const View<float> own = x.view().row_range(step.start, panel_width);
    const View<float> others = x.view().row_range(step.first_other, step.others);
    PanelVectors known;
    if (transposed) {
      add_panel_dots(own, step.panel, others, -1);
      add_panel_dots(known.view(), step.inverse, own, 1);
    } else {
      add_panel_product(known.view(), step.inverse, own, 1);
      add_panel_product(others, step.panel, known.view(), -1);
    }
    known.copy_to(own);
  }
}

void FloatInverse::divide_complex(Side side, bool transposed, Matrix<float>& x) const {
  // The products that are still to be added to x; or if transposed, what is known, interleaved.
  Matrix<float> wide(2 * x.rows(), float_vectors);
  for (Index done = 0; done < x.rows(); done += panel_width) {
    const Step step = step_after(done, side, transposed);
    const View<float> own = x.view().row_range(step.start, panel_width);
    const View<float> own_wide = wide.view().row_range(2 * step.start, 2 * panel_width);
    const View<float> others = wide.view().row_range(2 * step.first_other, 2 * step.others);
    PanelVectors known;
    if (transposed) {
      add_panel_dots(own, step.panel, others, -1);
      interleave(own, own_wide);
      add_panel_dots(known.view(), step.inverse, own_wide, 1);
      interleave(known.view(), own_wide);
    } else {
      add_products(own, own_wide);
      PanelVectors<2> products;
      add_panel_product(products.view(), step.inverse, own, 1);
      add_products(known.view(), products.view());
      add_panel_product(others, step.panel, known.view(), -1);
    }
    known.copy_to(own);
  }
}

void FloatInverse::divide_by_diagonal(bool transposed, Matrix<float>& x) const {
  for (Index v = 0; v < float_vectors; v += parts_) {
    float* const column = &x(0, v);
    if (parts_ == 1) {
#pragma omp simd
      for (Index i = 0; i < x.rows(); ++i) column[i] *= inverse_diagonal_[i];
      continue;
    }
    float* const next = &x(0, v + 1);
    const float sign = transposed ? -1 : 1;
#pragma omp simd
    for (Index i = 0; i < x.rows(); ++i) {
      const float re = inverse_diagonal_[2 * i];
      const float im = sign * inverse_diagonal_[2 * i + 1];
      const float first = column[i];
      column[i] = first * re - next[i] * im;
      next[i] = first * im + next[i] * re;
    }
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

#define MFSWEEP_FLOAT_OPERATORS(T)                          \
  template FloatMatrix::FloatMatrix(View<const T>, double); \
  template FloatInverse::FloatInverse(View<const T>, View<const T>, bool);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_FLOAT_OPERATORS)

}  // namespace mfsweep::numeric
