#include "study/plot/value_axis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "study/plot/gnuplot.hpp"

namespace mfsweep::study {
namespace {

/// The least of 1, 2 or 5 times a power of ten that is not under `rough`.
double round_step(double rough) {
  const double decade = std::pow(10, std::floor(std::log10(rough)));
  for (const double factor : {1, 2, 5}) {
    if (factor * decade >= rough) return factor * decade;
  }
  return 10 * decade;
}

std::vector<double> multiples_within(Extent range, double step) {
  constexpr double slack = 1e-9;  // 3 × 0.1 is a little over 0.3
  const double first = std::ceil(range.low / step - slack);
  const double last = std::floor(range.high / step + slack);
  std::vector<double> numbers;
  for (int k = 0; k <= last - first; ++k) numbers.push_back((first + k) * step);
  return numbers;
}

}  // namespace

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

std::vector<double> round_numbers(Extent range, std::size_t max_count, Steps steps) {
  const bool in_octants = steps == Steps::degrees && range.length() > 135;
  const double least = in_octants ? 45 : (steps == Steps::whole ? 1 : 0);
  const double rough = std::max(range.length() / static_cast<double>(max_count), least);
  if (!std::isnormal(rough)) return {};
  double step = in_octants ? 45 * std::exp2(std::ceil(std::log2(rough / 45))) : round_step(rough);
  while (multiples_within(range, step).size() < min_tics && step > least)
    step = in_octants ? step / 2 : round_step(0.35 * step);  // the next smaller one
  return multiples_within(range, step);
}

std::string tic_label(double number) { return fmt::format("{:.12g}", number + 0.0); }

std::vector<Tic> without_overlap(std::vector<Tic> tics, char side, double inches_per_unit) {
  const auto overlap = [&](const Tic& a, const Tic& b) {
    const double needed = side == 'x' ? gnuplot::text_inches(a.label + b.label) / 2 + 0.05 : 0.16;
    return (b.position - a.position) * inches_per_unit < needed;
  };
  while (tics.size() >= 2 * min_tics - 1 &&
         std::ranges::adjacent_find(tics, overlap) != tics.end()) {
    const auto zero = std::ranges::find(tics, "0", &Tic::label);
    const bool skips_first =
        tics.size() >= 2 * min_tics && zero != tics.end() && (zero - tics.begin()) % 2 == 1;
    std::vector<Tic> kept;
    for (std::size_t k = skips_first ? 1 : 0; k < tics.size(); k += 2) kept.push_back(tics[k]);
    tics = std::move(kept);
  }
  return tics;
}

std::string axis_settings(char side, Extent range, std::span<const Tic> tics,
                          std::string_view style) {
  std::vector<std::string> entries;
  for (const Tic& tic : tics) {
    std::string format;  // gnuplot reads a tic's label as a format
    for (const char c : tic.label) format.append(c == '%' ? 2 : 1, c);
    entries.push_back(fmt::format("{} {:.17e}", gnuplot::quote(format), tic.position));
  }
  return fmt::format("set {0}range [{1:.17e}:{2:.17e}]\nset {0}tics noenhanced {3} ({4})\n",
                     side == 'c' ? "cb" : std::string(1, side), range.low, range.high, style,
                     fmt::join(entries, ", "));
}

double widest_label(std::span<const Tic> tics) {
  double widest = 0;
  for (const Tic& tic : tics) widest = std::max(widest, gnuplot::text_inches(tic.label));
  return widest;
}

std::vector<Tic> ValueAxis::tics(char side, double inches) const {
  std::vector<Tic> found;
  for (const std::string_view word : words)
    found.push_back({static_cast<double>(found.size()), std::string(word)});
  if (!words.empty()) return found;
  const double room = side == 'x' ? std::max(0.5, label_inches(inches) + 0.15) : 0.33;
  const auto max_count = std::max(static_cast<std::size_t>(inches / room), min_tics);
  for (const double number : round_numbers(range, max_count, steps))
    found.push_back({number, tic_label(number)});
  return without_overlap(found, side, inches / range.length());
}

}  // namespace mfsweep::study
