#pragma once

#include <array>
#include <bitset>
#include <span>

#include "numeric/arithmetic/real.hpp"

namespace mfsweep::numeric {

/// A batch of numbers in fixed point, on the SIMD kernels, for formulas whose values are all of
/// moderate size. Each operation errs by about 2^−(Big::bits() + 26). A lane that leaves the range
/// of an operation is lost, and the caller computes it with Big. No lane depends on another.
class FixedLanes {
 public:
  static constexpr Index size = 24;
  /// Divisors, and arguments of the logarithm, lie within 2^±range_bits. No value may be larger.
  static constexpr int range_bits = 22;

  /// True if the thread's precision is low enough for this class.
  static bool is_available();

  /// Converts up to `size` rows of a column, divided by 2^scale. Those that reach 2^max_bits are
  /// lost.
  FixedLanes(View<const Big> column, long scale, long max_bits);

  /// A batch with the value of one lane in every lane.
  [[nodiscard]] FixedLanes repeated(Index lane) const;

  /// Sets a column to the lanes times 2^scale, and returns the lost ones, which it leaves alone.
  std::bitset<size> write(View<Big> column, long scale);

  /// Loses the lanes in which both x and y are under `least`.
  friend void lose_lanes_under(FixedLanes& x, const FixedLanes& y, double least);

  friend FixedLanes operator-(const FixedLanes& a, const FixedLanes& b);
  /// a b + c d.
  friend FixedLanes sum_of_products(const FixedLanes& a, const FixedLanes& b, const FixedLanes& c,
                                    const FixedLanes& d);
  /// For b > 0.
  friend FixedLanes operator/(const FixedLanes& a, const FixedLanes& b);
  /// ln(x 2^scale), for |scale| < 2^20.
  friend FixedLanes logarithm(const FixedLanes& x, long scale);

  /// Row l stands for 2^(−24 l), and holds whole numbers within ±2^23.
  struct Digits {
    /// The most digits for which a sum of two products is exact.
    static constexpr Index max_count = 62;
    Index first = 0;  ///< the rows before it are 0, and so are those from `end`
    Index end = 0;
    alignas(64) std::array<std::array<double, size>, max_count> row;
  };

  struct Product {
    const Digits* a;
    const Digits* b;
  };

 private:
  using Values = std::array<double, size>;
  struct LogTable;

  FixedLanes() = default;
  /// Converts doubles, truncated to this many digits.
  FixedLanes(Values values, Index digits);
  /// `start` + a b, to so many digits.
  FixedLanes(const FixedLanes* start, const FixedLanes& a, const FixedLanes& b, Index digits);
  static FixedLanes whole(double value);
  void multiply_by(const FixedLanes& factor, const FixedLanes* plus = nullptr);

  static const LogTable& log_table();
  [[nodiscard]] Values in_double() const;
  /// The lanes in double, with 1 for those that are out of range, which it adds to `lost`.
  [[nodiscard]] Values in_double_if_in_range(std::bitset<size>& lost) const;

  Digits digits_;
  std::bitset<size> lost_;
};

// The kernels.

/// out = start + Σ a b, without what lies below out's last row. `start` need not be
/// carried, and any of them may be `out`.
void add_digit_products(FixedLanes::Digits& out, const FixedLanes::Digits* start,
                        std::span<const FixedLanes::Product> products);

/// x ← x / (1 − e), for |e| < 2^−50.
void divide_by_nearly_one(FixedLanes::Digits& x, const FixedLanes::Digits& e);

}  // namespace mfsweep::numeric
