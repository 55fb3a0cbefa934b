#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "../refusal.hpp"
#include "job/critical_size.hpp"
#include "job/job.hpp"
#include "mfs/keys/validate.hpp"

namespace mfsweep::job {
namespace {

using Arguments = std::vector<std::string>;

// The bodies' tables start on the lines 9, 16 and 21.
const std::string coated_wire = R"(wavenumber = 4
polarization = ["tm", "te"]
rho_fil = inf
N = [40, 80, 120]
aux_depth = 0.3
[[shape]]
name = "pair"

[[shape.body]]
kind = "circle"
radius = 1
wall = "penetrable"
eps = 2.25
eps_imag = 0.1

[[shape.body]]
kind = "circle"
radius = 0.5
wall = "pec"

[[shape.body]]
kind = "ellipse"
a = 1
b = 0.5
x = { from = 2.2, to = 3, count = 5 }
angle = 30
wall = "dielectric"
eps = 4
n_factor = 1.5
)";

const std::string two_discs = R"(N = 20
aux_depth = 0.3
rho_fil = 5
[[shape]]
body = [{ kind = "circle", radius = 1, x = -1.5 }, { kind = "circle", radius = 1, x = 1.5 }]
)";

const std::string one_disc =
    "N = 20\naux_depth = 0.3\nrho_fil = 4\nshape = {kind = 'circle', radius = 2}\n";

const std::string two_wires = R"(N = 20
aux_depth = 0.3
wall = "dirichlet"
[[shape]]
body = [{ kind = "circle", radius = 1, x = -1.5, data = 1 }, { kind = "circle", radius = 1, x = 1.5 }]
)";

// The shape's keys are on the lines 7 and 8.
const std::string l_shape = R"(problem = "interior"
wall = "dirichlet"
data = "x^2"
N = [60, 120]
aux_depth = 0.5
[[shape]]
kind = "vertices"
vertices = [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]
)";

Job job_of(const std::string& text, Arguments overrides = {}) {
  return parse_job(text, "j.toml", {.overrides = std::move(overrides)});
}

auto parsing(const std::string& text, const Arguments& overrides = {}) {
  return [=] { job_of(text, overrides); };
}

Arguments dimensions_of(const Job& job) {
  Arguments names;
  for (const Axis& axis : job.grid.axes()) {
    if (axis.is_dimension) names.push_back(axis.name());
  }
  return names;
}

void expect_restored(const Job& job) {
  const Job again = restore_job(job.toml);
  EXPECT_EQ(compare_jobs(job, again).difference, "");
  EXPECT_EQ(again.toml, job.toml);
  EXPECT_EQ(again.most_unknowns, job.most_unknowns);
}

std::string grid_of_discs(int count, std::string_view name = "grid") {
  std::string text = fmt::format("[[shape]]\nname = '{}'\n", name);
  for (int i = 0; i < count; ++i)
    text += fmt::format("[[shape.body]]\nkind='circle'\nradius=1\nx={}\ny={}\n", i % 40 * 3,
                        i / 40 * 3);
  return text;
}

TEST(BodiesJob, ReadsEachBodyWithItsOwnKeys) {
  const Job job = job_of(coated_wire);
  ASSERT_EQ(job.shapes.size(), 5U);
  const Shape& shape = job.shapes[1];
  EXPECT_EQ(shape.label, "pair(body3_x=2.4)");
  EXPECT_EQ(std::ranges::count(shape.numbers, std::pair<std::string, double>("body3_x", 2.4)), 1);
  EXPECT_EQ(shape.bodies.holder(1), 0);
  EXPECT_EQ(shape.bodies[0].eps_imag, 0.1);
  EXPECT_EQ(shape.bodies[1].walls, std::vector{Wall::pec});
  EXPECT_EQ(shape.bodies[2].walls, std::vector{Wall::penetrable});
  EXPECT_EQ(shape.bodies[2].boundary, geometry::Boundary(Curve::ellipse(1, 0.5), 2.4, 30));
  EXPECT_EQ(shape.bodies[2].mu, std::nullopt);
  EXPECT_EQ(job.most_unknowns, 2 * 120 + 120 + 2 * 180);
  EXPECT_EQ(job.most_bodies, 3);
  EXPECT_EQ(job.notices, Arguments{});
  expect_restored(job);
}

