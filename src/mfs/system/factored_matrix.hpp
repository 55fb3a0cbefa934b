#pragma once

#include <memory>
#include <optional>

#include "mfs/precision/noise_response.hpp"
#include "mfs/precision/verdict.hpp"
#include "mfs/system/block_solver.hpp"
#include "physics/equation.hpp"

namespace mfsweep::mfs {

inline bool is_regularised(const Method& method) {
  return method.tikhonov > 0 || method.cutoff > 0;
}

struct Conditioning {
  SingularValues sigma;
  Magnitude perturbation;  ///< a bound on ‖δA‖, by which a singular value may have moved
  /// The digits that one solve gains on a residual: the pace of refinement on these factors.
  double digits_per_solve = 0;

  /// On σ_min's being right to this fraction.
  [[nodiscard]] Verdict verdict(double fraction = 3e-3) const {
    Verdict verdict;
    verdict.require_relative({sigma.smallest, perturbation}, fraction);
    verdict.require_relative({sigma.largest, perturbation}, fraction);
    verdict.require_relative({std::min(sigma.clearance, sigma.largest), perturbation}, 0.1);
    return verdict;
  }
  [[nodiscard]] double log10_cond() const { return (sigma.largest / sigma.smallest).log10(); }
};

/// The unknowns of several loads, a row for each, and the noise in their equations.
template <Scalar T>
struct Solution {
  Matrix<T> currents;
  std::vector<RowSize> sizes{};
  std::vector<Estimate> data_norms{};  ///< ‖b‖
  std::vector<WhiteNoise> noise{};
  std::vector<bool> wall_limited{};  ///< the noise is mostly that of a wall density at its limit
};

/// One MFS matrix, assembled and factored in one arithmetic. A regularised one is stacked on N more
/// rows, whose data are 0.
template <Scalar T>
class FactoredMatrix {
 public:
  using Real = RealOf<T>;
  FactoredMatrix(const physics::Scene& scene, const Method& method, const SolvePlan& plan);

  [[nodiscard]] const physics::Scene& scene() const { return scene_; }
  [[nodiscard]] const Method& method() const { return method_; }
  [[nodiscard]] const Rung& rung() const { return rung_; }
  [[nodiscard]] const physics::Formulation<T>& formulation() const { return *formulation_; }
  [[nodiscard]] Magnitude roundoff() const { return formulation_->sources().roundoff; }
  [[nodiscard]] bool singular() const { return solver_.singular(); }

  /// For a plan without refinement.
  [[nodiscard]] Conditioning conditioning() const;

  // The rest needs a matrix that is not singular.

  [[nodiscard]] Solution<T> solve(std::span<const Index> loads) const;
  /// The currents that white noise of size 1 gives: noise_rows rows for each kind that applies.
  [[nodiscard]] Matrix<T> noise_currents() const;
  /// ‖P A⁺‖ within 0.007 decades, for a plan without refinement.
  [[nodiscard]] Magnitude gain(View<const T> p) const;

 private:
  FactoredMatrix(const physics::Scene& scene, const Method& method, const SolvePlan& plan,
                 const Matrix<Real>& targets);
  [[nodiscard]] Blocks<T> assemble(View<const Real> targets) const;
  /// For the rows of each block, or for its columns.
  [[nodiscard]] Blocks<T> white_noise(bool for_rows, Index seed) const;
  [[nodiscard]] bool has_residual() const { return points_ > method_.n || is_regularised(method_); }
  void add_noise(View<T> data, std::span<const Index> loads) const;

  const physics::Scene& scene_;
  Method method_;
  Rung rung_;
  Index points_;  ///< M
  std::shared_ptr<const SymmetricBasis<T>> row_basis_;
  std::shared_ptr<const SymmetricBasis<T>> column_basis_;
  std::unique_ptr<const physics::Formulation<T>> formulation_;
  physics::Rounding rounding_;
  BlockSolver<T> solver_;
  Blocks<T> noise_sides_;
  Blocks<T> noise_solutions_;
};

}  // namespace mfsweep::mfs
