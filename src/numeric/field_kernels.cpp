// The flux and the potential of line sources, compiled for each SIMD target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numeric/field_kernels.cpp"
#include <hwy/foreach_target.h>

#include <bit>
#include <cstdint>
#include <limits>
#include <numbers>

#include "numeric/lanes-inl.hpp"
#include "numeric/log_table.hpp"

HWY_BEFORE_NAMESPACE();
namespace mfsweep::HWY_NAMESPACE {
namespace {

constexpr int bundle_size = 3;
using Lanes = Bundle<bundle_size>;

/// The terms of ln(1 + y) / y that need J limbs or fewer, out of a result of K, by Horner's rule.
template <int J, int K>
MFSWEEP_INLINE Expansion<Lanes, J> log_series(const Expansion<Lanes, K>& y,
                                              const LogTable& constants) {
  Expansion<Lanes, J> sum = expansion_of<J>(splat<Lanes>(0.0));
  if constexpr (J > 1) sum = resized<J>(log_series<J - 1>(y, constants));
  const int first = LogTable::terms_per_limb * (K - J);
  for (int k = first + LogTable::terms_per_limb; k > first; --k) {
    Expansion<Lanes, J> next = resized<J>(broadcast<Lanes>(constants.series[k]));
    deposit_product(next, sum, y);
    sum = next;
  }
  return carried<1>(sum);
}

constexpr std::uint64_t bits_of(double x) { return std::bit_cast<std::uint64_t>(x); }

/// The e for which x 2^−e lies in [low, 2 low), as a double and in the place of an exponent. The
/// double is NaN unless x is positive and normal.
MFSWEEP_INLINE auto exponent_of(Vector x, double low, Vector& exponent) {
  const hn::DFromV<Vector> d;
  const hn::RebindToUnsigned<decltype(d)> whole;
  const auto biased =
      hn::ShiftRight<52>(hn::BitCast(whole, x) + hn::Set(whole, bits_of(1) - bits_of(low)));
  const Vector value =
      hn::BitCast(d, hn::Or(biased, hn::Set(whole, bits_of(0x1p52)))) - hn::Set(d, 0x1p52 + 1023);
  exponent = hn::IfThenElse(hn::Abs(value) < hn::Set(d, 1020), value,
                            hn::Set(d, std::numeric_limits<double>::quiet_NaN()));
  return hn::ShiftLeft<52>(biased) - hn::Set(whole, bits_of(1));
}

/// x 2^−e, for exponent_of's e.
template <class Bits>
MFSWEEP_INLINE Vector without_exponent(Vector x, Bits exponent) {
  return hn::BitCast(hn::DFromV<Vector>(), hn::BitCast(hn::DFromV<Bits>(), x) - exponent);
}

/// To an absolute error of the last limb: e ln 2 + 2 artanh s, with s = (m − 1) / (m + 1) under
/// 0.172. Highway's own Log takes twice as long, for cases that cannot arise here.
MFSWEEP_INLINE Expansion<Lanes, 1> logarithm(const Expansion<Lanes, 1>& x,
                                             const LogTable* /*none*/) {
  Lanes exponent;
  Lanes m;
  MFSWEEP_UNROLL
  for (int i = 0; i < bundle_size; ++i) {
    const Vector value = x.limb[0].part[i];
    m.part[i] =
        without_exponent(value, exponent_of(value, std::numbers::sqrt2 / 2, exponent.part[i]));
  }
  const Lanes s = (m - splat<Lanes>(1)) / (m + splat<Lanes>(1));
  const Lanes square = s * s;
  Lanes series = splat<Lanes>(2.0 / 19);
  MFSWEEP_UNROLL
  for (int k = 17; k > 0; k -= 2) series = fused(series, square, splat<Lanes>(2.0 / k));
  return {{fused(exponent, splat<Lanes>(std::numbers::ln2), series * s)}};
}

/// The same for limbs, by the table.
template <int K>
MFSWEEP_INLINE Expansion<Lanes, K> logarithm(const Expansion<Lanes, K>& x,
                                             const LogTable* constants) {
  const hn::DFromV<Vector> d;
  const hn::RebindToSigned<decltype(d)> whole;
  Lanes exponent;
  Lanes scale;  // c 2^−e
  Expansion<Lanes, K> result;
  MFSWEEP_UNROLL
  for (int i = 0; i < bundle_size; ++i) {
    const Vector lead = x.limb[0].part[i];
    const auto index = hn::And(hn::ShiftRight<52 - LogTable::index_bits>(hn::BitCast(whole, lead)),
                               hn::Set(whole, LogTable::size - 1));
    scale.part[i] = without_exponent(hn::GatherIndex(d, constants->inverse.data(), index),
                                     exponent_of(lead, 1, exponent.part[i]));
    MFSWEEP_UNROLL
    for (int k = 0; k < K; ++k) {
      result.limb[k].part[i] = hn::GatherIndex(d, constants->logarithm[k].data(), index);
    }
  }
  Expansion<Lanes, K> y = expansion_of<K>(splat<Lanes>(-1.0));
  deposit_product(y, x, expansion_of<1>(scale));
  y = normalized(y);
  deposit_product(result, broadcast<Lanes>(constants->ln2), expansion_of<1>(exponent));
  deposit_product(result, y, log_series<K>(y, *constants));
  return normalized(result);
}

/// a b + c d.
template <int K>
MFSWEEP_INLINE Expansion<Lanes, K> two_products(const Expansion<Lanes, K>& a,
                                                const Expansion<Lanes, K>& b,
                                                const Expansion<Lanes, K>& c,
                                                const Expansion<Lanes, K>& d) {
  Expansion<Lanes, K> sum = open_product(a, b);
  deposit_product(sum, c, d);
  return normalized(sum);
}

/// Where the vectors of a bundle start. At the end of a column they repeat some rows, which is
/// cheaper than partial vectors.
struct BundleRows {
  Index start[bundle_size];
  Index count;

