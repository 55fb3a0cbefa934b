#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "geometry/placement/nodes.hpp"
#include "physics/scene.hpp"

// A scene's geometry as the solver uses it: cached, in any arithmetic, in units of length_unit.
namespace mfsweep::physics {

/// The probes are the boundary's nodes with this shift.
inline constexpr double probe_shift = 0.381966;

/// A scene keeps its probes, and the reference there, up to this many.
inline constexpr Index most_tabled_probes = 4096;
inline bool tables_probes(const Options& options) {
  return !options.whole_wall && options.probes <= most_tabled_probes;
}

/// 1, or for a very large or small shape a power of two near its diameter.
double length_unit(const Scene& scene);

/// At Big's current precision.
geometry::ExactCurve scene_boundary(const Scene& scene);

template <RealNumber Real>
std::shared_ptr<const geometry::Nodes<Real>> scene_nodes(const Scene& scene, const Rung& rung,
                                                         Index count, double shift = 0);

/// It need not be valid.
geometry::AuxCurve scene_aux(const Scene& scene, const Method& method);

/// The method with n sources on the same auxiliary curve, to a rounding error.
Method with_sources(const Scene& scene, Method method, int n);

/// The depth of a method's auxiliary curve, or none if its cells are `invalid_aux`.
std::optional<double> scene_aux_depth(const Scene& scene, const Method& method);

/// For a valid curve.
std::shared_ptr<const geometry::ExactCurve> scene_aux_curve(const Scene& scene,
                                                            const Method& method, const Rung& rung);

struct FilamentPlace {
  bool valid = false;
  bool is_far = false;   ///< a uniform field
  Point z;               ///< for a far one, its direction
  double nearest_t = 0;  ///< of the boundary's nearest point
  double gap = 0;        ///< to that point
  /// About the depth of the filament's image, from the gap: exact for a circle.
  double image_depth = 0;
  /// Exactly at the centre of a circular cavity.
  bool at_circle_centre = false;
};
std::shared_ptr<const std::vector<FilamentPlace>> filament_places(const Scene& scene);

template <RealNumber Real>
double nearest_node_distance(View<const Real> nodes, const FilamentPlace& place);

/// 0 for a filament that is not valid, and the direction of a far one.
std::shared_ptr<const std::vector<geometry::BigPoint>> exact_filaments(const Scene& scene,
                                                                       const Rung& rung);

/// The chosen filaments as a set of points.
template <RealNumber Real>
Matrix<Real> filament_points(const Scene& scene, const Rung& rung, std::span<const Index> chosen) {
  const auto exact = exact_filaments(scene, rung);
  Matrix<Real> points(std::ssize(chosen), 2);
  for (Index i = 0; i < points.rows(); ++i) geometry::set_point(points, i, (*exact)[chosen[i]]);
  return points;
}

/// The indices of the valid filaments.
std::vector<Index> valid_filaments(const Scene& scene);
/// The loads that have one.
std::vector<Index> valid_loads(const Scene& scene);

}  // namespace mfsweep::physics
