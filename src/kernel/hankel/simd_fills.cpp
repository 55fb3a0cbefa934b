// Hankel functions and plane waves from their Taylor pieces, compiled for each SIMD target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/hankel/simd_fills.cpp"
#include <hwy/foreach_target.h>

#include "kernel/hankel/fills.hpp"
#include "numeric/simd/bundles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace mfsweep::kernel::HWY_NAMESPACE {
namespace {

using namespace numeric::HWY_NAMESPACE;  // NOLINT(google-build-using-namespace)

constexpr Index lanes = lanes_of<Vector>;

/// The pieces and arguments for some rows of a column, ready to be summed. In the sums an entry
/// takes two lanes, for its real and imaginary parts, so a coefficient is one load and needs no
/// gather.
template <int K>
struct RowTile {
  static constexpr Index rows = 96;
  static_assert(2 * rows % (bundle_size * lanes) == 0 && rows % lanes == 0);

  HWY_ALIGN double u[K][2 * rows];
  HWY_ALIGN double factor[K][2 * rows];  ///< of a slope: n · (z − s) / r²
  HWY_ALIGN std::int32_t index[rows];    ///< negative where x is out of the pieces' range
  const double* piece[rows];
};

template <int K, std::size_t Size>
MFSWEEP_INLINE void store_twice(const Expansion<Vector, K>& x, double (&to)[K][Size], Index row) {
  MFSWEEP_UNROLL
  for (int k = 0; k < K; ++k) {
    hn::StoreInterleaved2(x.limb[k], x.limb[k], hn::DFromV<Vector>(), &to[k][2 * row]);
  }
}

template <int K, std::size_t Size>
MFSWEEP_INLINE Expansion<Lanes, K> load_bundle(const double (&from)[K][Size], Index first) {
  Expansion<Lanes, K> x;
  MFSWEEP_UNROLL
  for (int j = 0; j < K * bundle_size; ++j) {
    x.limb[j % K].part[j / K] = hn::Load(hn::DFromV<Vector>(), &from[j % K][first + j / K * lanes]);
  }
  return x;
}

template <int K>
MFSWEEP_INLINE Expansion<Vector, K> times(const Expansion<Vector, K>& x, Vector factor) {
  Expansion<Vector, K> product = expansion_of<K>(splat<Vector>(0.0));
  accumulate_product(product, x, expansion_of<1>(factor));
  return K == 1 ? expansion_of<K>(x.limb[0] * factor) : with_carries<1>(product);
}

/// Newton's method gains a limb at each step.
template <int K>
MFSWEEP_INLINE Expansion<Vector, K> square_root(const Expansion<Vector, K>& square) {
  Expansion<Vector, K> root = expansion_of<K>(hn::Sqrt(square.limb[0]));
  const Vector slope = splat<Vector>(0.5) / root.limb[0];
  MFSWEEP_UNROLL
  for (int k = 1; k < K; ++k) {
    Expansion<Vector, K> rest = square;
    accumulate_product(rest, root, -root);
    root.limb[k] = normalized(rest).limb[0] * slope;
  }
  return with_carries<1>(root);
}

/// Stores each entry's piece and its u = `widths` − `centre`, where `widths` is x over a piece's
/// width.
template <int K, class Mask>
MFSWEEP_INLINE void store_argument(RowTile<K>& tile, Index row, Expansion<Vector, K> widths,
                                   Vector centre, Vector index, Mask in_range) {
  const hn::Rebind<std::int32_t, hn::DFromV<Vector>> narrow;
  constexpr double limit = PieceGrid::largest_x * PieceGrid::per_unit - 1;
  in_range = hn::And(in_range, hn::Abs(widths.limb[0]) < splat<Vector>(limit));
  index = hn::IfThenElse(in_range, index + splat<Vector>(PieceGrid::origin), splat<Vector>(-1));
  hn::Store(hn::DemoteTo(narrow, index), narrow, &tile.index[row]);
  widths.limb[0] = widths.limb[0] - centre;
  store_twice(normalized(widths), tile.u, row);
}

/// |k|. Its exponent stays apart from the limbs, which could underflow with it.
template <class Real>
struct SplitWavenumber {
  explicit SplitWavenumber(const Wavenumber& k)
      : exponent(std::ilogb(k.vacuum)), fraction(std::ldexp(k.vacuum, -exponent)) {
    if (!k.is_vacuum()) {
      const BigPrecision precision(64L * limb_count<Real>);
      const Big modulus = sqrt(k.index_squared()) * k.vacuum;
      exponent = std::ilogb(to_double(modulus));
      fraction = convert<Real>(ldexp(modulus, -static_cast<long>(exponent)));
    }
    is_double = fraction == Real(to_double(fraction));
    widths = std::ldexp(PieceGrid::per_unit, exponent);
  }
  int exponent;
  Real fraction;
  bool is_double;  ///< so that one limb of `fraction` suffices
  double widths;   ///< the pieces of width 1/8 in a unit of `fraction` × r
};

template <class Real, int K>
void locate_distances(RowTile<K>& tile, bool slope, Input<Real> targets, Input<Real> source,
                      const SplitWavenumber<Real>& k) {
  const Pack<Real> source_x = broadcast(source(0, 0));
  const Pack<Real> source_y = broadcast(source(0, 1));
  const Vector per_octave = splat<Vector>(PieceGrid::per_octave);
  const Vector first_uniform =
      splat<Vector>(std::ilogb(PieceGrid::per_octave / PieceGrid::per_unit) - k.exponent);
  const Pack<Real> fraction = broadcast(k.fraction);
  const Vector uniform_scale = splat<Vector>(k.widths);
  Pack<Real> distances[RowTile<K>::rows / lanes];  // two short loops overlap better than a long one
  for (Index p = 0; p < targets.rows; p += lanes) {
    const Index count = targets.rows - p;
    const Pack<Real> dx = load(&targets(p, 0), count) - source_x;
    const Pack<Real> dy = load(&targets(p, 1), count) - source_y;
    const Pack<Real> square = sum_of_products(dx, dx, dy, dy);
    if (slope) {
      const Pack<Real> along =
          sum_of_products(load(&targets(p, 2), count), dx, load(&targets(p, 3), count), dy);
      store_twice(along / square, tile.factor, p);
    }
    const Pack<Real> distance = square_root(square);
    distances[p / lanes] =
        K == 1 || k.is_double ? times(distance, fraction.limb[0]) : distance * fraction;
  }
  for (Index p = 0; p < targets.rows; p += lanes) {
    Pack<Real> widths = distances[p / lanes];
    Vector exponent;
    const Vector scale = hn::Max(
        without_exponent(per_octave, exponent_of(widths.limb[0], 1, exponent)), uniform_scale);
    MFSWEEP_UNROLL
    for (int j = 0; j < K; ++j) widths.limb[j] = widths.limb[j] * scale;
    const Vector whole = hn::Floor(widths.limb[0]);
    const Vector octave = hn::Min(exponent - first_uniform, splat<Vector>(0.0));
    store_argument(tile, p, widths, whole + splat<Vector>(0.5), mul_add(octave, per_octave, whole),
                   hn::Abs(exponent) < splat<Vector>(350));  // or a limb of r² may be out of range
  }
}

template <class Real, int K>
void locate_phases(RowTile<K>& tile, Input<Real> targets, Input<Real> direction, double k) {
  const Pack<Real> x = broadcast(direction(0, 0));
  const Pack<Real> y = broadcast(direction(0, 1));
  for (Index p = 0; p < targets.rows; p += lanes) {
    const Index count = targets.rows - p;
    const Pack<Real> widths =
        times(sum_of_products(load(&targets(p, 0), count), x, load(&targets(p, 1), count), y),
              splat<Vector>(k * PieceGrid::per_unit));
    const Vector whole = hn::Round(widths.limb[0]);
    store_argument(tile, p, widths, whole, whole, whole == whole);
  }
}

/// One limb of one coefficient, for the lanes from `first` on.
template <class D>
MFSWEEP_INLINE hn::Vec<D> coefficients(D d, const double* const* pieces, Index first, int offset) {
  if constexpr (hn::MaxLanes(D()) <= 2) {
    return hn::LoadU(d, pieces[first / 2] + offset + (lanes == 1 ? first % 2 : 0));
  } else {
#if HWY_TARGET != HWY_SCALAR
    const hn::Half<D> half;
    return hn::Combine(d, coefficients(half, pieces, first + hn::MaxLanes(half), offset),
                       coefficients(half, pieces, first, offset));
#endif
  }
}

/// Horner's rule in double, for a vector of two or four entries. One load brings two neighbouring
/// coefficients of an entry, which halves the loads.
template <class V>
MFSWEEP_INLINE V paired_horner(V u, const double* const* pieces) {
  const hn::DFromV<V> d;
  constexpr int top = PieceGrid::terms[1] - 1;
  static_assert(top % 2 == 0);
  V sum = coefficients(d, pieces, 0, 2 * top);
  MFSWEEP_UNROLL
  for (int n = top - 2; n >= 0; n -= 2) {
    V pairs[2];  // of the even entries, and of the odd ones
    MFSWEEP_UNROLL
    for (int i = 0; i < 2; ++i) {
      const hn::CappedTag<hn::TFromV<V>, 4> one;
      if constexpr (lanes_of<V> == 4) {
        pairs[i] = LoadU(one, pieces[i] + 2 * n);
      } else {
        pairs[i] = Combine(d, LoadU(one, pieces[i + 2] + 2 * n), LoadU(one, pieces[i] + 2 * n));
      }
    }
    sum = mul_add(sum, u, OddEvenBlocks(pairs[1], SwapAdjacentBlocks(pairs[0])));
    sum = mul_add(sum, u, OddEvenBlocks(SwapAdjacentBlocks(pairs[1]), pairs[0]));
  }
  return sum;
}

/// sum × u + the coefficient of u^n, in J limbs.
template <int J, int K>
MFSWEEP_INLINE Expansion<Lanes, J> horner_step(const Expansion<Lanes, J>& sum,
                                               const Expansion<Lanes, K>& u, int n,
                                               const double* const* pieces, Index first) {
  Expansion<Lanes, J> next;
  MFSWEEP_UNROLL
  for (int j = 0; j < J * bundle_size; ++j) {
    next.limb[j % J].part[j / J] =
        coefficients(hn::DFromV<Vector>(), pieces, first + j / J * lanes, 2 * (K * n + j % J));
  }
  accumulate_product(next, sum, u);
  return next;
}

/// The terms that need J limbs or fewer, out of a result of K.
template <int J, int K>
MFSWEEP_INLINE Expansion<Lanes, J> piece_terms(const Expansion<Lanes, K>& u,
                                               const double* const* pieces, Index first) {
  constexpr int top = PieceGrid::terms[K - J + 1] - 1;
  constexpr int bottom = PieceGrid::terms[K - J];
  if constexpr (K == 1 && lanes >= 4) {
    Expansion<Lanes, K> sum;
    MFSWEEP_UNROLL
    for (int i = 0; i < bundle_size; ++i)
      sum.limb[0].part[i] = paired_horner(u.limb[0].part[i], pieces + i * lanes / 2);
    return sum;
  } else if constexpr (J == 1) {
    Expansion<Lanes, 1> sum{{splat<Lanes>(0.0)}};
    MFSWEEP_UNROLL
    for (int n = top; n >= bottom; --n) sum = horner_step(sum, u, n, pieces, first);
    return sum;
  } else {
    Expansion<Lanes, J> sum = resized<J>(piece_terms<J - 1>(u, pieces, first));
    for (int n = top; n >= bottom; --n) sum = horner_step(sum, u, n, pieces, first);
    return normalized(sum);
  }
}

template <class Real, int K>
void sum_pieces(const RowTile<K>& tile, bool slope, Real* parts, Index count) {
  for (Index first = 0; first < count; first += bundle_size * lanes) {
    Pack<Real, Lanes> value = piece_terms<K>(load_bundle(tile.u, first), tile.piece + first / 2,
                                             lanes == 1 ? first % 2 : 0);
    if (slope) value = value * load_bundle(tile.factor, first);
    MFSWEEP_UNROLL
    for (int i = 0; i < bundle_size; ++i) {
      const Index start = first + i * lanes;
      if (start < count) store(part_of(value, i), parts + start, count - start);
    }
  }
}

/// Points each row at `piece_at(its index)`, and says whether all rows have one.
template <int K, class PieceAt>
MFSWEEP_INLINE bool find_pieces(RowTile<K>& tile, Index rows, PieceAt piece_at) {
  bool all_in_range = true;
  for (Index p = 0; p < rows; ++p) {
    if (HWY_LIKELY(tile.index[p] >= 0)) {
      tile.piece[p] = piece_at(tile.index[p])->data();
    } else {
      all_in_range = false;
    }
  }
  return all_in_range;
}

template <class Real>
void fill(WaveKernel kernel, View<Complex<Real>> out, Input<Real> targets, Input<Real> sources,
          const Wavenumber& k) {
  static constexpr typename WavePieces<Real>::Piece no_piece{};
  WavePieces<Real>& pieces = WavePieces<Real>::of(kernel);
  const auto ray = k.is_real() ? nullptr : RayPieces<Real>::of(k.eps);
  const SplitWavenumber<Real> split(k);
  const bool slope = kernel == WaveKernel::slope;
  RowTile<limb_count<Real>> tile{};
  std::fill_n(tile.piece, tile.rows, no_piece.data());
  for (Index l = 0; l < out.cols; ++l) {
    const Input<Real> source = sources.row_range(l, 1);
    for (Index top = 0; top < out.rows; top += tile.rows) {
      const Index rows = std::min(tile.rows, out.rows - top);
      if (kernel == WaveKernel::plane) {
        locate_phases<Real>(tile, targets.row_range(top, rows), source, k.vacuum);
      } else {
        locate_distances<Real>(tile, slope, targets.row_range(top, rows), source, split);
      }
      const bool all_in_range =
          ray ? find_pieces(tile, rows, [&](int index) { return ray->at(kernel, index); })
              : find_pieces(tile, rows, [&](int index) { return pieces[index]; });
      sum_pieces(tile, slope, &out(top, l).re, 2 * rows);
      for (Index p = 0; !all_in_range && p < rows; ++p) {
        if (tile.index[p] >= 0) continue;
        fill_waves_in_big(kernel, out.block(top + p, l, 1, 1), targets.row_range(top + p, 1),
                          source, k);
      }
    }
  }
}

constexpr numeric::SimdTable<WaveFill> table{
    {fill<double>}, {fill<Limbs<2>>}, {fill<Limbs<3>>}, {fill<Limbs<4>>}};

const numeric::SimdTable<WaveFill>* wave_table() { return &table; }

}  // namespace
}  // namespace mfsweep::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mfsweep::kernel {

HWY_EXPORT(wave_table);

const numeric::SimdTable<WaveFill>& simd_wave_fills() {
  return *HWY_DYNAMIC_DISPATCH(wave_table)();
}

}  // namespace mfsweep::kernel
#endif
