#include "outline/read/listed_points.hpp"

#include <algorithm>

#include "outline/fit/polygon_path.hpp"

namespace mfsweep::outline {

std::vector<Point> positions(PointSpan points) {
  std::vector<Point> z;
  z.reserve(points.size());
  for (const ListedPoint& point : points) z.push_back(point.z);
  return z;
}

double extent_of(PointSpan points) { return Box::around(positions(points)).diagonal(); }

std::size_t longest_step_end(PointSpan points) {
  std::size_t end = 0;
  double longest = -1;
  for (std::size_t i = 1; i < points.size(); ++i) {
    if (const double step = distance_between(points[i - 1], points[i]); step > longest) {
      longest = step;
      end = i;
    }
  }
  return end;
}

double longest_step(PointSpan points) {
  const std::size_t end = longest_step_end(points);
  return end == 0 ? 0 : distance_between(points[end - 1], points[end]);
}

bool first_point_is_outlier(PointSpan points) {
  const PointSpan rest = points.subspan(1);
  const double nearer =
      std::min(distance_between(points[0], rest.front()), distance_between(points[0], rest.back()));
  return nearer > 3 * std::max(longest_step(rest), closing_step(rest));
}

std::size_t return_to_start(PointSpan points, double merge_distance, double spur) {
  // A small loop is a spur, unless a gap in the file or a long step follows point i. It is then a
  // closed curve of its own.
  const auto is_spur = [&](PointSpan loop, std::size_t i) {
    if (extent_of(loop) > spur || points[i + 1].after_gap) return false;
    const double others =
        std::max(longest_step(points.first(i + 1)), longest_step(points.subspan(i + 1)));
    return distance_between(points[i], points[i + 1]) <= 3 * others;
  };
  int spurs_left = 8;
  std::size_t left_at = 0;
  for (std::size_t i = 1; i + 1 < points.size(); ++i) {
    if (distance_between(points[i], points[0]) > merge_distance) continue;
    if (i > left_at + 1 &&
        (spurs_left-- == 0 || !is_spur(points.subspan(left_at, i - left_at), i))) {
      return is_spur(points.subspan(i), i) ? 0 : i;
    }
    left_at = i;
  }
  return 0;
}

}  // namespace mfsweep::outline
