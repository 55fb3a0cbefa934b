// Vectors of doubles or limbs for one Highway target. It is included once for each target, and
// once in a source file, so it has no include guard.

#include <hwy/highway.h>

#include <cstring>

#include "numeric/simd/kernel_table.hpp"

HWY_BEFORE_NAMESPACE();
namespace mfsweep::numeric::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Vector = hn::Vec<hn::ScalableTag<double>>;

template <class V>
constexpr Index lanes_of = hn::MaxLanes(hn::DFromV<V>());

constexpr bool has_fma = HWY_NATIVE_FMA;

template <class V>
MFSWEEP_INLINE V mul_add(V a, V b, V c) {
  return hn::MulAdd(a, b, c);
}

template <class V>
MFSWEEP_INLINE V mul_sub(V a, V b, V c) {
  return hn::MulSub(a, b, c);
}

/// Several vectors that take each step together. Limb arithmetic is one long chain of dependent
/// steps, and a processor cannot look far enough ahead to overlap two chains by itself.
template <int N>
struct Bundle {
  static constexpr int size = N;
  Vector part[N];
};

#define MFSWEEP_EACH_PART(expression)                      \
  Bundle<N> result;                                        \
  MFSWEEP_UNROLL                                           \
  for (int i = 0; i < N; ++i) result.part[i] = expression; \
  return result

template <int N>
MFSWEEP_INLINE Bundle<N> operator+(Bundle<N> a, Bundle<N> b) {
  MFSWEEP_EACH_PART(a.part[i] + b.part[i]);
}
template <int N>
MFSWEEP_INLINE Bundle<N> operator-(Bundle<N> a, Bundle<N> b) {
  MFSWEEP_EACH_PART(a.part[i] - b.part[i]);
}
template <int N>
MFSWEEP_INLINE Bundle<N> operator*(Bundle<N> a, Bundle<N> b) {
  MFSWEEP_EACH_PART(a.part[i] * b.part[i]);
}
template <int N>
MFSWEEP_INLINE Bundle<N> operator/(Bundle<N> a, Bundle<N> b) {
  MFSWEEP_EACH_PART(a.part[i] / b.part[i]);
}
template <int N>
MFSWEEP_INLINE Bundle<N> mul_add(Bundle<N> a, Bundle<N> b, Bundle<N> c) {
  MFSWEEP_EACH_PART(mul_add(a.part[i], b.part[i], c.part[i]));
}
template <int N>
MFSWEEP_INLINE Bundle<N> mul_sub(Bundle<N> a, Bundle<N> b, Bundle<N> c) {
  MFSWEEP_EACH_PART(mul_sub(a.part[i], b.part[i], c.part[i]));
}

template <class V>
MFSWEEP_INLINE V splat(double x) {
  if constexpr (requires { V::size; }) {
    constexpr int N = V::size;
    MFSWEEP_EACH_PART(splat<Vector>(x));
  } else {
    return hn::Set(hn::DFromV<V>(), x);
  }
}

#undef MFSWEEP_EACH_PART

#include "numeric/arithmetic/expansion-inl.hpp"

/// A vector of Reals, with each limb in its own register.
template <class Real, class V = Vector>
using Pack = Expansion<V, limb_count<Real>>;

template <class V = Vector, class Real>
MFSWEEP_INLINE Pack<Real, V> broadcast(const Real& x) {
  Pack<Real, V> pack;
  MFSWEEP_UNROLL
  for (int k = 0; k < limb_count<Real>; ++k) {
    pack.limb[k] = splat<V>(reinterpret_cast<const double*>(&x)[k]);
  }
  return pack;
}

template <int N, int K>
MFSWEEP_INLINE Expansion<Vector, K> part_of(const Expansion<Bundle<N>, K>& x, int i) {
  Expansion<Vector, K> part;
  MFSWEEP_UNROLL
  for (int k = 0; k < K; ++k) part.limb[k] = x.limb[k].part[i];
  return part;
}

