#include "solve/adaptive/segment.hpp"

#include <cmath>
#include <numbers>

namespace mfsweep::solve {

Segment::Segment(const Scene& scene, Index wall, Index side)
    : wall_(wall), side_(side), boundary_(scene.boundary(wall)) {
  if (const geometry::Polygon* polygon = boundary_.polygon()) {
    chord_ = boundary_.rotation() * (polygon->corner(side + 1) - polygon->corner(side));
    bulge_ = polygon->bulge(side) * std::numbers::pi / 180;
  }
}

double Segment::corner_angle(bool at_end, bool inside) const {
  const double angle = boundary_.polygon()->inner_angle(side_ + (at_end ? 1 : 0));
  return inside ? angle : 2 * std::numbers::pi - angle;
}

Point Segment::offset(Point s) const {
  if (is_closed()) return boundary_.rotation() * boundary_.curve()->at(s);
  const Point e = std::exp(s - Point(0, bulge_));
  return s.real() > 0 ? -chord_ / (1.0 + e) : chord_ * e / (1.0 + e);
}

Point Segment::position(Point s) const {
  if (is_closed()) return boundary_.centre() + offset(s);
  return boundary_.to_scene(boundary_.polygon()->corner(side_ + (s.real() > 0 ? 1 : 0))) +
         offset(s);
}

Point Segment::velocity(Point s) const {
  if (is_closed()) return boundary_.rotation() * boundary_.curve()->at(s, 1);
  const Point e = std::exp(s - Point(0, bulge_));
  return chord_ * (e / (1.0 + e)) / (1.0 + e);
}

double Segment::boundary_parameter(double s) const {
  if (is_closed()) return s;
  const double along = std::clamp(1 / (1 + std::exp(-s)), 1e-6, 1 - 1e-6);
  return 2 * std::numbers::pi * (static_cast<double>(side_) + along) /
         static_cast<double>(boundary_.side_count());
}

double Segment::distance(double a, double b) const {
  const double gap = std::abs(a - b);
  return is_closed() ? std::min(gap, std::abs(2 * std::numbers::pi - gap)) : gap;
}

std::vector<Point> Segment::preimages(std::span<const Point> points) const {
  std::vector<Point> all;
  if (is_closed()) {
    for (const auto [t, gap] : boundary_.nearest(points))
      all.emplace_back(t, std::log1p(gap / std::abs(velocity(t))));
    return all;
  }
  const Point start = boundary_.to_scene(boundary_.polygon()->corner(side_));
  for (const Point z : points) {
    const Point s = std::log((z - start) / (start + chord_ - z) * std::polar(1.0, bulge_));
    all.emplace_back(s.real(), std::abs(s.imag()));
  }
  return all;
}

std::vector<Segment> segments_of(const Scene& scene) {
  std::vector<Segment> segments;
  for (const model::Piece& piece : scene.pieces()) {
    if (!piece.is_second_half) segments.emplace_back(scene, piece.wall, piece.side);
  }
  return segments;
}

}  // namespace mfsweep::solve
