#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "formula/formula.hpp"

// A formula in postfix order: each step takes its operands from a stack, and leaves its result.
namespace mfsweep::formula {

enum class Operation : std::uint8_t {
  // clang-format off
  number, pi, i, k, t, nx, ny, x, y, z, r, theta,
  negate, exp, log, sqrt, sin, cos, tan, sinh, cosh, tanh, atan, abs, re, im, conj,
  besselj, bessely, hankel1,
  add, subtract, multiply, divide, power, atan2
  // clang-format on
};

/// A Bessel function has one operand, as its order is part of the step.
constexpr int operand_count(Operation operation) {
  if (operation < Operation::negate) return 0;
  return operation < Operation::add ? 1 : 2;
}

constexpr bool is_variable(Operation operation) {
  return operation >= Operation::k && operation <= Operation::theta;
}

constexpr bool is_bessel(Operation operation) {
  return operation >= Operation::besselj && operation <= Operation::hankel1;
}

struct Step {
  Operation operation = Operation::number;
  /// A Bessel function's order. A number is `digits` times 10 to this power.
  long whole = 0;
  Big digits{};
};

/// Throws InputError.
std::vector<Step> parse(std::string_view text, Use use, bool has_wavenumber);

/// The whole number that has these decimal digits, exactly.
Big whole_number(const std::string& digits);

Value value_of(std::span<const Step> steps, const Place& place);
Value slope_of(std::span<const Step> steps, const Place& place);
bool has_real_value(std::span<const Step> steps, const Place& place);

}  // namespace mfsweep::formula
