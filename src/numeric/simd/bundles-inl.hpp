// What kernels that fill a matrix share, for one Highway target: bundles of rows, and logarithms.
// Like lanes-inl.hpp, it has no include guard.

#include <bit>
#include <cstdint>
#include <limits>
#include <numbers>

#include "numeric/arithmetic/log_table.hpp"
#include "numeric/simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace mfsweep::numeric::HWY_NAMESPACE {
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
    accumulate_product(next, sum, y);
    sum = next;
  }
  return with_carries<1>(sum);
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

/// ln x in double, to an absolute error of one unit roundoff: e ln 2 + 2 artanh s, with x = 2^e m
/// and |s| = |m − 1| / (m + 1) under 0.172. Highway's own Log takes twice as long, since it handles
/// cases that cannot arise here.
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
  for (int k = 17; k > 0; k -= 2) series = mul_add(series, square, splat<Lanes>(2.0 / k));
  return {{mul_add(exponent, splat<Lanes>(std::numbers::ln2), series * s)}};
}

/// ln x in K limbs, by the LogTable.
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
  accumulate_product(y, x, expansion_of<1>(scale));
  y = normalized(y);
  accumulate_product(result, broadcast<Lanes>(constants->ln2), expansion_of<1>(exponent));
  accumulate_product(result, y, log_series<K>(y, *constants));
  return normalized(result);
}

/// a b + c d.
template <class V, int K>
MFSWEEP_INLINE Expansion<V, K> sum_of_products(const Expansion<V, K>& a, const Expansion<V, K>& b,
                                               const Expansion<V, K>& c, const Expansion<V, K>& d) {
  Expansion<V, K> sum = unnormalized_product(a, b);
  accumulate_product(sum, c, d);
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

}  // namespace
}  // namespace mfsweep::numeric::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
