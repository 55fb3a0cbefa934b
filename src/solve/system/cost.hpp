#pragma once

#include <algorithm>
#include <cstddef>

#include "model/layout.hpp"
#include "numeric/arithmetic/allowance.hpp"

// A fixed model of time and memory, which is the same on every machine.
namespace mfsweep::solve {

/// The cost of one matrix with its loads.
struct Cost {
  double seconds = 0;  ///< on one core
  std::size_t bytes = 0;
  int digits = 0;           ///< of the rung on which the ladder starts; 0 if no matrix is factored
  int max_digits = digits;  ///< of the highest rung that it is likely to reach

  /// Adds a later step, which may use the same memory.
  void then(const Cost& step) {
    seconds += step.seconds;
    bytes = std::max(bytes, step.bytes);
    max_digits = std::max(max_digits, step.max_digits);
  }
};

/// In seconds.
struct UnitCosts {
  double product;    ///< one multiplication and addition in a matrix product
  double flux;       ///< one value of the kernel's normal derivative
  double logarithm;  ///< one value of the kernel
  double scalar;     ///< the bookkeeping on one entry of a vector
  double pass = 0;   ///< a product's work on one entry that it reads or writes
};

UnitCosts unit_costs(const Rung& rung, bool is_complex = false);

/// Tuned: the time of any solve, however small.
inline constexpr double call_seconds = 40e-6;
/// A generous size of a CellResult without its vectors.
inline constexpr double cell_bytes = 1024;

/// The memory of one entry of the matrix.
inline double number_bytes(const Scene& scene, const Rung& rung) {
  return (scene.is_complex() ? 2 : 1) * rung.entry_bytes();
}

/// The memory of a system's blocks and their factors.
double matrix_bytes(const model::SystemSize& size, const Method& method, const Rung& rung);

/// One dense factorization on a rung, and the measures of this many loads. The fields of the share
/// `own_fields` of them are summed on the rung itself, and the others in a shorter arithmetic.
Cost rung_cost(const Scene& scene, const Method& method, const Rung& rung, std::size_t loads,
               double own_fields = 0.3);

/// Claims the memory of that, for all loads of the scene.
numeric::MemoryClaim claim_rung(const Scene& scene, const Method& method, const Rung& rung);

/// One dense factorization on a rung, and all singular values of a matrix with about this κ.
Cost singular_values_cost(const Scene& scene, const Method& method, const Rung& rung,
                          double log10_cond);

/// The reference on the wall, which all matrices of a scene share. It is 0 where the scene needs
/// none, or its size cannot be foreseen.
Cost reference_cost(const Scene& scene);

/// The memory that the field at the scene's points takes for this many cells, beside the matrix.
double field_bytes(const Scene& scene, const Rung& rung, std::size_t cells);

}  // namespace mfsweep::solve
