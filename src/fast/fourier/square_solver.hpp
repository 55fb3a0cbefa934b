#pragma once

#include "fast/fourier/block.hpp"
#include "fast/fourier/modal_system.hpp"

namespace mfsweep::fast::fourier {

/// For M = N. The schemes differ in mode 0 alone, whose row may be as weak as a^N, so it is
/// eliminated last, with any exponent: X = P − X_0 Q, where P and Q solve the other rows for the
/// data and for X_0's column.
template <RealNumber Real>
class SquareSolver final : public ModalSolver<Real> {
 public:
  explicit SquareSolver(const ModalSystem<Real>& system);

  [[nodiscard]] bool singular() const override { return singular_; }
  [[nodiscard]] std::vector<ModalUnknowns<Real>> solve(
      std::span<const ModalData<Real>> data) const override;
  [[nodiscard]] solve::SingularEstimates singular_values() const override;

 private:
  friend class SquareOperators;

  /// All rows but the first; `total` is then what is left of that one's datum.
  [[nodiscard]] std::vector<ModalUnknowns<Real>> eliminate(
      std::span<const ModalData<Real>> data) const;

  const ModalSystem<Real>& system_;
  Block<Real> block_;
  std::vector<Real> inverse_diagonal_;  ///< for the slots past the block
  std::vector<Real> first_row_;         ///< over row_unit_
  Big row_unit_;
  double inverse_norm_ = 0;
  ModalUnknowns<Real> column_;  ///< Q, and the pivot
  bool singular_ = true;
};

/// By the Lanczos iteration, on the modes.
solve::SingularEstimates singular_values_of(const SquareSolver<double>& solver);

}  // namespace mfsweep::fast::fourier
