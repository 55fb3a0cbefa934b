#pragma once

#include <array>
#include <atomic>
#include <vector>

#include "numeric/arithmetic/complex.hpp"

namespace mfsweep::kernel {

/// The functions that the kernels evaluate: (i/4) H0(x), −(i/4) x H1(x), and exp(−ix).
enum class WaveKernel { green, slope, plane };

/// A piece is a Taylor polynomial in u = (x − its centre) / its width, so |u| ≤ 1/2. Pieces are 1/8
/// wide. Below x = 4 a Hankel function has narrower ones: 32 in each octave, from x/2 to x.
struct PieceGrid {
  static constexpr int per_unit = 8;
  static constexpr int per_octave = 32;
  static constexpr int octaves = 1100;
  static constexpr int largest_x = 4096;
  /// The index of the piece of width 1/8 at x = 0. The octaves' indices run downward from x = 4.
  static constexpr int origin = octaves * per_octave;
  static constexpr int size = origin + largest_x * per_unit;
  /// The terms that are needed for each number of limbs. They fall like 65^−n / n, or 16^−n / n!.
  static constexpr std::array<int, 5> terms{0, 9, 17, 26, 34};
};

/// The pieces of one function in double or limbs. Each is made when it is first asked for.
template <class Real>
class WavePieces {
 public:
  /// The real and the imaginary part of each limb of each coefficient.
  using Piece = std::array<double, 2 * limb_count<Real> * PieceGrid::terms[limb_count<Real>]>;

  static WavePieces& of(WaveKernel kernel);

  explicit WavePieces(WaveKernel kernel) : kernel_(kernel), pieces_(PieceGrid::size) {}
  WavePieces(const WavePieces&) = delete;
  WavePieces& operator=(const WavePieces&) = delete;
  ~WavePieces();

  const Piece* operator[](int index) {
    const Piece* const piece = pieces_[index].load(std::memory_order_acquire);
    return piece != nullptr ? piece : make(index);
  }

 private:
  const Piece* make(int index);

  WaveKernel kernel_;
  std::vector<std::atomic<const Piece*>> pieces_;
};

}  // namespace mfsweep::kernel
