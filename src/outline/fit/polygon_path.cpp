#include "outline/fit/polygon_path.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <queue>

#include "geometry/curve/arc_tree.hpp"

namespace mfsweep::outline {
namespace {

Box joined_boxes(const Box& a, const Box& b) {
  return {{std::min(a.low.real(), b.low.real()), std::min(a.low.imag(), b.low.imag())},
          {std::max(a.high.real(), b.high.real()), std::max(a.high.imag(), b.high.imag())}};
}

double squared_box_gap(const Box& a, const Box& b) {
  const double x = std::max({a.low.real() - b.high.real(), b.low.real() - a.high.real(), 0.0});
  const double y = std::max({a.low.imag() - b.high.imag(), b.low.imag() - a.high.imag(), 0.0});
  return x * x + y * y;
}

/// The x at which an edge passes the height y, if it does.
std::optional<double> edge_at_height(Point a, Point b, double y) {
  if ((a.imag() > y) == (b.imag() > y)) return std::nullopt;
  return a.real() + (y - a.imag()) / (b.imag() - a.imag()) * (b.real() - a.real());
}

}  // namespace

Box Box::around(std::span<const Point> points) {
  Box box{points[0], points[0]};
  for (const Point z : points) box = joined_boxes(box, {z, z});
  return box;
}

double diameter_of_points(std::span<const Point> points) {
  constexpr int directions = 64;
  double diameter = 0;
  for (int i = 0; i < directions; ++i) {
    const Point along = std::polar(1.0, std::numbers::pi * i / directions);
    const auto [a, b] =
        std::ranges::minmax(points, {}, [&](Point z) { return geometry::dot(z, along); });
    diameter = std::max(diameter, std::abs(b - a));
  }
  return diameter;
}

double polygon_area(std::span<const Point> points) {
  double twice = 0;
  for (std::size_t i = 2; i < points.size(); ++i) {
    twice += geometry::cross(points[i - 1] - points[0], points[i] - points[0]);
  }
  return twice / 2;
}

double turn_at(Point a, Point b, Point c) {
  return std::atan2(geometry::cross(b - a, c - b), geometry::dot(b - a, c - b));
}

std::vector<Point> in_standard_order(std::span<const Point> listed) {
  std::vector<Point> points(listed.begin(), listed.end());
  if (polygon_area(points) < 0) std::ranges::reverse(points);
  const auto x_then_y = [](Point z) { return std::pair(z.real(), z.imag()); };
  std::rotate(points.begin(), std::ranges::max_element(points, {}, x_then_y), points.end());
  return points;
}

PolygonPath::PolygonPath(std::vector<Point> vertices)
    : vertices_(std::move(vertices)), arc_(vertices_.size() + 1), boxes_(vertices_.size() / 2 + 2) {
  for (std::size_t i = 0; i < vertices_.size(); ++i) {
    arc_[i + 1] = arc_[i] + geometry::magnitude(vertices_[next(i)] - vertices_[i]);
  }
  build_boxes(root());
}

Box PolygonPath::build_boxes(Node node) {
  if (!node.is_leaf()) {
    return boxes_[node.id] = joined_boxes(build_boxes(node.first()), build_boxes(node.second()));
  }
  const Point last = vertices_[next(node.end - 1)];
  const auto starts = std::span(vertices_).subspan(node.begin, node.end - node.begin);
  return boxes_[node.id] = joined_boxes(Box::around(starts), {last, last});
}

PolygonPath::PointAndTangent PolygonPath::at(double arc) const {
  arc -= length() * std::floor(arc / length());
  if (!(arc >= 0 && arc < length())) arc = 0;
  const std::size_t edge = std::ranges::upper_bound(arc_, arc) - arc_.begin() - 1;
  const Point tangent = (vertices_[next(edge)] - vertices_[edge]) / (arc_[edge + 1] - arc_[edge]);
  return {vertices_[edge] + tangent * (arc - arc_[edge]), tangent};
}

Point PolygonPath::centroid() const {
  Point moment;
  for (std::size_t i = 0; i < vertices_.size(); ++i) {
    moment +=
        (vertices_[i] + vertices_[next(i)]) * geometry::cross(vertices_[i], vertices_[next(i)]);
  }
  return moment / (6 * polygon_area(vertices_));
}

PolygonPath::NearestEdge PolygonPath::distance_to_edge(std::size_t edge, Point z) const {
  const Point along = vertices_[next(edge)] - vertices_[edge];
  Point away = z - vertices_[edge];
  if (const double ahead = geometry::dot(away, along); ahead > 0) {
    away -= along * std::min(ahead / geometry::dot(along, along), 1.0);
  }
  return {edge, geometry::dot(away, away)};
}

void PolygonPath::find_nearest(Node node, Point z, NearestEdge& best) const {
  if (node.is_leaf()) {
    for (std::size_t edge = node.begin; edge < node.end; ++edge) {
      const NearestEdge here = distance_to_edge(edge, z);
      if (here.squared_distance < best.squared_distance) best = here;
    }
    return;
  }
  const auto gap = [&](Node half) { return squared_box_gap(boxes_[half.id], {z, z}); };
  std::array halves{node.first(), node.second()};
  if (gap(halves[1]) < gap(halves[0])) std::swap(halves[0], halves[1]);
  for (const Node half : halves) {
    if (gap(half) < best.squared_distance) find_nearest(half, z, best);
  }
}

int PolygonPath::crossings_right_of(Node node, Point z) const {
  const auto& [low, high] = boxes_[node.id];
  if (z.imag() < low.imag() || z.imag() > high.imag() || z.real() > high.real()) return 0;
  if (!node.is_leaf()) {
    return crossings_right_of(node.first(), z) + crossings_right_of(node.second(), z);
  }
  int count = 0;
  for (std::size_t i = node.begin; i < node.end; ++i) {
    count += edge_at_height(vertices_[i], vertices_[next(i)], z.imag()) > z.real();
  }
  return count;
}

double PolygonPath::signed_distance(Point z) const {
  NearestEdge best = distance_to_edge(0, z);
  find_nearest(root(), z, best);
  return std::sqrt(best.squared_distance) * (crossings_right_of(root(), z) % 2 == 1 ? 1 : -1);
}

Point PolygonPath::inscribed_circle_centre(double accuracy, std::optional<double> height) const {
  // Branch and bound: quarter the most promising square until none can beat the best centre.
  struct Square {
    Point centre;
    double half;
    double depth;
    [[nodiscard]] double bound() const { return depth + half * std::numbers::sqrt2; }
    bool operator<(const Square& other) const { return bound() < other.bound(); }
  };
  constexpr int max_splits = 20'000;
  const Box& box = boxes_[root().id];
  const Point middle(box.centre().real(), height.value_or(box.centre().imag()));
  const std::vector<Point> directions =
      height ? std::vector<Point>{-1, 1} : std::vector<Point>{{1, 1}, {-1, 1}, {-1, -1}, {1, -1}};
  Square best{middle, box.diagonal() / 2, signed_distance(middle)};
  std::priority_queue<Square> squares;
  squares.push(best);
  for (int i = 0; i < max_splits && squares.top().bound() > best.depth + accuracy; ++i) {
    const Square whole = squares.top();
    squares.pop();
    for (const Point direction : directions) {
      const Point centre = whole.centre + direction * (whole.half / 2);
      const Square quarter{centre, whole.half / 2, signed_distance(centre)};
      if (quarter.depth > best.depth) best = quarter;
      squares.push(quarter);
    }
  }
  return best.centre;
}

double PolygonPath::outermost_crossing() const {
  // A tip that misses the axis by a rounding error still counts.
  const double touch = 1e-12 * length();
  double outermost = 0;
  double arc = 0;
  for (std::size_t i = 0; i < vertices_.size(); ++i) {
    const Point a = vertices_[i];
    const auto x = std::abs(a.imag()) < touch ? a.real() : edge_at_height(a, vertices_[next(i)], 0);
    if (!x || *x <= outermost) continue;
    outermost = *x;
    arc = arc_[i] + geometry::magnitude(*x - a);
  }
  return arc;
}

double PolygonPath::max_distance(std::span<const Point> points, double stop_above) const {
  double largest = 0;  // squared
  std::size_t edge = 0;
  for (const Point z : points) {
    NearestEdge best = distance_to_edge(edge, z);
    while (best.squared_distance > largest) {
      const NearestEdge ahead = distance_to_edge(next(best.edge), z);
      if (!(ahead.squared_distance < best.squared_distance)) break;
      best = ahead;
    }
    if (best.squared_distance > largest) find_nearest(root(), z, best);
    edge = best.edge;
    largest = std::max(largest, best.squared_distance);
    if (largest > stop_above * stop_above) break;
  }
  return std::sqrt(largest);
}

std::optional<PolygonPath::EdgePair> PolygonPath::self_intersection(double negligible) const {
  const std::vector<Intersection> found = self_intersections(negligible, 1);
  return found.empty() ? std::nullopt : std::optional(found[0].edges);
}

std::vector<PolygonPath::Intersection> PolygonPath::self_intersections(
    double negligible, std::size_t max_count) const {
  std::vector<Intersection> found;
  find_intersections(root(), root(), negligible, max_count, found);
  return found;
}

std::optional<Point> PolygonPath::meeting_point(std::size_t i, std::size_t j, double touch) const {
  if (next(j) != i && distance_to_edge(j, vertices_[i]).squared_distance <= touch)
    return vertices_[i];
  if (next(i) != j && distance_to_edge(i, vertices_[j]).squared_distance <= touch)
    return vertices_[j];
  const auto crossing = [&](std::size_t line, std::size_t edge) -> std::optional<Point> {
    const Point along = vertices_[next(line)] - vertices_[line];
    const double from = geometry::cross(along, vertices_[edge] - vertices_[line]);
    const double to = geometry::cross(along, vertices_[next(edge)] - vertices_[line]);
    if (from * to >= 0 || std::max(from * from, to * to) <= touch * geometry::dot(along, along)) {
      return std::nullopt;
    }
    return vertices_[edge] + from / (from - to) * (vertices_[next(edge)] - vertices_[edge]);
  };
  return crossing(i, j) ? crossing(j, i) : std::nullopt;
}

void PolygonPath::find_intersections(Node a, Node b, double negligible, std::size_t max_count,
                                     std::vector<Intersection>& found) const {
  const double touch = std::pow(1e-14 * length(), 2);
  if (found.size() >= max_count || b.end <= a.begin || arc_[b.end] - arc_[a.begin] <= negligible ||
      squared_box_gap(boxes_[a.id], boxes_[b.id]) > touch) {
    return;
  }
  if (!a.is_leaf() && (b.is_leaf() || a.end - a.begin >= b.end - b.begin)) {
    for (const Node half : {a.first(), a.second()})
      find_intersections(half, b, negligible, max_count, found);
    return;
  }
  if (!b.is_leaf()) {
    for (const Node half : {b.first(), b.second()})
      find_intersections(a, half, negligible, max_count, found);
    return;
  }
  for (std::size_t i = a.begin; i < a.end; ++i) {
    for (std::size_t j = std::max(b.begin, i + 1); j < b.end && found.size() < max_count; ++j) {
      if (std::min(arc_[j + 1] - arc_[i], length() - arc_[j] + arc_[i + 1]) <= negligible) continue;
      const std::optional<Point> z = meeting_point(i, j, touch);
      if (!z) continue;
      const auto arc_on = [&](std::size_t edge) {
        return arc_[edge] + geometry::magnitude(*z - vertices_[edge]);
      };
      found.push_back({{i, j}, *z, arc_on(j) - arc_on(i)});
    }
  }
}

}  // namespace mfsweep::outline