  MFSWEEP_INLINE BundleRows(Index first, Index rows) : count(rows) {
    MFSWEEP_UNROLL
    for (int i = 0; i < bundle_size; ++i) {
      start[i] =
          std::max<Index>(0, std::min(first + i * lanes_of<Vector>, rows - lanes_of<Vector>));
    }
  }

  template <class Real>
  MFSWEEP_INLINE Pack<Real, Lanes> from(const Real* column) const {
    Pack<Real, Lanes> all;
    MFSWEEP_UNROLL
    for (int i = 0; i < bundle_size; ++i) set_part(all, i, load(column + start[i], count));
    return all;
  }
};

enum class Field { flux, log_distance };

template <Field Kind, class Real>
void fill(View<Real> out, Input<Real> targets, Input<Real> sources, Input<Real> minus) {
  const LogTable* constants =
      Kind == Field::log_distance && limb_count<Real> > 1 ? &log_table() : nullptr;
  for (Index l = 0; l < out.cols; ++l) {
    const Pack<Real, Lanes> source_x = broadcast<Lanes>(sources(l, 0));
    const Pack<Real, Lanes> source_y = broadcast<Lanes>(sources(l, 1));
    Real* const column = &out(0, l);
    for (Index first = 0; first < out.rows; first += bundle_size * lanes_of<Vector>) {
      const BundleRows rows(first, out.rows);
      const Pack<Real, Lanes> dx = rows.from(&targets(0, 0)) - source_x;
      const Pack<Real, Lanes> dy = rows.from(&targets(0, 1)) - source_y;
      Pack<Real, Lanes> value = two_products(dx, dx, dy, dy);
      if constexpr (Kind == Field::flux) {
        value = two_products(rows.from(&targets(0, 2)), dx, rows.from(&targets(0, 3)), dy) / value;
      } else {
        value = logarithm(value, constants);
      }
      if (minus.rows > 0) value = value - rows.from(minus.data);
      MFSWEEP_UNROLL
      for (int i = 0; i < bundle_size; ++i)
        store(part_of(value, i), column + rows.start[i], rows.count);
    }
  }
}

Closeness closeness_sums(View<const double> targets, View<const double> sources) {
  const hn::DFromV<Vector> d;
  const hn::RebindToUnsigned<decltype(d)> whole;
  Vector most_squares = hn::Zero(d);
  Vector most_fourths = hn::Zero(d);
  for (Index p = 0; p < targets.rows; p += lanes_of<Vector>) {
    const Index count = std::min(lanes_of<Vector>, targets.rows - p);
    const Vector x = load(&targets(p, 0), count).limb[0];
    const Vector y = load(&targets(p, 1), count).limb[0];
    Vector squares = hn::Zero(d);
    Vector fourths = hn::Zero(d);
    for (Index l = 0; l < sources.rows; ++l) {
      const Vector dx = x - hn::Set(d, sources(l, 0));
      const Vector dy = y - hn::Set(d, sources(l, 1));
      // Negating the exponent and the fraction gives 1/r² or up to 12% more, with no division.
      const auto square = hn::BitCast(whole, hn::Min(fused(dx, dx, dy * dy), hn::Set(d, 0x1p1000)));
      const Vector inverse = hn::BitCast(d, hn::Set(whole, 2 * bits_of(1)) - square);
      squares = squares + inverse;
      fourths = fused(inverse, inverse, fourths);
    }
    most_squares = hn::Max(most_squares, hn::IfThenElseZero(hn::FirstN(d, count), squares));
    most_fourths = hn::Max(most_fourths, hn::IfThenElseZero(hn::FirstN(d, count), fourths));
  }
  return {hn::GetLane(hn::MaxOfLanes(d, most_squares)),
          hn::GetLane(hn::MaxOfLanes(d, most_fourths))};
}

template <class Real>
constexpr FieldKernels<Real> kernels_of{fill<Field::flux, Real>, fill<Field::log_distance, Real>};

constexpr SimdTable<FieldKernels> table{kernels_of<double>, kernels_of<Limbs<2>>,
                                        kernels_of<Limbs<3>>, kernels_of<Limbs<4>>};

const SimdTable<FieldKernels>* field_table() { return &table; }

}  // namespace
}  // namespace mfsweep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mfsweep {

HWY_EXPORT(field_table);
HWY_EXPORT(closeness_sums);

const SimdTable<FieldKernels>& simd_field_kernels() { return *HWY_DYNAMIC_DISPATCH(field_table)(); }

Closeness simd_closeness(View<const double> targets, View<const double> sources) {
  return HWY_DYNAMIC_DISPATCH(closeness_sums)(targets, sources);
}

}  // namespace mfsweep
#endif
