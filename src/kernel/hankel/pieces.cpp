#include "kernel/hankel/pieces.hpp"

#include <bit>

#include "kernel/hankel/series.hpp"
#include "numeric/memo.hpp"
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

/// Where a piece of a Hankel function lies.
struct PiecePlace {
  explicit PiecePlace(int index) {
    const int octave = std::min(index / PieceGrid::per_octave - PieceGrid::octaves - 1, 0);
    const Big width = ldexp(Big(1.0 / PieceGrid::per_unit), octave);
    widths = index - PieceGrid::origin - octave * PieceGrid::per_octave + 0.5;
    width_squared = width * width;
    square = width_squared * (widths * widths);
  }

  double widths;  ///< its centre x over its width
  Big width_squared;
  Big square;  ///< x²
};

/// The pieces of (i/4) H0(z) and of −(i/4) z H1(z), from H0 and z H1 at their centre. Bessel's
/// equation gives the terms after the first two. `step` is the square of the piece's width in z.
/// Where that is real, J keeps its own relative accuracy beside Y.
template <class Real, class Step>
std::array<TaylorTerms<Real>, 2> hankel_pieces(const Complex<Big>& h0, const Complex<Big>& z_h1,
                                               double widths, const Step& step) {
  const Complex<Big> quarter_i(0.0, 0.25);
  std::array<TaylorTerms<Real>, 2> pieces;
  auto& [a, slope] = pieces;
  slope[0] = convert<Complex<Real>>(z_h1 * -quarter_i);
  a[0] = convert<Complex<Real>>(h0 * quarter_i);
  a[1] = slope[0] / Real(widths);
  for (int n = 2; n < std::ssize(a); ++n) {
    const Complex<Real> lower = a[n - 2] * Real(widths) + (n > 2 ? a[n - 3] : Complex<Real>());
    a[n] = (a[n - 1] * Real((n - 1) * (n - 1)) + lower * step) / Real(widths * n * (1 - n));
  }
  for (int n = 1; n + 1 < std::ssize(a); ++n) {  // x times the derivative
    slope[n] = a[n] * Real(n) + a[n + 1] * Real(widths * (n + 1));
  }
  return pieces;
}

template <class Real>
TaylorTerms<Real> real_hankel_piece(int index, WaveKernel kernel) {
  const PiecePlace place(index);
  return hankel_pieces<Real>(HankelSeries(0).at_square(place.square),
                             HankelSeries(1).at_square(place.square), place.widths,
                             Real(to_double(place.width_squared)))[kernel == WaveKernel::slope];
}

template <class Real>
typename WavePieces<Real>::Piece interleaved(const TaylorTerms<Real>& a) {
  constexpr int limbs = limb_count<Real>;
  typename WavePieces<Real>::Piece piece;
  for (int n = 0; n < PieceGrid::terms[limbs]; ++n) {
    const auto parts = std::bit_cast<std::array<double, 2 * limbs>>(a[n]);
    for (int i = 0; i < 2 * limbs; ++i) piece[2 * limbs * n + i] = parts[i % 2 * limbs + i / 2];
  }
  return piece;
}

/// Holds the RayPieces of all media and rungs, up to 48 MiB.
numeric::Memo& ray_tables() {
  static numeric::Memo tables(6144);
  return tables;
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
  const BigPrecision precision(64L * limb_count<Real>);
  auto piece = std::make_unique<Piece>(
      interleaved<Real>(kernel_ == WaveKernel::plane ? plane_wave_piece<Real>(index)
                                                     : real_hankel_piece<Real>(index, kernel_)));
  // Threads that race here have made the same bits.
  const Piece* other = nullptr;
  return pieces_[index].compare_exchange_strong(other, piece.get()) ? piece.release() : other;
}

template <class Real>
std::shared_ptr<const RayPieces<Real>> RayPieces<Real>::of(std::complex<double> eps) {
  if (eps.imag() == 0) eps = -1;  // all such media have the same phase
  return *ray_tables().get(std::tuple{eps.real(), eps.imag()},
                           [&] { return std::make_shared<const RayPieces>(eps); });
}

template <class Real>
auto RayPieces<Real>::make(unsigned index) const -> const Pair* {
  const BigPrecision precision(64L * limb_count<Real>);
  const PiecePlace place(static_cast<int>(index));
  const Complex<Big> eps(eps_.real(), eps_.imag());
  const auto [value, slope] =
      hankel_pieces<Real>(RayHankelSeries(0, eps_).at_square(place.square),
                          RayHankelSeries(1, eps_).at_square(place.square), place.widths,
                          convert<Complex<Real>>(eps * (place.width_squared / abs(eps))));
  Page* page = pages_[index / page_size].get();
  if (page == nullptr) {
    page = pages_[index / page_size].set(std::make_unique<Page>());
    ray_tables().add_weight(sizeof(Page) + page_size * sizeof(Pair));
  }
  // Threads that race here have made the same bits.
  return (*page)[index % page_size].set(
      std::make_unique<Pair>(Pair{interleaved<Real>(value), interleaved<Real>(slope)}));
}

template class RayPieces<double>;
template class RayPieces<Limbs<2>>;
template class RayPieces<Limbs<3>>;
template class RayPieces<Limbs<4>>;
template class WavePieces<double>;
template class WavePieces<Limbs<2>>;
template class WavePieces<Limbs<3>>;
template class WavePieces<Limbs<4>>;

}  // namespace mfsweep::kernel