template <int N, int K>
MFSWEEP_INLINE void set_part(Expansion<Bundle<N>, K>& x, int i, const Expansion<Vector, K>& part) {
  MFSWEEP_UNROLL
  for (int k = 0; k < K; ++k) x.limb[k].part[i] = part.limb[k];
}

/// Reads the first `count` of a vector's doubles, and 0 for the others.
template <class V>
MFSWEEP_INLINE V load_first(const double* from, Index count) {
  const hn::DFromV<V> d;
#if HWY_MEM_OPS_MIGHT_FAULT
  double padded[lanes_of<V>];
  for (Index i = 0; i < lanes_of<V>; ++i) padded[i] = i < count ? from[i] : 0;
  return hn::LoadU(d, padded);
#else
  return hn::MaskedLoad(hn::FirstN(d, std::max<Index>(count, 0)), d, from);
#endif
}

template <class V>
MFSWEEP_INLINE void store_first(V x, double* to, Index count) {
  const hn::DFromV<V> d;
#if HWY_MEM_OPS_MIGHT_FAULT
  double all[lanes_of<V>];
  hn::StoreU(x, d, all);
  for (Index i = 0; i < lanes_of<V>; ++i) {
    if (i < count) to[i] = all[i];
  }
#else
  hn::BlendedStore(x, hn::FirstN(d, std::max<Index>(count, 0)), d, to);
#endif
}

/// Reads the first `count` lanes, or all if there are more. The others are 0.
template <class V = Vector, class Real>
MFSWEEP_INLINE Pack<Real, V> load(const Real* from, Index count) {
  constexpr int limbs = limb_count<Real>;
  const hn::DFromV<V> d;
  const auto* data = reinterpret_cast<const double*>(from);
  double padded[lanes_of<V> * limbs];
  if (HWY_UNLIKELY(count < lanes_of<V>)) {
    if constexpr (limbs == 1) return {{load_first<V>(data, count)}};
    for (Index i = 0; i < lanes_of<V> * limbs; i += lanes_of<V>)
      hn::StoreU(load_first<V>(data + i, count * limbs - i), d, padded + i);
    data = padded;
  }
  Pack<Real, V> x;
  if constexpr (limbs == 1) x.limb[0] = hn::LoadU(d, data);
  if constexpr (limbs == 2) hn::LoadInterleaved2(d, data, x.limb[0], x.limb[1]);
  if constexpr (limbs == 3) hn::LoadInterleaved3(d, data, x.limb[0], x.limb[1], x.limb[2]);
  if constexpr (limbs == 4) {
    hn::LoadInterleaved4(d, data, x.limb[0], x.limb[1], x.limb[2], x.limb[3]);
  }
  return x;
}

/// Writes the first `count` lanes, or all if there are more.
template <class V, int K, class Real>
MFSWEEP_INLINE void store(const Expansion<V, K>& x, Real* to, Index count) {
  const hn::DFromV<V> d;
  auto* const target = reinterpret_cast<double*>(to);
  double padded[lanes_of<V> * K];
  const bool partial = count < lanes_of<V>;
  if (K == 1 && HWY_UNLIKELY(partial)) return store_first(x.limb[0], target, count);
  double* const data = HWY_UNLIKELY(partial) ? padded : target;
  if constexpr (K == 1) hn::StoreU(x.limb[0], d, data);
  if constexpr (K == 2) hn::StoreInterleaved2(x.limb[0], x.limb[1], d, data);
  if constexpr (K == 3) hn::StoreInterleaved3(x.limb[0], x.limb[1], x.limb[2], d, data);
  if constexpr (K == 4) hn::StoreInterleaved4(x.limb[0], x.limb[1], x.limb[2], x.limb[3], d, data);
  if (HWY_UNLIKELY(partial)) {
    for (Index i = 0; i < lanes_of<V> * K; i += lanes_of<V>)
      store_first(hn::LoadU(d, padded + i), target + i, count * K - i);
  }
}

}  // namespace
}  // namespace mfsweep::numeric::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
