#include "study/plot/plot_axis.hpp"

#include <fmt/format.h>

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

Steps PlotAxis::steps() const {
  const Role role = role_of(*dimension_);
  if (role == Role::far_angle || role == Role::filament_angle) return Steps::degrees;
  const bool is_whole =
      role == Role::n || role == Role::source || role == Role::point || role == Role::body;
  return is_whole ? Steps::whole : Steps::any;
}

/// Round numbers for the tics. Some may lie outside the axis.
std::vector<double> PlotAxis::round_values(std::size_t max_count) const {
  const auto [from, to] = scaled_;
  if (!logarithmic_) return round_numbers(scaled_, max_count, steps());
  if (to - from < 1)
    return round_numbers({std::pow(10, from), std::pow(10, to)}, max_count * 2 / 3, steps());
  std::vector<double> factors{1};
  if (std::floor(to) - std::ceil(from) + 1 < min_tics) factors = {1, 3};
  if (3 * (to - from) <= static_cast<double>(max_count)) factors = {1, 2, 5};
  std::vector<double> numbers;
  for (const double power : round_numbers({std::floor(from), to}, max_count, Steps::whole)) {
    for (const double factor : factors) numbers.push_back(factor * std::pow(10, power));
  }
  return numbers;
}

std::vector<Tic> PlotAxis::round_tics(char side, double inches, std::size_t max_count) const {
  std::vector<Tic> off_scale;
  for (const Band& band : values_) {
    if (band.is_off_scale)
      off_scale.push_back({band.centre, coordinate_label(*dimension_, band.index)});
  }
  const double inches_per_unit = inches / range().length();
  const auto is_free = [&](double at) {
    return scaled_.low <= at && at <= scaled_.high &&
           std::ranges::none_of(off_scale, [&](const Tic& tic) {
             return std::abs(tic.position - at) * inches_per_unit < (side == 'x' ? 0.35 : 0.2);
           });
  };
  std::vector<Tic> found;
  for (std::size_t count = max_count;
       !scaled_.empty() && found.size() + off_scale.size() < min_tics && count < 4 * max_count;
       ++count) {
    found.clear();
    for (const double number : round_values(count)) {
      if (is_free(position(number))) found.push_back({position(number), tic_label(number)});
    }
  }
  found = without_overlap(found, side, inches_per_unit);
  found.insert(found.end(), off_scale.begin(), off_scale.end());
  return found;
}

std::vector<Tic> PlotAxis::tics(char side, double inches) const {
  const auto max_count =
      std::max(static_cast<std::size_t>(inches / (side == 'x' ? 0.5 : 0.35)), min_tics);
  if (!has_words() && values_.size() > max_count) return round_tics(side, inches, max_count);
  const std::size_t max_stride = std::max<std::size_t>((values_.size() - 1) / (min_tics - 1), 1);
  const std::size_t stride =
      std::min(1 + static_cast<std::size_t>(0.2 * values_.size() / inches), max_stride);
  std::vector<Tic> found;
  for (std::size_t k = 0; k < values_.size(); k += stride) {
    Tic tic{values_[k].centre, short_coordinate(*dimension_, values_[k].index, max_tic_label)};
    const double needed = side == 'x' ? gnuplot::text_inches(tic.label) + 0.1 : 0.2;
    if (!has_words() && k > 0 &&
        (tic.position - found.back().position) / range().length() * inches < needed) {
      return round_tics(side, inches, max_count);
    }
    found.push_back(tic);
  }
  // Two numbers get a third tic between them.
  if (!has_words() && values_.size() == 2 && std::ranges::none_of(values_, &Band::is_off_scale)) {
    const double centre = values_.front().high;
    double middle = logarithmic_ ? std::pow(10, centre) : centre;
    if (steps() == Steps::whole) middle = std::floor(middle);
    if (position(middle) > found.front().position)
      found.insert(found.begin() + 1, {position(middle), fmt::format("{:.7g}", middle)});
  }
  return found;
}

bool PlotAxis::is_slanted(char side, double inches) const {
  const std::vector<Tic> all = tics(side, inches);
  return side == 'x' && std::ranges::any_of(all, [&](const Tic& tic) {
           return gnuplot::text_inches(tic.label) * static_cast<double>(all.size()) > inches;
         });
}

std::string PlotAxis::x_style(double inches) const {
  return is_slanted('x', inches) ? fmt::format("right rotate by {}", slant_degrees) : "";
}

double PlotAxis::label_inches(char side, double inches) const {
  const double widest = widest_label(tics(side, inches));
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

}  // namespace mfsweep::study
