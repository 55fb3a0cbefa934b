#include "reference/reference.hpp"

#include "numeric/linalg/constant_views.hpp"
#include "reference/helmholtz/reference.hpp"
#include "reference/laplace/reference.hpp"
#include "reference/laplace/wall_reference.hpp"

namespace mfsweep::reference {

template <Scalar T>
OnWall<T> on_wall(const Scene& scene, const Rung& rung, std::span<const Index> filaments) {
  if (!scene.is_simple()) return {};
  if constexpr (is_complex<T>) {
    return helmholtz::wall_reference<RealOf<T>>(scene, rung, filaments);
  } else {
    return laplace::wall_reference<T>(scene, rung, filaments);
  }
}

std::shared_ptr<const std::vector<Magnitude>> wall_errors(const Scene& scene) {
  if (!scene.is_simple())
    return std::make_shared<std::vector<Magnitude>>(scene.filaments().size(), HUGE_VAL);
  return (scene.is_complex() ? helmholtz::wall_reference_errors
                             : laplace::wall_reference_errors)(scene);
}

std::shared_ptr<const Matrix<double>> at_points(const Scene& scene) {
  if (!scene.is_simple()) {
    const Index rows = (scene.is_complex() ? 2 : 1) * std::ssize(scene.filaments());
    return std::make_shared<Matrix<double>>(
        numeric::repeated(no_value, rows, std::ssize(scene.points())));
  }
  return (scene.is_complex() ? helmholtz::reference_at_points
                             : laplace::reference_at_points)(scene);
}

double kept_bytes(const Scene& scene) {
  if (!scene.is_simple()) return 0;
  return (scene.is_complex() ? helmholtz::reference_bytes : laplace::wall_reference_bytes)(scene);
}

std::vector<NystromSolve> likely_solves(const Scene& scene) {
  if (!scene.is_simple() || !scene.is_complex()) return {};
  return helmholtz::reference_solves(scene);
}

#define MFSWEEP_REFERENCE(T) \
  template OnWall<T> on_wall<T>(const Scene&, const Rung&, std::span<const Index>);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_REFERENCE)

}  // namespace mfsweep::reference
