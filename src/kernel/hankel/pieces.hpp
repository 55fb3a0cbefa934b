#pragma once

#include <array>
#include <atomic>
#include <complex>
#include <memory>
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
  struct alignas(32) Piece
      : std::array<double, 2 * limb_count<Real> * PieceGrid::terms[limb_count<Real>]> {};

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

/// The pieces of G and of its slope in a medium where waves decay, as functions of x = |k| r. They
/// depend on the phase of ε alone. Each is made when it is first asked for.
template <class Real>
class RayPieces {
 public:
  using Piece = typename WavePieces<Real>::Piece;

  /// The tables of all media share a budget of memory, and are dropped when they exceed it.
  static std::shared_ptr<const RayPieces> of(std::complex<double> eps);

  explicit RayPieces(std::complex<double> eps) : eps_(eps) {}

  const Piece* at(WaveKernel kernel, unsigned index) const {
    const Page* const page = pages_[index / page_size].get();
    const Pair* pair = page != nullptr ? (*page)[index % page_size].get() : nullptr;
    if (pair == nullptr) pair = make(index);
    return &(*pair)[kernel == WaveKernel::slope ? 1 : 0];
  }

 private:
  /// Owns a value that is set once, by any thread.
  template <class Value>
  class Slot {
   public:
    Slot() = default;
    Slot(const Slot&) = delete;
    Slot& operator=(const Slot&) = delete;
    ~Slot() { delete get(); }

    [[nodiscard]] Value* get() const { return value_.load(std::memory_order_acquire); }
    /// Returns the value that was set first.
    Value* set(std::unique_ptr<Value> value) {
      Value* other = nullptr;
      return value_.compare_exchange_strong(other, value.get()) ? value.release() : other;
    }

   private:
    std::atomic<Value*> value_ = nullptr;
  };

  // A medium uses few of the grid's pieces, so their index has two levels.
  static constexpr unsigned page_size = 64;
  using Pair = std::array<Piece, 2>;
  using Page = std::array<Slot<Pair>, page_size>;

  const Pair* make(unsigned index) const;

  std::complex<double> eps_;
  mutable std::array<Slot<Page>, PieceGrid::size / page_size + 1> pages_;
};

}  // namespace mfsweep::kernel
