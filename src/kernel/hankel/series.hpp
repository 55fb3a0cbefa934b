#pragma once

#include <map>
#include <memory>

#include "numeric/arithmetic/complex.hpp"

namespace mfsweep::kernel {

class PolynomialPair;

/// x^n H_n(x) for n = 0 or 1, to Big's precision: by the power series, with as many more bits as it
/// cancels, and by Hankel's expansion where that reaches the last place. The coefficients are
/// tabled, and shared by threads; one object serves one thread and one precision.
class HankelSeries {
 public:
  explicit HankelSeries(int order) : order_(order) {}

  /// NaN unless 0 < x² < ∞. For x < 1, J_n is good to its own last place too.
  Complex<Big> at_square(const Big& square);

 private:
  const PolynomialPair& table(int octave);

  int order_;
  std::map<int, std::shared_ptr<const PolynomialPair>> tables_;
};

}  // namespace mfsweep::kernel
