#pragma once

#include <memory>
#include <vector>

#include "geometry/curve/symmetry.hpp"
#include "numeric/linalg/factors.hpp"

namespace mfsweep::fast::fourier {

/// A bound on ‖A⁻¹‖ from a few steps of the power method; infinite for a singular matrix.
template <RealNumber Real>
double inverse_norm(const numeric::Factors<Real>& factors, Index size);

/// A matrix on the packed slots from 1 on, factored in the parts that symmetry leaves.
template <RealNumber Real>
class Block {
 public:
  Block() = default;
  /// Row 0 and column 0 are not used.
  Block(View<const Real> packed, geometry::Symmetry symmetry);

  /// The first slot past it.
  [[nodiscard]] Index end() const { return end_; }
  [[nodiscard]] double inverse_norm() const { return inverse_norm_; }
  // On rows of slots. The other columns stay as they are.
  void multiply(View<Real> x, bool transposed) const;
  void solve(View<Real> x, bool transposed = false) const;

 private:
  struct Part {
    std::vector<Index> slots{};
    std::vector<Index> pivoted{};  ///< the slots in the order of the factors' rows
    Matrix<Real> entries{};
    std::unique_ptr<numeric::Factors<Real>> factors{};
  };

  Index end_ = 1;
  double inverse_norm_ = 0;
  std::vector<Part> parts_;
};

}  // namespace mfsweep::fast::fourier
