#include "scene_draws.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "mfs/keys/body_keys.hpp"
#include "mfs/keys/validate.hpp"
#include "mfsweep/error.hpp"
#include "model/scene_geometry.hpp"

namespace mfsweep::audit {
namespace {

using geometry::Boundary;
using model::Body;

constexpr double full_turn = 2 * std::numbers::pi;
constexpr int loads_per_problem = 2;

std::vector<Point> random_corners(Dice& dice) {
  switch (dice.whole(0, 7)) {
    case 0:
      return {-1, 1};
    case 1: {
      const double b = dice.chance(0.5) ? 0.5 : dice.between(0.15, 0.8);
      return {{-0.5, -b}, {0.5, -b}, {0.5, b}, {-0.5, b}};
    }
    case 2:
      return {{-1, -1}, {3, -1}, {3, 1}, {1, 1}, {1, 3}, {-1, 3}};
    default:
      std::vector<Point> corners(dice.whole(3, 6));
      const double step = full_turn / static_cast<double>(corners.size());
      for (int j = 0; j < std::ssize(corners); ++j) {
        const double radius = dice.between(0.4, 1);
        corners[j] = std::polar(radius, step * (j + dice.between(-0.2, 0.2)));
      }
      return corners;
  }
}

/// Draws the bodies of one problem, and the options that describe it.
class ProblemDraws {
 public:
  ProblemDraws(Dice& dice, bool cornered)
      : dice_(dice),
        needs_corners_(cornered),
        is_cornered_(cornered),
        size_(dice.chance(0.05) ? dice.decades(-25, 25) : dice.decades(-0.7, 0.7)) {
    options_.problem = dice.chance(0.4) ? Problem::interior : Problem::exterior;
    options_.aux_scale = Scale::depth;
    options_.filament_scale = Scale::rho;
    if (dice.chance(cornered ? 0.3 : 0.5))
      options_.wavenumber =
          (dice.chance(0.1) ? dice.decades(-5, -1) : dice.decades(-0.5, 0.8)) / size_;
    if (is_wave() && dice.chance(0.5)) options_.polarization = Polarization::te;
    options_.load = dice.chance(0.5) ? Load::filament : static_cast<Load>(dice.whole(1, 3));
    is_magnetic_ = dice.chance(0.5);
  }

  /// It may be one that the program refuses.
  DrawnProblem draw() {
    if (is_cavity()) {
      add_body(0, size_, 0);
    } else {
      add_bodies(0, size_, dice_.chance(is_cornered_ ? 0.7 : 0.4) ? 1 : dice_.whole(2, 3), 0);
    }
    // Bodies nest by containment, in any order.
    if (dice_.chance(0.3)) std::reverse(bodies_.begin() + (is_cavity() ? 1 : 0), bodies_.end());
    share_keys();
    const bool gives_data =
        options_.load == Load::data || (options_.load != Load::solution && dice_.chance(0.25));
    const bool has_own_data = gives_data && dice_.chance(0.6) && add_own_data();
    if (gives_data && !has_own_data && options_.load != Load::data) options_.data = data();

    DrawnProblem problem{model::Bodies(bodies_), options_, {}};
    if (options_.load == Load::filament) {
      problem.filaments = filaments(problem.bodies);
    } else if (options_.load == Load::data && has_own_data && dice_.chance(0.7)) {
      problem.filaments.emplace_back();
    } else {
      for (int i = 0; i < loads_per_problem; ++i) {
        problem.options.formulas.push_back(options_.load == Load::data       ? data()
                                           : options_.load == Load::incident ? entire_field()
                                                                             : solution());
        problem.filaments.push_back({.formula = i});
      }
    }
    return problem;
  }

 private:
  [[nodiscard]] bool is_wave() const { return options_.wavenumber > 0; }
  [[nodiscard]] bool is_cavity() const { return options_.problem == Problem::interior; }

  Wall solid_wall() {
    return std::array{Wall::neumann, Wall::dirichlet, Wall::dirichlet, Wall::impedance,
                      Wall::pec}[dice_.whole(0, is_wave() ? 4 : 3)];
  }

  /// `count` bodies side by side in a disc.
  void add_bodies(Point centre, double radius, int count, int level) {
    if (count == 1 && dice_.chance(0.4))
      return add_body(centre, radius * dice_.between(0.3, 0.75), level);
    const double first = dice_.chance(0.3) ? 0 : dice_.between(0, full_turn);
    const double away = radius * (count == 1 ? 0.2 : 0.45);
    const double room = count == 1 ? 0.6 * radius : away * std::sin(std::numbers::pi / count);
    for (int i = 0; i < count; ++i) {
      add_body(centre + std::polar(away, first + full_turn * i / count),
               room * dice_.between(0.5, 0.97), level);
    }
  }

