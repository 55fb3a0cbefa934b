#include "geometry/boundary/side_tree.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

#include "geometry/curve/arc_tree.hpp"

namespace mfsweep::geometry {

SideTree::SideTree(std::vector<CircularArc> sides)
    : sides_(std::move(sides)), boxes_(2 * sides_.size() - 1) {
  fill_boxes(root());
}

Box SideTree::fill_boxes(const Run& run) {
  return boxes_[run.node] =
             run.is_one_side() ? sides_[run.first].box()
                               : fill_boxes(run.first_half()).joined(fill_boxes(run.second_half()));
}

double SideTree::diameter() const {
  double best = box().longer_side();
  search_farthest(root(), root(), best);
  return best;
}

void SideTree::search_farthest(const Run& a, const Run& b, double& best) const {
  if (a.first >= b.last) return;  // such pairs also come up in the other order
  const Point up = boxes_[a.node].high - boxes_[b.node].low;
  const Point down = boxes_[b.node].high - boxes_[a.node].low;
  if (magnitude({std::max(up.real(), down.real()), std::max(up.imag(), down.imag())}) <= best)
    return;
  if (a.is_one_side() && b.is_one_side()) {
    best = std::max(best, farthest_distance(sides_[a.first], sides_[b.first]));
  } else if (a.last - a.first >= b.last - b.first) {
    search_farthest(a.first_half(), b, best);
    search_farthest(a.second_half(), b, best);
  } else {
    search_farthest(a, b.second_half(), best);
    search_farthest(a, b.first_half(), best);
  }
}

SideTree::Nearest SideTree::nearest(Point z, double within) const {
  Nearest best{.distance = within};
  search_nearest(root(), z, best);
  return best;
}

void SideTree::search_nearest(const Run& run, Point z, Nearest& best) const {
  const auto gap = [&](const Run& part) { return magnitude(boxes_[part.node].clamp(z) - z); };
  if (gap(run) >= best.distance) return;
  if (run.is_one_side()) {
    const double s = sides_[run.first].nearest(z);
    const double distance = magnitude(z - sides_[run.first].at(s));
    if (distance < best.distance) best = {run.first, s, distance};
    return;
  }
  Run near = run.first_half();
  Run far = run.second_half();
  if (gap(far) < gap(near)) std::swap(near, far);
  search_nearest(near, z, best);
  search_nearest(far, z, best);
}

bool SideTree::encloses(Point z) const {
  return box().holds(z) && std::abs(angle_seen_from(root(), z)) > std::numbers::pi;
}

double SideTree::angle_seen_from(const Run& run, Point z) const {
  if (run.is_one_side()) return sides_[run.first].angle_seen_from(z);
  // Seen from outside its box, a run takes up less than half a turn, so its ends give the angle.
  if (!boxes_[run.node].holds(z))
    return std::arg((sides_[run.last - 1].to() - z) * std::conj(sides_[run.first].from() - z));
  return angle_seen_from(run.first_half(), z) + angle_seen_from(run.second_half(), z);
}

}  // namespace mfsweep::geometry
