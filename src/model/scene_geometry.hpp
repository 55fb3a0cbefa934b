#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <cmath>
#include <functional>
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

/// 1, or for a very large or small scene a power of two near its diameter.
double length_unit(const Scene& scene);

template <Scalar T>
kernel::Kernel<T> kernel_of(const Scene& scene, Index region = 0) {
  return {scene.regions()[region].wavenumber, length_unit(scene)};
}

/// The main region's k, for lengths in the scene's unit.
inline double scaled_wavenumber(const Scene& scene) {
  return scene.options().wavenumber * length_unit(scene);
}

/// The rung's roundoff; but 1 where doubles and limbs run out of exponent for lengths of this size.
inline Magnitude roundoff_at(const Rung& rung, double length) {
  constexpr double longest = 1e50;  // 1/length², times 2^−212, is still a normal number
  return rung.limbs > 0 && !(length < longest) ? 1 : Magnitude::exp2(rung.log2_roundoff());
}

/// The absolute error that underflow may leave in any number of the rung.
inline Magnitude underflow_at(const Rung& rung) { return rung.limbs > 0 ? 0x1p-1020 : 0; }

// The walls (wall_nodes.cpp).

/// A curve about a smooth wall's own origin, as it lies in the scene and in the scene's unit.
geometry::ExactCurve in_scene(const Scene& scene, Index wall, geometry::ExactCurve curve);

/// A smooth wall, at Big's current precision.
geometry::ExactCurve scene_boundary(const Scene& scene, Index wall = 0);

/// A side of a polygon, at Big's current precision.
geometry::ExactSide scene_side(const Scene& scene, Index wall, Index side);

inline bool is_smooth(const Scene& scene, const Piece& piece) {
  return scene.boundary(piece.wall).curve() != nullptr;
}

template <RealNumber Real>
using SharedNodes = std::shared_ptr<const geometry::Nodes<Real>>;

/// A smooth wall's points at t = 2π (j + shift) / count.
template <RealNumber Real>
SharedNodes<Real> scene_nodes(const Scene& scene, const Rung& rung, Index count, double shift = 0,
                              Index wall = 0);

/// A piece's points at these parameters: t / 2π on a smooth wall, and τ on a side.
template <RealNumber Real>
geometry::Nodes<Real> nodes_at(const Scene& scene, const Rung& rung, const Piece& piece,
                               std::vector<Big> parameters);

/// The anchor of those points.
template <RealNumber Real>
Complex<Real> anchor_of(const Scene& scene, const Rung& rung, const Piece& piece);

/// The collocation points that lie on a piece. Half a side may have none.
template <RealNumber Real>
SharedNodes<Real> collocation_nodes(const Scene& scene, const Method& method, const Rung& rung,
                                    const Piece& piece);

/// Calls `visit` for those of a wall's `count` probes that lie on a piece: at once if they are few
/// enough to keep, and otherwise for a few thousand at a time.
template <RealNumber Real>
void visit_probes(const Scene& scene, const Method& method, const Rung& rung, const Piece& piece,
                  Index count, const std::function<void(const geometry::Nodes<Real>&)>& visit);

/// Points at which a field is wanted: offsets from an anchor, with their rounding errors in units
/// of roundoff.
template <RealNumber Real>
struct Targets {
  View<const Real> points;
  double place_error = 0;
  double direction_error = 0;
  Complex<Real> anchor{};
  /// True if the anchor is a corner. Each offset's error is then in proportion to its own size.
  bool at_corner = false;
  View<const Real> speeds{};  ///< a column of |z′|, for targets on a wall
};

template <RealNumber Real>
Targets<Real> targets_at(const geometry::Nodes<Real>& nodes) {
  return {nodes.points(), nodes.extent(),     nodes.normal_error(),
          nodes.anchor(), nodes.is_on_side(), nodes.speeds()};
}

/// For each region, the indices of the points (in the job's units) that lie in it. A point on a
/// wall counts for the side that has a field, and for the outside if both have one.
std::vector<std::vector<Index>> points_by_region(const Scene& scene, std::span<const Point> points);

/// The same for the scene's own points.
std::shared_ptr<const std::vector<std::vector<Index>>> points_by_region(const Scene& scene);