  void add_body(Point centre, double radius, int level) {
    const bool has_corners =
        std::exchange(needs_corners_, false) || (is_cornered_ && dice_.chance(0.3));
    const double angle = dice_.chance(0.5) ? 0 : dice_.chance(0.3) ? 90 : dice_.between(-180, 180);
    Body body{has_corners ? Boundary(random_polygon(dice_, radius), centre, angle)
                          : Boundary(random_curve(dice_, radius), centre, angle)};
    const bool is_the_cavity = is_cavity() && bodies_.empty();
    const bool is_penetrable = !is_the_cavity && options_.load != Load::solution &&
                               !(options_.load == Load::data && bodies_.empty()) &&
                               dice_.chance(has_corners ? 0.2 : 0.55);
    body.walls = {is_penetrable ? Wall::penetrable : solid_wall()};
    if (is_penetrable) {
      add_material(body, radius, has_corners);
    } else if (has_corners && dice_.chance(0.35)) {
      body.walls.resize(body.boundary.side_count());
      for (Wall& wall : body.walls) wall = solid_wall();
    }
    if (std::ranges::count(body.walls, Wall::impedance) > 0)
      body.impedance = dice_.decades(-1.5, 1.5) / (is_wave() ? 1 : size_);
    if (dice_.chance(0.2)) body.n_factor = dice_.between(0.6, 1.5);
    if (dice_.chance(0.2)) body.depth_factor = dice_.between(0.5, 1.3);
    const double free_radius = body.boundary.nearest({&centre, 1})[0].distance;
    bodies_.push_back(std::move(body));

    const double chance = (is_the_cavity   ? 0.8
                           : is_penetrable ? 0.4
                                           : 0) *
                          (is_cornered_ ? 0.4 : 1);
    if (level < 2 && bodies_.size() < 4 && dice_.chance(chance))
      add_bodies(centre, free_radius, dice_.chance(0.7) ? 1 : 2, level + 1);
  }

  void add_material(Body& body, double radius, bool has_corners) {
    const double decades = dice_.chance(0.25) ? 6 : 1.3;
    const double contrast = dice_.decades(-decades, decades);
    if (!is_wave()) {
      (is_magnetic_ ? body.mu : body.eps) = contrast;
      return;
    }
    // A wall is no more than a few wavelengths long, or ten decay lengths.
    const double mu = dice_.chance(0.3) ? dice_.decades(-1, 1) : 1;
    const double size = std::min(contrast, std::pow(8 / (options_.wavenumber * radius), 2) / mu);
    // Without loss, the field at a corner of negative ε may have no finite energy.
    const bool is_negative = !has_corners && dice_.chance(0.3);
    body.eps = is_negative ? -size : size;
    body.eps_imag = dice_.chance(0.6) ? size * dice_.decades(-4, 0.3) : 0;
    body.mu = mu;
  }

  /// Moves the keys of one body to the top of the job.
  void share_keys() {
    Body& body = bodies_[dice_.whole(0, static_cast<int>(bodies_.size()) - 1)];
    if (body.walls.size() > 1 || dice_.chance(0.3)) return;
    options_.wall = std::exchange(body.walls, {})[0];
    options_.eps = std::exchange(body.eps, {}).value_or(1);
    options_.eps_imag = std::exchange(body.eps_imag, {}).value_or(0);
    options_.mu = std::exchange(body.mu, {}).value_or(1);
    options_.impedance = std::exchange(body.impedance, {}).value_or(1);
  }

  /// Returns whether any body got data.
  bool add_own_data() {
    bool any = false;
    for (Body& body : bodies_) {
      if (mfs::is_penetrable(body, options_) || (any && dice_.chance(0.3))) continue;
      body.data.resize(dice_.chance(0.5) ? body.boundary.side_count() : 1);
      const bool may_be_constant = any || body.data.size() > 1;
      for (std::string& text : body.data)
        text =
            may_be_constant && dice_.chance(0.6) ? fmt::format("{}", dice_.between(-1, 1)) : data();
      any = true;
    }
    return any;
  }

  /// The first two have no net flux through a wall.
  std::string data() {
    const std::string x = fmt::format("(x/{})", size_);
    const std::string y = fmt::format("(y/{})", size_);
    return dice_.one_of({fmt::format("{0}*nx + {1}^2*ny", y, x), std::string("nx + 0.3*ny"),
                         fmt::format("{0}^3 + {1}", x, y), fmt::format("exp({0})*cos(2*{1})", x, y),
                         fmt::format("1 + {}*{}{}", x, y, is_wave() ? "*i" : "")});
  }

