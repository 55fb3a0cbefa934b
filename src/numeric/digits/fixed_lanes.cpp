#include "numeric/digits/fixed_lanes.hpp"

#include <bit>
#include <map>
#include <mutex>
#include <numbers>
#include <vector>

#include "numeric/arithmetic/limbs.hpp"
#include "numeric/digits/fixed_point.hpp"
#include "numeric/linalg/constant_views.hpp"

namespace mfsweep::numeric {
namespace {

constexpr double digit_unit = 1 << digit_bits;

/// The digits needed: 26 guard bits, one digit for the whole part, and a last digit which the
/// dropped terms spoil along with the 5 bits before it.
Index fixed_digits() { return (Big::bits() + 26 + 5 + digit_bits - 1) / digit_bits + 2; }

double nearest_whole(double x) { return x + 0x1.8p52 - 0x1.8p52; }

static_assert(FixedLanes::size == batch_size);

DigitRows rows_of(FixedLanes::Digits& x) { return {&x.row[x.end - 1], x.end, -1}; }

// A logarithm's argument is brought to within 2^−42 of 1 by a power of two, and then by factors
// 1 + k 2^(−7 level) whose logarithms are in a table.
constexpr int log_levels = 6;
constexpr int level_bits = 7;
constexpr int max_level_steps = 96;
constexpr long reduced_bits = long{log_levels} * level_bits;

}  // namespace

struct FixedLanes::LogTable {
  Index digits = 0;
  std::vector<double> factors;     ///< the digits of each factor's −ln
  std::vector<FixedLanes> series;  ///< ln 2, and then 1, −1/2, 1/3, …

