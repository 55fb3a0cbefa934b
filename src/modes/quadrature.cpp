#include "modes/quadrature.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "model/scene_geometry.hpp"

namespace mfsweep::modes {
namespace {

using Site = solve::Planner::Site;

constexpr int gauss_order = 16;

/// The nodes on [0, 1] and their weights, by Newton's method on Legendre's polynomial.
std::array<std::array<double, 2>, gauss_order> gauss_rule() {
  std::array<std::array<double, 2>, gauss_order> rule{};
  for (int i = 0; i < gauss_order; ++i) {
    double x = -std::cos(std::numbers::pi * (i + 0.75) / (gauss_order + 0.5));
    double slope = 0;
    for (int step = 0; step < 6; ++step) {
      double value = x;
      double before = 1;
      for (int n = 2; n <= gauss_order; ++n)
        before = std::exchange(value, ((2 * n - 1) * x * value - (n - 1) * before) / n);
      slope = gauss_order * (x * value - before) / (x * x - 1);
      x -= value / slope;
    }
    rule[i] = {(x + 1) / 2, 1 / ((1 - x * x) * slope * slope)};
  }
  return rule;
}

/// The ends of the panels. On a side, the first and the last three checks lie beyond the sources.
std::vector<double> panel_ends(const solve::Segment& segment, const std::vector<Site>& checks) {
  constexpr Index checks_per_panel = 10;
  const Index skipped = segment.is_closed() ? 0 : 3;
  const Index gaps = std::ssize(checks) - (segment.is_closed() ? 0 : 2 * skipped + 1);
  const Index panels = (gaps + checks_per_panel - 1) / checks_per_panel;
  std::vector<double> ends;
  if (!segment.is_closed()) ends.push_back(checks.front().s);
  for (Index p = 0; p < panels; ++p) ends.push_back(checks[skipped + gaps * p / panels].s);
  if (segment.is_closed()) {
    ends.push_back(ends.front() + 2 * std::numbers::pi);
  } else {
    ends.insert(ends.end(), {checks[skipped + gaps].s, checks.back().s});
  }
  return ends;
}

void add_if_inside(const Scene& scene, const InteriorRule& candidates, InteriorRule& rule) {
  const auto by_region = model::points_by_region(scene, candidates.points);
  for (const Index i : by_region.front()) {
    rule.points.push_back(candidates.points[i]);
    rule.areas.push_back(candidates.areas[i]);
  }
}

/// Three points for each wave that the wall can carry, from an additive recurrence that fills the
/// bounding box evenly.
InteriorRule spread_points(const Cavity& cavity, double wavenumber) {
  constexpr double plastic_number = 1.324717957244746;
  const geometry::Box& box = cavity.bodies().box();
  const Point size = box.high - box.low;
  const double box_area = size.real() * size.imag();
  const double count =
      std::ceil(std::min((40 + wavenumber * cavity.perimeter()) * box_area / cavity.area(), 1e6));
  InteriorRule rule;
  for (int j = 1; j <= count; ++j) {
    const double across = j / plastic_number;
    rule.points.push_back(box.low + Point(size.real() * std::fmod(across, 1),
                                          size.imag() * std::fmod(across / plastic_number, 1)));
    rule.areas.push_back(box_area / count);
  }
  return rule;
}

}  // namespace

std::vector<std::vector<Site>> wall_rule(const solve::Planner& planner,
                                         const solve::SourcePlan& plan) {
  static const auto gauss = gauss_rule();
  std::vector<std::vector<Site>> all(plan.size());
  for (Index i = 0; i < std::ssize(plan); ++i) {
    const solve::Segment& segment = planner.segments()[i];
    const std::vector<double> ends = panel_ends(segment, planner.sites(plan, i, true));
    for (std::size_t p = 1; p < ends.size(); ++p) {
      for (const auto& [node, weight] : gauss) {
        const double s = std::lerp(ends[p - 1], ends[p], node);
        all[i].push_back(
            {.s = s, .spacing = weight * (ends[p] - ends[p - 1]) * std::abs(segment.velocity(s))});
      }
    }
  }
  return all;
}

InteriorRule interior_rule(const Cavity& cavity, const Scene& scene, const solve::Planner& planner,
                           const std::vector<std::vector<Site>>& collocation) {
  constexpr std::size_t stride = 5;  // about three sources
  constexpr double corner_zone = 3;  // past this |τ|, a side sees only its corner
  const double wavenumber = scene.options().wavenumber;
  InteriorRule along_walls;
  for (std::size_t i = 0; i < collocation.size(); ++i) {
    const solve::Segment& segment = planner.segments()[i];
    for (std::size_t j = 0; j < collocation[i].size(); j += stride) {
      const Site& site = collocation[i][j];
      if (!segment.is_closed() && std::abs(site.s) > corner_zone) continue;
      const Point velocity = segment.velocity(site.s);
      const Point inward = Point(0, segment.wall() == 0 ? 1 : -1) * velocity / std::abs(velocity);
      const double distance = std::min(site.depth / 2, 1 / wavenumber);
      along_walls.points.push_back(segment.position(site.s) + distance * inward);
      along_walls.areas.push_back(3 * site.spacing * distance);
    }
  }
  InteriorRule rule;
  add_if_inside(scene, spread_points(cavity, wavenumber), rule);
  add_if_inside(scene, along_walls, rule);
  return rule;
}

}  // namespace mfsweep::modes