TEST(BodiesJob, ExpandsTheFirstBodySlowest) {
  const Job job = job_of(two_discs, {"shape.body2.y=[0,1]", "shape.body1.radius=[1,0.5]"});
  EXPECT_EQ(
      job.grid.axis(mfs::axis::shape).words,
      (Arguments{"bodies(body1_radius=1,body2_y=0)", "bodies(body1_radius=1,body2_y=1)",
                 "bodies(body1_radius=0.5,body2_y=0)", "bodies(body1_radius=0.5,body2_y=1)"}));
  EXPECT_EQ(job.shapes[2].bodies[0].boundary, geometry::Boundary(Curve::circle(0.5), -1.5));
  EXPECT_EQ(job.shapes[2].bodies[1].boundary, geometry::Boundary(Curve::circle(1), 1.5));
}

TEST(BodiesJob, AShapeOfOneBodyMayHaveItsKeysDirectly) {
  const Job job = job_of(one_disc, {"shape.wall=penetrable", "shape.mu=[10,100]", "shape.y=0.5"});
  EXPECT_EQ(job.shapes[1].label, "circle(radius=2,y=0.5,mu=100)");
  EXPECT_EQ(job.shapes[1].bodies[0].mu, 100);
  EXPECT_EQ(job.most_unknowns, 40);
  expect_restored(job);
}

TEST(BodiesJob, TheTableOfAShapeGivesItAlone) {
  for (const Job& job :
       {job_of(coated_wire), job_of(two_wires), job_of(l_shape, {"shape.x=[0,1]"})}) {
    const Shape& shape = job.shapes.back();
    const Job alone = job_of(job.toml, {"shape=" + shape.table});
    ASSERT_EQ(alone.shapes.size(), 1U);
    EXPECT_EQ(alone.shapes[0].label, shape.label);
    EXPECT_EQ(alone.shapes[0].bodies, shape.bodies);
  }
}

TEST(BodiesJob, HasTheNewAxesInTheirOrder) {
  const Job job = job_of(
      l_shape, {"problem=exterior", "wavenumber=[1]", "oversampling=[2]", "aux_outer=[1,0.5]",
                "grading=[3,5]", "placement=[scaled]", "impedance=[1,2]", "mu=[1,3]",
                "eps_imag=[0,0.5]", "eps=[2,-4]", "wall=[impedance,dielectric]"});
  EXPECT_EQ(dimensions_of(job), (Arguments{"shape", "wall", "wavenumber", "eps", "eps_imag", "mu",
                                           "impedance", "placement", "grading", "aux_outer",
                                           "oversampling", "N", "aux_depth", "data"}));
  EXPECT_EQ(job.grid.problem_count(), 32);
  const model::SceneCell last = job.cell(job.grid.matrix_count() - 1, 0);
  EXPECT_EQ(last.options.wall, Wall::penetrable);
  EXPECT_EQ(std::vector({last.options.eps, last.options.eps_imag, last.options.mu,
                         last.options.impedance, last.method.grading, last.method.aux_outer}),
            std::vector({-4.0, 0.5, 3.0, 2.0, 5.0, 0.5}));
  expect_restored(job);
}

