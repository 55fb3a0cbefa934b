#include "solve/adaptive/source_plan.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "model/conditions.hpp"
#include "solve/adaptive/narrow_peaks.hpp"

namespace mfsweep::solve {
namespace {

constexpr double exponent_at_tip = 3;
constexpr double least_reach = 3;
/// A residual within this many units of τ from the last source is the tip's.
constexpr double tip_zone = 3;
/// Doubles cannot place sources on a smooth wall at less than this depth.
constexpr double least_depth = 1e-12;

/// Points from `first` to `last` that divide the integral of a density into equal parts: one point
/// for each unit of it, and at least `least`. `shift` is a point's place in its part.
template <class Density>
std::vector<double> equidistributed(double first, double last, double shift, Index least,
                                    Density density) {
  std::vector<double> places{first};
  std::vector<double> integral{0};
  while (places.back() < last) {
    const double s = places.back();
    const double step = std::min({0.5 / density(s), (last - first) / 32, last - s});
    places.push_back(s + step < last ? s + step : last);
    integral.push_back(integral.back() + step * density(s + step / 2));
  }
  const auto count = std::max<Index>(least, std::lround(std::ceil(integral.back())));
  std::vector<double> points;
  for (Index j = 0, i = 1; j < count; ++j) {
    const double part =
        integral.back() * (static_cast<double>(j) + shift) / static_cast<double>(count);
    while (integral[i] < part) ++i;
    points.push_back(std::lerp(places[i - 1], places[i],
                               (part - integral[i - 1]) / (integral[i] - integral[i - 1])));
  }
  return points;
}

/// A Gaussian mean over `width` neighbours of each source's parameter. The sources converge as a
/// trapezoidal rule does only if their places are an analytic function of their index.
std::vector<Point> smoothed(std::span<const Point> sources, bool is_closed, double width) {
  const Index count = std::ssize(sources);
  // Past its ends, a closed wall repeats, and a side's sources go on at the same depth and spacing.
  const auto at = [&](Index l) {
    if (!is_closed) {
      const Index end = std::clamp<Index>(l, 0, count - 1);
      const Index last_gap = std::max<Index>(end, 1);
      return sources[end] +
             static_cast<double>(l - end) * (sources[last_gap] - sources[last_gap - 1]).real();
    }
    const Index within = (l % count + count) % count;
    return sources[within] +
           2 * std::numbers::pi * static_cast<double>(l - within) / static_cast<double>(count);
  };
  const Index reach = std::lround(9 * width);
  std::vector<double> weights;
  for (Index j = -reach; j <= reach; ++j)
    weights.push_back(std::exp(-std::pow(static_cast<double>(j) / width, 2) / 2));
  const double total = std::reduce(weights.begin(), weights.end());
  std::vector<Point> means;
  for (Index l = 0; l < count; ++l) {
    Point shift;
    for (Index j = -reach; j <= reach; ++j) shift += weights[j + reach] * (at(l + j) - sources[l]);
    means.push_back(sources[l] + shift / total);
  }
  return means;
}

/// π/α for a field in the angle α, and half that between a Dirichlet side and another kind. Data
/// that are not harmonic add r² ln r.
double power_at_corner(const Scene& scene, const Segment& segment) {
  const model::Body& body = scene.bodies()[segment.wall()];
  const Index sides = body.boundary.side_count();
  double angle = 0;
  for (const Index region : scene.regions_beside(segment.wall()))
    angle = std::max(angle,
                     segment.corner_angle(false, region == scene.walls()[segment.wall()].inside));
  const auto is_dirichlet = [&](Index side) {
    return body.wall(scene.options(), side % sides) == Wall::dirichlet;
  };
  const bool is_mixed = is_dirichlet(segment.side()) != is_dirichlet(segment.side() + sides - 1);
  return std::min(std::numbers::pi / (is_mixed ? 2 * angle : angle), 2.0);
}

/// The error that sources ending at r from a corner leave falls as this power of r.
double power_at_tip(double corner_power, bool jumps) {
  return jumps ? std::min(corner_power, 1.0) : corner_power;
}

}  // namespace

Planner::Planner(const Scene& scene) : scene_(scene), segments_(segments_of(scene)) {
  for (const Segment& segment : segments_) {
    profiles_.push_back(geometric_profiles(scene, segment));
    corner_powers_.push_back(segment.is_closed() ? 1 : power_at_corner(scene, segment));
  }
  for (Index wall = 0; wall < scene.bodies().size(); ++wall) {
    std::vector<Point>& of_wall = wavenumbers_.emplace_back();
    for (const Index region : scene.regions_beside(wall))
      of_wall.push_back(scene.regions()[region].wavenumber.rounded());
  }
}

Index Planner::neighbour(Index segment, Index step) const {
  const Index sides = segments_[segment].boundary().side_count();
  const Index side = segments_[segment].side();
  return segment - side + (side + step + sides) % sides;
}

double Planner::corner_scale(Index segment) const {
  return std::min(segments_[segment].chord(), segments_[neighbour(segment, -1)].chord());
}

SourcePlan Planner::first_plan(Index filament, double exponent) const {
  const model::FilamentPlace place = (*filament_places(scene_))[filament];
  const Point z = place.z * length_unit(scene_);
  SourcePlan plan;
  std::vector<bool> jumps;
  for (Index i = 0; i < std::ssize(segments_); ++i) {
    const Segment& segment = segments_[i];
    SegmentPlan& part = plan.emplace_back(SegmentPlan{profiles_[i], exponent});
    if (place.is_point() &&
        std::ranges::count(scene_.regions_beside(segment.wall()), place.region) > 0)
      keep_above(segment, {&z, 1}, part.rings);
    for (const Point s : narrow_peaks(scene_, segment, filament)) {
      for (DepthProfile& ring : part.rings)
        ring.limit(segment, s.real(), std::max(s.imag(), least_depth));
    }
    if (segment.is_closed()) continue;
    if (segment.side() == 0) jumps = model::jumps_at_corners(scene_, segment.wall(), filament);
    part.jumps = jumps[segment.side()];
    // The singular term of a corner that is nearly flat is small.
    const double turn = std::abs(segment.corner_angle(false, true) - std::numbers::pi);
    const double power = power_at_tip(corner_power(i), part.jumps);
    const double amplitude = part.jumps ? 1 : std::clamp(turn, 1e-3, 1.0);
    part.reach =
        std::max(least_reach, (exponent + std::log(amplitude)) / power +
                                  std::log1p(scene_.options().wavenumber * corner_scale(i) / 2));
  }
  return plan;
}

SourcePlan Planner::finer(SourcePlan plan, double gain) const {
  for (Index i = 0; i < std::ssize(plan); ++i) {
    // The first lowers the error of the spacing, and both lower that of the singular points.
    const double growth = 1 + gain / plan[i].exponent;
    plan[i].exponent += gain;
    for (DepthProfile& ring : plan[i].rings) ring.scale(1 / std::sqrt(std::sqrt(growth)));
    if (!segments_[i].is_closed())
      plan[i].reach += gain / power_at_tip(corner_power(i), plan[i].jumps);
  }
  return plan;
}

SourcePlan Planner::refined(SourcePlan plan, std::vector<Residual> residuals, double log_goal,
                            double log_size) const {
  std::ranges::stable_sort(residuals, std::greater{}, &Residual::log_size);
  std::vector<std::vector<double>> sizes(plan.size());  // of each segment, the largest first
  for (const Residual& residual : residuals) sizes[residual.segment].push_back(residual.log_size);
  const SourcePlan old = plan;
  for (const auto [i, s, size] : residuals) {
    // Least squares spreads a large residual thinly over all walls, so only its peaks count.
    if (size < std::max(log_goal, residuals.front().log_size - 5)) break;
    const Segment& segment = segments_[i];
    const double excess = size - log_goal;
    if (!segment.is_closed()) {
      const Index corner = s > 0 ? neighbour(i, 1) : i;
      const double tip = std::abs(range(old, i)[s > 0 ? 1 : 0]);
      // Reaching farther also raises the exponent on the way there.
      const double wanted = excess / std::min(corner_power(corner), 1.5);
      const double share = std::abs(s) > tip - tip_zone ? 1 : std::abs(s) / tip;
      plan[corner].reach = std::max(
          plan[corner].reach, old[corner].reach + share * std::min(wanted, 4 + old[corner].reach));
      if (share == 1) continue;
    }
    // The spacing explains a residual of about e^{−exponent}. A far larger one shows a singular
    // point.
    const bool is_singular = size > log_size - local_exponent(old, i, s) + 8;
    if (!is_singular) {
      plan[i].exponent = std::max(plan[i].exponent, old[i].exponent + std::min(excess, 6.0));
      if (!segment.is_closed()) continue;
    }
    if (size < sizes[i].front() - 2) continue;
    // The logarithm of the error is about in inverse proportion to the spacing. Sources crowd at a
    // narrow peak for little cost.
    const bool is_narrow = excess > 2 && size > sizes[i][sizes[i].size() / 4] + 2.5;
    const double factor = is_narrow && is_singular
                              ? 0.25
                              : std::clamp((log_size - size) / (log_size - log_goal), 0.3, 0.9);
    for (std::size_t r = 0; r < plan[i].rings.size(); ++r) {
      plan[i].rings[r].limit(segment, s,
                             std::max(factor * old[i].rings[r].at(segment, s), least_depth));
    }
  }
  return plan;
}

std::array<double, 2> Planner::range(const SourcePlan& plan, Index segment) const {
  if (segments_[segment].is_closed()) return {0, 2 * std::numbers::pi};
  const auto reach = [&](Index corner) {
    return std::min(
        plan[corner].reach + std::log(segments_[segment].chord() / corner_scale(corner)),
        2 * model::max_side_parameter);
  };
  return {-reach(segment), reach(neighbour(segment, 1))};
}

// The singular term falls as r^λ toward a corner, and so does the accuracy that it needs.
double Planner::local_exponent(const SourcePlan& plan, Index segment, double s) const {
  const double exponent = plan[segment].exponent;
  if (segments_[segment].is_closed()) return exponent;
  const Index corner = s > 0 ? neighbour(segment, 1) : segment;
  const double to_tip = std::abs(range(plan, segment)[s > 0 ? 1 : 0]) - std::abs(s);
  return std::lerp(std::min(exponent_at_tip, exponent), exponent,
                   std::clamp(to_tip / (plan[corner].reach - 1), 0.0, 1.0));
}

double Planner::density(const SourcePlan& plan, Index segment, Index ring, double s) const {
  const Segment& path = segments_[segment];
  const double rate = local_exponent(plan, segment, s) / plan[segment].rings[ring].at(path, s);
  if (!scene_.is_complex()) return rate / (2 * std::numbers::pi);
  // A wave along the wall needs two more sources to a wavelength. With loss, a mode ξ reaches the
  // wall weakened by exp(−d (√(ξ² + (Im k)²) − Im k)).
  const double speed = std::abs(path.velocity(s));
  double waves = 0;
  for (const Point k : wavenumbers_[path.wall()])
    waves = std::max(waves, running_wavenumber(k) * speed);
  const double loss = wavenumbers_[path.wall()][ring].imag() * speed;
  return (std::sqrt(rate * (rate + 2 * loss)) + 2 * waves) / (2 * std::numbers::pi);
}

std::vector<Point> Planner::sources(const SourcePlan& plan, Index segment, Index ring) const {
  const auto [first, last] = range(plan, segment);
  const DepthProfile& profile = plan[segment].rings[ring];
  const double least = segments_[segment].is_closed() ? 0 : 0.7;
  std::vector<Point> all;
  for (const double s : equidistributed(first, last, 0.5, 6, [&](double at) {
         return std::max(density(plan, segment, ring, at), least);
       }))
    all.push_back(profile.source(s, profile.at(segments_[segment], s)));
  return smoothed(all, segments_[segment].is_closed(),
                  std::max(1.5, plan[segment].exponent / (2 * std::numbers::pi)));
}

std::vector<Planner::Site> Planner::sites(const SourcePlan& plan, Index segment,
                                          bool for_check) const {
  const Segment& path = segments_[segment];
  const auto densest = [&](double s) {
    double most = path.is_closed() ? 0 : 1;
    for (Index ring = 0; ring < std::ssize(plan[segment].rings); ++ring)
      most = std::max(most, density(plan, segment, ring, s));
    return most;
  };
  // A formula's peak that is much narrower than the spacing of the checks may go unseen.
  const auto least_checks = [&](double s) {
    if (!for_check || !scene_.has_formulas()) return 0.0;
    if (path.is_closed()) return 1024 / (2 * std::numbers::pi);
    return std::abs(path.velocity(s)) * 256 / path.boundary().diameter();
  };
  const double per_source = for_check ? 2.3 : path.is_closed() ? 1.5 : 1.8;
  const double margin = path.is_closed() ? 0 : 2;
  const auto [first, last] = range(plan, segment);
  std::vector<double> places =
      equidistributed(first - margin, last + margin, for_check ? model::probe_shift : 0.25, 10,
                      [&](double s) { return std::max(per_source * densest(s), least_checks(s)); });
  for (const double beyond : {4, 8, 16}) {
    if (!for_check || path.is_closed()) break;
    places.insert(places.begin(), first - beyond);
    places.push_back(last + beyond);
  }
  std::vector<Site> all;
  for (const double s : places) {
    const double speed = std::abs(path.velocity(s));
    double depth = 0;
    for (const DepthProfile& ring : plan[segment].rings) depth = std::max(depth, ring.at(path, s));
    all.push_back({s, depth * speed, speed / densest(s)});
  }
  return all;
}

}  // namespace mfsweep::solve
