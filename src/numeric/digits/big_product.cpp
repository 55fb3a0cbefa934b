// Matrix products in Big, by a residue number system.
// The value of an entry is defined by `add_gridded_dot`: Arb's dot product with extra bits, rounded
// to a multiple of a power of two (the grid) just below the last bit of its largest term. The
// faster route through residues gives the same sum with a known error bound. Its value is used only
// if every number within that bound rounds to the same grid point. So scaling, tiling and the
// choice of route change the time, and never a bit of the result.

#include <bit>
#include <vector>

#include "numeric/arithmetic/arb.hpp"
#include "numeric/arithmetic/parallel.hpp"
#include "numeric/digits/fixed_point.hpp"
#include "numeric/digits/residues.hpp"
#include "numeric/simd/kernel_table.hpp"

namespace mfsweep::numeric {
namespace {

/// The grid's step is 2^−grid_bits of the last bit of the largest term.
constexpr long grid_bits = 3;
/// With so many more bits, Arb's sum is good to 2^−dot_good_bits of a step.
constexpr long dot_guard_bits = 40;
constexpr long dot_good_bits = 24;
/// The extra bits of the factors in fixed point. With them, under a thousandth of the entries fall
/// back to the dot product, as long as the largest term is at least 2^−12 of the row's largest
/// factor times the column's.
constexpr long factor_guard_bits = 36;
/// Shorter sums are plain dot products.
constexpr Index min_gridded_terms = 4;

/// The rows of A and the columns of B that are held as residues at one time.
constexpr Index max_block_rows = 192;
constexpr Index max_block_cols = 48;

bool is_zero_exponent(long exponent) { return exponent < zero_exponent / 2; }

/// C ± A B, for one range of terms.
struct BigProduct {
  View<Big> c;
  View<const Big> a;
  View<const Big> b;
  bool subtract;
  long bits;

  void dot(Big& to, Index i, Index j, long precision) const {
    require_arb_reserve();
    arb_approx_dot(ball(to), ball(c(i, j)), static_cast<int>(subtract), ball(a(i, 0)), a.col_step,
                   ball(b(0, j)), b.row_step, a.cols, precision);
  }

  void add_gridded_dot(Index i, Index j, Big& sum) const {
    long largest = 2 * zero_exponent;
    const long own = exponent_of(c(i, j));
    bool is_special = own == special_exponent;
    for (Index k = 0; k < a.cols; ++k) {
      const long left = exponent_of(a(i, k));
      const long right = exponent_of(b(k, j));
      is_special = is_special || left == special_exponent || right == special_exponent;
      largest = std::max(largest, left + right);
    }
    if (is_special) return dot(c(i, j), i, j, bits);
    if (is_zero_exponent(largest)) return;
    dot(sum, i, j, bits + dot_guard_bits);
    set_rounded(c(i, j), limbs_of(sum), bits, std::max(largest, own) - bits - grid_bits);
  }

  void add_dots(bool gridded) const {
    constexpr Index tile = 32;  // so that the operands' digits stay in cache
    const Index tiles = (c.rows + tile - 1) / tile;
    const double operations = 2 * operation_weight<Big> * c.rows * c.cols * a.cols;
    parallel_parts(tiles * c.cols, 1, operations, [&](Index first, Index count) {
      Big sum;
      for (Index part = first; part < first + count; ++part) {
        const Index top = part / c.cols * tile;
        const Index j = part % c.cols;
        for (Index i = top; i < std::min(top + tile, c.rows); ++i) {
          gridded ? add_gridded_dot(i, j, sum) : dot(c(i, j), i, j, bits);
        }
      }
    });
  }
};

/// Rows of A, or of Bᵀ, as residues. Term k is scaled by 2^shift[k], and each row to its largest.
class ResidueRows {
 public:
  ResidueRows(const ResidueSystem& system, Index max_rows, Index height, Index grain,
              std::vector<long> shift)
      : system_(system),
        height_(height),
        grain_(grain),
        shift_(std::move(shift)),
        storage_(Matrix<double>::unfilled(Strip{nullptr, height, std::ssize(shift_)}.plane_step() *
                                              (round_up_to_strips(system.count) + 1),
                                          (max_rows + height - 1) / height)),
        strips_(storage_.cols()),
        tops_(max_rows) {}

