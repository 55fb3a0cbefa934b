// Arithmetic on unevaluated sums of K doubles, for one number or for a vector of them.
//
// No include guard: it is included once for scalars and once for each SIMD target, inside a
// namespace that defines, for its lane types V,
//   has_fma          whether `mul_add` rounds once
//   fused(a, b, c)   a b + c, and mul_sub for a b − c
//   splat<V>(x)      x in every lane
// A sum's error is a few 2^(−53K) of its operands' sizes, as a backward-stable method needs.

/// Limb k is about 2^(−53k) of the value. One limb is a plain double.
template <class V, int K>
struct Expansion {
  V limb[K];
};

/// a − b as a fused multiply-add, which keeps the multiplier busy on processors with separate
/// units.
template <class V>
MFSWEEP_INLINE V minus_by_fma(V a, V b) {
  if constexpr (has_fma) return mul_add(b, splat<V>(-1.0), a);
  return a - b;
}

/// Adds `term` to `sum`, and returns the rounding error (Knuth's TwoSum).
template <class V>
MFSWEEP_INLINE V two_sum(V& sum, V term) {
  const V before = sum;
  sum = before + term;
  const V taken = sum - before;
  return minus_by_fma(before, sum - taken) + minus_by_fma(term, taken);
}

/// a b − product exactly, where `product` is the rounded a b (Dekker, where there is no FMA).
template <class V>
MFSWEEP_INLINE V product_error(V a, V b, V product) {
  if constexpr (has_fma) return mul_sub(a, b, product);
  const V a_shifted = a * splat<V>(0x1p27 + 1);
  const V b_shifted = b * splat<V>(0x1p27 + 1);
  const V a_high = a_shifted - (a_shifted - a);
  const V b_high = b_shifted - (b_shifted - b);
  const V a_low = a - a_high;
  const V b_low = b - b_high;
  return ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low;
}

/// x with more or fewer limbs.
template <int K, class V, int J>
MFSWEEP_INLINE Expansion<V, K> resized(const Expansion<V, J>& x) {
  Expansion<V, K> result;
  MFSWEEP_UNROLL
  for (int k = 0; k < K; ++k) result.limb[k] = k < J ? x.limb[k < J ? k : 0] : splat<V>(0.0);
  return result;
}

template <int K, class V>
MFSWEEP_INLINE Expansion<V, K> expansion_of(V x) {
  return resized<K>(Expansion<V, 1>{{x}});
}

/// Adds a term of the size of limb `level` to all limbs but the last, and returns what is left.
template <class V, int K>
MFSWEEP_INLINE V accumulate_term(Expansion<V, K>& sum, int level, V term) {
  MFSWEEP_UNROLL
  for (int k = 0; k < K - 1; ++k) {
    if (k >= level) term = two_sum(sum.limb[k], term);
  }
  return term;
}

/// Adds a b to `sum`, and returns what is left, rounded once.
template <class V>
MFSWEEP_INLINE V add_product(V& sum, V a, V b) {
  const V product = a * b;
  if constexpr (!has_fma) return two_sum(sum, product) + product_error(a, b, product);
  const V before = sum;
  sum = before + product;
  const V taken = sum - before;
  return (before - (sum - taken)) + mul_sub(a, b, taken);
}

/// sum += a b, leaving out what is below the last limb. The limbs of `sum` may then overlap.
template <class V, int K, int A, int B>
MFSWEEP_INLINE void accumulate_product(Expansion<V, K>& sum, const Expansion<V, A>& a,
                                       const Expansion<V, B>& b) {
  if constexpr (K == 1) {
    sum.limb[0] = mul_add(a.limb[0], b.limb[0], sum.limb[0]);
  } else {
    V last = splat<V>(0.0);  // summed apart, so that one product need not wait for another
    MFSWEEP_UNROLL
    for (int i = 0; i < A; ++i) {
      MFSWEEP_UNROLL
      for (int j = 0; j < B; ++j) {
        const V x = a.limb[i];
        const V y = b.limb[j];
        if (i + j < K - 1) {
          const V rest = i + j == K - 2
                             ? add_product(sum.limb[K - 2], x, y)
                             : accumulate_term(sum, i + j + 1, product_error(x, y, x * y));
          last = i + j == 0 ? rest : last + rest;
        }
        if (i + j < K - 2) last = last + accumulate_term(sum, i + j, x * y);
        if (i + j == K - 1) last = mul_add(x, y, last);
      }
    }
    sum.limb[K - 1] = sum.limb[K - 1] + last;
  }
}

