// The flux and the potential of line sources, compiled for each SIMD target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numeric/field_kernels.cpp"
#include <hwy/foreach_target.h>

#include <cstdint>
#include <limits>

#include "numeric/lanes-inl.hpp"
#include "numeric/log_table.hpp"

// After the header that declares Highway's own operations.
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace mfsweep::HWY_NAMESPACE {
namespace {

/// The terms of ln(1 + y) / y that need J limbs or fewer, out of a result of K, by Horner's rule.
template <int J, int K>
MFSWEEP_INLINE Expansion<Vector, J> log_series(const Expansion<Vector, K>& y,
                                               const LogTable& constants) {
  Expansion<Vector, J> sum = expansion_of<J>(splat<Vector>(0.0));
  if constexpr (J > 1) sum = resized<J>(log_series<J - 1>(y, constants));
  const int first = LogTable::terms_per_limb * (K - J);
  for (int k = first + LogTable::terms_per_limb; k > first; --k) {
    Expansion<Vector, J> next = resized<J>(broadcast(constants.series[k]));
    deposit_product(next, sum, y);
    sum = next;
  }
  return carried<1>(sum);
}

/// For x > 0 in double's normal range, to an absolute error of the last limb; otherwise not finite.
template <int K>
MFSWEEP_INLINE Expansion<Vector, K> logarithm(const Expansion<Vector, K>& x,
                                              const LogTable* constants) {
  const hn::DFromV<Vector> d;
  const Vector lead = x.limb[0];
  Expansion<Vector, K> result;
  if constexpr (K == 1) {
    result.limb[0] = hn::Log(d, lead);
  } else {
    const hn::RebindToSigned<decltype(d)> whole;
    const auto bits = hn::BitCast(whole, lead);
    const auto exponent = hn::ShiftRight<52>(bits) - hn::Set(whole, 1023);
    const auto index = hn::And(hn::ShiftRight<52 - LogTable::index_bits>(bits),
                               hn::Set(whole, LogTable::size - 1));
    const auto inverse = hn::BitCast(whole, hn::GatherIndex(d, constants->inverse.data(), index));
    const Vector scale = hn::BitCast(d, inverse - hn::ShiftLeft<52>(exponent));  // c 2^−e
    Expansion<Vector, K> y = expansion_of<K>(splat<Vector>(-1.0));
    deposit_product(y, x, expansion_of<1>(scale));
    y = normalized(y);
    for (int k = 0; k < K; ++k) {
      result.limb[k] = hn::GatherIndex(d, constants->logarithm[k].data(), index);
    }
    deposit_product(result, broadcast(constants->ln2), expansion_of<1>(hn::ConvertTo(d, exponent)));
    deposit_product(result, y, log_series<K>(y, *constants));
    result = normalized(result);
  }
  const auto in_range = hn::And(lead > splat<Vector>(0x1p-1020), lead < splat<Vector>(0x1p1020));
  result.limb[0] = hn::IfThenElse(in_range, result.limb[0],
                                  splat<Vector>(std::numeric_limits<double>::quiet_NaN()));
  return result;
}

/// a b + c d.
template <int K>
MFSWEEP_INLINE Expansion<Vector, K> two_products(const Expansion<Vector, K>& a,
                                                 const Expansion<Vector, K>& b,
                                                 const Expansion<Vector, K>& c,
                                                 const Expansion<Vector, K>& d) {
  Expansion<Vector, K> sum = open_product(a, b);
  deposit_product(sum, c, d);
  return normalized(sum);
}

enum class Field { flux, log_distance };

template <Field Kind, class Real>
void fill(View<Real> out, Input<Real> targets, Input<Real> sources, Input<Real> minus) {
  const LogTable* constants =
      Kind == Field::log_distance && limb_count<Real> > 1 ? &log_table() : nullptr;
  for (Index l = 0; l < out.cols; ++l) {
    const Pack<Real> source_x = broadcast(sources(l, 0));
    const Pack<Real> source_y = broadcast(sources(l, 1));
    Real* const column = &out(0, l);
    for (Index next = 0; next < out.rows; next += lanes_of<Vector>) {
      // The last vector overlaps the one before it, which is cheaper than a partial one.
      const Index p = std::max<Index>(0, std::min(next, out.rows - lanes_of<Vector>));
      const Real* const target = targets.data + p;
      const Pack<Real> dx = load(target, out.rows) - source_x;
      const Pack<Real> dy = load(target + targets.col_step, out.rows) - source_y;
      Pack<Real> value = two_products(dx, dx, dy, dy);
      if constexpr (Kind == Field::flux) {
        value = two_products(load(target + 2 * targets.col_step, out.rows), dx,
                             load(target + 3 * targets.col_step, out.rows), dy) /
                value;
      } else {
        value = logarithm(value, constants);
      }
      if (minus.rows > 0) value = value - load(minus.data + p, out.rows);
      store(value, column + p, out.rows);
    }
  }
}

Closeness closeness_sums(View<const double> targets, View<const double> sources) {
  const hn::DFromV<Vector> d;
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
      const Vector inverse = hn::Set(d, 1.0) / fused(dx, dx, dy * dy);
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
