#include <gtest/gtest.h>

#include <cmath>

#include "../refusal.hpp"
#include "geometry/curve/symmetry.hpp"
#include "job/job.hpp"

namespace mfsweep::job {
namespace {

Job job_of_shape(const std::string& keys, std::vector<std::string> overrides = {}) {
  return parse_job("N = 20\naux_depth = 0.01\nfil_ratio = 1.5\n[[shape]]\n" + keys, "j.toml",
                   {.overrides = std::move(overrides)});
}

Curve polar_curve(const std::string& r) {
  return *job_of_shape("kind = 'polar'\nr = '" + r + "'").shapes[0].bodies.centred_curve();
}

Curve plane_curve(const std::string& z) {
  return *job_of_shape("kind = 'curve'\nz = '" + z + "'").shapes[0].bodies.centred_curve();
}

TEST(FormulaShape, FiniteSeriesAreExact) {
  EXPECT_EQ(polar_curve("1"), Curve::circle(1));
  EXPECT_EQ(polar_curve("1e-90*(sin(t)^2 + cos(t)^2)"), Curve::circle(1e-90));
  EXPECT_EQ(job_of_shape("kind = 'polar'\nr = 0.1").shapes[0].bodies, Curve::circle(0.1));
  EXPECT_EQ(polar_curve("1 + 0.2*cos(5*t)"), Curve::star(1, 0.2, 5));
  EXPECT_EQ(plane_curve("6*cos(t) - 3*i*sin(t)"), Curve::ellipse(6, 3));
  EXPECT_EQ(plane_curve("cos(t) + 0.65*cos(2*t) - 0.65 + 1.5*i*sin(t)"), Curve::kite(1));
  // At the first samples this one is a circle.
  EXPECT_EQ(polar_curve("1 + 1e-6*cos(512*t)"), Curve::star(1, 1e-6, 512));
}

TEST(FormulaShape, TheSeriesMeetsTheFormulaAndKeepsItsSymmetry) {
  const Curve amoeba = polar_curve("exp(sin(t))*sin(2*t)^2 + exp(cos(t))*cos(2*t)^2");
  for (int j = 0; j < 60; ++j) {
    const double t = 0.11 * j;
    const double r = std::exp(std::sin(t)) * std::pow(std::sin(2 * t), 2) +
                     std::exp(std::cos(t)) * std::pow(std::cos(2 * t), 2);
    EXPECT_LT(std::abs(amoeba.at(t) - std::polar(r, t)), 5e-15);
  }
  EXPECT_LT(amoeba.modes().size(), 40);
  const geometry::Symmetry symmetry = geometry::symmetry_of(polar_curve("1/(1.2 + cos(3*t))"));
  EXPECT_TRUE(symmetry.mirror);
  EXPECT_EQ(symmetry.rotations, 3);
}

TEST(FormulaShape, IsLabelledSetAndStored) {
  const Job job =
      job_of_shape("kind = 'circle'\nradius = 1", {"shape.kind=polar", "shape.r=2+cos(t)^2"});
  EXPECT_EQ(job.shapes[0].label, "polar(r=2+cos(t)^2)");
  const Job again = restore_job(job.toml);
  EXPECT_EQ(again.shapes[0].label, job.shapes[0].label);
  EXPECT_EQ(again.shapes[0].bodies, job.shapes[0].bodies);
  EXPECT_EQ(job_of_shape("", {"shape={kind=curve,z=2*exp(i*t)}"}).shapes[0].bodies,
            Curve::circle(2));
}

TEST(FormulaShape, RefusalsGiveTheCause) {
  const auto polar = [](const char* r) { return [=] { polar_curve(r); }; };
  EXPECT_TRUE(refuses(polar("1 + t"), {"j.toml:6: r = \"1 + t\"", "not periodic", "6.28 apart"}));
  EXPECT_TRUE(refuses(polar("2 + abs(sin((t - 1)/2))"),
                      {"not smooth enough", "near t = 1", "\"vertices\"", "\"points\""}));
  EXPECT_TRUE(refuses(polar("1/sin(t)"), {"not finite at t = 0"}));
  EXPECT_TRUE(refuses(polar("exp(i*t)"), {"not real at t = "}));
  EXPECT_TRUE(refuses(polar("0"), {"single point"}));
  EXPECT_TRUE(refuses([] { plane_curve("3 + exp(i*t)"); }, {"z = ", "around the origin"}));
  EXPECT_TRUE(refuses([] { job_of_shape("kind = 'polar'\nr = ['1']"); }, {"one formula in t"}));
  EXPECT_THROW(polar_curve("1 + x"), InputError);
}

}  // namespace
}  // namespace mfsweep::job
