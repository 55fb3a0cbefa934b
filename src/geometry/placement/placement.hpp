#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "mfsweep/geometry/curve.hpp"
#include "mfsweep/geometry/layout.hpp"
#include "mfsweep/mfs/cell.hpp"

namespace mfsweep::geometry {

/// A point within this share of the diameter from the boundary is on it.
inline constexpr double boundary_thickness = 1e-12;

/// A shape's family of auxiliary curves, and the scale on which a job picks one.
struct AuxFamily {
  Problem problem = Problem::exterior;
  Placement placement = Placement::continuation;
  Scale scale = Scale::ratio;  ///< `rho`, `ratio` or `depth`
};

/// The scale of the family for a job's `aux_scale`. `spacings` and `critical` are multiples of a
/// depth, and so give `depth`.
constexpr Scale family_scale(Scale scale) { return std::min(scale, Scale::depth); }

/// One curve of a family.
struct AuxCurve {
  AuxFamily family;
  double size = 0;
};

/// The curve that a job's `aux` stands for. `critical_depth` is used only with `aux_critical`.
AuxCurve aux_curve_of(const Curve& shape, const Options& options, const Method& method,
                      double critical_depth);

/// The sources' radius over a circle's, at a depth. It is negative once they have passed the
/// centre.
double ring_ratio(double radius, Placement placement, double depth);

/// The size of the curve at a depth (NaN where its area is negative).
double aux_size(const Curve& shape, const AuxFamily& family, double depth);

/// The depth of the auxiliary curve of this size, or none if the cell is `invalid_aux`.
std::optional<double> aux_depth(const Curve& shape, const AuxFamily& family, double size);

/// The open interval of valid sizes that adjoins the boundary, or else the nearest one (a C shape
/// must shrink far to fit inside itself). `high` may be infinite. With none, `low` equals `high`.
struct AuxRange {
  double low = 0;
  double high = 0;
};
AuxRange valid_aux_range(const Curve& shape, const AuxFamily& family);

/// e^{iφ} for φ in degrees, exact at right angles.
Point ray_direction(double phi);

/// The t at which the ray at `phi` degrees crosses the boundary: its outermost crossing, or in a
/// cavity its innermost.
double ray_crossing(const Curve& shape, Problem problem, double phi);

/// The t of the boundary point nearest to z.
double nearest_parameter(const Curve& shape, Point z);

/// Whether z is on the filament's side of the boundary, or on the boundary.
bool in_field_region(const Curve& shape, Problem problem, Point z);

/// The indices of the points for which in_field_region holds. It is far faster than a call for
/// each.
std::vector<std::ptrdiff_t> field_region_indices(const Curve& shape, Problem problem,
                                                 std::span<const Point> points);

/// True if the filament is at infinity, and so stands for a uniform field or a plane wave.
inline bool is_far(const Filament& filament) { return std::isinf(filament.size); }

/// False if the cell is `invalid_filament`.
bool is_valid_filament(const Curve& shape, Problem problem, Scale scale, const Filament& filament);

/// The filament's position z_f, or nothing if it is at infinity or invalid.
std::optional<Point> filament_position(const Curve& shape, Problem problem, Scale scale,
                                       const Filament& filament);

}  // namespace mfsweep::geometry