/// Sweeps of TwoSum from the last limb to the first. Each repairs the cancellation of one limb.
template <int Passes, class V, int K>
MFSWEEP_INLINE Expansion<V, K> with_carries(Expansion<V, K> x) {
  MFSWEEP_UNROLL
  for (int pass = 0; pass < Passes; ++pass) {
    MFSWEEP_UNROLL
    for (int k = K - 1; k > 0; --k) x.limb[k] = two_sum(x.limb[k - 1], x.limb[k]);
  }
  return x;
}

/// Renormalizes, so that the first limb approximates the whole value even after cancellation.
template <class V, int K>
MFSWEEP_INLINE Expansion<V, K> normalized(const Expansion<V, K>& x) {
  return with_carries<K - 1>(x);
}

template <class V, int K>
MFSWEEP_INLINE Expansion<V, K> operator-(Expansion<V, K> x) {
  MFSWEEP_UNROLL
  for (int k = 0; k < K; ++k) x.limb[k] = splat<V>(0.0) - x.limb[k];
  return x;
}

template <class V, int K>
MFSWEEP_INLINE Expansion<V, K> operator+(Expansion<V, K> a, const Expansion<V, K>& b) {
  MFSWEEP_UNROLL
  for (int k = 0; k < K; ++k) a.limb[K - 1] = a.limb[K - 1] + accumulate_term(a, k, b.limb[k]);
  return normalized(a);
}

template <class V, int K>
MFSWEEP_INLINE Expansion<V, K> operator-(const Expansion<V, K>& a, const Expansion<V, K>& b) {
  if constexpr (K == 1) return {{a.limb[0] - b.limb[0]}};
  return a + -b;
}

/// a b, with limbs that may overlap: the start of a sum of products.
template <class V, int K>
MFSWEEP_INLINE Expansion<V, K> unnormalized_product(const Expansion<V, K>& a,
                                                    const Expansion<V, K>& b) {
  Expansion<V, K> sum = expansion_of<K>(a.limb[0] * b.limb[0]);
  if constexpr (K > 1) {
    // The other terms make a sum of K − 1 limbs, one level down.
    Expansion<V, K - 1> rest =
        expansion_of<K - 1>(product_error(a.limb[0], b.limb[0], sum.limb[0]));
    Expansion<V, K - 1> a_rest;
    Expansion<V, K - 1> b_rest;
    MFSWEEP_UNROLL
    for (int k = 1; k < K; ++k) {
      a_rest.limb[k - 1] = a.limb[k];
      b_rest.limb[k - 1] = b.limb[k];
    }
    accumulate_product(rest, resized<1>(a), b_rest);
    accumulate_product(rest, a_rest, b);
    MFSWEEP_UNROLL
    for (int k = 1; k < K; ++k) sum.limb[k] = rest.limb[k - 1];
  }
  return sum;
}

template <class V, int K>
MFSWEEP_INLINE Expansion<V, K> operator*(const Expansion<V, K>& a, const Expansion<V, K>& b) {
  return with_carries<1>(unnormalized_product(a, b));
}

/// Long division: sets the last J limbs of the quotient from the remainder, which loses a limb at
/// each step. `inverse` is 1 / b in double.
template <class V, int K, int J>
MFSWEEP_INLINE void divide_from(Expansion<V, K>& quotient, Expansion<V, J> remainder,
                                const Expansion<V, K>& b, V inverse) {
  const V digit = remainder.limb[0] * inverse;
  quotient.limb[K - J] = digit;
  if constexpr (J > 1) {
    accumulate_product(remainder, Expansion<V, 1>{{splat<V>(0.0) - digit}}, b);
    divide_from(quotient, resized<J - 1>(normalized(remainder)), b, inverse);
  }
}

template <class V, int K>
MFSWEEP_INLINE Expansion<V, K> operator/(const Expansion<V, K>& a, const Expansion<V, K>& b) {
  if constexpr (K == 1) return {{a.limb[0] / b.limb[0]}};
  Expansion<V, K> quotient;
  divide_from(quotient, a, b, splat<V>(1.0) / b.limb[0]);
  return with_carries<1>(quotient);
}
