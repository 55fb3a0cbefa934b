#pragma once

#include <span>
#include <vector>

#include "model/layout.hpp"
#include "solve/adaptive/trial.hpp"

// The points of a plan as a layout of the general model. Big must be at the rung's precision.
namespace mfsweep::solve {

/// The sites that lie on one piece, with what their rows' weights need.
struct PieceSites {
  Index segment = 0;
  std::vector<Planner::Site> sites;
  /// Where the data jump at the piece's corner, a site's distance from it over the radius of the
  /// zone that does not count, or 1 if that is less.
  std::vector<double> clearances;
  double corner_power = 1;
};

/// One for each piece of the scene, from the sites of each segment.
std::vector<PieceSites> by_piece(const Planner& planner, const SourcePlan& plan,
                                 const std::vector<std::vector<Planner::Site>>& sites);

const PieceSites& sites_on(const Scene& scene, const model::Piece& piece,
                           std::span<const PieceSites> all);

template <RealNumber Real>
model::SharedNodes<Real> nodes_on(const Scene& scene, const Rung& rung, const model::Piece& piece,
                                  std::span<const PieceSites> all);

/// The plan's sources, and rows at `sites`. No row is multiplied by its speed, since the caller
/// gives the rows weights of its own.
template <Scalar T>
model::Layout<T> planned_layout(const Scene& scene, const Planner& planner, const Method& method,
                                const Rung& rung, const PlannedPoints& points,
                                std::span<const PieceSites> sites);

/// Multiplies each of the first rows by its weight.
template <Scalar T>
void scale_rows(View<T> rows, std::span<const double> weights);

}  // namespace mfsweep::solve