TEST(BodiesJob, AThousandBodiesOfManyShapesAreStored) {
  const std::string keys = "N = 8\naux_depth = 0.3\nrho_fil = inf\n";
  std::string text = keys;
  for (int i = 0; i < 11; ++i) text += grid_of_discs(1000, std::to_string(i));
  const Job job = job_of(text);
  EXPECT_EQ(job.most_unknowns, 8000);
  EXPECT_TRUE(job.shapes[0].numbers.empty());
  expect_restored(job);
  EXPECT_TRUE(refuses(parsing(keys + grid_of_discs(1001)), {"1001 bodies", "limit of 1000"}));
  EXPECT_TRUE(refuses(parsing(keys + grid_of_discs(1000), {"N=33"}), {"33000 unknowns", "32768"}));
  EXPECT_TRUE(
      refuses(parsing(keys + grid_of_discs(1000), {"shape.body1.angle={from=0,to=9,count=1001}"}),
              {"bodies in all"}));
}

TEST(BodiesJob, TheBodiesDataMayBeItsOnlyLoad) {
  const Job job = job_of(two_wires);
  EXPECT_EQ(job.grid.axis(mfs::axis::fil).words, Arguments{"0"});
  EXPECT_EQ(dimensions_of(job).back(), "data");
  EXPECT_TRUE(model::floats(job.shapes[0].bodies, job.options, 1));
  expect_restored(job);
  mfs::validate(job.cell(0, 0));

  const Job grounded = job_of(two_wires, {"data=0"});
  EXPECT_FALSE(model::floats(grounded.shapes[0].bodies, grounded.options, 1));
  EXPECT_FALSE(compare_jobs(job, grounded).extends);
  EXPECT_NE(reuse_obstacle(job, grounded), "");
  EXPECT_TRUE(
      refuses(parsing(two_wires + "[[shape]]\nkind='kite'\nsize=1"), {":6:", "nothing drives"}));
}

TEST(BodiesJob, AnyKeyOfABodyMakesAnotherJob) {
  const Job job = job_of(coated_wire);
  for (const std::string key :
       {"y=0.1", "angle=31", "eps=5", "eps_imag=1", "mu=2", "n_factor=1", "depth_factor=0.5"}) {
    const JobChange change = compare_jobs(job, job_of(coated_wire, {"shape.body3." + key}));
    EXPECT_FALSE(change.extends) << key;
    EXPECT_NE(change.obstacle.find("for body 3"), std::string::npos) << change.obstacle;
  }
  EXPECT_TRUE(compare_jobs(job, job_of(coated_wire, {"shape.body3.wall=penetrable"})).same);
  EXPECT_TRUE(
      compare_jobs(job, job_of(coated_wire, {"shape.body3.x.to=3.2", "shape.body3.x.count=6"}))
          .extends);
  EXPECT_TRUE(
      compare_jobs(job_of(one_disc, {"wall=dielectric"}), job_of(one_disc, {"wall=penetrable"}))
          .same);
}

TEST(BodiesOverrides, SetOneBodyOrAllOrAddOne) {
  const Job job =
      job_of(two_discs, {"shape.body.y=-0.5", "shape.body2.kind=kite", "shape.body2.size=0.25",
                         "shape.body3={kind=polar,r=1+0.1*cos(3*t),y=3,data=2*x}"});
  const model::Bodies& bodies = job.shapes[0].bodies;
  ASSERT_EQ(bodies.size(), 3);
  EXPECT_EQ(bodies[0].boundary, geometry::Boundary(Curve::circle(1), {-1.5, -0.5}));
  EXPECT_EQ(bodies[1].boundary, geometry::Boundary(Curve::kite(0.25), {1.5, -0.5}));
  EXPECT_EQ(bodies[2].data, Arguments{"2*x"});
  expect_restored(job);
}