  std::string entire_field() {
    const double angle = dice_.between(0, full_turn);
    const int order = dice_.whole(1, 4);
    if (is_wave()) {
      return dice_.one_of({fmt::format("exp(i*k*re(z*exp({}*i)))", angle),
                           fmt::format("cos(k*x) + {}*sin(k*y)", angle)});
    }
    return dice_.one_of({fmt::format("re((z/{} + 0.3)^{}*exp({}*i))", size_, order, angle),
                         fmt::format("re(exp(z/{} + {}*i))", size_, angle)});
  }

  /// It has a pole in a body, and outside bodies it is outgoing or decays.
  std::string solution() {
    const int first = is_cavity() ? 1 : 0;
    if (std::ssize(bodies_) == first) return entire_field();
    const Boundary& wall =
        bodies_[dice_.whole(first, static_cast<int>(bodies_.size()) - 1)].boundary;
    const Point edge = wall.at(dice_.between(0, full_turn));
    const Point pole = wall.centre() + (edge - wall.centre()) * dice_.between(0, 0.5);
    const std::string away = fmt::format("(z - ({} + {}*i))", pole.real(), pole.imag());
    return (is_wave() ? fmt::format("hankel1(0, k*abs{})", away)
                      : fmt::format("re({}/{})", wall.diameter() / 4, away)) +
           (is_cavity() ? " + " + entire_field() : "");
  }

  /// In any region.
  std::vector<Filament> filaments(const model::Bodies& bodies) {
    std::vector<Filament> drawn;
    if (!is_cavity() && dice_.chance(0.7))
      drawn.push_back({HUGE_VAL, dice_.chance(0.3) ? 90 : dice_.between(0, 360)});
    for (int tries = 0; tries < 20 && std::ssize(drawn) < loads_per_problem; ++tries) {
      const Boundary& wall = bodies[dice_.whole(0, static_cast<int>(bodies.size()) - 1)].boundary;
      const double side = dice_.chance(0.5) ? 1 : -1;
      const double gap = side * dice_.decades(-1.5, -0.2);
      const Point z = beside_wall(wall, dice_.between(0, full_turn), gap);
      const Filament filament{std::abs(z), std::arg(z) * 360 / full_turn};
      if (model::is_valid_filament(bodies, options_, filament)) drawn.push_back(filament);
    }
    return drawn;
  }

  Dice& dice_;
  bool needs_corners_;
  bool is_cornered_;
  bool is_magnetic_ = false;
  double size_;
  Options options_;
  std::vector<Body> bodies_;
};

}  // namespace

Curve random_curve(Dice& dice, double radius) {
  if (dice.chance(0.4)) return Curve::circle(radius);
  if (dice.chance(0.4)) return Curve::ellipse(radius, radius * dice.between(0.45, 0.95));
  const Curve shape = dice.chance(0.8) ? random_series(dice, 1) : random_shape(dice, 1);
  double reach = 0;
  for (int j = 0; j < 256; ++j) reach = std::max(reach, std::abs(shape.at(full_turn * j / 256)));
  std::vector<Mode> modes = shape.modes();
  for (Mode& mode : modes) mode.c *= radius / reach;
  return Curve(modes);
}

geometry::Polygon random_polygon(Dice& dice, double radius) {
  std::vector<Point> corners = random_corners(dice);
  std::vector<double> bulges(corners.size());
  for (double& bulge : bulges) {
    if (corners.size() == 2) {
      bulge = dice.between(25, 85);
    } else if (dice.chance(0.15)) {
      bulge = dice.between(-12, 25);
    }
  }
  double reach = 0;
  for (const Point z : Boundary(geometry::Polygon(corners, bulges)).polyline(256))
    reach = std::max(reach, std::abs(z));
  for (Point& corner : corners) corner *= radius / reach;
  if (dice.chance(0.25)) std::ranges::reverse(corners);
  return geometry::Polygon(corners, bulges);
}

Point beside_wall(const Boundary& wall, double t, double gap) {
  const Point tangent = wall.at(t, 1);
  return wall.at(t) + tangent * Point(0, -gap * wall.diameter() / std::abs(tangent));
}

DrawnProblem random_problem(Dice& dice, bool cornered) {
  constexpr int most_tries = 40;
  for (int tries = 1;; ++tries) {
    try {
      DrawnProblem problem = ProblemDraws(dice, cornered).draw();
      for (std::size_t i = 0; i < problem.filaments.size(); ++i)
        mfs::validate_problem(problem.cell(i));
      if (!problem.filaments.empty()) return problem;
    } catch (const InputError&) {
      // Such as a net flux through a cavity with no held wall.
      if (tries >= most_tries) throw;
    }
  }
}

}  // namespace mfsweep::audit
