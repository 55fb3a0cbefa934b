#include "geometry/boundary/boundary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <mutex>
#include <numbers>
#include <optional>
#include <utility>

#include "geometry/boundary/side_finder.hpp"
#include "geometry/boundary/side_tree.hpp"
#include "geometry/placement/placement.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::geometry {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

bool is_finite_point(Point z) { return std::isfinite(z.real()) && std::isfinite(z.imag()); }

/// The number of equally spaced t that resolve a curve.
int sample_count(const Curve& shape) {
  return std::max(256, 16 * std::max(-shape.modes().front().k, shape.modes().back().k));
}

/// No point of a curve is farther than this from the chord between two neighbouring samples.
double sample_error(const Curve& shape) {
  const double step = full_turn / sample_count(shape);
  return step * step / 8 * radius_bound(velocity_modes(velocity_modes(shape.modes())));
}

/// The largest value of Re(z(t) conj(direction)), by Newton's method from the first best sample.
double farthest_along(const Curve& shape, Point direction) {
  const auto along = [&](double t, int order) {
    return (shape.at(t, order) * std::conj(direction)).real();
  };
  const int samples = sample_count(shape);
  const double error = sample_error(shape);
  const double rounding = 1e-11 * radius_bound(shape.modes());
  int best = 0;
  double farthest = along(0, 0);
  // Bisects the samples between a and b, unless none of them can be the best.
  const auto search = [&](const auto& self, int a, int b, double at_a, double at_b) -> void {
    if (b - a < 2 || std::max(at_a, at_b) + error * (b - a) * (b - a) + rounding < farthest) return;
    const int j = (a + b) / 2;
    const double value = along(full_turn * j / samples, 0);
    if (value > farthest || (value == farthest && j < best)) {
      best = j;
      farthest = value;
    }
    if (at_a >= at_b) self(self, a, j, at_a, value);
    self(self, j, b, value, at_b);
    if (at_a < at_b) self(self, a, j, at_a, value);
  };
  search(search, 0, samples, farthest, farthest);
  double t = full_turn * best / samples;
  for (int step = 0; step < 8; ++step) {
    t -= along(t, 1) / along(t, 2);
    farthest = std::fmax(farthest, along(t, 0));
  }
  return farthest;
}

}  // namespace

struct Boundary::Extent {
  std::optional<SideTree> sides;
  // A curve's boxes are found when they are first asked for.
  std::once_flag has_boxes;
  Box box;
  Box outer_box;
};

Boundary::Boundary(std::variant<Curve, Polygon> path, Point centre, double angle)
    : path_(std::make_shared<const std::variant<Curve, Polygon>>(std::move(path))),
      centre_(centre),
      angle_(angle),
      rotation_(ray_direction(angle)),
      extent_(std::make_shared<Extent>()) {
  if (!std::isfinite(angle)) throw InputError(fmt::format("angle must be finite, not {}", angle));
  if (!(std::abs(centre.real()) <= 1e100 && std::abs(centre.imag()) <= 1e100)) {
    throw InputError(fmt::format("x and y must be from -1e100 to 1e100, not {} and {}",
                                 centre.real(), centre.imag()));
  }
  if (curve() != nullptr) {
    diameter_ = curve()->diameter();
    return;
  }
  extent_->sides.emplace(polygon()->arcs(centre_, rotation_));
  diameter_ = SideTree(polygon()->arcs(-polygon()->corner(0))).diameter();
}

const SideTree* Boundary::sides() const { return extent_->sides ? &*extent_->sides : nullptr; }

Point Boundary::at(double t, int order) const {
  if (curve() != nullptr)
    return order == 0 ? to_scene(curve()->at(t)) : rotation_ * curve()->at(t, order);
  if (!std::isfinite(t)) return {std::nan(""), std::nan("")};
  const auto count = static_cast<double>(side_count());
  const double turns = t / full_turn;
  double place = (turns - std::floor(turns)) * count;
  // A t that was computed for a corner gives that corner, on the side that starts there.
  if (std::abs(place - std::round(place)) <= 4 * std::numeric_limits<double>::epsilon() * place)
    place = std::round(place);
  const double side = std::floor(place);
  return (*sides())[static_cast<Index>(side) % side_count()].at(place - side, order) *
         std::pow(count / full_turn, order);
}

