#include "geometry/placement/exact_side.hpp"

#include <cmath>
#include <numbers>

namespace mfsweep::geometry {
namespace {

BigPoint own_chord(const Polygon& polygon, Index side) {
  return BigPoint(polygon.corner(side + 1)) - BigPoint(polygon.corner(side));
}

}  // namespace

ExactSide::ExactSide(const Boundary& boundary, Index side, double unit)
    : polygon_(boundary.polygon()),
      side_(side),
      bulge_phase_(BigPoint::from_turns(-polygon_->bulge(side), 360)) {
  const BigPoint rotation = BigPoint::from_degrees(boundary.angle());
  const auto in_scene = [&](Index j) {
    return (BigPoint(boundary.centre()) + rotation * BigPoint(polygon_->corner(j))) * Big(1 / unit);
  };
  start_ = in_scene(side);
  end_ = in_scene(side + 1);
  chord_ = rotation * own_chord(*polygon_, side) * Big(1 / unit);
}

Big ExactSide::inner_angle(bool at_end) const {
  const Index j = side_ + (at_end ? 1 : 0);
  const BigPoint turn = own_chord(*polygon_, j) * own_chord(*polygon_, j - 1).conjugate();
  const Big bulges = (Big(polygon_->bulge(j)) + polygon_->bulge(j - 1)) / 180;
  const Big angle = Big::pi() * (bulges + 1) - atan2(turn.y, turn.x);
  const double turns = (polygon_->inner_angle(j) - to_double(angle)) / (2 * std::numbers::pi);
  return angle + Big::pi() * (2 * std::round(turns));
}

ExactSide::Place ExactSide::at(bool from_end, const Big& tau, const Big& delta) const {
  BigPoint e = bulge_phase_ * exp(tau);
  if (delta != Big(0)) e = e * BigPoint::from_turns(delta, Big::pi() * 2);
  const BigPoint one_plus_e(e.x + 1, e.y);
  const BigPoint to_end = chord_ / one_plus_e;
  const BigPoint from_start = to_end * e;
  return {from_end ? to_end * Big(-1) : from_start, from_start / one_plus_e};
}

Big graded_parameter(Index q, double shift, Index count, Index sources, double grading) {
  const Big u = (Big(static_cast<double>(q)) + shift) * 2 / static_cast<double>(count) - 1;
  const Big size = sqrt(Big(static_cast<double>(sources)) / 2) * grading;
  return size * (Big(1) - sqrt(Big(1) - abs(u))) * (u > Big(0) ? 1 : -1);
}

}  // namespace mfsweep::geometry