TEST(BodiesOverrides, ChangeBetweenOneBodyAndAList) {
  EXPECT_EQ(job_of(two_discs, {"shape.kind=circle", "shape.radius=2", "rho_fil=4"}).toml,
            job_of(one_disc).toml);
  EXPECT_EQ(
      job_of(one_disc, {"rho_fil=5",
                        "shape.body=[{kind=circle,radius=1,x=-1.5},{kind=circle,radius=1,x=1.5}]"})
          .toml,
      job_of(two_discs).toml);
  EXPECT_TRUE(refuses(parsing(two_discs, {"shape.body4.x=1"}), {"no body 4", "has 2"}));
  EXPECT_TRUE(refuses(parsing(two_discs, {"shape.body0.x=1"}), {"count from 1"}));
  EXPECT_TRUE(refuses(parsing(two_discs, {"shape.body.2.x=1"}), {"write shape.body2.x"}));
  EXPECT_TRUE(refuses(parsing(two_discs, {"shape.x=1"}), {"shape.body1.x", "shape.body.x"}));
  EXPECT_TRUE(refuses(parsing(one_disc, {"shape.body1.x=1"}), {"as in shape.x=1"}));
}

TEST(BodiesErrors, NameTheBodiesAndTheLine) {
  const auto set = [](const Arguments& overrides) { return parsing(coated_wire, overrides); };
  EXPECT_TRUE(refuses(set({"shape.body3.x=[3,1.5]"}),
                      {":6:", "body3_x=1.5", "body 1 and body 3", "touch"}));
  EXPECT_TRUE(refuses(set({"shape.body2.radius=1.1"}),
                      {":19:", "body 1 lies inside body 2, which is solid"}));
  EXPECT_TRUE(refuses(set({"shape.body3.wall=neumann"}),
                      {":28:", "body 3 has eps", "wall = \"penetrable\""}));
  EXPECT_TRUE(refuses(set({"shape.body1.impedance=2"}), {"body 1 has impedance"}));
  EXPECT_TRUE(refuses(set({"shape.body1.data=1"}), {"body 1 is penetrable", "no data"}));
  EXPECT_TRUE(refuses(set({"shape.body2.wall=[pec,neumann]"}), {"body 2", "\"vertices\""}));
  EXPECT_TRUE(refuses(set({"shape.body2.data=1/(x-0.5)"}), {"body 2", "not finite"}));
  EXPECT_TRUE(refuses(set({"shape.body2.radius=-1"}), {"body 2", "radius"}));
  EXPECT_TRUE(
      refuses(set({"shape.body2.n_factor=0.05"}), {"body 2 only 2 sources", "raise N to 50"}));
  EXPECT_TRUE(
      refuses(set({"shape.body2.depth_factor=0"}), {"body 2: depth_factor must be above 0"}));
  EXPECT_TRUE(refuses(set({"shape.body2.angel=1"}), {"did you mean \"angle\""}));
  EXPECT_TRUE(refuses(set({"shape.body4.x=9"}), {"body 4 has no kind"}));
  EXPECT_TRUE(refuses(set({"shape.body2.body=[]"}), {"body 2", "nest"}));
  EXPECT_TRUE(refuses(parsing(coated_wire + "probes = 9"), {":30:", "above the first [[shape]]"}));
  EXPECT_TRUE(refuses(parsing("x = 1\n" + coated_wire), {":1:", "below a line [[shape]]"}));
  EXPECT_TRUE(refuses(parsing(two_discs + "wall = 'dirichlet'"),
                      {":6:", "[[shape.body]]", "above the first"}));
}

TEST(BodiesErrors, ACavityComesFirstAndHoldsTheRest) {
  EXPECT_TRUE(refuses(parsing(two_discs, {"problem=interior"}),
                      {"body 1 is the cavity", "body 2 is not inside"}));
  EXPECT_TRUE(refuses(parsing(two_discs, {"problem=interior", "shape.body2.radius=9"}),
                      {"list the cavity first"}));
  EXPECT_TRUE(refuses(parsing(one_disc, {"problem=interior", "wall=[neumann,penetrable]"}),
                      {"cannot be penetrable"}));
  const Arguments cavity{"problem=interior", "shape.body1.radius=9"};
  EXPECT_EQ(job_of(two_discs, cavity).shapes[0].bodies.holder(1), 0);
  EXPECT_TRUE(refuses(parsing(two_discs, {cavity[0], cavity[1], "scheme=invariant"}),
                      {"needs a held wall"}));
}

