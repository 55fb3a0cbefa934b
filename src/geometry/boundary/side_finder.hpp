#pragma once

#include <cstddef>
#include <memory>

#include "geometry/boundary/boundary.hpp"
#include "geometry/curve/arc_tree.hpp"

namespace mfsweep::geometry {

/// The side of a circle on which a point at `ratio` times its radius lies.
BoundarySide circle_side(double ratio);

/// Tells where each of many points lies beside a curve, reusing one ArcTree.
class SideFinder {
 public:
  explicit SideFinder(const Curve& shape)
      : shape_(shape), radius_bound_(radius_bound(shape.modes())) {}

  BoundarySide operator()(Point z);
  /// The t of the curve's point nearest to z.
  double nearest_parameter(Point z);

 private:
  ArcTree& tree();

  const Curve& shape_;
  double radius_bound_;
  std::size_t asked_ = 0;
  std::unique_ptr<ArcTree> tree_;
};

}  // namespace mfsweep::geometry
