// An entry of a product is defined by `add_gridded_dot`: Arb's dot product with more bits, rounded
// to a grid just below the last bit of its largest term. Residues give the same sum with a known
// error, and their value is taken only where all within that error rounds to the same point of the
// grid. So scaling, tiles and the choice of method change the time, and never a bit.
#include "numeric/digits/big_product.hpp"

#include <bit>
#include <optional>
#include <vector>

#include "numeric/arithmetic/arb_memory.hpp"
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
/// Of the factors in fixed point. Under a thousandth of the entries then need the dot product,
/// until the largest term is 2^−12 of the row's largest factor times the column's.
constexpr long factor_guard_bits = 36;
/// Shorter sums are plain dot products.
constexpr Index least_gridded_terms = 4;

/// Of A and of B, held as residues at one time.
constexpr Index held_rows = 192;
constexpr Index held_cols = 48;

bool is_zero_exponent(long exponent) { return exponent < zero_exponent / 2; }

/// Sets x to the sum on the grid of 2^step, unless a change of 2^−good_bits steps could matter.
bool set_on_grid(Big& x, const Binary& sum, long step, long bits, std::optional<long> good_bits) {
  // Nearly a half. Sums of short numbers often lie at a half exactly, and at this only by chance.
  constexpr std::uint64_t threshold = 0x8'19e3'779b'97f4'a7cUL;
  const std::uint64_t fraction = sum.bits_from(step - 64);
  const bool up = fraction >= threshold;
  const std::uint64_t margin = up ? fraction - threshold : threshold - fraction;
  if (good_bits && (*good_bits < 3 || margin >> (64 - *good_bits) == 0)) return false;
  LimbBuffer limbs;
  const long size = (bits + grid_bits + std::bit_width<std::size_t>(most_residue_terms)) / 64 + 1;
  mp_limb_t carry = up ? 1 : 0;
  for (long i = 0; i < size; ++i) {
    carry = __builtin_add_overflow(sum.bits_from(step + 64 * i), carry, &limbs[i]) ? 1 : 0;
  }
  set_rounded(x, {limbs.data(), size, step, sum.negative}, bits);
  return true;
}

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
    bool wild = own == wild_exponent;
    for (Index k = 0; k < a.cols; ++k) {
      const long left = exponent_of(a(i, k));
      const long right = exponent_of(b(k, j));
      wild = wild || left == wild_exponent || right == wild_exponent;
      largest = std::max(largest, left + right);
    }
    if (wild) return dot(c(i, j), i, j, bits);
    if (is_zero_exponent(largest)) return;
    dot(sum, i, j, bits + dot_guard_bits);
    set_on_grid(c(i, j), binary_of(sum), std::max(largest, own) - bits - grid_bits, bits, {});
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
class HeldRows {
 public:
  HeldRows(const ResidueSystem& system, Index most_rows, Index height, Index grain,
           std::vector<long> shift)
      : system_(system),
        height_(height),
        grain_(grain),
        shift_(std::move(shift)),
        storage_(Matrix<double>::unfilled(
            Strip{nullptr, height, std::ssize(shift_)}.plane_step() * (system.count + 1),
            (most_rows + height - 1) / height)),
        strips_(storage_.cols()),
        tops_(most_rows) {}