TEST(BodiesErrors, RefuseImpossibleMaterials) {
  const auto set = [](Arguments overrides) {
    overrides.emplace_back("wall=penetrable");
    return parsing(two_discs, overrides);
  };
  EXPECT_TRUE(
      refuses(set({"wavenumber=1", "eps={from=-2,to=2,step=1}"}), {"--set eps", "eps = 0"}));
  EXPECT_NO_THROW(set({"wavenumber=1", "eps={from=-2,to=2,step=1}", "eps_imag=0.1", "mu=2"})());
  EXPECT_TRUE(refuses(set({"mu=0"}), {"mu must be above 0"}));
  EXPECT_TRUE(refuses(set({"impedance=-1"}), {"impedance must be above 0"}));
  EXPECT_TRUE(refuses(set({"wavenumber=1", "shape.body2.eps_imag=-1"}), {"body 2", "loss"}));
  EXPECT_TRUE(refuses(set({"shape.body2.eps=-1"}), {"body 2", "Laplace", "above 0"}));
  EXPECT_TRUE(refuses(set({"eps_imag=[0,1]"}), {"Laplace", "real eps"}));
  EXPECT_TRUE(refuses(set({"shape.body1.eps=2", "shape.body2.mu=2"}),
                      {"body 1 has eps and body 2 has mu"}));
  EXPECT_TRUE(refuses(
      parsing("wall = 'penetrable'\n" + two_discs +
              "[[shape]]\nkind='kite'\nsize=1\neps=2\n[[shape]]\nkind='kite'\nsize=2\nmu=2"),
      {":14:", "both eps and mu"}));
  EXPECT_TRUE(
      refuses(set({"wavenumber=6", "shape.body2.eps=1e4"}), {"body 2 is 1200", "limit of 1000"}));
  EXPECT_TRUE(
      refuses(parsing(two_discs, {"shape.body2.wall=pec"}), {"pec of body 2 is for waves"}));
}

TEST(BodiesErrors, SayWhatToWriteForAKeyOfOneWall) {
  const auto set = [](const Arguments& overrides) { return parsing(two_discs, overrides); };
  EXPECT_TRUE(refuses(set({"rho_aux=0.5"}), {"2 bodies", "aux_depth or aux_spacings"}));
  EXPECT_TRUE(refuses(set({"aux_ratio=0.5"}), {"2 bodies", "aux_depth or aux_spacings"}));
  EXPECT_TRUE(refuses(set({"aux_critical=0.5"}), {"aux_depth"}));
  EXPECT_TRUE(refuses(set({"fil_ratio=[inf,2]"}), {"finite fil_ratio", "rho_fil"}));
  EXPECT_TRUE(refuses(set({"scheme=bounded"}), {"single smooth wall", "traditional"}));
  EXPECT_TRUE(refuses(set({"placement=circle"}), {"single smooth wall", "continuation"}));
  EXPECT_TRUE(
      refuses(set({"measure=insensitivity", "observe=[1,2]"}), {"observe", "leave it out"}));
  EXPECT_TRUE(refuses(set({"solver=fft"}), {"solver auto"}));
  EXPECT_TRUE(refuses(set({"wavenumber=1", "measure=charge"}), {"charge", "Laplace"}));
  EXPECT_TRUE(
      refuses(set({"solution=x", "shape.body2.wall=penetrable"}), {"body 2 is penetrable"}));
  EXPECT_TRUE(refuses(set({"solution=x", "shape.body2.data=1"}), {"data of body 2, not both"}));
  EXPECT_NO_THROW(set({"fil_ratio=inf", "aux_spacings=2", "measure=insensitivity"})());
  EXPECT_TRUE(
      refuses(parsing(one_disc, {"shape.x=0.5", "rho_aux=1"}), {"moved by x or y", "aux_ratio"}));
  EXPECT_TRUE(refuses(parsing(one_disc, {"wall=penetrable", "placement=circle", "rho_aux=1"}),
                      {"needs two"}));
  EXPECT_TRUE(refuses(
      [] {
        parse_job(two_discs, "j", {{"N=10000"}, std::size_t{1} << 30});
      },
      {"20000 x 20000", "memory"}));
}

