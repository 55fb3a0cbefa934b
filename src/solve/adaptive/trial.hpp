#pragma once

#include <optional>
#include <vector>

#include "solve/adaptive/expansion.hpp"
#include "solve/adaptive/source_plan.hpp"
#include "solve/system/cost.hpp"

// One step of an adaptive solve: least squares on the points of a plan, and a look at the result.
// Each row is weighted so that its residual is a potential, in the job's units.
namespace mfsweep::solve {

/// The points of a plan, for each segment.
struct PlannedPoints {
  PlannedPoints(const Planner& planner, const SourcePlan& plan);

  /// To solve and check them for one load.
  [[nodiscard]] Cost cost(const Scene& scene, const Rung& rung) const;

  std::vector<std::vector<std::vector<Point>>> sources;  ///< the parameters of each ring's
  std::vector<std::vector<Planner::Site>> collocation;
  Index rows = 0;
  Index columns = 0;
};

/// What one load's solution shows by itself.
struct Review {
  Magnitude size;           ///< the largest scattered field or datum
  Magnitude residual;       ///< the largest between the collocation points
  Magnitude mean_residual;  ///< their root mean square
  /// The rounding of the geometry and the wavenumbers, as noise in each row. Two trials share it.
  Magnitude shared_rounding;
  /// The errors of the field that the data's own errors cause: by rounding, and by the limit on the
  /// nodes of a cavity's wall density.
  Magnitude data_rounding;
  Magnitude data_error;
  Magnitude noise;  ///< about what rounding adds to the residual
  std::vector<Residual> residuals;
};

/// The field at some points of one region, on a wall or off it.
struct FieldSample {
  Index region = 0;
  std::optional<model::Piece> piece;  ///< as in Expansion::field
  Matrix<Big> points;
  Matrix<Complex<Big>> values;  ///< loads × points
};

struct Trial {
  std::shared_ptr<const Expansion> expansion;  ///< null if the matrix is singular
  std::vector<Review> reviews;                 ///< one for each load
  std::vector<FieldSample> samples;
  /// The largest field at the samples that noise of level 1 in the rows gives. It is large near a
  /// resonance, and at a high contrast.
  Magnitude gain;
};

Trial solve_trial(const Scene& scene, const Planner& planner, const SourcePlan& plan,
                  const PlannedPoints& points, const Rung& rung, std::vector<Index> filaments);

/// For each load that both have, the largest difference of another expansion from a trial's
/// samples. The others get infinity.
std::vector<Magnitude> differences(const Scene& scene, const Trial& trial, const Expansion& other);

}  // namespace mfsweep::solve
