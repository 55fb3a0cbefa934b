#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "geometry/placement/nodes.hpp"
#include "kernel/kernel.hpp"
#include "model/scene.hpp"

// A scene's geometry as the solver uses it: cached, in any arithmetic, in units of length_unit.
namespace mfsweep::model {

/// The probes are a wall's nodes with this shift.
inline constexpr double probe_shift = 0.381966;

/// A scene keeps its probes, and the reference there, if there are at most this many.
inline constexpr Index max_tabled_probes = 4096;

inline bool tables_probes(const Options& options) {
  return !options.whole_wall && options.probes <= max_tabled_probes;
}

/// 1, or for a very large or small scene a power of two near the diameter of its first wall.
double length_unit(const Scene& scene);

template <Scalar T>
kernel::Kernel<T> kernel_of(const Scene& scene, Index region = 0) {
  return {scene.regions()[region].wavenumber, length_unit(scene)};
}

/// The main region's k, for lengths in the scene's unit.
inline double scaled_wavenumber(const Scene& scene) {
  return kernel_of<Complex<double>>(scene).wavenumber();
}

/// The rung's roundoff; but 1 where doubles and limbs run out of exponent for lengths of this size.
inline Magnitude roundoff_at(const Rung& rung, double length) {
  constexpr double longest = 1e50;  // 1/length², times 2^−212, is still a normal number
  return rung.limbs > 0 && !(length < longest) ? 1 : Magnitude::exp2(rung.log2_roundoff());
}

/// The absolute error that underflow may leave in any number of the rung.
inline Magnitude underflow_at(const Rung& rung) { return rung.limbs > 0 ? 0x1p-1020 : 0; }

// The walls.

/// At Big's current precision.
geometry::ExactCurve scene_boundary(const Scene& scene, Index wall = 0);

/// A wall's points at t = 2π (j + shift) / count.
template <RealNumber Real>
std::shared_ptr<const geometry::Nodes<Real>> scene_nodes(const Scene& scene, const Rung& rung,
                                                         Index count, double shift = 0,
                                                         Index wall = 0);

template <RealNumber Real>
kernel::Targets<Real> targets_at(const geometry::Nodes<Real>& nodes) {
  return {nodes.points(), nodes.extent(), nodes.normal_error()};
}

/// For each region, the indices of the points (in the job's units) that lie in it. A point on a
/// wall counts for the side that has a field, and for the outside if both have one.
std::vector<std::vector<Index>> points_by_region(const Scene& scene, std::span<const Point> points);

/// The same for the scene's own points.
std::shared_ptr<const std::vector<std::vector<Index>>> points_by_region(const Scene& scene);

// The rings of sources.

/// The curve that a method asks for. It need not be valid.
geometry::AuxCurve scene_aux(const Scene& scene, const Method& method, Index ring = 0);

/// The method with n sources on the same auxiliary curve, to a rounding error.
Method with_sources(const Scene& scene, Method method, int n);

/// The depth of the first ring, or none if any ring is not valid, and the cells are `invalid_aux`.
std::optional<double> scene_aux_depth(const Scene& scene, const Method& method);

/// The curve of a valid ring, to the rung's precision.
std::shared_ptr<const geometry::ExactCurve> ring_curve(const Scene& scene, const Method& method,
                                                       const Rung& rung, Index ring = 0);

/// The N sources of a ring, for a valid method.
template <RealNumber Real>
struct RingSources {
  RingSources(const Scene& scene, const Method& method, const Rung& rung, Index ring = 0);

  Matrix<Real> points;  ///< N × 2
  /// A bound on a source's distance from the origin, and on its error in units of roundoff.
  double extent = 0;
};

// The filaments.

struct FilamentPlace {
  bool valid = false;
  bool is_far = false;      ///< a uniform field or a plane wave
  bool is_formula = false;  ///< a formula stands in its place
  Index region = 0;         ///< the only one in which its incident field exists
  Point z;                  ///< for a far one, its direction
  double nearest_t = 0;     ///< of the nearest point on a wall
  double gap = 0;           ///< the distance to that point
  /// About the depth of the filament's image in that wall, from the gap: exact for a circle.
  double image_depth = 0;
  /// True if it is exactly at the centre of a simple scene's circular cavity.
  bool at_circle_centre = false;

  /// True for a line current or a point source at `z`.
  [[nodiscard]] bool is_point() const { return !is_far && !is_formula; }
};

/// One for each filament of the scene.
std::shared_ptr<const std::vector<FilamentPlace>> filament_places(const Scene& scene);

/// The z of each FilamentPlace, to the rung's precision; 0 for a filament that is not valid.
std::shared_ptr<const std::vector<geometry::BigPoint>> exact_filaments(const Scene& scene,
                                                                       const Rung& rung);

/// The indices of the valid filaments.
std::vector<Index> valid_filaments(const Scene& scene);

/// The indices of the loads whose filament is valid.
std::vector<Index> valid_loads(const Scene& scene);

}  // namespace mfsweep::model
