#include "kernel/hankel/pieces.hpp"

#include <bit>

#include "kernel/hankel/series.hpp"
#include "numeric/special/bessel.hpp"

namespace mfsweep::kernel {
namespace {

template <class Real>
using TaylorTerms = std::array<Complex<Real>, PieceGrid::terms[limb_count<Real>] + 1>;

template <class Real>
TaylorTerms<Real> plane_wave_piece(int index) {
  constexpr double width = 1.0 / PieceGrid::per_unit;
  TaylorTerms<Real> a;
  a[0] = convert<Complex<Real>>(numeric::unit_phase((PieceGrid::origin - index) * width));
  for (int n = 1; n < std::ssize(a); ++n) {
    a[n] = Complex<Real>(a[n - 1].im, -a[n - 1].re) / Real(n / width);
  }
  return a;
}

/// Bessel's equation gives the terms after the first two. Its coefficients are real, so J keeps its
/// own relative accuracy beside Y.
template <class Real>
TaylorTerms<Real> hankel_piece(int index, WaveKernel kernel) {
  const int octave = std::min(index / PieceGrid::per_octave - PieceGrid::octaves - 1, 0);
  const double widths = index - PieceGrid::origin - octave * PieceGrid::per_octave + 0.5;
  const Big width = ldexp(Big(1.0 / PieceGrid::per_unit), octave);
  const Big square = width * width * (widths * widths);
  const Complex<Big> quarter_i(0.0, 0.25);
  const auto slope = convert<Complex<Real>>(HankelSeries(1).at_square(square) * -quarter_i);
  const Real width_squared = to_double(width * width);
  TaylorTerms<Real> a;
  a[0] = convert<Complex<Real>>(HankelSeries(0).at_square(square) * quarter_i);
  a[1] = slope / Real(widths);
  for (int n = 2; n < std::ssize(a); ++n) {
    const Complex<Real> lower = a[n - 2] * Real(widths) + (n > 2 ? a[n - 3] : Complex<Real>());
    a[n] =
        (a[n - 1] * Real((n - 1) * (n - 1)) + lower * width_squared) / Real(widths * n * (1 - n));
  }
  if (kernel == WaveKernel::slope) {  // x times the derivative
    a[0] = slope;
    for (int n = 1; n + 1 < std::ssize(a); ++n)
      a[n] = a[n] * Real(n) + a[n + 1] * Real(widths * (n + 1));
  }
  return a;
}

}  // namespace

template <class Real>
WavePieces<Real>& WavePieces<Real>::of(WaveKernel kernel) {
  const auto table = []<WaveKernel Kernel>() -> WavePieces& {
    static WavePieces pieces(Kernel);
    return pieces;
  };
  if (kernel == WaveKernel::green) return table.template operator()<WaveKernel::green>();
  if (kernel == WaveKernel::slope) return table.template operator()<WaveKernel::slope>();
  return table.template operator()<WaveKernel::plane>();
}

template <class Real>
WavePieces<Real>::~WavePieces() {
  for (const auto& piece : pieces_) delete piece.load();
}

template <class Real>
auto WavePieces<Real>::make(int index) -> const Piece* {
  constexpr int limbs = limb_count<Real>;
  const BigPrecision precision(64L * limbs);
  const TaylorTerms<Real> a = kernel_ == WaveKernel::plane ? plane_wave_piece<Real>(index)
                                                           : hankel_piece<Real>(index, kernel_);
  auto piece = std::make_unique<Piece>();
  for (int n = 0; n < PieceGrid::terms[limbs]; ++n) {
    const auto parts = std::bit_cast<std::array<double, 2 * limbs>>(a[n]);
    for (int i = 0; i < 2 * limbs; ++i) (*piece)[2 * limbs * n + i] = parts[i % 2 * limbs + i / 2];
  }
  // Threads that race here have made the same bits.
  const Piece* other = nullptr;
  return pieces_[index].compare_exchange_strong(other, piece.get()) ? piece.release() : other;
}

template class WavePieces<double>;
template class WavePieces<Limbs<2>>;
template class WavePieces<Limbs<3>>;
template class WavePieces<Limbs<4>>;

}  // namespace mfsweep::kernel