TEST(BodiesJob, NotesEachKeyThatHasNoEffect) {
  EXPECT_EQ(
      job_of(two_discs, {"eps=2", "impedance=2", "grading=3", "aux_outer=2", "scheme=invariant"})
          .notices,
      (Arguments{
          "eps has no effect without wall = \"penetrable\"",
          "impedance has no effect without wall = \"impedance\"",
          "scheme has no effect outside these bodies, whose walls decide which currents sum to 0",
          "grading has no effect without corners, which the kind \"vertices\" has",
          "aux_outer has no effect without wall = \"penetrable\""}));
  EXPECT_EQ(job_of(coated_wire, {"wall=pec", "eps=3", "eps_imag=1", "mu=2"}).notices,
            (Arguments{"wall has no effect, as each body has its own",
                       "eps has no effect, as each penetrable body has its own"}));
  EXPECT_EQ(job_of(one_disc, {"wall=penetrable", "data=1", "polarization=te"}).notices,
            (Arguments{"polarization has no effect without a wavenumber",
                       "data has no effect, as each wall is penetrable or has data of its own"}));
  EXPECT_EQ(job_of(l_shape, {"placement=offset"}).notices,
            Arguments{"placement has no effect without a smooth wall"});
}

TEST(BodiesJob, NeedsNoMethodIfTheCallerPlacesTheSources) {
  const Job job = parse_job(l_shape, "j", {.overrides = {"solver=lu"}, .without_method = true});
  EXPECT_EQ(job.grid.cell_count(), 1);
  EXPECT_EQ(
      job.notices,
      Arguments{"N, aux_depth, solver have no effect when the program places the sources itself"});
  mfs::validate_problem(job.cell(0, 0));
  EXPECT_TRUE(refuses([&] { mfs::validate(job.cell(0, 0)); }, {"one for each side"}));
  expect_restored(job);
  EXPECT_TRUE(refuses(
      [] { parse_job(two_discs, "j", {.overrides = {"fil_ratio=2"}, .without_method = true}); },
      {"rho_fil"}));
}

TEST(BodiesJob, NeedsOnlyShapesIfTheCallerWantsNoMore) {
  for (const std::string& text : {two_discs, l_shape}) {
    const Job job = parse_job("problem = 'exterior'\n" + text.substr(text.find("[[shape]]")), "j",
                              {.shapes_only = true});
    EXPECT_EQ(job.shapes[0].bodies, job_of(text).shapes[0].bodies);
  }
}

TEST(BodiesJob, WarnsOfTooFewProbesForItsLargestRing) {
  EXPECT_EQ(probe_warning(job_of(coated_wire)), std::nullopt);
  EXPECT_TRUE(
      probe_warning(job_of(coated_wire, {"N=200"})).value_or("").starts_with("n_factor x N = 300"));
}

