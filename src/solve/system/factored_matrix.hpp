#pragma once

#include <memory>
#include <span>
#include <vector>

#include "solve/judge.hpp"
#include "solve/precision/noise_response.hpp"
#include "solve/system/block_solver.hpp"
#include "solve/system/elimination.hpp"
#include "solve/system/evaluation.hpp"
#include "solve/system/rounding.hpp"

namespace mfsweep::solve {

/// Whether a solve finds κ. Leaving it out saves the Lanczos iteration, and the cells then have no
/// `log10_cond` and no `log10_cond_eff`. Their other measures keep the promise of `ok`.
enum class Cond { measured, left_out };

/// What is known of a matrix's singular values.
struct Conditioning {
  /// With Cond::left_out, these are only bounds: from below for σ_min, and from above for σ_max.
  SingularValues sigma;
  Magnitude perturbation;  ///< a bound on ‖δA‖, by which a singular value may have moved
  /// The digits that one solve gains on a residual: the pace of refinement on these factors.
  double digits_per_solve = 0;
  Cond cond = Cond::measured;

  /// Whether σ_min is right to this fraction, and no singular value can have crossed a cutoff.
  [[nodiscard]] Verdict verdict(double fraction = 3e-3) const {
    Verdict verdict = judge_singular_values(
        {{sigma.smallest, perturbation}, {sigma.largest, perturbation}}, fraction);
    verdict.require_relative({std::min(sigma.clearance, sigma.largest), perturbation}, 0.1);
    return verdict;
  }
  [[nodiscard]] double log10_cond() const { return (sigma.largest / sigma.smallest).log10(); }
};

/// What is known of one load's solution, beside its unknowns.
struct SolutionBounds {
  RowSize size;        ///< of the unknowns
  Estimate data_norm;  ///< ‖b‖
  NoiseLevels noise;
  /// True if most of the noise is the error of a cavity's wall density, which has run out of nodes.
  bool wall_limited = false;
};

template <Scalar T>
struct Solution {
  Matrix<T> unknowns;  ///< loads × unknowns
  std::vector<SolutionBounds> bounds{};
};

/// A loads × rows matrix: the system's b with its noise, in the units of the layout's rows.
template <Scalar T>
Matrix<T> right_hand_sides(const Scene& scene, const Rung& rung, const Layout<T>& layout,
                           std::span<const Index> loads);

/// The matrix of a layout, assembled and factored in one arithmetic. A regularised one is stacked
/// on a row for each unknown, whose data are 0.
template <Scalar T>
class FactoredMatrix {
 public:
  using Real = RealOf<T>;

  FactoredMatrix(const Scene& scene, const Method& method, const SolvePlan& plan);

  [[nodiscard]] const Scene& scene() const { return scene_; }
  [[nodiscard]] const Method& method() const { return method_; }
  [[nodiscard]] const Rung& rung() const { return rung_; }
  [[nodiscard]] const Layout<T>& layout() const { return layout_; }
  [[nodiscard]] bool singular() const { return solver_.singular(); }

  /// For a plan without refinement.
  [[nodiscard]] Conditioning conditioning(Cond cond = Cond::measured) const;
  /// All of them in the job's units, largest first. There are none if an entry is not finite.
  [[nodiscard]] std::vector<Magnitude> singular_values() const;
  /// What finding those adds to Conditioning::perturbation.
  [[nodiscard]] Magnitude singular_values_rounding() const;

  // The rest needs a matrix that is not singular.
  [[nodiscard]] Solution<T> solve(std::span<const Index> loads) const;
  /// The unknowns that noise of level 1 gives: noise_rows vectors for each kind that applies.
  ///  1. White noise in the equations.
  ///  2. Noise in proportion to each row's own rounding, where the rows differ widely in that.
  ///  3. White noise in the normal equations, where least squares leaves a residual r: δAᵀ r.
  [[nodiscard]] Matrix<T> noise_currents() const;
  /// ‖P A⁺‖ within 0.007 decades, for a points × unknowns matrix P and a plan without refinement.
  [[nodiscard]] Magnitude gain(View<const T> p) const;

 private:
  /// The rounding of each assembled row is at most its weight times `worst`.
  struct RowRounding {
    kernel::Rounding worst;
    std::vector<double> weights;  ///< empty if all are 1
    double weights_norm = 0;      ///< the 2-norm of the weights of all rows
  };

  /// The points of a row block whose rows are assembled: one of each orbit of the symmetry.
  [[nodiscard]] Targets<Real> assembled_points(const model::RowBlock<T>& block) const;
  [[nodiscard]] RowRounding row_rounding() const;
  [[nodiscard]] Blocks<T> assemble() const;
  /// Stacks each block on τ ‖A‖_F I.
  void add_tikhonov_rows(Blocks<T>& blocks) const;
  /// For the rows of each block, or for its columns.
  [[nodiscard]] Blocks<T> white_noise(bool for_rows, Index seed) const;
  [[nodiscard]] bool has_residual() const {
    return layout_.row_count > layout_.column_count || model::is_regularised(method_);
  }
  /// For each load, with the largest entries of its residual and of what a change of x could
  /// remove.
  [[nodiscard]] std::vector<SolutionBounds> bounds_of(std::span<const Index> loads,
                                                      View<const T> data, View<const T> unknowns,
                                                      Blocks<T> residual) const;

  const Scene& scene_;
  Method method_;
  Rung rung_;
  Layout<T> layout_;
  Elimination elimination_;
  std::shared_ptr<const SymmetricBasis<T>> row_basis_;
  std::shared_ptr<const SymmetricBasis<T>> column_basis_;
  Matrix<Real> representatives_;  ///< those points of a simple scene
  RowRounding rounding_;
  BlockSolver<T> solver_;
  Blocks<T> noise_sides_;      ///< white noise in the equations
  Blocks<T> noise_solutions_;  ///< the unknowns that it gives
};

}  // namespace mfsweep::solve
