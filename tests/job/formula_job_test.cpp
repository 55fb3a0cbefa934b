// Jobs with formulas, lists of walls, the circle placement and measured points.

#include <gtest/gtest.h>

#include <cmath>
#include <fstream>

#include "../refusal.hpp"
#include "../store/test_folder.hpp"
#include "job/job.hpp"
#include "mfs/keys/validate.hpp"
#include "model/scene.hpp"

namespace mfsweep::job {
namespace {

using Lines = std::vector<std::string>;

/// The keys start on line 1.
Job oval_job(const std::string& keys, Lines overrides = {},
             const std::filesystem::path& file = "j.toml") {
  return parse_job(
      keys + "\nN = 12\naux_ratio = 0.8\nshape = { kind = \"ellipse\", a = 1.5, b = 1 }\n", file,
      {.overrides = std::move(overrides)});
}

auto reading_oval(const std::string& keys, const Lines& overrides = {}) {
  return [=] { oval_job(keys, overrides); };
}

Lines dimension_names(const Job& job) {
  Lines names;
  for (const Axis& axis : job.grid.axes()) {
    if (axis.is_dimension) names.push_back(axis.name());
  }
  return names;
}

const std::string one_filament = "fil_ratio = 2\n";
const std::string both_walls = "wall = [\"dirichlet\", \"neumann\"]\n";
const std::string field_measure = one_filament + "measure = [\"field\"]\n";

TEST(WallAxis, ASingleWallKeepsTheReleasedText) {
  const std::string start =
      "placement = \"continuation\"\noversampling = 1\nsolver = \"auto\"\nprecision = \"auto\"\n"
      "N = 12\naux_ratio = 0.8\nfil_ratio = 2\nphi_fil = 0\nproblem = \"exterior\"\n";
  const std::string end =
      "max_digits = 600\nmax_minutes = 60\nerror_floor = 1e-11\nprobes = 257\n\n"
      "[[shape]]\nkind = \"ellipse\"\na = 1.5\nb = 1\n";
  EXPECT_EQ(oval_job(one_filament, {"wall=neumann"}).toml,
            "scheme = \"traditional\"\n" + start + end);
  EXPECT_EQ(oval_job(one_filament, {"wall=dirichlet"}).toml,
            "scheme = \"invariant\"\n" + start + "wall = \"dirichlet\"\n" + end);
}

TEST(WallAxis, ComesAfterTheShapeAndBeforeTheWavenumber) {
  const Job job =
      oval_job(one_filament, {"wavenumber=[1,2]", "polarization=[TE,tm]", "wall=[pec]"});
  EXPECT_EQ(dimension_names(job),
            (Lines{"shape", "wall", "polarization", "wavenumber", "N", "aux_ratio", "fil_ratio"}));
  EXPECT_EQ(job.grid.problem_count(), 4);
  EXPECT_EQ(model::condition_of(job.cell(1, 0).options), Wall::neumann);
  EXPECT_EQ(model::condition_of(job.cell(2, 0).options), Wall::dirichlet);
  EXPECT_TRUE(job.notices.empty());
}

TEST(WallAxis, EachWallTakesItsOwnScheme) {
  for (const Job& job : {oval_job(both_walls + one_filament),
                         restore_job(oval_job(both_walls + one_filament).toml)}) {
    EXPECT_EQ(job.grid.method(0).scheme, Scheme::invariant);
    EXPECT_EQ(job.grid.method(1).scheme, Scheme::traditional);
    EXPECT_EQ(job.grid.axis(mfs::axis::scheme).text_at(job.grid.coordinates(1)), "traditional");
  }
  EXPECT_TRUE(refuses(reading_oval(both_walls + one_filament, {"scheme=traditional"}),
                      {"each wall takes its own default"}));
}

TEST(WallAxis, ExtendsOnlyWhereTheSchemeStays) {
  const Job both = oval_job(both_walls + one_filament);
  for (const char* wall : {"wall=neumann", "wall=dirichlet"}) {
    const Job one = oval_job(one_filament, {wall});
    EXPECT_TRUE(compare_jobs(one, both).extends) << wall;
    EXPECT_FALSE(compare_jobs(both, one).extends) << wall;
    const auto there = matching_cell(one.grid, {}, both.grid);
    ASSERT_TRUE(there);
    EXPECT_EQ(both.cell(*there).options.wall, one.options.wall);
  }
  const Job bounded = oval_job(one_filament, {"scheme=bounded"});
  EXPECT_EQ(compare_jobs(bounded, both).obstacle,
            "scheme was \"bounded\" and is now \"traditional\"");
  EXPECT_FALSE(matching_cell(bounded.grid, {}, both.grid));
  EXPECT_TRUE(compare_jobs(both, oval_job(one_filament, {"wall=[neumann,dirichlet]"})).extends);
}

TEST(FormulaLoad, TakesTheFilamentsAxis) {
  const Job job = oval_job("data = [\"x * y\", 1, 0.1, -2e-30, 9007199254740993]");
  EXPECT_EQ(dimension_names(job), (Lines{"shape", "N", "aux_ratio", "data"}));
  EXPECT_EQ(job.options.load, Load::data);
  EXPECT_EQ(job.options.formulas, (Lines{"x * y", "1", "0.1", "-2e-30", "9007199254740993"}));
  EXPECT_EQ(job.grid.matrix_count(), 1);
  EXPECT_EQ(job.cell(0, 3).filament.formula, 3);
  EXPECT_EQ(dimension_names(oval_job("incident = \"x\"")).back(), "incident");
}

TEST(FormulaLoad, DataBesideAnotherLoadIsNoAxis) {
  for (const char* load : {"fil_ratio", "incident"}) {
    const Job job = oval_job(std::string(load) + " = 2\ndata = \"nx\"");
    EXPECT_EQ(dimension_names(job).back(), load);
    EXPECT_EQ(restore_job(job.toml).options.data, "nx");
    EXPECT_EQ(compare_jobs(job, oval_job(std::string(load) + " = 2")).obstacle,
              "data was \"nx\" and is now none");
    EXPECT_NE(reuse_obstacle(job, oval_job(std::string(load) + " = 2\ndata = \"ny\"")), "");
  }
}

TEST(FormulaLoad, MatchesByItsText) {
  const Job old_job = oval_job(R"(data = ["x", "y"])");
  const Job new_job = oval_job(R"(data = ["y", "x*y", "x"])");
  EXPECT_TRUE(compare_jobs(old_job, new_job).extends);
  EXPECT_EQ(matching_cell(old_job.grid, old_job.grid.coordinates(0, 0), new_job.grid),
            new_job.grid.coordinates(0, 2));
  EXPECT_EQ(compare_jobs(old_job, oval_job(R"(data = ["x", "2*y"])")).obstacle,
            "data no longer has the value \"y\"");
  EXPECT_FALSE(compare_jobs(old_job, oval_job(R"(incident = ["x", "y"])")).extends);
}

TEST(FormulaLoad, IsSetAsTypedInAShell) {
  const auto formulas = [](const std::string& argument) {
    return oval_job("wall = \"dirichlet\"\nproblem = \"interior\"", {argument}).options.formulas;
  };
  EXPECT_EQ(formulas("solution=exp(x)*cos(y)"), Lines{"exp(x)*cos(y)"});
  EXPECT_EQ(formulas("data=1"), Lines{"1"});
  EXPECT_EQ(formulas("data=1-x"), Lines{"1-x"});
  EXPECT_EQ(formulas("data=2020-10-10"), Lines{"2020-10-10"});
  EXPECT_EQ(formulas("data=0.12345678901234567890123"), Lines{"0.12345678901234567890123"});
  EXPECT_EQ(formulas("data=[x^2,atan2(y,x)]"), (Lines{"x^2", "atan2(y,x)"}));
  EXPECT_EQ(formulas("data=[2*x, -y, (x+y)/2, 3, .5, 'x*y']"),
            (Lines{"2*x", "-y", "(x+y)/2", "3", ".5", "x*y"}));
}

TEST(FormulaLoad, SettingOneRemovesWhatCannotStandBesideIt) {
  const auto after = [](const std::string& keys, const std::string& argument) {
    const Job job = oval_job(keys + "\nwall = \"dirichlet\"\nproblem = \"interior\"", {argument});
    return std::pair{job.grid.axis(mfs::axis::fil).name(), job.options.data};
  };
  using Loads = std::pair<std::string, std::string>;
  EXPECT_EQ(after("fil_ratio = 0.5", "data=1"), Loads("fil_ratio", "1"));
  EXPECT_EQ(after("fil_ratio = 0.5", "data=[1]"), Loads("data", ""));
  EXPECT_EQ(after("fil_ratio = 0.5\ndata = 1", "incident=x"), Loads("incident", "1"));
  EXPECT_EQ(after("fil_ratio = 0.5\ndata = 1", "solution=x"), Loads("solution", ""));
  EXPECT_EQ(after("solution = \"x\"", "data=1"), Loads("data", ""));
  EXPECT_EQ(after("data = [1, 2]", "rho_fil=0.5"), Loads("rho_fil", ""));
}

TEST(FormulaLoad, ABadOneIsRefusedWithItsLineAndAMark) {
  try {
    oval_job("data = [\n\"x\",\n\"1 + coss(y)\"]");
    FAIL() << "it was accepted";
  } catch (const InputError& error) {
    const std::string message = error.what();
    EXPECT_TRUE(message.starts_with("j.toml:3: data: ")) << message;
    EXPECT_TRUE(message.ends_with("\n    1 + coss(y)\n        ^")) << message;
  }
}

TEST(NewKeys, WhatCannotWorkIsRefusedWithARemedy) {
  const std::vector<std::array<std::string, 3>> cases{
      {"solution = \"x\"\nfil_ratio = 2", "", "j.toml:2: give fil_ratio or solution, not both"},
      {"solution = \"x\"\nincident = \"x\"", "", "give incident or solution, not both"},
      {"solution = \"x\"\ndata = 1", "", "give solution or data, not both"},
      {"incident = \"x\"\ndata = [1]", "", "j.toml:2: beside incident, data takes one formula"},
      {"", "", "or give a formula as incident, solution or data"},
      {"data = [2*x, 1/3]", "",
       "j.toml:1: \"data = [2*x, 1/3]\" is not valid TOML; each formula needs quotes"},
      {field_measure, "at=1,2", "write points as [[2, 0], [0, 3]]"},
      {"data = []", "", "empty list"},
      {"data = \"\"", "", "data is empty"},
      {"data = [1, \"1\"]", "", "repeated value \"1\""},
      {"data = inf", "", "a formula in quotes"},
      {"data = { from = 1, to = 2, step = 1 }", "", "a formula in quotes"},
      {"data = 1", "measure=[force]", "force needs a filament"},
      {"data = 1", "solver=fft", "use solver auto"},
      {"data = [1, 2]", "aux_critical=0.5", "use aux_depth"},
      {"data = 1\nfil_ratio = 2", "aux_critical=0.5", "use aux_depth"},
      {"data = 1", "N=40000", "which formulas need"},
      {one_filament, "wall=[neumann,pec]", "give a wavenumber"},
      {one_filament, "wall=[pec,PEC]", "repeated value pec"},
      {one_filament + "placement = \"circle\"", "aux_depth=0.1",
       "give rho_aux or aux_ratio in place of aux_depth"},
      {field_measure, "", "j.toml:2: measure field needs the key at"},
      {field_measure + "at = 5", "solver=fft", "use solver auto"},
      {field_measure + "at = 5", "N=40000", "which measure field needs"},
      {field_measure + "at = [2, 0]", "", "at = [[2, 0]]"},
      {field_measure + "at = [[2, inf]]", "", "a finite number"},
      {field_measure + "at = []", "", "no points"},
      {field_measure + "at = 1", "", "from 2 to 500"},
      {field_measure + "at = 2.5", "", "from 2 to 500"},
      {field_measure + "at = \"missing.csv\"", "", "j.toml:3: at: missing.csv"}};
  for (const auto& [keys, argument, message] : cases) {
    EXPECT_TRUE(
        refuses(reading_oval(keys, argument.empty() ? Lines{} : Lines{argument}), {message}))
        << keys << argument;
  }
  EXPECT_TRUE(
      oval_job("data = 1\nfil_ratio = 2", {"measure=[force]", "wall=dirichlet"}).options.force);
}

TEST(NewKeys, OneWithoutEffectGetsANotice) {
  const Job turned = oval_job("incident = \"x\"\nphi_fil = [0, 90]");
  EXPECT_EQ(turned.notices,
            Lines{"phi_fil has no effect with incident, which takes the filament's place"});
  EXPECT_EQ(turned.toml, oval_job("incident = \"x\"").toml);
  EXPECT_EQ(oval_job(one_filament, {"polarization=te"}).notices,
            Lines{"polarization has no effect without wall = \"pec\""});
  EXPECT_EQ(oval_job(one_filament, {"at=5"}).notices,
            Lines{"at has no effect without measure = [\"field\"]"});
}

TEST(NewKeys, TheStoredTextGivesTheJobBack) {
  for (const std::string& keys :
       {both_walls + "data = [\"x\\t+ y\", 2]", field_measure + "at = 7\nplacement = [\"circle\"]",
        field_measure + "at = [[2, -0.0], [0.1, 1e22]]\nwall = \"pec\"\npolarization = "
                        "\"te\"\nwavenumber = 2"}) {
    const Job job = oval_job(keys);
    const Job back = parse_job(job.toml);
    EXPECT_EQ(back.toml, job.toml);
    EXPECT_TRUE(compare_jobs(job, back).same);
    EXPECT_EQ(back.options.at, job.options.at);
    EXPECT_TRUE(back.notices.empty());
  }
}

TEST(MeasuredPoints, AFileIsFoundBesideTheJobAndStoredAsItsPoints) {
  const TestFolder folder;
  std::ofstream(folder / "points.csv") << "x,y\n2,0\n-0,3.5\n2,0\n";
  const Job job = oval_job(field_measure + "at = \"points.csv\"", {}, folder / "j.toml");
  EXPECT_EQ(job.toml, oval_job(field_measure + "at = [[2, 0], [0, 3.5], [2, 0]]").toml);
  EXPECT_EQ(job.options.at_grid, 0);

  std::ofstream many(folder / "many.csv");
  for (int i = 0; i <= mfs::max_listed_points; ++i) many << i << " 2\n";
  many.close();
  EXPECT_TRUE(refuses([&] { oval_job(field_measure, {"at=many.csv"}, folder / "j.toml"); },
                      {"10001 points, over the limit"}));
}

TEST(MeasuredPoints, OtherPointsAreAnotherJob) {
  const Job job = oval_job(field_measure + "at = [[2, 0]]");
  EXPECT_EQ(compare_jobs(job, oval_job(field_measure + "at = 4")).obstacle,
            "at was [[2, 0]] and is now 4");
  EXPECT_NE(reuse_obstacle(job, oval_job(field_measure + "at = [[3, 0]]")), "");
  EXPECT_NE(reuse_obstacle(oval_job(one_filament), job), "");
  EXPECT_EQ(reuse_obstacle(job, oval_job(one_filament)), "");
}

TEST(Validate, RefusesLoadsAndPointsThatNoJobCanGive) {
  const auto validating = [](const Options& options, Filament load = {2}) {
    return [=] { mfs::validate(Cell{Curve::circle(1), {.n = 12, .aux = 0.5}, load, options}); };
  };
  EXPECT_NO_THROW(validating({.load = Load::incident, .formulas = {"x"}}, {no_value, no_value})());
  EXPECT_TRUE(refuses(validating({.load = Load::incident, .formulas = {"x"}}, {.formula = 1}),
                      {"the index 1"}));
  EXPECT_TRUE(refuses(validating({.formulas = {"x"}}), {"the load is filament"}));
  EXPECT_TRUE(
      refuses(validating({.load = Load::solution, .formulas = {"x"}, .data = "1"}), {"not both"}));
  EXPECT_TRUE(refuses(validating({.at = {{2, 0}}, .at_grid = 3}), {"not both"}));
  EXPECT_TRUE(refuses(validating({.at = {{2, no_value}}}), {"finite"}));
  EXPECT_TRUE(refuses(validating({.at_grid = -1}), {"from 2 to 500"}));
  EXPECT_THROW(validating({.data = "x +"})(), InputError);
}

}  // namespace
}  // namespace mfsweep::job
