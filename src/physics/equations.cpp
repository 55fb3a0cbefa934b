#include "physics/equation.hpp"
#include "physics/helmholtz/equation.hpp"
#include "physics/laplace/equation.hpp"

namespace mfsweep::physics {

const Equation& equation_of(const Options& options) {
  return options.wavenumber > 0 ? helmholtz::equation() : laplace::equation();
}

}  // namespace mfsweep::physics
