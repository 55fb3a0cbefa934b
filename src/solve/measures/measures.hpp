#pragma once

#include <span>
#include <vector>

#include "solve/judge.hpp"
#include "solve/system/factored_matrix.hpp"

// The measures of the general path. Each is a sum over the sources, whose error bound is its
// response to the noise in the equations, plus the rounding of the sum itself.
namespace mfsweep::solve {

/// Takes a Rounding, the size of a typical error at the worst point, to a bound at all of them.
inline constexpr double probe_safety = 2;

/// A solved load whose measures are being taken, with what their error bounds need.
struct SolvedLoad {
  Judge judge;
  SolutionBounds bounds{};
  Magnitude partial_sum{};  ///< a bound on |x_1 + … + x_l|, for any l
  Rung field_rung{};        ///< the arithmetic in which its field was last summed

  /// The rounding of a sum of this load's sources, in units of roundoff.
  [[nodiscard]] Magnitude in_sum(const kernel::Rounding& rounding) const {
    return rounding.of(bounds.size, partial_sum);
  }
};

/// Solves a factored system for some loads, and takes all their measures.
template <Scalar T>
std::vector<SolvedLoad> measure_loads(const FactoredMatrix<T>& system,
                                      const Conditioning& conditioning,
                                      std::span<const Index> loads);

// The steps of that. A fast path may use them too, on unknowns of its own.

/// The estimates of each load's currents. It also sets `partial_sum`, and keeps the currents if the
/// job asks. `rows` holds each load's unknowns, then FactoredMatrix::noise_currents.
template <Scalar T>
std::vector<CurrentEstimates> measure_currents(const FactoredMatrix<T>& system, View<const T> rows,
                                               std::span<SolvedLoad> loads);

/// SolvedLoad::partial_sum, for `count` unknowns with these estimates.
Magnitude partial_sum_bound(const CurrentEstimates& unknowns, Index count);

/// `rows` holds the load's unknowns, then FactoredMatrix::noise_currents.
template <Scalar T>
KeptSolution kept_unknowns(const Method& method, const Rung& rung, Matrix<T> rows,
                           const SolvedLoad& load);

/// Several loads' unknowns, rounded to the arithmetic in which their field is summed.
template <Scalar T>
struct FieldTask {
  const Scene& scene;
  Rung rung;
  const Layout<T>& layout;
  View<const T> rows;  ///< each load's unknowns, then FactoredMatrix::noise_currents
  std::span<SolvedLoad* const> loads;

  [[nodiscard]] std::vector<Index> filaments() const {
    std::vector<Index> all;
    for (const SolvedLoad* load : loads) all.push_back(load->judge.filament());
    return all;
  }
};

/// The error, the residual and the offset.
template <Scalar T>
void measure_on_walls(const FieldTask<T>& task);

/// The largest error at the measured points.
template <Scalar T>
void measure_field_error(const FieldTask<T>& task);

/// Those of the force, the charges, the far field and the field at points that the scene asks for.
template <Scalar T>
void measure_answers(const FieldTask<T>& task);

}  // namespace mfsweep::solve
