#pragma once

#include "numeric/arithmetic/magnitude.hpp"

namespace mfsweep::physics {

/// A computed size, and a bound on its error.
struct Estimate {
  Magnitude value;
  Magnitude bound;

  friend Estimate operator*(const Estimate& a, Magnitude b) { return {a.value * b, a.bound * b}; }
};

}  // namespace mfsweep::physics