  [[nodiscard]] const double* factor(int level, int k) const {
    return &factors[(level * (2 * max_level_steps + 1) + k + max_level_steps) * digits];
  }
};

bool FixedLanes::is_available() { return fixed_digits() <= Digits::max_count; }

FixedLanes::FixedLanes(View<const Big> column, long scale, long max_bits) {
  digits_.end = fixed_digits();
  LimbBatch batch;
  batch.clear(digits_.end);
  for (Index lane = 0; lane < column.rows; ++lane) {
    const Big& x = column(lane, 0);
    lost_[lane] = exponent_of(x) > scale + max_bits;
    if (!lost_[lane]) batch.put(lane, limbs_of(x), scale - (digits_.end - 1) * digit_bits);
  }
  spread_digits(batch, rows_of(digits_), false);
  add_digit_products(digits_, &digits_, {});
}

FixedLanes::FixedLanes(Values values, Index digits) {
  digits_.end = digits;
  for (Index l = 0; l < digits; ++l) {
    for (Index lane = 0; lane < size; ++lane) {
      const double digit = digits_.row[l][lane] = nearest_whole(values[lane]);
      values[lane] = (values[lane] - digit) * digit_unit;
    }
  }
}

FixedLanes::FixedLanes(const FixedLanes* start, const FixedLanes& a, const FixedLanes& b,
                       Index digits)
    : lost_(a.lost_ | b.lost_) {
  if (start != nullptr) lost_ |= start->lost_;
  digits_.end = digits;
  const Product product{&a.digits_, &b.digits_};
  add_digit_products(digits_, start != nullptr ? &start->digits_ : nullptr, {&product, 1});
}

FixedLanes FixedLanes::whole(double value) {
  Values values;
  values.fill(value);
  return {values, 1};
}

void FixedLanes::multiply_by(const FixedLanes& factor, const FixedLanes* plus) {
  const Product product{&digits_, &factor.digits_};
  add_digit_products(digits_, plus != nullptr ? &plus->digits_ : nullptr, {&product, 1});
}

FixedLanes FixedLanes::repeated(Index lane) const {
  FixedLanes all;
  if (lost_[lane]) all.lost_.set();
  all.digits_.end = digits_.end;
  for (Index l = 0; l < digits_.end; ++l) all.digits_.row[l].fill(double{digits_.row[l][lane]});
  return all;
}

std::bitset<FixedLanes::size> FixedLanes::write(View<Big> column, long scale) {
  LimbBatch batch;
  gather_digits(rows_of(digits_), batch);
  const long unit = scale - (digits_.end - 1) * digit_bits;
  const long bits = Big::bits();
  for (Index lane = 0; lane < column.rows; ++lane) {
    if (!lost_[lane]) set_rounded(column(lane, 0), batch.get(lane, unit), bits);
  }
  return lost_;
}

FixedLanes::Values FixedLanes::in_double() const {
  Values values{};
  for (Index l = std::min<Index>(digits_.end, 5) - 1; l >= 0; --l) {
    for (Index lane = 0; lane < size; ++lane)
      values[lane] = values[lane] / digit_unit + digits_.row[l][lane];
  }
  return values;
}

FixedLanes::Values FixedLanes::in_double_if_in_range(std::bitset<size>& lost) const {
  constexpr double limit = 1 << range_bits;
  Values values = in_double();
  for (Index lane = 0; lane < size; ++lane) {
    if (values[lane] > 1 / limit && values[lane] < limit) continue;
    values[lane] = 1;
    lost[lane] = true;
  }
  return values;
}

void lose_lanes_under(FixedLanes& x, const FixedLanes& y, double least) {
  const FixedLanes::Values along = x.in_double();
  const FixedLanes::Values across = y.in_double();
  for (Index lane = 0; lane < FixedLanes::size; ++lane) {
    if (std::max(std::abs(along[lane]), std::abs(across[lane])) < least) x.lost_[lane] = true;
  }
}

FixedLanes operator-(const FixedLanes& a, const FixedLanes& b) {
  return {&a, b, FixedLanes::whole(-1), a.digits_.end};
}

FixedLanes sum_of_products(const FixedLanes& a, const FixedLanes& b, const FixedLanes& c,
                           const FixedLanes& d) {
  FixedLanes sum;
  sum.lost_ = a.lost_ | b.lost_ | c.lost_ | d.lost_;
  sum.digits_.end = a.digits_.end;
  const std::array<FixedLanes::Product, 2> products{
      {{&a.digits_, &b.digits_}, {&c.digits_, &d.digits_}}};
  add_digit_products(sum.digits_, nullptr, products);
  return sum;
}

// With y = 1/b in double, a/b = a y / (1 − (1 − b y)).
FixedLanes operator/(const FixedLanes& a, const FixedLanes& b) {
  const Index digits = a.digits_.end;
  std::bitset<FixedLanes::size> lost = b.lost_;
  FixedLanes::Values inverse = b.in_double_if_in_range(lost);
  for (double& value : inverse) value = 1 / value;
  FixedLanes quotient(nullptr, a, {inverse, 5}, digits);
  quotient.lost_ |= lost;
  for (double& value : inverse) value = -value;
  const FixedLanes one = FixedLanes::whole(1);
  divide_by_nearly_one(quotient.digits_, FixedLanes(&one, b, {inverse, 5}, digits).digits_);
  return quotient;
}

const FixedLanes::LogTable& FixedLanes::log_table() {
  static std::mutex lock;
  static std::map<Index, LogTable> tables;
  const Index digits = fixed_digits();
  const std::scoped_lock held(lock);
  if (const auto known = tables.find(digits); known != tables.end()) return known->second;

  const auto fixed = [digits](auto formula) {
    const Big value = [&] {
      const BigPrecision precision(digits * digit_bits);
      return formula();
    }();
    return FixedLanes(numeric::repeated(value, 1, 1), 0, 1);
  };
  LogTable table{digits, {}, {}};
  for (int level = 1; level <= log_levels; ++level) {
    for (int k = -max_level_steps; k <= max_level_steps; ++k) {
      const FixedLanes value =
          fixed([&] { return -log(Big(1 + std::ldexp(k, -level * level_bits))); });
      for (Index l = 0; l < digits; ++l) table.factors.push_back(value.digits_.row[l][0]);
    }
  }
  const Index terms = (digits - 2) * digit_bits / reduced_bits;
  table.series.reserve(terms + 1);
  for (Index n = 0; n <= terms; ++n) {
    const auto coefficient = [n] {
      return n == 0 ? log(Big(2)) : Big(n % 2 == 0 ? -1 : 1) / static_cast<double>(n);
    };
    table.series.push_back(fixed(coefficient).repeated(0));
  }
  return tables[digits] = std::move(table);
}

FixedLanes logarithm(const FixedLanes& x, long scale) {
  constexpr Index size = FixedLanes::size;
  const FixedLanes::LogTable& table = FixedLanes::log_table();
  const Index digits = x.digits_.end;
  FixedLanes known;
  known.lost_ = x.lost_;
  known.digits_.end = digits;
  FixedLanes::Values rest = x.in_double_if_in_range(known.lost_);
  FixedLanes::Values twos;
  // The power of two and the first three factors have an exact product.
  std::array<FixedLanes::Values, log_levels - 2> factors;
  for (Index lane = 0; lane < size; ++lane) {
    const long exponent = (std::bit_cast<long>(rest[lane] * std::numbers::sqrt2) >> 52) - 1023;
    twos[lane] = static_cast<double>(exponent + scale);
    rest[lane] *= factors[0][lane] = std::bit_cast<double>((1023 - exponent) << 52);
  }
  std::array<std::array<const double*, log_levels>, size> logs;
  for (int level = 0; level < log_levels; ++level) {
    const auto steps = static_cast<double>(1L << (level + 1) * level_bits);
    for (Index lane = 0; lane < size; ++lane) {
      const double k = nearest_whole((1 / rest[lane] - 1) * steps);
      const double factor = 1 + k * (1 / steps);
      rest[lane] *= factor;
      factors[std::max(0, level - 2)][lane] = level < 3 ? factors[0][lane] * factor : factor;
      logs[lane][level] = table.factor(level, static_cast<int>(k));
    }
  }
  for (Index lane = 0; lane < size; ++lane) {
#pragma omp simd
    for (Index l = 0; l < digits; ++l) {
      double sum = 0;
      MFSWEEP_UNROLL
      for (int level = 0; level < log_levels; ++level) sum += logs[lane][level][l];
      known.digits_.row[l][lane] = sum;
    }
  }

  FixedLanes excess(nullptr, x, {factors[0], 4}, digits);
  const FixedLanes minus_one = FixedLanes::whole(-1);
  for (std::size_t i = 1; i < factors.size(); ++i) {
    excess.multiply_by({factors[i], 3}, i + 1 == factors.size() ? &minus_one : nullptr);
  }
  excess.digits_.first = 2;  // it is under 2^−42
  // Horner's rule, in which each step needs more digits than the last.
  FixedLanes series = FixedLanes::whole(0);
  for (Index n = std::ssize(table.series) - 1; n > 0; --n) {
    const Index before = std::exchange(series.digits_.end, digits - n * reduced_bits / digit_bits);
    for (Index l = before; l < series.digits_.end; ++l) series.digits_.row[l].fill(0);
    series.multiply_by(excess, &table.series[n]);
  }
  const FixedLanes powers(&known, table.series[0], {twos, 1}, digits);
  return {&powers, excess, series, digits};
}

}  // namespace mfsweep::numeric
