#pragma once

#include <cstdint>
#include <string>

namespace mfsweep::study {

/// Packs a series of values as text, for unpack() in report/result.js. A value is rounded to a
/// multiple of `step`, and written as its difference from the one before, so a smooth map takes
/// about two characters a cell.
///
/// A symbol is 0 for NaN, 1 for −∞, 2 for +∞, 3 + 2d for a difference d ≥ 0, and 2 − 2d for d < 0.
/// It is written in base 32, lowest digit first, in the base64 alphabet: the last digit in the
/// alphabet's first half, and the others in its second.
class Packer {
 public:
  explicit Packer(double step) : step_(step) {}

  void append(double value, std::string& text);

 private:
  double step_;
  std::int64_t previous_ = 0;
};

/// Returns ±(400 + log10 |value|), or 0 for 0. Packing this in place of the value keeps a fixed
/// number of significant digits at any magnitude.
double signed_decades(double value);

}  // namespace mfsweep::study
