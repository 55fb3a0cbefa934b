#include "numeric/linalg/rung_fft.hpp"

#include <array>
#include <bit>

#include "numeric/linalg/fft.hpp"

namespace mfsweep::numeric {
namespace {

constexpr Index max_radix = 13;

}  // namespace

bool has_small_factors(Index length) {
  for (Index radix = 2; radix <= max_radix; ++radix) {
    while (length % radix == 0) length /= radix;
  }
  return length == 1;
}

template <RealNumber Real>
std::vector<Complex<Real>> unit_roots(Index count) {
  const auto root = [&](Index j) {
    const auto [cosine, sine] = cos_sin_turns(static_cast<double>(-j), static_cast<double>(count));
    return Complex<Real>(convert<Real>(cosine), convert<Real>(sine));
  };
  // Each is the product of two exact ones.
  const auto stride = static_cast<Index>(std::ceil(std::sqrt(count)));
  std::vector<Complex<Real>> roots(count);
  for (Index j = 0; j < count; ++j)
    roots[j] = j < stride || j % stride == 0 ? root(j) : roots[j % stride] * roots[j - j % stride];
  return roots;
}

Index fast_length(double least) {
  for (Index step = 4;; step *= 2) {
    for (const Index factor : {1, 2, 3, 4, 5, 6}) {
      if (static_cast<double>(factor * step) >= least) return factor * step;
    }
  }
}

template <RealNumber Real>
RungFft<Real>::RungFft(Index length) {
  if constexpr (limb_count<Real> == 1) return;
  if (has_small_factors(length)) {
    roots_ = unit_roots<Real>(length);
    return;
  }
  const auto size = static_cast<Index>(std::bit_ceil(static_cast<std::size_t>(2 * length)));
  padded_ = std::make_unique<RungFft>(size);
  const std::vector<Complex<Real>> half_turns = unit_roots<Real>(2 * length);
  chirp_spectrum_.resize(size);
  for (Index p = 0; p < length; ++p) {
    chirp_.push_back(half_turns[p * p % (2 * length)]);
    chirp_spectrum_[p] = chirp_spectrum_[(size - p) % size] =
        conjugate(chirp_[p]) / Real(static_cast<double>(size));
  }
  (*padded_)(chirp_spectrum_);
}

template <RealNumber Real>
void RungFft<Real>::by_factors(Complex<Real>* out, const Complex<Real>* in, Index length) const {
  if (length == 1) {
    *out = *in;
    return;
  }
  const Index stride = std::ssize(roots_) / length;
  Index radix = 2;
  while (length % radix != 0) ++radix;
  const Index part = length / radix;
  for (Index q = 0; q < radix; ++q) by_factors(out + q * part, in + q * stride, part);
  std::array<Complex<Real>, max_radix> terms;
  for (Index k = 0; k < part; ++k) {
    for (Index q = 1; q < radix; ++q)
      terms[q] = k == 0 ? out[q * part] : out[q * part + k] * roots_[q * k * stride];
    for (Index r = 1; r < radix; ++r) {
      Complex<Real> sum = radix == 2 ? out[k] - terms[1] : out[k];
      for (Index q = 1; q < radix && radix > 2; ++q)
        sum += terms[q] * roots_[q * r % radix * part * stride];
      out[r * part + k] = std::move(sum);
    }
    for (Index q = 1; q < radix; ++q) out[k] += terms[q];
  }
}

template <RealNumber Real>
void RungFft<Real>::operator()(std::span<Complex<Real>> values) const {
  if constexpr (limb_count<Real> == 1) {
    fft({reinterpret_cast<std::complex<double>*>(values.data()), values.size()});
  } else if (!padded_) {
    const std::vector<Complex<Real>> in(values.begin(), values.end());
    by_factors(values.data(), in.data(), std::ssize(values));
  } else {
    std::vector<Complex<Real>> work(chirp_spectrum_.size());
    for (std::size_t p = 0; p < values.size(); ++p) work[p] = values[p] * chirp_[p];
    (*padded_)(work);
    for (std::size_t m = 0; m < work.size(); ++m) work[m] = conjugate(work[m] * chirp_spectrum_[m]);
    (*padded_)(work);
    for (std::size_t m = 0; m < values.size(); ++m) values[m] = conjugate(work[m]) * chirp_[m];
  }
}

#define MFSWEEP_RUNG_FFT(Real)                                 \
  template std::vector<Complex<Real>> unit_roots<Real>(Index); \
  template class RungFft<Real>;
MFSWEEP_FOR_EACH_REAL(MFSWEEP_RUNG_FFT)

}  // namespace mfsweep::numeric
