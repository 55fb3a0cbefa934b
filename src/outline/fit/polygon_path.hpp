#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "mfsweep/geometry/curve.hpp"

namespace mfsweep::outline {

/// The smallest upright rectangle around some points.
struct Box {
  Point low;
  Point high;

  static Box around(std::span<const Point> points);
  [[nodiscard]] Point centre() const { return low + (high - low) / 2.0; }
  [[nodiscard]] double diagonal() const { return std::abs(high - low); }
};

/// The largest distance between two points, at most 0.03% short.
double diameter_of_points(std::span<const Point> points);

/// Positive if the closed polygon runs counter-clockwise.
double polygon_area(std::span<const Point> points);

/// The angle, from −π to π, by which the way from a over b to c turns left.
double turn_at(Point a, Point b, Point c);

/// Reorders the points counter-clockwise, starting at the one with the largest (x, y), so that no
/// result depends on how the file listed them.
std::vector<Point> in_standard_order(std::span<const Point> listed);

/// A closed polygon, with a bounding-box tree over its edges. Edge i runs from vertex i to the
/// next. The squares of its lengths must not overflow or underflow.
class PolygonPath {
 public:
  explicit PolygonPath(std::vector<Point> vertices);

  [[nodiscard]] const std::vector<Point>& vertices() const { return vertices_; }
  [[nodiscard]] double length() const { return arc_.back(); }

  struct PointAndTangent {
    Point z;
    Point tangent;  ///< of length 1
  };
  /// The point at an arc length, which may be of any size and sign.
  [[nodiscard]] PointAndTangent at(double arc) const;

  [[nodiscard]] Point centroid() const;
  /// The distance from the polygon: positive inside, negative outside.
  [[nodiscard]] double signed_distance(Point z) const;
  /// The centre of the largest inscribed circle, or of the largest with its centre at y = `height`.
  /// It finds the radius to `accuracy`.
  [[nodiscard]] Point inscribed_circle_centre(double accuracy,
                                              std::optional<double> height = {}) const;
  /// The arc length of the outermost crossing of the positive x axis. The origin must be inside.
  [[nodiscard]] double outermost_crossing() const;

  /// The largest distance of any of `points` from the polygon. It returns early with the first
  /// distance over `stop_above`. It is fast if the points follow the polygon in order.
  [[nodiscard]] double max_distance(std::span<const Point> points, double stop_above) const;

  /// The indices of two edges.
  using EdgePair = std::pair<std::size_t, std::size_t>;
  /// Finds two edges that cross or touch. Loops of a length up to `negligible` do not count.
  [[nodiscard]] std::optional<EdgePair> self_intersection(double negligible) const;

  struct Intersection {
    EdgePair edges;  ///< the lower index first
    Point z;
    double loop;  ///< the arc length from z on the first edge to z on the second
  };
  /// The first `max_count` of the places where edges cross or touch.
  [[nodiscard]] std::vector<Intersection> self_intersections(double negligible,
                                                             std::size_t max_count) const;

 private:
  /// Edges `begin` to `end` − 1. Its halves are the nodes 2 id and 2 id + 1.
  struct Node {
    std::size_t id;
    std::size_t begin;
    std::size_t end;

    [[nodiscard]] bool is_leaf() const { return end - begin <= 8; }
    [[nodiscard]] Node first() const { return {2 * id, begin, (begin + end) / 2}; }
    [[nodiscard]] Node second() const { return {2 * id + 1, (begin + end) / 2, end}; }
  };
  struct NearestEdge {
    std::size_t edge;
    double squared_distance;
  };

  [[nodiscard]] Node root() const { return {1, 0, vertices_.size()}; }
  [[nodiscard]] std::size_t next(std::size_t i) const {
    return i + 1 < vertices_.size() ? i + 1 : 0;
  }
  [[nodiscard]] NearestEdge distance_to_edge(std::size_t edge, Point z) const;
  Box build_boxes(Node node);
  void find_nearest(Node node, Point z, NearestEdge& best) const;
  [[nodiscard]] int crossings_right_of(Node node, Point z) const;
  [[nodiscard]] std::optional<Point> meeting_point(std::size_t i, std::size_t j,
                                                   double touch) const;
  void find_intersections(Node a, Node b, double negligible, std::size_t max_count,
                          std::vector<Intersection>& found) const;

  std::vector<Point> vertices_;
  std::vector<double> arc_;
  std::vector<Box> boxes_;
};

struct SimplePolygon {
  std::vector<Point> kept;
  std::vector<Point> cut{};
  Point farthest{};  ///< the point of `cut` that is farthest from the polygon `kept`
  double reach = 0;  ///< its distance, over the diameter
};

/// Wherever a closed polygon crosses or touches itself, cuts off the shorter of the two loops.
/// Returns nothing if that changes the area by a tenth, or if there are too many intersections.
std::optional<SimplePolygon> remove_loops(std::span<const Point> points);

/// The arc lengths of the points z(2πj/count), j = 0 … count − 1, where z is the exterior conformal
/// map of a counter-clockwise outline of diameter 1. These points divide the outline into parts of
/// equal equilibrium charge. The arc lengths rise from about 0, and the points are meant to be
/// within `accuracy`.
std::vector<double> conformal_arc_lengths(const PolygonPath& outline, std::size_t count,
                                          double accuracy);

}  // namespace mfsweep::outline