  /// Converts the rows of x to residues, and returns the number of strips that they fill.
  Index convert_rows(View<const Big> x) {
    const Index strips = (x.rows + height_ - 1) / height_;
    const double operations = 2.0 * system_.count * system_.factor_digits * x.rows * x.cols;
    parallel_parts(strips, 1, operations, [&](Index first, Index count) {
      for (Index s = first; s < first + count; ++s) {
        const Index rows = std::min(height_, x.rows - s * height_);
        strips_[s] = {&storage_(0, s), (rows + grain_ - 1) / grain_ * grain_, x.cols};
        find_tops(x.row_range(s * height_, rows), strips_[s], &tops_[s * height_]);
        split(x.row_range(s * height_, rows), strips_[s], &tops_[s * height_]);
      }
    });
    return strips;
  }

  [[nodiscard]] const Strip& strip(Index s) const { return strips_[s]; }
  /// The exponent of a scaled row's largest entry, or special_exponent.
  [[nodiscard]] long top(Index row) const { return tops_[row]; }

 private:
  void find_tops(View<const Big> x, const Strip& strip, long* tops) const {
    std::fill_n(tops, x.rows, zero_exponent);
    double* exponents = strip.data;
    for (Index k = 0; k < x.cols; ++k, exponents += strip.lines) {
      for (Index i = 0; i < x.rows; ++i) {
        const long exponent = exponent_of(x(i, k));
        prefetch_limbs(x(i, k));
        exponents[i] = static_cast<double>(exponent);
        if (exponent == zero_exponent) continue;
        tops[i] = std::max(tops[i], exponent == special_exponent ? exponent : exponent + shift_[k]);
      }
      std::fill(exponents + x.rows, exponents + strip.lines, 0);
    }
  }

  void split(View<const Big> x, const Strip& strip, const long* tops) const {
    const auto split_batch = residue_kernels().split;
    const Index step = strip.plane_step();
    LimbBatch batch;
    for (Index first = 0, i = 0, k = 0; k < x.cols; first += batch_size) {
      batch.clear(system_.factor_digits);
      for (Index lane = 0; lane < batch_size && k < x.cols; ++lane) {
        if (i < x.rows && tops[i] != special_exponent) {
          batch.put(lane, limbs_of(x(i, k)), tops[i] - shift_[k] - system_.width);
        }
        if (++i == strip.lines) {
          i = 0;
          ++k;
        }
      }
      split_batch(system_, batch, strip.residues() + first, step);
    }
  }

  const ResidueSystem& system_;
  Index height_;  ///< of a whole strip
  Index grain_;   ///< the last strip is padded to a multiple of this
  std::vector<long> shift_;
  Matrix<double> storage_;
  std::vector<Strip> strips_;
  std::vector<long> tops_;
};

/// The exponent of each row's largest entry. Moving these powers of two from B's rows to A's
/// columns balances factors whose scales run in opposite directions, as in a triangular solve.
std::vector<long> row_exponents(View<const Big> b) {
  std::vector<long> largest(b.rows, zero_exponent);
  const auto take = [&](Index k, Index j) {
    const long exponent = exponent_of(b(k, j));
    if (exponent != special_exponent) largest[k] = std::max(largest[k], exponent);
  };
  const Index step = 1 + b.cols / 16;  // a sample will do
  for (Index j = 0; j < b.cols; j += step) {
    for (Index k = 0; k < b.rows; ++k) take(k, j);
  }
  for (Index k = 0; k < b.rows; ++k) {
    for (Index j = 0; j < b.cols && largest[k] == zero_exponent; ++j) take(k, j);
  }
  return largest;
}

/// The number of moduli for factors of `bits` + `spread` bits, with `spread` at most bits / 2.
Index moduli_for_spread(long bits, long spread) {
  const long wider = std::min(bits + std::clamp(spread, 0L, bits / 2), max_fixed_bits);
  return moduli_for_width(wider + factor_guard_bits);
}

/// Estimates the extra bits that the factors need, from a sample of the entries. They are needed
/// where a row and a column peak at different terms, so that the largest term is far under the
/// product of the largest factors.
long sampled_spread(const BigProduct& product, const std::vector<long>& shift) {
  constexpr long usual = 8;
  const auto [c, a, b, subtract, bits] = product;
  std::uint64_t state = 1;
  long spread = 0;
  for (Index sample = std::min<Index>(c.rows * c.cols / 256, 32); sample > 0; --sample) {
    state *= 0x9e3779b97f4a7c15;
    const auto i = static_cast<Index>((state >> 16) % c.rows);
    const auto j = static_cast<Index>((state >> 40) % c.cols);
    long left = zero_exponent;
    long right = zero_exponent;
    long largest = 2 * zero_exponent;
    for (Index k = 0; k < a.cols; ++k) {
      left = std::max(left, exponent_of(a(i, k)) + shift[k]);
      if (!is_zero_exponent(shift[k])) right = std::max(right, exponent_of(b(k, j)) - shift[k]);
      largest = std::max(largest, exponent_of(a(i, k)) + exponent_of(b(k, j)));
    }
    if (is_zero_exponent(largest)) continue;
    spread = std::max(spread, left + right - std::max(largest, exponent_of(c(i, j))) - usual);
  }
  return spread;
}

class ResidueProduct {
 public:
  ResidueProduct(const BigProduct& product, const std::vector<long>& shift)
      : product_(product),
        system_(residue_system(moduli_for_spread(product.bits, sampled_spread(product, shift)))),
        kernels_(residue_kernels()),
        height_(3 * kernels_.lanes),
        rows_(system_, std::min(max_block_rows, product.c.rows), height_, kernels_.lanes, shift),
        cols_(system_, std::min(max_block_cols, product.c.cols), strip_cols, strip_cols,
              negated(shift)),
        // Each term's two factors are cut short, and so is the joined sum.
        error_bits_(join_guard_bits + std::bit_width<std::size_t>(2 * product.a.cols + 1)) {}

