#include "study/plot/plot_axis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "study/plot/gnuplot.hpp"

namespace mfsweep::study {
namespace {

constexpr std::size_t max_tic_label = 32;
constexpr double slant_degrees = 35;
constexpr double slant_radians = slant_degrees * std::numbers::pi / 180;

/// The largest distance of a scaled value from where even spacing would put it, over the whole
/// length.
double unevenness(std::span<const double> ascending, double (*scale)(double)) {
  const double first = scale(ascending.front());
  const double length = scale(ascending.back()) - first;
  double worst = 0;
  for (std::size_t i = 0; i < ascending.size(); ++i) {
    const double even = static_cast<double>(i) / static_cast<double>(ascending.size() - 1);
    worst = std::max(worst, std::abs((scale(ascending[i]) - first) / length - even));
  }
  return worst;
}

/// At most about `max_count` multiples of 1, 2 or 5 times a power of ten.
std::vector<double> round_numbers(double low, double high, std::size_t max_count, double min_step) {
  const double step = round_step(std::max((high - low) / static_cast<double>(max_count), min_step));
  std::vector<double> numbers;
  const double first = std::ceil(low / step);
  for (double k = 0; (first + k) * step <= high && numbers.size() <= max_count; ++k) {
    numbers.push_back((first + k) * step);
  }
  return numbers;
}

}  // namespace

bool looks_logarithmic(std::span<const double> ascending) {
  if (ascending.size() >= 3 && ascending.front() == 0) {
    return ascending.back() >= 100 * ascending[1] &&
           (ascending.size() == 3 || looks_logarithmic(ascending.subspan(1)));
  }
  if (ascending.size() < 3 || ascending.front() <= 0 || ascending.back() < 4 * ascending.front())
    return false;
  return unevenness(ascending, [](double v) { return std::log(v); }) <
         0.5 * unevenness(
                   ascending, [](double v) { return v; });
}

PlotAxis::PlotAxis(const store::ResultDimension& dimension, Indices indices,
                   std::optional<bool> logarithmic)
    : dimension_(&dimension) {
  std::optional<std::size_t> infinite;
  std::optional<std::size_t> zero;
  if (!has_words()) {
    std::ranges::sort(indices, {}, [&](std::size_t i) { return dimension.numbers[i]; });
    if (std::isinf(dimension.numbers[indices.back()])) {
      infinite = indices.back();
      indices.pop_back();
    }
    std::vector<double> numbers;
    for (const std::size_t i : indices) numbers.push_back(dimension.numbers[i]);
    logarithmic_ = logarithmic ? *logarithmic : looks_logarithmic(numbers);
    if (logarithmic_ && !numbers.empty() && numbers.front() == 0) {
      zero = indices.front();
      indices.erase(indices.begin());
    }
  }
  if (!indices.empty()) lay_out(indices);
  if (zero) add_off_scale(*zero, false);
  if (infinite) add_off_scale(*infinite, true);
  bands_ = values_;
}

void PlotAxis::lay_out(const Indices& ascending) {
  for (std::size_t k = 0; k < ascending.size(); ++k) {
    double centre = has_words() ? static_cast<double>(k) : dimension_->numbers[ascending[k]];
    if (logarithmic_) centre = std::log10(centre);
    values_.push_back({ascending[k], centre, centre, centre});
    if (k > 0) values_[k].low = values_[k - 1].high = (values_[k - 1].centre + centre) / 2;
  }
  Band& first = values_.front();
  Band& last = values_.back();
  const double alone = first.centre == 0 ? 0.5 : 0.05 * std::abs(first.centre);
  const double below = values_.size() > 1 ? first.high - first.centre : alone;
  const double above = values_.size() > 1 ? last.centre - last.low : alone;
  // A size or a count does not reach below zero.
  first.low -= !logarithmic_ && first.centre > 0 ? std::min(below, first.centre) : below;
  last.high += above;
  scaled_ = {first.low, last.high};
}

void PlotAxis::add_off_scale(std::size_t index, bool at_top) {
  const auto share = static_cast<double>(std::clamp<std::size_t>(values_.size(), 1, 9));
  const double width = scaled_.empty() ? 1 : (scaled_.high - scaled_.low) / share;
  double start = 0;
  if (!values_.empty()) start = at_top ? values_.back().high : values_.front().low - width;
  values_.insert(at_top ? values_.end() : values_.begin(),
                 {index, start, start + width / 2, start + width, true});
}

Indices PlotAxis::indices() const {
  Indices all;
  for (const Band& band : bands_) all.push_back(band.index);
  return all;
}

double PlotAxis::position(double number) const {
  const double at = logarithmic_ ? std::log10(number) : number;
  const bool is_outside = (at < scaled_.low && values_.front().is_off_scale) ||
                          (at > scaled_.high && values_.back().is_off_scale);
  return is_outside ? std::nan("") : at;
}

std::size_t PlotAxis::band_at(double position) const {
  const auto band = std::ranges::upper_bound(bands_, position, {}, &Band::high);
  return std::min(static_cast<std::size_t>(band - bands_.begin()), bands_.size() - 1);
}

PlotAxis PlotAxis::resampled(std::size_t count) const {
  PlotAxis even = *this;
  even.bands_.clear();
  const double width = (high() - low()) / static_cast<double>(count);
  for (std::size_t k = 0; k < count; ++k) {
    const double centre = low() + (static_cast<double>(k) + 0.5) * width;
    even.bands_.push_back(
        {bands_[band_at(centre)].index, centre - width / 2, centre, centre + width / 2});
  }
  return even;
}

std::vector<PlotAxis::Tic> PlotAxis::round_tics(std::size_t max_count) const {
  const auto [from, to] = scaled_;
  std::vector<double> numbers;
  const Role role = role_of(*dimension_);
  const bool is_whole =
      role == Role::n || role == Role::source || role == Role::point || role == Role::body;
  if (!logarithmic_ && role == Role::far_angle && to - from > 135) {
    numbers = round_numbers(from / 45, to / 45, max_count, 1);
    for (double& number : numbers) number *= 45;
  } else if (!logarithmic_) {
    numbers = round_numbers(from, to, max_count, is_whole ? 1 : 0);
  } else if (to - from < 1) {
    numbers = round_numbers(std::pow(10, from), std::pow(10, to), max_count * 2 / 3, 0);
  } else {
    const bool has_room = 3 * (to - from) <= static_cast<double>(max_count);
    for (const double power : round_numbers(std::floor(from), to, max_count, 1)) {
      for (const double factor : {1, 2, 5}) {
        if (has_room || factor == 1) numbers.push_back(factor * std::pow(10, power));
      }
    }
  }
  std::vector<Tic> found;
  for (const double number : numbers) {
    const double at = position(number);
    if (from <= at && at <= to) found.push_back({at, fmt::format("{:.12g}", number + 0.0)});
  }
  for (const Band& band : values_) {
    if (!band.is_off_scale) continue;
    const double room = 0.8 * (high() - low()) / static_cast<double>(max_count);
    std::erase_if(found,
                  [&](const Tic& tic) { return std::abs(tic.position - band.centre) < room; });
    found.push_back({band.centre, coordinate_label(*dimension_, band.index)});
  }
  return found;
}

std::vector<PlotAxis::Tic> PlotAxis::tics(char side, double inches) const {
  const auto max_count =
      std::max<std::size_t>(static_cast<std::size_t>(inches / (side == 'x' ? 0.5 : 0.35)), 3);
  if (!has_words() && values_.size() > max_count) return round_tics(max_count);
  const std::size_t stride = 1 + static_cast<std::size_t>(0.2 * values_.size() / inches);
  std::vector<Tic> found;
  for (std::size_t k = 0; k < values_.size(); k += stride) {
    Tic tic{values_[k].centre, short_coordinate(*dimension_, values_[k].index, max_tic_label)};
    const double needed = side == 'x' ? gnuplot::text_inches(tic.label) + 0.1 : 0.2;
    if (!has_words() && k > 0 &&
        (tic.position - found.back().position) / (high() - low()) * inches < needed) {
      return round_tics(max_count);
    }
    found.push_back(tic);
  }
  return found;
}

bool PlotAxis::is_slanted(char side, double inches) const {
  const std::vector<Tic> all = tics(side, inches);
  return side == 'x' && std::ranges::any_of(all, [&](const Tic& tic) {
           return gnuplot::text_inches(tic.label) * static_cast<double>(all.size()) > inches;
         });
}

std::string PlotAxis::settings(char side, double inches) const {
  std::vector<std::string> entries;
  for (const Tic& tic : tics(side, inches)) {
    std::string format;  // gnuplot reads a tic's label as a format
    for (const char c : tic.label) format.append(c == '%' ? 2 : 1, c);
    entries.push_back(fmt::format("{} {}", gnuplot::quote(format), tic.position));
  }
  return gnuplot::range(side, low(), high()) +
         fmt::format(
             "set {}tics {} ({})\n", side,
             is_slanted(side, inches) ? fmt::format("right rotate by {}", slant_degrees) : "",
             fmt::join(entries, ", "));
}

double PlotAxis::label_inches(char side, double inches) const {
  double widest = 0;
  for (const Tic& tic : tics(side, inches)) {
    widest = std::max(widest, gnuplot::text_inches(tic.label));
  }
  if (side == 'y') return widest;
  return 0.17 + (is_slanted(side, inches) ? widest * std::sin(slant_radians) : 0);
}

double PlotAxis::overhang_inches(double inches) const {
  if (!is_slanted('x', inches)) return 0;
  double overhang = 0;
  for (const Tic& tic : tics('x', inches)) {
    overhang = std::max(overhang, gnuplot::text_inches(tic.label) * std::cos(slant_radians) -
                                      (tic.position - low()) / (high() - low()) * inches);
  }
  return overhang;
}

std::vector<std::pair<double, std::string>> ValueAxis::tics(double max_count) const {
  std::vector<std::pair<double, std::string>> found;
  for (const std::string_view word : words) found.emplace_back(found.size(), word);
  if (!words.empty()) return found;
  // A step of 1, 2 or 5 may leave a single tic, which gives no scale.
  for (auto count = static_cast<std::size_t>(std::max(max_count, 2.0));
       found.size() < 2 && count < 400; ++count) {
    found.clear();
    for (const double number : round_numbers(range.low, range.high, count, 0)) {
      found.emplace_back(number, fmt::format("{:.12g}", number + 0.0));
    }
  }
  return found;
}

std::string ValueAxis::settings(char side, double inches) const {
  const double room = side == 'x' ? std::max(0.5, label_inches(inches) + 0.15) : 0.33;
  std::vector<std::string> entries;
  for (const auto& [position, label] : tics(inches / room)) {
    entries.push_back(fmt::format("'{}' {:.17e}", label, position));
  }
  return fmt::format("set {0}range [{1:.17e}:{2:.17e}]\nset {0}tics ({3})\n",
                     side == 'c' ? "cb" : std::string(1, side), range.low, range.high,
                     fmt::join(entries, ", "));
}

double ValueAxis::label_inches(double inches) const {
  double widest = 0;
  for (const auto& tic : tics(inches / 0.33))
    widest = std::max(widest, gnuplot::text_inches(tic.second));
  return widest;
}

void Extent::include(double value) {
  if (!std::isfinite(value)) return;
  low = std::min(low, value);
  high = std::max(high, value);
}

Extent Extent::widened(double margin) const {
  if (empty()) return {0, 1};
  const double size = std::max(std::abs(low), std::abs(high));
  const double extra =
      high - low > 1e-9 * size ? margin * (high - low) : (size > 0 ? 0.05 * size : 0.5);
  return {low - extra, high + extra};
}

double round_step(double rough) {
  const double decade = std::pow(10, std::floor(std::log10(rough)));
  for (const double factor : {1, 2, 5}) {
    if (factor * decade >= rough) return factor * decade;
  }
  return 10 * decade;
}

}  // namespace mfsweep::study