TEST(CriticalSize, IsKnownOnlyWhereATheoryGivesIt) {
  const auto critical = [](const std::string& text, const Arguments& overrides) {
    const Job job = job_of(text, overrides);
    return CriticalSize(job, job.shapes[0])(Placement::continuation, job.grid.filament(0)).aux;
  };
  EXPECT_DOUBLE_EQ(critical(one_disc, {"rho_aux=1.5", "wall=[impedance,penetrable]", "mu=5"}),
                   2.0 * 2 / 4);
  EXPECT_DOUBLE_EQ(critical(one_disc, {"shape.x=1"}), std::log(3.0 / 2));
  const std::string ellipse = "shape={kind=ellipse,a=2,b=1.8}";
  EXPECT_NEAR(critical(one_disc, {ellipse, "shape.angle=30", "phi_fil=50"}),
              critical(one_disc, {ellipse, "phi_fil=20"}), 1e-12);
  EXPECT_TRUE(std::isnan(critical(one_disc, {"wall=penetrable", "rho_fil=1"})));
  EXPECT_TRUE(std::isnan(critical(one_disc, {ellipse, "wall=[neumann,penetrable]"})));
  EXPECT_TRUE(std::isnan(critical(two_discs, {})));
  EXPECT_TRUE(std::isnan(critical(l_shape, {"rho_fil=1", "phi_fil=20"})));
}

TEST(VerticesJob, HasItsOwnDefaults) {
  const Job job = job_of(l_shape);
  EXPECT_EQ(job.shapes[0].label, "vertices");
  EXPECT_EQ(job.cell(0, 0).method.oversampling, 2);
  EXPECT_EQ(job.cell(0, 0).method.grading, 4);
  EXPECT_EQ(job.options.probes, 257);
  EXPECT_EQ(job_of(l_shape, {"oversampling=1"}).cell(0, 0).method.oversampling, 1);
  expect_restored(job);

  std::string many = "shape.vertices=[";
  for (int j = 0; j < 20; ++j) many += fmt::format("[{},{}],", j, j * j);
  EXPECT_EQ(job_of(l_shape, {many + "]"}).options.probes, 16 * 20);
  EXPECT_EQ(job_of(l_shape, {many + "]", "probes=20"}).options.probes, 20);
  const Job whole_wall = job_of(l_shape, {many + "]", "probes=auto"});
  expect_restored(whole_wall);
  mfs::validate(whole_wall.cell(0, 0));
}

TEST(VerticesJob, EachSideOfAClockwiseListKeepsItsKeys) {
  const Job job =
      job_of(l_shape, {"shape.vertices=[[0,0],[0,1],[2,0]]", "shape.bulges=[0,20,0]",
                       "shape.wall=[neumann,dirichlet,impedance]", "shape.data=[0,x*y,1.5]"});
  for (const Job& each : {job, restore_job(job.toml)}) {
    const model::Body& body = each.shapes[0].bodies[0];
    ASSERT_EQ(body.boundary.polygon()->corner(0), Point(2, 0));
    EXPECT_EQ(body.boundary.polygon()->bulge(0), 20);
    EXPECT_EQ(body.wall(each.options, 0), Wall::dirichlet);
    EXPECT_EQ(*body.own_data(0), "x*y");
    EXPECT_EQ(*body.own_data(2), "1.5");
  }
}

TEST(VerticesJob, AFileGivesItsPointsInOrderAndIsNotNeededAgain) {
  const auto from_file = [](const std::string& text) {
    return parse_job(l_shape, "j",
                     {.overrides = {"shape.file=ell.csv"}, .outlines = {{"ell.csv", text}}});
  };
  const model::Bodies listed = job_of(l_shape).shapes[0].bodies;
  const Job job = from_file("x,y\n0,0\n2,0\n2,1\n1,1\n1,2\n0,2\n0,0\n");
  EXPECT_EQ(job.shapes[0].label, "ell");
  EXPECT_EQ(job.shapes[0].bodies, listed);
  EXPECT_EQ(job.notices.back(),
            "ell.csv: line 8 repeats the first vertex, and only closes the wall");
  expect_restored(job);
  EXPECT_TRUE(
      refuses([&] { from_file("0 0\n2 0\n2 0\n1 1\n"); }, {"ell.csv", "side 2", "repeated"}));
  EXPECT_TRUE(refuses([&] { from_file("0 0\n2 0\n2 x\n1 1\n0 1\n"); }, {"ell.csv:3:"}));
}

