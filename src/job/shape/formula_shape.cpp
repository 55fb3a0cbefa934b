// The shape kinds `polar` and `curve`: the Fourier series of a formula in t.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "formula/rising_precision.hpp"
#include "job/shape/shape_kinds.hpp"
#include "numeric/linalg/rung_fft.hpp"

namespace mfsweep::job {
namespace {

using BigPoints = std::vector<Complex<Big>>;

constexpr long series_bits = 128;
constexpr double double_roundoff = 0x1p-53;
/// The series must meet the formula to this share of its largest term.
constexpr double series_tolerance = 1e-15;

constexpr std::string_view corner_advice =
    "for a boundary with corners, use the kind \"vertices\", or the kind \"points\", which rounds "
    "them";

/// z(t), from a formula for it or for r(t).
class FormulaPath {
 public:
  FormulaPath(formula::Formula formula, bool is_polar)
      : formula_(std::move(formula)), is_polar_(is_polar) {}

  /// At t = 2π × `turns`. Throws InputError.
  Complex<Big> at(double turns) {
    const formula::Value found =
        precision_([&] { return formula_.value({.t = 2.0 * Big::pi() * turns}); }, 1e-24);
    const double t = 2 * std::numbers::pi * turns;
    if (!found.is_finite()) throw InputError(fmt::format("it is not finite at t = {:.6g}", t));
    if (!is_polar_) return found.value;
    if (Magnitude::exp10(log10_abs(found.value.im)) >
        found.error + found.size() * series_tolerance) {
      throw InputError(fmt::format(
          "it is not real at t = {:.6g}; for a complex z(t), use the kind \"curve\"", t));
    }
    const auto [cosine, sine] = numeric::cos_sin_turns(turns, 1.0);
    return Complex<Big>(cosine, sine) * found.value.re;
  }

 private:
  formula::Formula formula_;
  bool is_polar_;
  formula::RisingPrecision precision_{series_bits};
};

/// The series that interpolates equally spaced samples.
class Interpolant {
 public:
  explicit Interpolant(BigPoints samples) : terms_(std::move(samples)) {
    const numeric::RungFft<Big> fft(count());
    fft(terms_);
    for (Complex<Big>& c : terms_) {
      c /= static_cast<double>(count());
      largest_ = std::max(largest_, abs(c));
    }
  }

  [[nodiscard]] const Big& largest() const { return largest_; }

  /// Returns the terms that are larger than double's roundoff, relative to the largest term. A real
  /// or imaginary part below that level becomes 0.
  [[nodiscard]] std::vector<Mode> modes() const {
    const Big cut = largest_ * double_roundoff;
    std::vector<Mode> modes;
    for (int k = -count() / 2; k < count() / 2; ++k) {
      const Complex<Big>& c = term(k);
      if (abs(c) <= cut) continue;
      const auto part = [&](const Big& x) { return 2.0 * abs(x) > cut ? to_double(x) : 0; };
      modes.push_back({k, {part(c.re), part(c.im)}});
    }
    return modes;
  }

  /// The sum of all the terms at t = 2π × `turns`, by Horner's rule.
  [[nodiscard]] Complex<Big> at(double turns) const {
    const auto [cosine, sine] = numeric::cos_sin_turns(turns, 1.0);
    const Complex<Big> step(cosine, sine);
    Complex<Big> rising;
    Complex<Big> falling;
    for (int k = count() / 2; k > 0; --k) {
      rising = rising * step + term(k - 1);
      falling = (falling + term(-k)) * conjugate(step);
    }
    return rising + falling;
  }

 private:
  [[nodiscard]] int count() const { return static_cast<int>(terms_.size()); }
  [[nodiscard]] const Complex<Big>& term(int k) const { return terms_[k < 0 ? k + count() : k]; }

