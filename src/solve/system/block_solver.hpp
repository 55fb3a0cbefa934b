#pragma once

#include <memory>
#include <span>
#include <vector>

#include "mfsweep/mfs/cell.hpp"
#include "numeric/arithmetic/magnitude.hpp"
#include "numeric/linalg/factors.hpp"
#include "solve/system/elimination.hpp"
#include "solve/system/symmetric_basis.hpp"

namespace mfsweep::solve {

/// How a system is solved.
struct SolvePlan {
  Rung rung{};
  /// Above 0, the blocks are factored in double, and solutions are refined so many times.
  int refinement_steps = 0;
};

struct SingularValues {
  Magnitude smallest;
  Magnitude largest;
  /// With a cutoff: from it to the nearest one, and `smallest` over its gap to the next.
  Magnitude clearance = HUGE_VAL;
  Magnitude sensitivity = 1;
};

/// A block diagonal matrix and its factors. Vectors are rows, laid out as SymmetricBasis::split
/// does.
template <Scalar T>
class BlockSolver {
 public:
  BlockSolver(Blocks<T> blocks, const Method& method, int refinement_steps,
              const Elimination& elimination = {});

  [[nodiscard]] const Blocks<T>& blocks() const { return blocks_; }
  [[nodiscard]] bool singular() const;

  /// The least-squares solution.
  [[nodiscard]] Blocks<T> solve(const Blocks<T>& b) const;
  /// The response to errors in the equations, to a few digits.
  [[nodiscard]] Blocks<T> error_response(const Blocks<T>& errors) const;
  /// b − A x.
  [[nodiscard]] Blocks<T> residual(Blocks<T> b, const Blocks<T>& x) const;
  /// The part of a residual that a change of x could remove.
  [[nodiscard]] Blocks<T> removable(Blocks<T> residual) const;

  // The rest needs factors in T, so no refinement.

  /// x ← (AᴴA)⁻¹ x.
  void solve_normal_equations(Blocks<T>& x) const;
  /// Each row p becomes one with the same inner products as p A⁺.
  void apply_inverse_to_rows(Blocks<T>& p) const;
  /// Within 0.0085 decades together, given x = solve(b) for some rows b of white noise.
  [[nodiscard]] SingularValues singular_values(const Blocks<T>& b, const Blocks<T>& x) const;

 private:
  template <class Solve>
  [[nodiscard]] Blocks<T> each_block(const Blocks<T>& b, int steps, Solve by_factors) const;
  [[nodiscard]] Magnitude largest_singular() const;
  [[nodiscard]] Magnitude inverse_norm(const Blocks<T>& b, const Blocks<T>& x) const;

  Blocks<T> blocks_;
  int refinement_steps_;
  bool cuts_off_;
  // One of the two is filled. A block without columns has null factors.
  std::vector<std::unique_ptr<numeric::Factors<T>>> factors_;
  std::vector<std::unique_ptr<numeric::Factors<InDouble<T>>>> double_factors_;
};

/// The Frobenius norm of all blocks together.
template <Scalar T>
Magnitude total_norm(const Blocks<T>& blocks);

/// The 2-norm of a block diagonal matrix in double's range, within `decades`.
template <Scalar T>
Magnitude spectral_norm(std::span<const View<const T>> blocks, double decades);

}  // namespace mfsweep::solve
