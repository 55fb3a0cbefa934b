#include "job/sequence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>
#include <utility>

#include "mfsweep/error.hpp"

namespace mfsweep::job {
namespace {

constexpr double max_exact_integer = 0x1p53;
constexpr double landing_tolerance = 1e-9;

/// The least power of ten that makes both numbers whole, as decimals; 0 if none does in 15 digits.
double decimal_scale(double a, double b) {
  double scale = 1;
  for (int places = 0; places <= 18; ++places, scale *= 10) {
    const auto whole = [scale](double x) {
      return std::abs(x * scale) < 1e15 && std::round(x * scale) / scale == x;
    };
    if (whole(a) && whole(b)) return scale;
  }
  return 0;
}

double to_15_digits(double value) {
  std::array<char, 32> text{};
  const auto written = std::to_chars(text.data(), text.data() + text.size(), value,
                                     std::chars_format::scientific, 14);
  std::from_chars(text.data(), written.ptr, value);
  return value;
}

void check_range_ends(double from, double to) {
  if (!std::isfinite(to - from)) throw InputError("from and to must be finite numbers");
}

void check_range_size(double size) {
  if (size > max_cells) {
    throw InputError(
        fmt::format("the range has {:.12g} values, over the limit of 10^9 cells", size));
  }
}

void check_resolution(double relative_step) {
  if (!(relative_step > 1e-13)) {
    throw InputError("the range repeats a value: its steps are too small to tell values apart");
  }
}

}  // namespace

Sequence::Sequence(std::vector<double> values)
    : size_(std::ssize(values)), values_(std::move(values)), sorted_order_(values_.size()) {
  std::iota(sorted_order_.begin(), sorted_order_.end(), 0);
  std::ranges::stable_sort(sorted_order_, {}, [this](Count index) { return values_[index]; });
}

Sequence Sequence::by_step(double from, double to, double step) {
  check_range_ends(from, to);
  if (step == 0 || !std::isfinite(step)) throw InputError("step must be finite and not 0");
  Sequence range;
  range.form_ = Form::step;
  range.from_ = range.origin_ = from;
  range.to_ = to;
  range.step_ = range.stride_ = step;
  if (const double scale = decimal_scale(from, step); scale > 0) {
    range.origin_ = std::round(from * scale);
    range.stride_ = std::round(step * scale);
    range.divisor_ = scale;
  }
  const double steps = (to - from) / step;
  if (steps < -landing_tolerance) {
    throw InputError(
        fmt::format("step = {} leads away from to = {}; use step = {}", step, to, -step));
  }
  // In a long range, the rounding error of `steps` can exceed `landing_tolerance`. So a step also
  // lands on `to` if its value equals `to` exactly.
  const auto value = [&](double i) { return (range.origin_ + i * range.stride_) / range.divisor_; };
  const double nearest = std::round(steps);
  const bool lands = std::abs(steps - nearest) <= landing_tolerance || value(nearest) == to;
  const double taken = lands ? nearest : std::floor(steps);
  check_range_size(taken + 1);
  range.size_ = static_cast<Count>(taken) + 1;
  range.last_ = lands ? to : value(taken);
  if (taken > 0) check_resolution(std::abs(step) / std::max(std::abs(from), std::abs(to)));
  return range;
}

Sequence Sequence::by_count(double from, double to, Count count, bool logarithmic) {
  check_range_ends(from, to);
  if (count < 1) throw InputError(fmt::format("count must be 1 or more, not {}", count));
  check_range_size(static_cast<double>(count));
  if (count == 1 && from != to) {
    throw InputError("count = 1 cannot include both ends; give one number, or a larger count");
  }
  if (logarithmic && (from <= 0 || to <= 0)) {
    throw InputError("a range with log spacing needs from and to above 0");
  }
  Sequence range;
  range.form_ = logarithmic ? Form::log : Form::linear;
  range.size_ = count;
  range.from_ = range.origin_ = from;
  range.to_ = range.last_ = to;
  if (count == 1) return range;
  if (from == to)
    throw InputError(
        "the range repeats a value: from and to are equal; give that one number in place of the "
        "range");
  const auto steps = static_cast<double>(count - 1);
  const double largest = std::max(std::abs(from), std::abs(to));
  check_resolution(std::abs(logarithmic ? std::log(to / from) : (to - from) / largest) / steps);
  range.stride_ = (to - from) / steps;
  const double scale = decimal_scale(from, to);
  if (scale > 0 && 2 * std::max(largest, 1.0) * scale * steps < max_exact_integer) {
    range.origin_ = std::round(from * scale) * steps;
    range.stride_ = std::round(to * scale) - std::round(from * scale);
    range.divisor_ = scale * steps;
  }
  return range;
}

double Sequence::operator[](Count index) const {
  if (form_ == Form::list) return values_[index];
  if (index == 0) return from_;
  if (index == size_ - 1) return last_;
  if (form_ != Form::log) return (origin_ + static_cast<double>(index) * stride_) / divisor_;
  // Rounding to 15 digits makes the range 2 … 32 hold exactly 8, whatever the maths library.
  const long double share = static_cast<long double>(index) / static_cast<long double>(size_ - 1);
  return to_15_digits(
      static_cast<double>(from_ * std::pow(static_cast<long double>(to_) / from_, share)));
}

Count Sequence::index_by_rank(Count rank) const {
  if (form_ == Form::list) return sorted_order_[rank];
  return from_ <= last_ ? rank : size_ - 1 - rank;
}

double Sequence::min() const { return (*this)[index_by_rank(0)]; }

double Sequence::max() const { return (*this)[index_by_rank(size_ - 1)]; }

Count Sequence::nearest(double value) const {
  Count low = 0;
  Count high = size_ - 1;
  while (high - low > 1) {
    const Count middle = std::midpoint(low, high);
    ((*this)[index_by_rank(middle)] <= value ? low : high) = middle;
  }
  const Count below = index_by_rank(low);
  const Count above = index_by_rank(high);
  if (value >= (*this)[above]) return above;  // also where both are infinite
  return value - (*this)[below] <= (*this)[above] - value ? below : above;
}

std::optional<double> Sequence::repeated() const {
  const auto repeat =
      std::ranges::adjacent_find(sorted_order_, {}, [this](Count index) { return values_[index]; });
  return repeat == sorted_order_.end() ? std::nullopt : std::optional(values_[*repeat]);
}

std::string Sequence::toml() const {
  if (form_ == Form::list) {
    std::string list;
    for (const double value : values_) list += fmt::format("{}{}", list.empty() ? "" : ", ", value);
    return "[" + list + "]";
  }
  if (form_ == Form::step) {
    return fmt::format("{{ from = {}, to = {}, step = {} }}", from_, to_, step_);
  }
  return fmt::format("{{ from = {}, to = {}, count = {}{} }}", from_, to_, size_,
                     form_ == Form::log ? ", spacing = \"log\"" : "");
}

}  // namespace mfsweep::job
