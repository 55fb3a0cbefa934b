#include <fmt/core.h>
#include <gtest/gtest.h>

#include <numbers>
#include <random>

#include "mfs/formula_checks.hpp"

namespace mfsweep::mfs {
namespace {

using model::Body;

struct GivenScene {
  std::vector<Body> bodies;
  Load role = Load::solution;
  Problem problem = Problem::interior;
  Wall wall = Wall::dirichlet;
  double k = 0;

  [[nodiscard]] Options options() const {
    return {.problem = problem, .wall = wall, .wavenumber = k, .load = role};
  }
  [[nodiscard]] std::string fault(const std::string& text) const {
    return formula_fault(model::Bodies(bodies), options(), role, text).value_or("");
  }
  [[nodiscard]] std::string own_fault() const {
    return body_data_fault(model::Bodies(bodies), options()).value_or("");
  }
  void accepts(std::initializer_list<std::string> texts) const {
    for (const std::string& text : texts) EXPECT_EQ(fault(text), "");
  }
  void refuses(const std::string& text, const std::string& cause) const {
    const std::string message = fault(text);
    EXPECT_NE(message.find(cause), std::string::npos) << text << " gave: " << message;
  }
  void refuses_own(const std::string& cause) const {
    EXPECT_NE(own_fault().find(cause), std::string::npos) << own_fault();
  }
};

Body disc_at(Point centre, double radius, std::vector<Wall> walls = {},
             std::vector<std::string> data = {}) {
  return {geometry::Boundary(Curve::circle(radius), centre), std::move(walls), std::move(data)};
}

Body unit_square(std::vector<std::string> data = {}, std::vector<Wall> walls = {}) {
  return {geometry::Boundary(geometry::Polygon({{0, 0}, {1, 0}, {1, 1}, {0, 1}})), std::move(walls),
          std::move(data)};
}

/// An L whose inner corner is its own origin. Unturned, it fills the angles from −135° to 135°.
Body open_wedge(Point centre = 0, double angle = 0) {
  return {geometry::Boundary(
      geometry::Polygon({{0, 0}, {-1, -1}, {0, -2}, {2, 0}, {0, 2}, {-1, 1}}), centre, angle)};
}

TEST(SceneFormulaChecks, DataNeedNoValueInACorner) {
  const GivenScene square{{unit_square()}, Load::data};
  square.accepts({"theta", "atan2(y, x)", "x/r", "x*y/r^2", "sqrt(x*(1 - x))", "r*log(r)",
                  "atan2(1 - y, 1 - x)", "1/(r + 1e-9)", "abs(x - 0.5)/(x - 0.5)"});
  square.refuses("log(r)", "is not finite at (0, 0) on side 1 from (0, 0) to (1, 0)");
  square.refuses("1/abs(z - 1 - i)", "is not finite at (1, 1) on side 2");
  square.refuses("1/(y - 0.3)", "is not finite at (1, 0.3) on side 2");
  square.refuses("sqrt(0.999 - y)", "is not real at (1, ");
  GivenScene{{open_wedge({1, 2}, 20)}, Load::data}.accepts({"(x - 1)/abs(z - 1 - 2*i)"});
  const GivenScene far{{open_wedge({1e5, 1e5}, 20)}, Load::data};
  far.accepts({"(x - 1e5)/abs(z - 1e5 - 1e5*i)"});
  far.refuses("log(abs(z - 1e5 - 1e5*i))", "is not finite");
}

TEST(SceneFormulaChecks, DataCountOnlyWhereTheyApply) {
  EXPECT_EQ((GivenScene{{unit_square({"1/(1 - y)", "log(x)", "1/y", "1/(1 - x)"})}}.own_fault()),
            "");
  GivenScene{{unit_square({"0", "0", "1/(1 - y)", "0"})}}.refuses_own(
      "on side 3 from (1, 1) to (0, 1)");
  GivenScene{{disc_at(0.5, 9), unit_square({"0", "2x", "0", "0"})}}.refuses_own(
      "data on side 2 from (1, 0) to (1, 1) of body 2: an operator is missing");
  const GivenScene three{
      {disc_at(0, 1, {}, {"0"}), disc_at(3, 1, {Wall::penetrable}), disc_at(6, 1)},
      Load::data,
      Problem::exterior};
  three.accepts({"1/(x*(x - 3))"});
  three.refuses("1/(x - 5)", "is not finite at (5, 0) on the wall of body 3");
}

TEST(SceneFormulaChecks, AnIncidentFieldCountsOnlyInTheMainRegion) {
  const GivenScene coated{
      {disc_at(0, 1), disc_at(0, 2, {Wall::penetrable})}, Load::incident, Problem::exterior};
  coated.accepts({"re(1/(z - 1))", "log(abs(z - 5))"});
  coated.refuses("re(1/(z - 2))", "is not finite at (2, 0) on the wall of body 2");
  coated.refuses("re(sqrt(2 - z))", "has a slope that is not finite");
  coated.refuses("x^2", "does not satisfy Laplace's equation beside the wall of body 2");
}

TEST(SceneFormulaChecks, ASolutionMayBeSingularInACorner) {
  for (const Wall wall : {Wall::dirichlet, Wall::neumann}) {
    const GivenScene wedge{.bodies = {open_wedge()}, .wall = wall};
    wedge.accepts({"r^(2/3)*cos(2*theta/3)", "im(z^(2/3))", "re(sqrt(z))", "theta", "x*y"});
    wedge.refuses("re(z^(2/3) + 1/(z - 1))", "is singular at (1, 0), which is in the field");
    wedge.refuses("theta + log(abs(z - 1))", "is singular at (1, 0)");
    wedge.refuses("im(log(z - 3 - 0.3*i))", "a branch cut or a kink meets side ");
    wedge.refuses("x^2", "does not satisfy Laplace's equation beside side ");
    // Turned by 45°, one side lies along the cut of theta.
    const geometry::Polygon l_shape({{0, 0}, {0, -1}, {1, -1}, {1, 1}, {-1, 1}, {-1, 0}});
    GivenScene{.bodies = {{geometry::Boundary(l_shape)}}, .wall = wall}.accepts(
        {"r^(2/3)*sin(2*(theta + pi/2)/3)", "im(z^(2/3))"});
    GivenScene{.bodies = {unit_square()}, .wall = wall, .k = 20}.accepts(
        {"sin(k*x)", "sin(12*x)*sin(16*y)"});
  }
}

TEST(SceneFormulaChecks, ASolutionMayBeSingularInsideBodies) {
  const GivenScene ring{{disc_at(0, 3), disc_at(1.5, 0.2), unit_square()}};
  ring.accepts({"log(abs(z - 1.5))", "x + re(1/(z - 0.5 - 0.5*i))"});
  ring.refuses("log(abs(z + 1))", "is singular at (-1, 0)");
  const GivenScene wires{
      {disc_at(-2, 1), disc_at(2, 1, {Wall::neumann})}, Load::solution, Problem::exterior};
  wires.accepts({"1 + log(abs((z - 2)/(z + 2)))"});
  wires.refuses("log(abs(z - 2))", "it must be bounded");
  wires.refuses("re(1/z)", "is singular at (0, 0)");
  wires.refuses("im(log((z - 2)/(z + 2)))", "a branch cut or a kink meets the wall of body");
  GivenScene{{disc_at(-2, 1), disc_at(2, 1)}, Load::solution, Problem::exterior, Wall::neumann}
      .refuses("1", "decaying, as all walls are Neumann");
  GivenScene{{disc_at(1e3, 1)}, Load::solution, Problem::exterior, Wall::impedance}.accepts(
      {"1 + re(1/(z - 1000))"});
}

TEST(SceneFormulaChecks, ASourceCountsOnlyOnTheFieldsSide) {
  std::mt19937 random(25);
  const auto uniform = [&] { return static_cast<double>(random()) / 0x1p32; };
  const geometry::Polygon arched({{-1, -1}, {1, -1}, {1, 1}, {0, 0.5}, {-1, 1}},
                                 {-20, 60, 0, 10, 0});
  for (int draw = 0; draw < 24; ++draw) {
    GivenScene given{.bodies = {disc_at(1, 8),
                                {geometry::Boundary(arched, -2, 360 * uniform())},
                                {geometry::Boundary(Curve::kite(1), 3, 360 * uniform())}},
                     .wall = draw % 4 < 2 ? Wall::dirichlet : Wall::neumann,
                     .k = draw % 12 < 2 ? 1.5 : 0};
    if (draw % 2 == 0) {
      given.problem = Problem::exterior;
      given.bodies.erase(given.bodies.begin());
    }
    const geometry::Boundary& wall = given.bodies.end()[draw % 3 == 0 ? -1 : -2].boundary;
    const double t = 7 * uniform();
    const double depth = std::pow(10, -2 - 8 * uniform());
    const auto source = [&](double inward) {
      const Point z = wall.at(t) + Point(0, inward) * wall.at(t, 1);
      const std::string w = fmt::format("z - ({} + {}*i)", z.real(), z.imag());
      return given.k > 0 ? fmt::format("hankel1(0,k*abs({}))", w) : fmt::format("im(1/({}))", w);
    };
    given.accepts({source(depth)});
    if (depth > 1e-4) given.refuses(source(-depth), "is singular at");
  }
}

TEST(SceneFormulaChecks, ACavityWithNoHeldWallAllowsNoNetFlux) {
  const GivenScene square{{unit_square()}, Load::data, Problem::interior, Wall::neumann};
  square.accepts({"nx", "2*x*nx - 2*y*ny", "x - 0.5", "theta - pi/4", "(x - y)/r"});
  square.refuses("x", "has a net flux of 2 through the wall");
  square.refuses("(x - y)/r + 1e-6", "has a net flux of 4e-06");
  GivenScene own = square;
  own.bodies = {unit_square({"1", "0", "-2*x", "0"})};
  EXPECT_EQ(own.own_fault(), "");
  own.bodies = {unit_square({"1", "0", "0", "0"})};
  own.refuses_own("the data have a net flux of 1 through the wall");
  own.bodies[0].walls = {Wall::neumann, Wall::neumann, Wall::impedance, Wall::neumann};
  EXPECT_EQ(own.own_fault(), "");

  // The normal of a hole points into the field.
  GivenScene ring{{disc_at(0, 4), disc_at(0, 1)}, Load::data, Problem::interior, Wall::neumann};
  ring.accepts({"1/r"});
  ring.refuses("1", "has a net flux of 18.85 through the walls");
  ring.bodies[1].data = {"4"};
  ring.accepts({"1"});
  ring.refuses("2", "and the bodies' own data have a net flux of 25.13");
  ring.bodies[1] = disc_at(0, 1, {Wall::dirichlet});
  ring.accepts({"1"});
  ring.bodies[0].data = {"1"};
  ring.refuses_own("net flux of 25.13");  // the hole floats
}

TEST(SceneFormulaChecks, TheNetFluxCountsMaterialsAndIncidentFields) {
  GivenScene coated{
      {disc_at(0, 4, {}, {"1"}), disc_at(0, 2, {Wall::penetrable}), disc_at(0, 1, {}, {"0.8"})},
      Load::data,
      Problem::interior,
      Wall::neumann};
  coated.refuses_own("net flux of 20.11");
  coated.bodies[1].eps = 5;
  EXPECT_EQ(coated.own_fault(), "");
  coated.bodies[1].eps.reset();
  coated.bodies[1].mu = 0.2;
  EXPECT_EQ(coated.own_fault(), "");

  GivenScene lit{{disc_at(0, 4), disc_at(0, 2, {Wall::penetrable})},
                 Load::incident,
                 Problem::interior,
                 Wall::neumann};
  lit.accepts({"log(r)", "x"});
  lit.refuses("log(abs(z - 3))", "has a net flux of 6.283 through the walls");
  lit.bodies[0].data = {"0.25"};
  lit.accepts({"log(abs(z - 3))"});
  lit.refuses("log(r)", "and the data differ by 6.283");
  Options options = lit.options();
  options.formulas = {"log(abs(z - 3))"};
  EXPECT_FALSE(body_data_fault(model::Bodies(lit.bodies), options));
}

TEST(SceneFormulaChecks, ManyWallsAndSidesPass) {
  std::vector<Point> corners(1000);
  GivenScene holes{{disc_at(0, 40)}};
  for (int j = 0; j < 1000; ++j) {
    corners[j] = std::polar(1 + 0.01 * (j % 2), 2 * std::numbers::pi * j / 1000);
    if (j % 10 == 0) holes.bodies.push_back(disc_at(30.0 * corners[j], 0.5));
  }
  holes.accepts({"log(abs(z - 30))"});
  holes.refuses("log(r)", "is singular at (0, 0)");
  GivenScene gear{.bodies = {{geometry::Boundary(geometry::Polygon(corners))}},
                  .wall = Wall::neumann};
  gear.accepts({"exp(x)*cos(y)"});
  gear.role = Load::data;
  gear.accepts({"y*nx + x^2*ny"});
  gear.refuses("x*nx", "has a net flux of 3.173");
}

}  // namespace
}  // namespace mfsweep::mfs