TEST(VerticesJob, NotesDataThatJumpAtACorner) {
  const auto notes = [](const std::string& data) {
    const Job job =
        parse_job(l_shape.substr(0, l_shape.find("data")) + l_shape.substr(l_shape.find("N =")),
                  "j", {{"shape.data=" + data}});
    return job.notices;
  };
  EXPECT_EQ(notes("[x,2,x,1,x,0]"), Arguments{});
  const Arguments jumping = notes("[1,0,0,0,0,0]");
  ASSERT_EQ(jumping.size(), 1U);
  EXPECT_NE(jumping[0].find("jump at a corner"), std::string::npos);
}

TEST(VerticesErrors, NameTheSide) {
  const auto set = [](const Arguments& overrides) { return parsing(l_shape, overrides); };
  EXPECT_TRUE(refuses(set({"shape.vertices=[[0,0],[1,1],[1,0],[0,1]]"}), {"side 1", "side 3"}));
  EXPECT_TRUE(refuses(set({"shape.vertices=[[0,0],[1,0],[0,1],[0,0]]"}), {"side 4", "repeated"}));
  EXPECT_TRUE(refuses(parsing(l_shape + "bulges = [0, 0, 0, 0, 0]"), {":9:", "side 6 has none"}));
  EXPECT_TRUE(refuses(set({"shape.wall=[dirichlet]"}), {"1 entry for 6 sides", "side 2 has none"}));
  EXPECT_TRUE(refuses(set({"shape.data=[]"}), {"side 1 has none"}));
  EXPECT_TRUE(refuses(set({"shape.data=[1,2,3,4,5,6,7]"}), {"no side 7"}));
  EXPECT_TRUE(refuses(set({"shape.wall=[neumann,penetrable,neumann,neumann,neumann,dirichlet]"}),
                      {"side 2", "whole wall"}));
  EXPECT_TRUE(refuses(set({"shape.vertices=[[0,0],[1],[0,1]]"}), {"vertex 2 is not [x, y]"}));
  EXPECT_TRUE(refuses(set({"shape.vertices=ell.csv"}), {"the key file"}));
  EXPECT_TRUE(refuses(parsing(l_shape + "file = 'ell.csv'"), {":9:", "not both"}));
  EXPECT_TRUE(refuses(set({"shape={kind=vertices}"}), {"needs the key vertices"}));
}

TEST(VerticesErrors, SayWhatToWrite) {
  const auto set = [](const Arguments& overrides) { return parsing(l_shape, overrides); };
  EXPECT_TRUE(refuses(set({"N={from=5,to=50,step=1}"}), {"only 5 sources", "raise N to 6"}));
  EXPECT_TRUE(refuses(set({"probes=5"}), {"6 sides", "at least 6"}));
  for (const std::string key : {"rho_aux=3", "aux_ratio=2", "aux_spacings=2", "aux_critical=0.5"})
    EXPECT_TRUE(refuses(set({key}), {"corners; use aux_depth"})) << key;
  EXPECT_TRUE(refuses(set({"solver=lu"}), {"oversampling = 1"}));
  EXPECT_TRUE(refuses(set({"grading=0"}), {"grading must be above 0"}));
  EXPECT_TRUE(refuses(set({"wall=neumann", "rho_fil=1"}),
                      {"cavity with corners", "dirichlet or impedance side"}));
}

TEST(VerticesJob, IsOfferedForAnOutlineWithRoundedCorners) {
  const Job job =
      parse_job(l_shape, "j",
                {.overrides = {"shape.kind=points", "shape.file=box", "shape.tolerance=0.02"},
                 .outlines = {{"box", "0.5 0.5\n2 0.5\n2 1.5\n0.5 1.5\n"}}});
  EXPECT_EQ(std::ranges::count_if(job.notices,
                                  [](const std::string& notice) {
                                    return notice.find("kind = \"vertices\"") != std::string::npos;
                                  }),
            1);
}

}  // namespace
}  // namespace mfsweep::job