  /// Returns the number of strips.
  Index hold(View<const Big> x) {
    const Index strips = (x.rows + height_ - 1) / height_;
    const double operations = 4.0 * system_.count * system_.words * x.rows * x.cols;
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
  /// The exponent of a scaled row's largest entry, or the wild one.
  [[nodiscard]] long top(Index row) const { return tops_[row]; }

 private:
  void find_tops(View<const Big> x, const Strip& strip, long* tops) const {
    std::fill_n(tops, x.rows, zero_exponent);
    double* exponents = strip.plane(system_.count);
    for (Index k = 0; k < x.cols; ++k, exponents += strip.lines) {
      for (Index i = 0; i < x.rows; ++i) {
        const long exponent = exponent_of(x(i, k));
        prefetch_limbs(x(i, k));
        exponents[i] = static_cast<double>(exponent);
        if (exponent == zero_exponent) continue;
        tops[i] = std::max(tops[i], exponent == wild_exponent ? exponent : exponent + shift_[k]);
      }
      std::fill(exponents + x.rows, exponents + strip.lines, 0);
    }
  }

  void split(View<const Big> x, const Strip& strip, const long* tops) const {
    const auto split_words = residue_kernels().split;
    const Index count = system_.words;
    const Index step = strip.plane_step();
    std::array<double, most_fixed_digits / 2 * split_batch> words;
    for (Index first = 0, i = 0, k = 0; k < x.cols; first += split_batch) {
      for (Index e = 0; e < split_batch; ++e) {
        if (k < x.cols && i < x.rows && tops[i] != wild_exponent) {
          const Binary number = binary_of(x(i, k));
          const long unit = tops[i] - shift_[k] - system_.width;
          for (Index w = 0; w < count; ++w) {
            words[w * split_batch + e] =
                static_cast<double>(number.word_from(unit + w * word_bits));
          }
        } else {
          for (Index w = 0; w < count; ++w) words[w * split_batch + e] = 0;
        }
        if (++i == strip.lines) {
          i = 0;
          ++k;
        }
      }
      split_words(system_, words.data(), strip.data + first, step);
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

/// The exponent of each row's largest entry. Moving these from B's rows to A's columns
/// levels factors that are graded against each other, as in a triangular solve.
std::vector<long> row_exponents(View<const Big> b) {
  std::vector<long> largest(b.rows, zero_exponent);
  const auto take = [&](Index k, Index j) {
    const long exponent = exponent_of(b(k, j));
    if (exponent != wild_exponent) largest[k] = std::max(largest[k], exponent);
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

class ResidueProduct {
 public:
  ResidueProduct(const BigProduct& product, const std::vector<long>& shift)
      : product_(product),
        system_(residue_system(moduli_for_width(product.bits + factor_guard_bits))),
        kernels_(residue_kernels()),
        height_(3 * kernels_.lanes),
        rows_(system_, std::min(held_rows, product.c.rows), height_, kernels_.lanes, shift),
        cols_(system_, std::min(held_cols, product.c.cols), strip_cols, strip_cols, negated(shift)),
        // Each term's two factors are cut short, and so is the joined sum.
        error_bits_(join_guard_bits + std::bit_width<std::size_t>(2 * product.a.cols + 1)) {}

  void add() {
    const View<Big> c = product_.c;
    const Index blocks = (c.rows + held_rows - 1) / held_rows;
    const Index block_rows = (c.rows + blocks * height_ - 1) / (blocks * height_) * height_;
    for (Index top = 0; top < c.rows; top += block_rows) {
      const Index rows = std::min(block_rows, c.rows - top);
      const Index strips = rows_.hold(product_.a.row_range(top, rows));
      for (Index left = 0; left < c.cols; left += held_cols) {
        const Index cols = std::min(held_cols, c.cols - left);
        if (top == 0 || c.cols > held_cols)
          cols_.hold(product_.b.col_range(left, cols).transposed());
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
    std::array<double, most_fixed_digits * split_batch> digits;
    Big spare;
    for (Index j = 0; j < cols; ++j, sums += (system_.count + 2) * lines) {
      for (Index i = 0; i < c.rows; ++i) {
        prefetch_limbs(c(i, std::min(j + 1, cols - 1)));
        __builtin_prefetch(&c(i, std::min(j + 2, cols - 1)));
      }
      kernels_.join(system_, sums, lines, digits.data());
      for (Index i = 0; i < c.rows; ++i) {
        const auto largest = static_cast<long>(sums[(system_.count + 1) * lines + i]);
        if (!add_joined(c(i, j), {&digits[i], 1, system_.sum_digits, 0, lines}, largest,
                        rows_.top(s * height_ + i), cols_.top(j))) {
          product_.add_gridded_dot(top + i, left + j, spare);
        }
      }
    }
  }

  /// False if the digits do not settle the entry.
  bool add_joined(Big& entry, View<const double> digits, long largest, long row_top,
                  long col_top) const {
    const long own = exponent_of(entry);
    if (std::max({own, row_top, col_top}) == wild_exponent) return false;
    if (is_zero_exponent(largest)) return true;
    // The words move up as far as they must to hold the entry.
    const Index words = digits.cols / 2;
    long unit = row_top + col_top - system_.width - join_guard_bits;
    const Index skipped = std::max(0L, own - unit - 1 - (words - 1) * word_bits) / word_bits;
    unit += skipped * word_bits;
    const Index kept = 2 * std::max<Index>(0, words - skipped);
    digits = digits.col_range(kept > 0 ? digits.cols - kept : 0, kept);

    Binary start = binary_of(entry);
    start.negative = start.negative != product_.subtract;
    LimbBuffer storage;
    Binary sum = carried_sum(digits, unit, words, start, storage);
    sum.negative = sum.negative != product_.subtract;
    const long step = std::max(largest, own) - product_.bits - grid_bits;
    // One bit less, for this error and the dot product's together.
    const long good_bits = std::min(step - unit - error_bits_, dot_good_bits) - 1;
    return set_on_grid(entry, sum, step, product_.bits, good_bits);
  }

  const BigProduct& product_;
  const ResidueSystem& system_;
  const ResidueKernels& kernels_;
  Index height_;
  HeldRows rows_;
  HeldRows cols_;
  long error_bits_;  ///< a joined sum is off by less than 2 to this power, in its lowest digit
};

}  // namespace

void big_multiply(View<Big> c, Input<Big> a, Input<Big> b, double sign) {
  const long bits = Big::bits();
  const bool gridded = bits <= most_fixed_bits && a.cols >= least_gridded_terms;
  // Splitting a factor costs about as much as one term of a dot product.
  const bool by_residues = gridded && c.rows * c.cols >= c.rows + c.cols + 4;
  const Index ranges = (a.cols + most_residue_terms - 1) / most_residue_terms;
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
  if (rung.limbs > 0 || rung.bits() > most_fixed_bits) return 0;
  const auto planes = static_cast<double>(moduli_for_width(rung.bits() + factor_guard_bits) + 2);
  const double rows = std::min<double>(size + split_batch, held_rows);
  const double terms = std::min<double>(size, most_residue_terms) + split_batch / 2.0;
  return 8 * planes * ((rows + held_cols) * terms + rows * (held_cols + strip_cols));
}

}  // namespace mfsweep::numeric
