#pragma once

#include <optional>
#include <span>
#include <vector>

#include "mfsweep/geometry/curve.hpp"

namespace mfsweep::outline {

/// How t runs along the boundary: equal steps hold equal equilibrium charge, or equal length.
enum class OutlineParameter { conformal, arclength };

struct FitOptions {
  double tolerance = 1e-3;   ///< over the diameter
  double corner_angle = 40;  ///< degrees
  /// The first of these that can meet the tolerance is used.
  std::vector<OutlineParameter> parameters{OutlineParameter::conformal};
  /// Points that the boundary must pass within the tolerance, though the spline leaves them out.
  std::vector<Point> spurs{};
};

/// A stretch between two of the points, before the shift.
struct Side {
  Point from;
  Point to;
};

/// Where the spline lies farthest from the polygon of the points.
struct Bulge {
  Side side;
  /// The spline's largest distance from that side, divided by the diameter.
  double height = 0;
  /// The largest `corner_angle` that makes both ends corners, and so straightens the side.
  int corner_angle = 0;
};

struct OutlineFit {
  Curve curve;
  OutlineParameter parameter = OutlineParameter::conformal;
  /// The tolerance that was met. It is above the requested one if that cannot be met.
  double tolerance = 0;
  double deviation = 0;                  ///< Hausdorff distance, over the diameter
  Point shift{};                         ///< added to the points
  std::vector<Point> corners{};          ///< before the shift
  std::vector<Point> outline{};          ///< the spline for a drawing, after the shift
  std::vector<Side> flat_sides{};        ///< kept straight, though an end is no corner
  std::optional<Side> ambiguous_side{};  ///< may be meant as straight, but is drawn as a curve
  /// This is set only if its height is over both 1% and the tolerance.
  std::optional<Bulge> bulge{};
};

/// Fits a Fourier curve to the vertices of a simple closed polygon (docs/outlines.md). The result
/// is the same, bit for bit, for any first point, direction and number of threads. Returns nothing
/// if even a tolerance of `max_tolerance` cannot be met.
std::optional<OutlineFit> fit_outline(std::span<const Point> points, const FitOptions& options);

/// A place where the spline crosses itself, though its points do not. It explains a failed fit.
std::optional<Point> spline_crossing(std::span<const Point> points, const FitOptions& options);

inline constexpr double max_tolerance = 0.5;

}  // namespace mfsweep::outline
