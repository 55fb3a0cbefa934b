#include "mfs/formula/wall_piece.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "geometry/boundary/side_tree.hpp"

namespace mfsweep::mfs {
namespace {

/// A bound on the relative error of a wall's points.
constexpr double site_rounding = 2e-15;

}  // namespace

WallPiece::WallPiece(const model::Bodies& bodies, Index body, Index side)
    : bodies_(bodies), body_(body), side_(side) {
  if (const Curve* curve = boundary().curve()) {
    curve_ = std::make_shared<const geometry::ArcTree>(curve->modes());
    centre_ = boundary().centre();
    radius_ = geometry::radius_bound(curve->modes());
    most_speed_ = geometry::radius_bound(geometry::velocity_modes(curve->modes()));
    for (const auto& [k, c] : curve->modes()) most_acceleration_ += k * k * std::abs(c);
    return;
  }
  arc_ = &(*boundary().sides())[side];
  centre_ = arc_->at(0.5);
  radius_ = arc_->length() / 2;
  most_speed_ = arc_->length() / full_turn;
  most_acceleration_ = std::abs(arc_->curvature()) * most_speed_ * most_speed_;
  corner_margin_ = std::min(2 * site_rounding * (std::abs(centre_) + radius_) / most_speed_, 1e-3);
}

Site WallPiece::exact_site(double t) const {
  const auto normal = [](Point velocity) { return Point(0, -1) * velocity / std::abs(velocity); };
  if (arc_ != nullptr) return {arc_->at(t / full_turn), normal(arc_->at(t / full_turn, 1))};
  const auto series = curve_->series(t);
  return {boundary().to_scene(series[0] * curve_->unit()),
          boundary().rotation() * normal(series[1])};
}

Site WallPiece::site(double t) const {
  return exact_site(is_closed() ? t : std::clamp(t, corner_margin_, full_turn - corner_margin_));
}

Site WallPiece::arc(double middle, double width) const {
  // So close to a corner, the rounding's spread could reach it.
  if (width == 0 && has_corner_near(middle, 100 * corner_margin_)) return site(middle);
  const double velocity = speed(middle);
  const double change = most_acceleration_ * width / 2;
  Site around = exact_site(middle);
  around.spread =
      (velocity + change / 2) * width / 2 + site_rounding * (std::abs(centre_) + radius_);
  const double rounding = site_rounding * (most_acceleration_ + (is_closed() ? 0 : velocity));
  around.normal_spread = std::min(2.0, 2 * (change + rounding) / velocity);
  return around;
}

double WallPiece::speed(double t) const {
  return is_closed() ? std::abs(curve_->series(t)[1]) * curve_->unit() : most_speed_;
}

std::string WallPiece::name() const {
  const std::string piece = is_closed() ? "the wall" : boundary().polygon()->side_name(side_);
  return bodies_.size() == 1 ? piece : fmt::format("{} of body {}", piece, body_ + 1);
}

std::string point_text(Point z, double length) {
  const double least = 1e-6 * std::max(length, std::abs(z));
  const auto shown = [&](double x) { return std::abs(x) < least ? 0 : x; };
  return fmt::format("({:.5g}, {:.5g})", shown(z.real()), shown(z.imag()));
}

}  // namespace mfsweep::mfs