  BigPoints terms_;
  Big largest_;
};

/// Halves the step of the samples.
BigPoints with_midpoints(FormulaPath& path, BigPoints samples) {
  BigPoints finer;
  for (Complex<Big>& z : samples) {
    finer.push_back(std::move(z));
    finer.push_back(
        path.at(static_cast<double>(finer.size()) / static_cast<double>(2 * samples.size())));
  }
  return finer;
}

/// True if the series also matches the formula at two points that are not samples. This detects
/// aliasing, where a term of high order has the same samples as one of low order.
bool agrees_between_samples(FormulaPath& path, const Interpolant& series) {
  return std::ranges::all_of(
      std::array{0.1 * std::numbers::sqrt2, std::numbers::phi - 1}, [&](double turns) {
        return abs(path.at(turns) - series.at(turns)) <= series.largest() * series_tolerance;
      });
}

/// The t at which the samples' sixth difference is largest.
double roughest_parameter(BigPoints samples) {
  const std::size_t count = samples.size();
  for (int pass = 0; pass < 3; ++pass) {
    const BigPoints z = samples;
    for (std::size_t j = 0; j < count; ++j) {
      samples[j] = z[(j + count - 1) % count] - z[j] - z[j] + z[(j + 1) % count];
    }
  }
  const auto roughest = std::ranges::max_element(samples, std::less(),
                                                 [](const auto& z) { return log10_abs(abs(z)); });
  return 2 * std::numbers::pi * static_cast<double>(roughest - samples.begin()) /
         static_cast<double>(count);
}

std::vector<Mode> series_of(FormulaPath path) {
  // With fewer samples, a narrow bump that the highest allowed mode can still represent could fall
  // between two of them and be missed.
  constexpr int fewest_samples = 256;
  const BigPrecision precision(series_bits);
  BigPoints samples{path.at(0)};
  while (samples.size() < fewest_samples) samples = with_midpoints(path, std::move(samples));
  const Big gap = abs(path.at(1) - samples[0]);
  while (true) {
    const Interpolant series(samples);
    if (gap > series.largest() * (100 * series_tolerance)) {
      throw InputError(
          fmt::format("it is not periodic: the points at t = 0 and t = 2 pi are {:.3g} apart; {}",
                      to_double(gap), corner_advice));
    }
    std::vector<Mode> modes = series.modes();
    const int highest = static_cast<int>(samples.size() / 4);
    if (std::ranges::all_of(modes, [&](const Mode& mode) { return std::abs(mode.k) <= highest; }) &&
        agrees_between_samples(path, series)) {
      return modes;
    }
    if (highest >= Curve::highest_k) {
      throw InputError(fmt::format(
          "it is not smooth enough, or not periodic: its Fourier series does not reach double's "
          "roundoff by |k| = {}, and it is roughest near t = {:.4g}; {}",
          Curve::highest_k, roughest_parameter(std::move(samples)), corner_advice));
    }
    samples = with_midpoints(path, std::move(samples));
  }
}

BuiltPath build_formula_shape(const Setting& setting, std::string_view kind,
                              const std::string& topic) {
  constexpr std::size_t longest_in_label = 120;
  const bool is_number = setting.type == Setting::Type::number;
  if (!is_number && setting.type != Setting::Type::text) setting.refuse_type("one formula in t");
  std::string text = is_number ? fmt::format("{}", setting.number) : setting.text;
  const formula::Formula parsed = setting.origin.blame(
      [&] { return formula::Formula(text, formula::Use::shape); }, topic + setting.key + ": ");
  Curve curve = setting.origin.blame(
      [&] {
        return Curve(series_of({parsed, kind == "polar"}));
      },
      fmt::format("{}{} = {}: ", topic, setting.key, support::excerpt(text)));
  std::ranges::replace_if(text, support::is_control_byte, ' ');
  if (text.size() > longest_in_label) text.replace(longest_in_label, std::string::npos, "...");
  return {std::move(curve), fmt::format("{}({}={})", kind, setting.key, text)};
}

}  // namespace

BuiltPath build_polar_shape(const ShapeInput& input) {
  return build_formula_shape(*input.table.find("r"), "polar", input.topic);
}

BuiltPath build_curve_shape(const ShapeInput& input) {
  return build_formula_shape(*input.table.find("z"), "curve", input.topic);
}

}  // namespace mfsweep::job