double Boundary::area() const {
  if (polygon() != nullptr) return polygon()->area();
  double sum = 0;
  for (const auto& [k, c] : curve()->modes()) sum += k * std::norm(c);
  return std::numbers::pi * sum;
}

const Boundary::Extent& Boundary::extent() const {
  std::call_once(extent_->has_boxes, [&] {
    double margin = boundary_thickness * diameter_;
    if (curve() != nullptr) {
      const auto reach = [&](Point axis) {
        return farthest_along(*curve(), axis * std::conj(rotation_));
      };
      extent_->box = {centre_ - Point(reach(-1), reach({0, -1})),
                      centre_ + Point(reach(1), reach({0, 1}))};
      margin += sample_error(*curve());
    } else {
      extent_->box = sides()->box();
    }
    extent_->outer_box = extent_->box.widened(2 * margin);
  });
  return *extent_;
}

const Box& Boundary::box() const { return extent().box; }

const Box& Boundary::outer_box() const { return extent().outer_box; }

std::vector<BoundarySide> Boundary::sides_of(std::span<const Point> points) const {
  std::vector<BoundarySide> found(points.size(), BoundarySide::outside);
  std::optional<SideFinder> finder;
  if (curve() != nullptr) finder.emplace(*curve());
  const double margin = boundary_thickness * diameter_;
  for (std::size_t p = 0; p < points.size(); ++p) {
    const Point z = points[p];
    if (finder) {
      if (const Point own = to_own(z); is_finite_point(own)) found[p] = (*finder)(own);
    } else if (is_finite_point(z) && sides()->nearest(z, margin).distance < margin) {
      found[p] = BoundarySide::on;
    } else if (sides()->encloses(z)) {
      found[p] = BoundarySide::inside;
    }
  }
  return found;
}

std::vector<BoundaryPoint> Boundary::nearest(std::span<const Point> points) const {
  std::vector<BoundaryPoint> found(points.size(), {0, std::numeric_limits<double>::infinity()});
  std::optional<SideFinder> finder;
  if (curve() != nullptr) finder.emplace(*curve());
  for (std::size_t p = 0; p < points.size(); ++p) {
    const Point z = points[p];
    const Point own = to_own(z);
    if (!is_finite_point(own)) continue;
    if (finder) {
      const double t = finder->nearest_parameter(own);
      found[p] = {t, std::abs(own - curve()->at(t))};
      continue;
    }
    // From farther than 1e8 diameters, doubles could not tell the boundary's points apart.
    const Point start = (*sides())[0].from();
    const double excess = std::abs(z - start) / 1e8;
    const auto [side, s, distance] =
        sides()->nearest(excess > diameter_ ? start + (z - start) / excess * diameter_ : z);
    found[p] = {full_turn * (static_cast<double>(side) + s) / static_cast<double>(side_count()),
                excess > diameter_ ? std::abs(z - (*sides())[side].at(s)) : distance};
  }
  return found;
}

std::vector<Point> Boundary::polyline(Index count) const {
  std::vector<Point> points;
  const auto add = [&](const auto& path, double pieces) {
    const auto steps = static_cast<Index>(std::max(1.0, std::ceil(pieces)));
    for (Index i = 0; i < steps; ++i)
      points.push_back(path(static_cast<double>(i) / static_cast<double>(steps)));
  };
  if (curve() != nullptr) {
    add([&](double s) { return at(full_turn * s); }, static_cast<double>(count));
  } else {
    const SideTree& arcs = *sides();
    double perimeter = 0;
    for (Index j = 0; j < arcs.size(); ++j) perimeter += arcs[j].length();
    // A short arc that turns far needs more than its share.
    constexpr double most_turn = full_turn / 24;
    for (Index j = 0; j < arcs.size(); ++j) {
      add([&](double s) { return arcs[j].at(s); },
          arcs[j].length() * std::max(static_cast<double>(count) / perimeter,
                                      std::abs(arcs[j].curvature()) / most_turn));
    }
  }
  points.push_back(points.front());
  return points;
}

}  // namespace mfsweep::geometry
