#pragma once

#include <algorithm>
#include <cstddef>

#include "mfsweep/mfs/cell.hpp"
#include "numeric/arithmetic/allowance.hpp"
#include "numeric/arithmetic/real.hpp"
#include "physics/fourier_form.hpp"

namespace mfsweep::mfs {

/// The cost of one matrix with its filaments, by a fixed model that is the same on every machine.
struct Cost {
  double seconds = 0;  ///< on one core
  std::size_t bytes = 0;
  int digits = 0;            ///< of the rung on which the ladder starts; 0 if no matrix is factored
  int most_digits = digits;  ///< of the highest rung that it is likely to reach

  /// Adds a later step, which may use the same memory.
  void then(const Cost& step) {
    seconds += step.seconds;
    bytes = std::max(bytes, step.bytes);
    most_digits = std::max(most_digits, step.most_digits);
  }
};

using numeric::as_bytes;

/// One factorization on a rung, with this many filaments. The fields of `own_fields` of them are
/// summed on the rung itself.
Cost rung_cost(const physics::Scene& scene, const Method& method, const Rung& rung,
               std::size_t filaments, double own_fields = 0.3);

/// The same for a Fourier form of this size.
Cost fourier_cost(const physics::Scene& scene, const Method& method, const Rung& rung,
                  const physics::FourierSize& size, std::size_t filaments);

/// The reference on the wall, which all matrices of a scene share. It is 0 where the equation
/// needs none, or cannot foresee its size.
Cost reference_cost(const physics::Scene& scene);

/// What a product pays for each entry that it reads or writes, in its own terms.
double pass_in_terms(const Rung& rung);

/// For all loads of the scene.
numeric::MemoryClaim claim_rung(const physics::Scene& scene, const Method& method,
                                const Rung& rung);

/// The field is summed at so many points at a time.
inline constexpr Index field_batch = 2048;
/// What the field at the scene's points takes for this many cells, beside the matrix.
double field_bytes(const physics::Scene& scene, const Rung& rung, std::size_t cells);

/// The blocks and their factors.
double matrix_bytes(const Curve& shape, const Method& method, const Options& options,
                    const Rung& rung);

/// The memory of one of the equation's entries.
double number_bytes(const Options& options, const Rung& rung);

}  // namespace mfsweep::mfs