/// The same for one point; `none` behind a wall.
Index region_at(const Scene& scene, Point z);

// The rings of sources (rings.cpp).

/// The sources of each of a body's rings: floor(n_factor × N + 1/2).
inline Index ring_size(const Body& body, const Method& method) {
  return static_cast<Index>(std::floor(body.n_factor * method.n + 0.5));
}

/// M = floor(oversampling × N + 1/2), for a wall whose rings have `sources` each.
inline Index collocation_points(const Method& method, Index sources) {
  return static_cast<Index>(std::floor(method.oversampling * static_cast<double>(sources) + 0.5));
}
inline Index collocation_points(const Method& method) {
  return collocation_points(method, method.n);
}

/// No source lies beyond this |τ|, which is 1e-65 of a side from its corner. Past it, the fourth
/// powers of distances in the error bounds would leave the range of doubles.
inline constexpr double max_side_parameter = 150;

/// The curve that a method asks for. It need not be valid. For a polygon, only its size counts.
geometry::AuxCurve scene_aux(const Scene& scene, const Method& method, Index ring = 0);

/// The method with n sources on the same auxiliary curve, to a rounding error.
Method with_sources(const Scene& scene, Method method, int n);

/// The depth of a ring, which is negative outside its wall; or none if the ring is not valid.
std::optional<double> ring_depth(const Scene& scene, const Method& method, Index ring);

/// The job's depth at the first ring, or none if any ring is not valid, and the cells are
/// `invalid_aux`.
std::optional<double> scene_aux_depth(const Scene& scene, const Method& method);

/// The curve of a smooth wall's valid ring, to the rung's precision.
std::shared_ptr<const geometry::ExactCurve> ring_curve(const Scene& scene, const Method& method,
                                                       const Rung& rung, Index ring = 0);

/// Point sources, each an offset from its own anchor.
template <RealNumber Real>
struct Sources {
  Matrix<Real> points;   ///< sources × 2: the offsets
  Matrix<Real> anchors;  ///< sources × 2
  /// A bound on an offset's size, and on its error in units of roundoff.
  double extent = 0;

  [[nodiscard]] Index size() const { return points.rows(); }
  /// Their offsets from another anchor. Those that have this anchor keep all their digits.
  [[nodiscard]] Matrix<Real> seen_from(const Complex<Real>& anchor) const;
};

/// The sources of a ring, for a valid method.
template <RealNumber Real>
Sources<Real> ring_sources(const Scene& scene, const Method& method, const Rung& rung,
                           Index ring = 0);

/// True if two sources of a valid method are the same point to 100 digits, so that A is singular.
/// The arcs of two sides cross, and round numbers may put a source of each on the crossing.
bool has_coinciding_sources(const Scene& scene, const Method& method);

/// The sources of all rings in the job's units, or none if the method is not valid.
std::vector<Point> source_points(const Scene& scene, const Method& method);

// The filaments (filaments.cpp).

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
  /// True if it is exactly at the centre of a circular cavity that holds no body.
  bool at_circle_centre = false;

  /// True for a line current or a point source at `z`.
  [[nodiscard]] bool is_point() const { return !is_far && !is_formula; }
};

/// One for each filament of the scene.
std::shared_ptr<const std::vector<FilamentPlace>> filament_places(const Scene& scene);

/// The z of each FilamentPlace, to the rung's precision; 0 for a filament that is not valid.
std::shared_ptr<const std::vector<geometry::BigPoint>> exact_filaments(const Scene& scene,
                                                                       const Rung& rung);

/// True if a filament lies exactly at this point, which is the origin or on an axis.
bool is_filament_at(const Scene& scene, const Filament& filament, Point z);

/// False if the cell is `invalid_filament`: the filament is on a wall or behind one.
bool is_valid_filament(const Bodies& bodies, const Options& options, const Filament& filament);

/// The indices of the valid filaments.
std::vector<Index> valid_filaments(const Scene& scene);

/// The indices of the loads whose filament is valid.
std::vector<Index> valid_loads(const Scene& scene);

/// The precision of a rung's curves and filaments. All limb rungs share one.
inline long geometry_bits(const Rung& rung) { return std::max(256L, rung.bits() + 32); }

}  // namespace mfsweep::model
