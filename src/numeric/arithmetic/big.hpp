#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <string>
#include <utility>

namespace mfsweep::numeric {

/// A floating-point number of any precision and any exponent, on Arb's `arf`. Each operation
/// rounds to the calling thread's precision.
class Big {
 public:
  Big() = default;
  Big(double value);  // NOLINT(google-explicit-constructor): exact, as for the other number types
  Big(const Big& other);
  Big(Big&& other) noexcept { storage_.swap(other.storage_); }
  Big& operator=(const Big& other);
  Big& operator=(Big&& other) noexcept {
    storage_.swap(other.storage_);
    return *this;
  }
  ~Big();

  /// The calling thread's precision.
  static long bits();
  static Big pi();

  Big& operator+=(const Big& other);
  Big& operator-=(const Big& other);
  Big& operator*=(const Big& other);
  Big& operator/=(const Big& other);

  friend Big operator+(const Big& a, const Big& b);
  friend Big operator-(const Big& a, const Big& b);
  friend Big operator*(const Big& a, const Big& b);
  friend Big operator/(const Big& a, const Big& b);
  friend Big operator-(const Big& a);
  friend std::partial_ordering operator<=>(const Big& a, const Big& b);
  friend bool operator==(const Big& a, const Big& b) { return std::is_eq(a <=> b); }

 private:
  /// An `arb_struct` of zero radius; all zeros is the number 0.
  std::array<std::uint64_t, 6> storage_{};
};

/// Sets the calling thread's precision while it lives.
class BigPrecision {
 public:
  explicit BigPrecision(long bits);
  BigPrecision(const BigPrecision&) = delete;
  BigPrecision& operator=(const BigPrecision&) = delete;
  ~BigPrecision();

 private:
  long before_;
};

/// The nearest double: ±∞ or 0 outside its range.
double to_double(const Big& x);
/// log10 |x| at any exponent; −∞ for 0.
double log10_abs(const Big& x);
/// x with so many significant decimal digits.
std::string decimal_text(const Big& x, long digits);
Big abs(const Big& x);
Big ldexp(const Big& x, long exponent);
Big sqrt(const Big& x);
Big exp(const Big& x);
Big log(const Big& x);
Big atan2(const Big& y, const Big& x);
/// The cosine and sine of `numerator / denominator` of a full turn, exact at multiples of 90°.
std::pair<Big, Big> cos_sin_turns(const Big& numerator, const Big& denominator);

}  // namespace mfsweep::numeric

namespace mfsweep {
using numeric::Big;
using numeric::BigPrecision;
}  // namespace mfsweep
