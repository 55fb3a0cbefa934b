#include "mfs/formula_checks.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <random>

namespace mfsweep::mfs {
namespace {

struct Given {
  Load role = Load::solution;
  Problem problem = Problem::interior;
  Wall wall = Wall::dirichlet;
  double k = 0;
  Curve shape = Curve::circle(1);
  std::string data{};

  [[nodiscard]] std::string fault(const std::string& text) const {
    const Options options{
        .problem = problem, .wall = wall, .wavenumber = k, .load = role, .data = data};
    return formula_fault(shape, options, role, text).value_or("");
  }
  void accepts(std::initializer_list<std::string> texts) const {
    for (const std::string& text : texts) EXPECT_EQ(fault(text), "");
  }
  void refuses(const std::string& text, const std::string& cause) const {
    const std::string message = fault(text);
    EXPECT_TRUE(message.find(cause) != std::string::npos && message.find(text) != std::string::npos)
        << text << " gave: " << message;
  }
};

constexpr Problem outside = Problem::exterior;

Curve uneven_wall() {
  return Curve({{1, 1}, {-1, {0.1, 0.03}}, {2, {0.06, 0.04}}, {-2, {0.03, -0.05}}, {3, {0, 0.02}}});
}

TEST(FormulaChecks, SyntaxFollowsTheRole) {
  Given{}.refuses("x*nx", "solution: the normal's nx may stand only in data");
  Given{.role = Load::incident}.refuses("sin(k*x)", "incident: k has no value");
  Given{.role = Load::data}.refuses("2x", "data: an operator is missing");
}

TEST(FormulaChecks, ValuesMustBeFiniteOnTheWall) {
  const Given data{.role = Load::data};
  data.refuses("1/x", "is not finite at (0, ");
  data.refuses("1000 + 1e-3*log(abs(x - 0.3))", "is not finite at (0.3, ");
  data.refuses("abs(z - 0.6 - 0.8*i)^-0.5", "is not finite at (0.6, 0.8) on the wall");
  data.refuses("1/nx^2", "is not finite at (0, ");
  data.refuses("y/abs(y)", "is not finite at (1, 0) on the wall; a jump may be written");
  for (const char* text : {"1/0", "1/(r - 1)", "log(abs(1 + x))", "1/(0.6*x + 0.8*y - 1)",
                           "tan(2*x)", "exp(1e30*x)"}) {
    data.refuses(text, "is not finite");
  }
  data.accepts({"0", "1", "1e300*x", "1e-300", "abs(x)", "x/abs(x)", "theta", "sin(x)/x",
                "(1 - cos(x))/x^2", "x*log(abs(x))", "1 - 2*atan2(0, y)/pi", "1/(1.000001 - x)",
                "1/(r - 0.999)", "log(abs(z - 1.000000001))", "x/abs(x)*cos(1000*y)"});
  Given{}.accepts({"re(sqrt(1 - z))", "re((1 - z)^0.1)", "im(log(1 + z))"});
  Given{.wall = Wall::neumann}.refuses("re(sqrt(1 - z))", "has a slope that is not finite");
}

TEST(FormulaChecks, LaplaceNeedsRealValues) {
  const Given data{.role = Load::data};
  data.refuses("z", "is not real at");
  data.refuses("sqrt(x + 0.99999)", "is not real at (-");
  data.accepts({"sqrt(1 - x^2)", "exp(z) + exp(conj(z))", "z*conj(z)", "exp(i*pi)", "x^3"});
  Given{.role = Load::incident, .problem = outside}.refuses("z + 1/z", "is not real beside");
  Given{.role = Load::data, .k = 1}.accepts({"z", "sqrt(x)"});
}

TEST(FormulaChecks, FieldsMustSatisfyTheEquation) {
  for (const Load role : {Load::solution, Load::incident}) {
    const Given laplace{.role = role, .shape = uneven_wall()};
    laplace.refuses("x^2*y^3", "does not satisfy Laplace's equation beside the wall at (");
    laplace.refuses("1e20 + x^2", "the residual is 1 of the terms");
    laplace.refuses("x^2 - 1.000000001*y^2", "the residual is 5e-10");
    laplace.accepts({"x^2 - 1.00000000001*y^2", "0", "0.1", "x/3 + y", "x*y", "r^3*cos(3*theta)",
                     "x/3*3 - x", "1e20 + x*y"});
    const Given waves{.role = role, .k = 0.3, .shape = uneven_wall()};
    waves.refuses("1", "does not satisfy Helmholtz's equation with k = 0.3");
    waves.refuses("exp(0.3*x)", "does not satisfy");
    waves.accepts({"0", "sin(0.3*x)", "exp(i*k*(0.70710678118655*(x + y)))",
                   "besselj(40, k*r)*cos(40*theta)"});
  }
}

TEST(FormulaChecks, ANeumannCavityAllowsNoNetFlux) {
  Given data{.role = Load::data, .wall = Wall::neumann};
  data.refuses("1", "has a net flux of 6.283");
  data.refuses("x + 1e-8", "has a net flux of 6.283e-08");
  data.refuses("atan2(0, x - 0.5)", "has a net flux of 13.16");
  data.accepts({"0", "x", "x*ny - y*nx", "abs(x) - 2/pi", "theta", "x/abs(x)",
                "atan2(0, x - 0.5) - 2*pi/3", "exp(-1e5*theta^2) - sqrt(pi/1e5)/(2*pi)"});
  Given incident{.role = Load::incident, .wall = Wall::neumann};
  incident.refuses("log(abs(z - 0.3))", "has a net flux of 6.283");
  incident.refuses("log(abs(z - 0.999999))", "has a net flux of 6.283");
  incident.accepts({"x", "theta", "x + x/r^2", "log(abs((z - 0.3)/(z + 0.5*i)))",
                    "log(abs(z - 1.0000000001))", "log(abs((z - 0.9999999999)/z))"});
  incident.data = "1";
  incident.accepts({"log(abs(z - 0.3))"});
  incident.refuses("x", "and the data differ by 6.283");
  const Options both{.problem = Problem::interior, .load = Load::incident, .data = "1"};
  EXPECT_FALSE(formula_fault(incident.shape, both, Load::data, "1"));
  Given{.role = Load::data, .problem = outside, .wall = Wall::neumann}.accepts({"1"});
  Given{.role = Load::data, .wall = Wall::neumann, .k = 1}.accepts({"1"});
}

TEST(FormulaChecks, ASolutionMustBeRegularInTheField) {
  const Given cavity{.shape = uneven_wall()};
  cavity.refuses("log(abs(z - 0.3))", "is singular at (0.3, 0), which is in the field");
  cavity.refuses("x + 1e-6*re(1/(z - 0.5*i)^5)", "is singular at (0, 0.5)");
  Given{.shape = Curve::star(1, 0.3, 200)}.refuses("log(r)", "is singular at (0, 0)");
  cavity.refuses("re(sqrt(z))", "is singular at (0, 0)");
  Given{}.refuses("im(log(z - 2))", "a branch cut or a kink meets the wall near (");
  Given{}.refuses("abs(x)", "a branch cut or a kink meets the wall near (");
  Given{.problem = outside}.refuses("re(1/(z - 30))", "is singular at (30, 0)");
  Given{.problem = outside}.refuses("theta", "meets the wall near (-1, ");
  Given{.k = 2}.refuses("bessely(0, k*r)", "is singular at (0, 0)");
  Given{.problem = outside, .k = 2}.refuses("hankel1(0, k*abs(z - 3))", "is singular at (3, 0)");
  Given{.role = Load::incident}.accepts({"log(r)", "re(1/z)"});
  cavity.accepts({"im(log(2 - z))", "re(sin(z)/z)"});
}

TEST(FormulaChecks, ASolutionMustBehaveFarAway) {
  const Given held{.problem = outside};
  for (const char* text : {"x", "1e6 + log(r)", "exp(x)*cos(y)", "re(1/z + 1e-12*z)"}) {
    held.refuses(text, "it must be bounded");
  }
  held.accepts({"1", "2 + im(1/(z - 0.5))", "log(abs(z - 0.5)) - log(r)", "cos(9*theta)/r^9",
                "log(abs(z - 0.5))/3 - 0.333333333333333*log(r)"});
  const Given neumann{.problem = outside, .wall = Wall::neumann};
  neumann.refuses("1 + x/r^2", "it must be decaying");
  neumann.refuses("log(r)", "it must be decaying");
  neumann.accepts({"0", "x/r^2", "log(abs(z - 0.5)) - log(r)"});
  const Given waves{.problem = outside, .k = 0.3};
  for (const char* text : {"exp(i*k*x)", "besselj(0, k*r)", "conj(hankel1(0, k*r))"}) {
    waves.refuses(text, "it must be an outgoing wave");
  }
  waves.accepts({"0", "hankel1(0, 0.3*r)", "hankel1(30, k*r)*exp(30*i*theta)"});
}

TEST(FormulaChecks, TheReferenceCellsPass) {
  Given{.shape = Curve::kite(1)}.accepts({"exp(x)*cos(y)", "log(abs(z - 4))"});
  Given{.wall = Wall::neumann, .shape = uneven_wall()}.accepts({"re(1/(z - 2))"});
  Given{.role = Load::data, .wall = Wall::neumann, .shape = uneven_wall()}.accepts(
      {"y*nx + x^2*ny"});
  Given{Load::incident, outside, Wall::neumann, 0, Curve::ellipse(6, 3)}.accepts(
      {"log(abs(z - 9)) - log(abs(z - 5*i))"});
  Given{.k = 3, .shape = Curve::star(1, 0.2, 5)}.accepts({"sin(3*x)"});
  Given{Load::solution, outside, Wall::neumann, 2, uneven_wall()}.accepts({"hankel1(1, 2*r)*z/r"});
  Given{Load::incident, outside, Wall::pec, 2, uneven_wall()}.accepts({"besselj(0, 2*abs(z - 1))"});
}

TEST(FormulaChecks, SizesDoNotMatter) {
  for (const double size : {1e-98, 1e99}) {
    const Curve shape = Curve::ellipse(size, size / 50);
    for (const char* factor : {"1e-400", "1e400"}) {
      const auto pole = [&](double x) {
        return fmt::format("{}*re(1/(z - {}))", factor, x * size);
      };
      Given{.shape = shape}.accepts({pole(1.5)});
      Given{.shape = shape}.refuses(pole(0.5), "is singular at");
      Given{.problem = outside, .wall = Wall::neumann, .shape = shape}.accepts({pole(0.5)});
    }
    Given{.problem = outside, .k = 1 / size, .shape = shape}.accepts({"hankel1(0, k*r)"});
  }
  for (const double k : {1e-30, 330.0}) {
    Given{.k = k, .shape = Curve::kite(1)}.accepts({"exp(i*k*x)", "besselj(1, k*r)*y/r"});
    Given{.problem = outside, .k = k, .shape = Curve::kite(1)}.accepts({"hankel1(0, k*r)"});
  }
}

TEST(FormulaChecks, ASingularityCountsOnlyOnTheFieldsSide) {
  std::mt19937 random(24);
  const auto uniform = [&] { return static_cast<double>(random()) / 0x1p32; };
  const std::array shapes{Curve::circle(1), Curve::kite(1), Curve::star(1, 0.3, 7), uneven_wall()};
  for (int draw = 0; draw < 48; ++draw) {
    Given given{.problem = draw % 2 == 0 ? outside : Problem::interior,
                .wall = random() % 2 == 0 ? Wall::dirichlet : Wall::neumann,
                .k = draw % 12 < 2 ? 2.0 : 0.0,
                .shape = shapes[random() % shapes.size()]};
    const double t = 7 * uniform();
    const double depth = std::pow(10, -2 - 9 * uniform());
    const auto source = [&](double side) {
      const Point z = given.shape.at({t, given.problem == outside ? side : -side});
      const std::string w = fmt::format("z - ({} + {}*i)", z.real(), z.imag());
      if (given.k > 0) return fmt::format("hankel1(0,k*abs({}))", w);
      if (draw % 4 < 2) return fmt::format("im(1/({}))", w);
      return fmt::format("log(abs({})/{})", w, given.problem == outside ? "r" : "1");
    };
    given.accepts({source(depth)});
    if (depth > 1e-5) {
      EXPECT_NE(given.fault(source(-depth)).find("is singular at"), std::string::npos)
          << source(-depth);
    }
  }
}

}  // namespace
}  // namespace mfsweep::mfs
