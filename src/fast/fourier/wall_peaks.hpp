#pragma once

#include <array>
#include <memory>
#include <span>

#include "model/scene.hpp"
#include "numeric/arithmetic/complex.hpp"

namespace mfsweep::fast::fourier {

/// 1/|z′| at t = 2π (j + shift) / count.
std::shared_ptr<const std::vector<double>> inverse_speeds(const Scene& scene, Index count,
                                                          double shift);

/// The modes c_m, from m = 0 on, of a real function on the wall.
struct WallModes {
  std::vector<Complex<double>> c{};
  double error = 0;        ///< anywhere on the wall
  double floor = 0;        ///< a size under which its value does not matter
  double allowed = 0.025;  ///< the share of its peak that interpolation may miss
};

struct Peak {
  double value = 0;
  double bound = 0;
};

/// The largest sizes, at the scene's probes or on the whole wall, of a value of the wall's
/// condition and of a potential. On a Neumann wall the first comes times |z′|, and in a cavity the
/// second loses its mean. The potential may have no modes. `detail` is the last mode of the shape's
/// own remainder.
std::array<Peak, 2> peaks_of(const Scene& scene, const WallModes& condition,
                             const WallModes& potential, Index detail);

}  // namespace mfsweep::fast::fourier