  void add() {
    const View<Big> c = product_.c;
    const Index blocks = (c.rows + max_block_rows - 1) / max_block_rows;
    const Index block_rows = (c.rows + blocks * height_ - 1) / (blocks * height_) * height_;
    for (Index top = 0; top < c.rows; top += block_rows) {
      const Index rows = std::min(block_rows, c.rows - top);
      const Index strips = rows_.convert_rows(product_.a.row_range(top, rows));
      for (Index left = 0; left < c.cols; left += max_block_cols) {
        const Index cols = std::min(max_block_cols, c.cols - left);
        if (top == 0 || c.cols > max_block_cols)
          cols_.convert_rows(product_.b.col_range(left, cols).transposed());
        const double operations = 2.0 * system_.count * rows * cols * (product_.a.cols + 64);
        parallel_parts(strips, 1, operations, [&](Index first, Index count) {
          auto sums =
              Matrix<double>::unfilled((system_.count + 2) * height_ * (cols + strip_cols - 1), 1);
          for (Index s = first; s < first + count; ++s) {
            add_strip(s, top + s * height_, left, cols, &sums(0, 0));
          }
        });
      }
    }
  }

 private:
  static std::vector<long> negated(std::vector<long> shift) {
    for (long& exponent : shift) exponent = -exponent;
    return shift;
  }

  void add_strip(Index s, Index top, Index left, Index cols, double* sums) const {
    const Strip& strip = rows_.strip(s);
    const Index lines = strip.lines;
    const View<Big> c = product_.c.block(top, left, std::min(lines, product_.c.rows - top), cols);
    kernels_.multiply(system_, strip, &cols_.strip(0), (cols + strip_cols - 1) / strip_cols, sums);

    // One more digit holds the carry.
    alignas(64) std::array<DigitRow, max_fixed_digits> storage;
    const DigitRows digits{storage.data(), system_.sum_digits + 1};
    std::fill_n(digits.lowest, digits.count, DigitRow{});
    std::array<long, batch_size> units{};
    LimbBatch batch;
    Big spare;
    const Index column_step = (system_.count + 2) * lines;
    for (Index first = 0, end = 0; first < cols; first = end) {
      end = std::min(cols, first + batch_size / lines);
      storage[system_.sum_digits].fill(0);
      batch.clear(digits.count);
      for (Index j = first; j < end; ++j) {
        kernels_.join(system_, sums + j * column_step, lines, &storage[0][(j - first) * lines]);
        for (Index i = 0, lane = (j - first) * lines; i < c.rows; ++i, ++lane) {
          prefetch_limbs(c(i, std::min(j + 2, cols - 1)));
          __builtin_prefetch(&c(i, std::min(j + 4, cols - 1)));
          units[lane] =
              put_entry(c(i, j), rows_.top(s * height_ + i), cols_.top(j), digits, batch, lane);
        }
      }
      spread_digits(batch, digits, true);
      gather_digits(digits, batch);
      for (Index j = first; j < end; ++j) {
        const double* const largest = sums + (j + 1) * column_step - lines;
        for (Index i = 0, lane = (j - first) * lines; i < c.rows; ++i, ++lane) {
          if (units[lane] == special_exponent ||
              !try_round(c(i, j), batch.get(lane, units[lane]), static_cast<long>(largest[i]))) {
            product_.add_gridded_dot(top + i, left + j, spare);
          }
        }
      }
    }
  }

  /// Puts an entry of C in the lane of its reconstructed sum, shifting that sum's digits down if
  /// the entry needs the room. Returns the exponent of the lowest digit, or special_exponent.
  long put_entry(const Big& entry, long row_top, long col_top, DigitRows digits, LimbBatch& batch,
                 Index lane) const {
    const long own = exponent_of(entry);
    if (std::max({own, row_top, col_top}) == special_exponent) return special_exponent;
    long unit = row_top + col_top - system_.width - join_guard_bits;
    if (const long excess = own + 3 - unit - digits.count * digit_bits; excess > 0) {
      const Index dropped = (excess + digit_bits - 1) / digit_bits;
      for (Index l = 0; l < digits.count; ++l) {
        digits.lowest[l][lane] = l + dropped < digits.count ? digits.lowest[l + dropped][lane] : 0;
      }
      unit += dropped * digit_bits;
    }
    LimbView start = limbs_of(entry);
    start.negative = start.negative != product_.subtract;
    batch.put(lane, start, unit);
    return unit;
  }

  /// Rounds `sum`, which is A B ± C, into `entry`. `largest` is the exponent of its largest term.
  /// Returns false if the error of `sum` could change the rounded value.
  bool try_round(Big& entry, LimbView sum, long largest) const {
    if (is_zero_exponent(largest)) return true;
    sum.negative = sum.negative != product_.subtract;
    const long step = std::max(largest, exponent_of(entry)) - product_.bits - grid_bits;
    const long error = std::max(sum.unit + error_bits_, step - dot_good_bits) + 1;  // of both sums
    return set_rounded(entry, sum, product_.bits, step, error);
  }

  const BigProduct& product_;
  const ResidueSystem& system_;
  const ResidueKernels& kernels_;
  Index height_;
  ResidueRows rows_;
  ResidueRows cols_;
  long error_bits_;  ///< a joined sum is off by less than 2 to this power, in its lowest digit
};

}  // namespace

void big_multiply(View<Big> c, Input<Big> a, Input<Big> b, double sign) {
  const long bits = Big::bits();
  const bool gridded = bits <= max_fixed_bits && a.cols >= min_gridded_terms;
  // Splitting a factor costs about as much as one term of a dot product.
  const bool by_residues = gridded && c.rows * c.cols >= c.rows + c.cols + 4;
  const Index ranges = (a.cols + max_residue_terms - 1) / max_residue_terms;
  for (Index range = 0; range < ranges; ++range) {
    const Index first = a.cols * range / ranges;
    const Index terms = a.cols * (range + 1) / ranges - first;
    const BigProduct product{c, a.col_range(first, terms), b.row_range(first, terms), sign < 0,
                             bits};
    if (by_residues) {
      ResidueProduct(product, row_exponents(product.b)).add();
    } else {
      product.add_dots(gridded);
    }
  }
}

double big_product_bytes(const Rung& rung, double size) {
  if (rung.limbs > 0 || rung.bits() > max_fixed_bits) return 0;
  const auto planes = static_cast<double>(moduli_for_spread(rung.bits(), rung.bits()) + strip_cols);
  const double rows = std::min<double>(size + batch_size, max_block_rows);
  const double terms = std::min<double>(size, max_residue_terms) + batch_size / 2.0;
  return 8 * planes * ((rows + max_block_cols) * terms + rows * (max_block_cols + strip_cols));
}

}  // namespace mfsweep::numeric
