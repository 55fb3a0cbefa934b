#include "job/job.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <locale>

#include "../refusal.hpp"

namespace mfsweep::job {
namespace {

using Texts = std::vector<std::string>;

// Lines 1 to 3, then 4 to 6.
const std::string small_axes = "N = [10, 20]\naux_ratio = 0.8\nfil_ratio = 1.5\n";
const std::string small_circle = "[[shape]]\nkind = \"circle\"\nradius = 8\n";
const std::string small_job = small_axes + small_circle;

Job with_overrides(Texts overrides, const std::string& text = small_job) {
  return parse_job(text, "j.toml", {.overrides = std::move(overrides)});
}

auto reading(const std::string& text, const Texts& overrides = {}) {
  return [=] { with_overrides(overrides, text); };
}

Texts axis_texts(const Job& job, std::string_view name) {
  Texts texts;
  const Axis& axis = *job.grid.find(name);
  for (Count i = 0; i < axis.size(); ++i) texts.push_back(axis.text(i));
  return texts;
}

const std::string full_job = R"(
scheme = ["bounded", "traditional"]
placement = ["offset"]
oversampling = { from = 1, to = 2, count = 3 }
precision = ["auto", "dd", 50]
N = { from = 10, to = 1000, count = 3, spacing = "log" }
rho_aux = { from = 0.4, to = 0.7, step = 0.1 }
rho_fil = [12, 9]
phi_fil = [0, 90, -45.5]
max_minutes = inf
keep = ["currents"]
measure = ["insensitivity"]
observe = [1, 1.5]
[[shape]]
name = "e\"gg\n\u00e9"
kind = "ellipse"
a = 6
b = [2, 3]
[[shape]]
kind = "fourier"
modes = [[-1, 1, 0], [2, 0.1, 0.03]]
)";

TEST(Job, HasTheDefaultsAndOnlyTheDimensionsGiven) {
  const Job job = parse_job(small_job);
  Texts dimensions;
  for (const Axis& axis : job.grid.axes()) {
    if (axis.is_dimension) dimensions.push_back(axis.name());
  }
  EXPECT_EQ(dimensions, (Texts{"shape", "N", "aux_ratio", "fil_ratio"}));
  const model::SceneCell cell = job.cell(1, 0);
  EXPECT_EQ(cell.bodies, Curve::circle(8));
  EXPECT_EQ(cell.method.n, 20);
  EXPECT_EQ(cell.method.placement, Placement::continuation);
  EXPECT_EQ(cell.method.digits, precision::automatic);
  EXPECT_EQ(cell.method.oversampling, 1);
  EXPECT_EQ(cell.filament.size, 1.5);
  EXPECT_EQ(cell.options.probes, 257);
  EXPECT_TRUE(cell.options.observe.empty());
}

TEST(Job, NumbersItsCellsInTheOrderOfTheResultFile) {
  const Job job = parse_job(full_job);
  const Grid& grid = job.grid;
  ASSERT_EQ(grid.matrix_count(), 3 * 2 * 3 * 3 * 3 * 4);
  ASSERT_EQ(grid.filament_count(), 6);
  for (Count cell = 0; cell < grid.cell_count(); cell += 7) {
    EXPECT_EQ(grid.cell_index(grid.coordinates(cell / 6, cell % 6)), cell);
  }
  const model::SceneCell cell = job.cell(((((1 * 2 + 1) * 3 + 1) * 3 + 2) * 3 + 1) * 4 + 2, 5);
  EXPECT_EQ(cell.bodies, Curve::ellipse(6, 3));
  EXPECT_EQ(cell.method.scheme, Scheme::traditional);
  EXPECT_EQ(cell.method.oversampling, 1.5);
  EXPECT_EQ(cell.method.digits, 50);
  EXPECT_EQ(cell.method.n, 100);
  EXPECT_EQ(cell.method.aux, 0.6);
  EXPECT_EQ(cell.filament.size, 9);
  EXPECT_EQ(cell.filament.phi, -45.5);
  EXPECT_EQ(cell.options.aux_scale, Scale::rho);
  EXPECT_EQ(axis_texts(job, "precision"), (Texts{"auto", "dd", "50"}));
}

TEST(Job, GivesEachCellItsOwnWavenumber) {
  const Job job = with_overrides({"wavenumber=[2,0.5]", "measure=far_field"});
  for (const Job& each : {job, restore_job(job.toml)}) {
    ASSERT_EQ(each.grid.problem_count(), 2);
    const model::SceneCell cell = each.cell(2, 0);
    EXPECT_EQ(cell.options.wavenumber, 0.5);
    EXPECT_EQ(cell.method.n, 10);
    EXPECT_EQ(cell.options.far_angle, std::vector{0.0});
  }
  EXPECT_TRUE(refuses(reading(small_job, {"wavenumber=[1,0]"}), {"above 0", "Laplace"}));
  EXPECT_EQ(compare_jobs(parse_job(small_job), with_overrides({"wavenumber=2"})).obstacle,
            "wavenumber was none and is now 2");
}

TEST(Job, LogSpacingRoundsNAndDropsRepeats) {
  for (const auto& [from, to, count] :
       {std::array{3, 40, 60}, {900, 5, 77}, {7, 5000, 9}, {3, 900, 1000}, {900, 3, 1000}}) {
    const Sequence range = Sequence::by_count(from, to, count, true);
    Texts expected;
    for (Count i = 0; i < count; ++i) expected.push_back(std::to_string(std::lround(range[i])));
    expected.erase(std::unique(expected.begin(), expected.end()), expected.end());
    EXPECT_EQ(axis_texts(with_overrides({"N=" + range.toml()}), "N"), expected);
  }
  const Job dense = with_overrides({"N={from=3,to=12,count=1000000000,spacing=log}"});
  EXPECT_EQ(dense.grid.cell_count(), 10);
}

TEST(Job, ExpandsShapesInTheKindsKeyOrder) {
  const Job job = parse_job(small_axes + R"(
    [[shape]]
    b = [1, 2.5]
    a = [6, 5]
    kind = "ellipse"
    [[shape]]
    name = "flower"
    kind = "star"
    radius = 1
    amplitude = 0.2
    arms = { from = 4, to = 5, step = 1 })");
  EXPECT_EQ(axis_texts(job, "shape"),
            (Texts{"ellipse(a=6,b=1)", "ellipse(a=6,b=2.5)", "ellipse(a=5,b=1)",
                   "ellipse(a=5,b=2.5)", "flower(arms=4)", "flower(arms=5)"}));
  EXPECT_EQ(job.shapes.back().bodies, Curve::star(1, 0.2, 5));
}

TEST(Job, ItsStoredTextGivesTheSameJob) {
  const Job job = parse_job(full_job);
  for (const Job& again : {restore_job(job.toml), parse_job(job.toml)}) {
    EXPECT_EQ(compare_jobs(job, again).difference, "");
    EXPECT_EQ(again.toml, job.toml);
  }
  EXPECT_TRUE(refuses([] { restore_job("N = ", "old.h5"); }, {"old.h5:1:"}));
}

TEST(Job, ReadsOtherEncodingsLineEndsAndLetterCases) {
  const std::string clean = parse_job(small_job).toml;
  std::string windows = "\xef\xbb\xbf# caf\xe9\r\n";
  std::string wide = "\xff\xfe";
  for (const char c : small_job) {
    windows += c == '\n' ? "\r\n" : std::string(1, c);
    wide += {c, '\0'};
  }
  EXPECT_EQ(parse_job(windows).toml, clean);
  EXPECT_EQ(parse_job(wide).toml, clean);
  EXPECT_EQ(parse_job("n=[10,2e1]\nAUX_Ratio=0.8\nFil_ratio=1.5\nScheme='Traditional'\n"
                      "[[Shape]]\nKIND='Circle'\nRadius=8.0")
                .toml,
            clean);
}

TEST(Job, NumbersDoNotDependOnTheLocale) {
  struct DecimalComma : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
  };
  const std::string clean = parse_job(full_job).toml;
  const std::locale before = std::locale::global(std::locale(std::locale(), new DecimalComma));
  const std::string local = parse_job(full_job).toml;
  std::locale::global(before);
  EXPECT_EQ(local, clean);
}

TEST(JobErrors, NameTheLineAndSuggestTheSpelling) {
  const auto above = [](const std::string& line) {
    return reading(small_axes + line + "\n" + small_circle);
  };
  EXPECT_TRUE(refuses(above("shceme = 'bounded'"), {"j.toml:4:", "did you mean \"scheme\""}));
  EXPECT_TRUE(refuses(above("scheme = 'bonded'"), {":4:", "did you mean \"bounded\""}));
  EXPECT_TRUE(refuses(above("solver = ['lu',\n'cholesky']"), {":5:", "auto, lu, qr, svd or fft"}));
  EXPECT_TRUE(refuses(above("scheme = bounded"), {":4:", "quotes"}));
  EXPECT_TRUE(refuses(above("scheme = \u201cbounded\u201d"), {":4:", "curly quote"}));
  EXPECT_TRUE(refuses(above("phi_fil = 1,5"), {":4:", "decimal point"}));
  EXPECT_TRUE(refuses(above("phi_fil = nan"), {":4:", "phi_fil"}));
  EXPECT_TRUE(refuses(above("phi_fil = [1, 2, 1.0]"), {":4:", "repeated value 1"}));
  EXPECT_TRUE(refuses(above("phi_fil = []"), {":4:", "empty"}));
  EXPECT_TRUE(refuses(above("phi_fil = {from=1, to=2, stpe=1}"), {":4:", "did you mean \"step\""}));
  EXPECT_TRUE(refuses(above("phi_fil = {from=1, to=2}"), {":4:", "step or count"}));
  EXPECT_TRUE(refuses(above("precision = ['double', 16]"), {":4:", "repeated"}));
  EXPECT_TRUE(refuses(above("precision = 0"), {":4:", "precision"}));
  EXPECT_TRUE(refuses(above("probes = [5, 7]"), {":4:", "cannot be an axis"}));
  EXPECT_TRUE(refuses(above("rho_aux = 3"), {":4:", "not both"}));
  EXPECT_TRUE(refuses(above("n = 3"), {":4:", "twice"}));
  EXPECT_TRUE(refuses(above("radius = 3"), {":4:", "below a line [[shape]]"}));
  EXPECT_TRUE(refuses(above("keep = ['current']"), {":4:", "did you mean \"currents\""}));
  EXPECT_TRUE(refuses(reading(small_circle), {"j.toml:", "N is missing"}));
  EXPECT_TRUE(refuses(reading(small_axes), {"no shape"}));
  EXPECT_TRUE(refuses(reading(small_job, {"N={from=10,to=20,count=4}"}), {"not whole"}));
}

TEST(JobErrors, ExplainShapeTables) {
  const auto shape = [](const std::string& lines) {
    return reading(small_axes + "[[shape]]\n" + lines);
  };
  EXPECT_TRUE(refuses(shape("kind = 'elipse'"), {":5:", "did you mean \"ellipse\""}));
  EXPECT_TRUE(refuses(shape("knid = 'circle'"), {":5:", "did you mean \"kind\""}));
  EXPECT_TRUE(refuses(shape("kind = 'circle'\nraduis = 1"), {":6:", "did you mean \"radius\""}));
  EXPECT_TRUE(refuses(shape("kind = 'circle'\na = 1"), {":6:", "ellipse"}));
  EXPECT_TRUE(refuses(shape("kind = 'ellipse'\na = 1"), {":4:", "needs the key b"}));
  EXPECT_TRUE(refuses(shape("kind = 'circle'\nradius = -1"), {":6:", "radius"}));
  EXPECT_TRUE(refuses(shape("kind='star'\nradius=1\namplitude=0.1\narms=2.5"), {":8:", "whole"}));
  EXPECT_TRUE(refuses(shape("kind='fourier'\nmodes=[[1,1,0],\n[1,2,0]]"), {":7:", "repeated"}));
  EXPECT_TRUE(refuses(shape("kind='fourier'\nmodes=[[1,1,0],[3,0.9,0]]"), {":6:", "modes"}));
  EXPECT_TRUE(refuses(reading(small_job + small_circle), {":7:", "labels must differ"}));
  EXPECT_TRUE(
      refuses(reading(small_circle + small_axes), {":4:", "N is a top-level key", "above"}));
}

TEST(JobErrors, RefuseImpossiblePairings) {
  EXPECT_TRUE(refuses(reading(small_job, {"problem=interior", "scheme=[traditional,bounded]"}),
                      {"--set scheme", "exterior"}));
  EXPECT_TRUE(refuses(reading(small_job, {"solver=[qr,lu]", "oversampling=[2,1]"}), {"square"}));
  EXPECT_TRUE(refuses(reading(small_job, {"solver=svd", "precision=[dd,auto]"}), {"double only"}));
  EXPECT_TRUE(refuses(reading(small_job, {"solver=fft", "shape={kind=kite,size=1}"}), {"circles"}));
}

TEST(JobLimits, AreRefusedWithoutExpandingAnything) {
  const auto set = [](const Texts& overrides) { return reading(small_job, overrides); };
  EXPECT_TRUE(refuses(set({"aux_ratio={from=0.1,to=0.9,count=100000000000}"}), {"10^9"}));
  EXPECT_TRUE(refuses(set({"shape.radius={from=1,to=6e8,step=1}"}), {"10^9"}));
  EXPECT_TRUE(refuses(set({"shape.radius={from=1,to=1e8,step=1}"}), {"shapes", "limit"}));
  EXPECT_TRUE(refuses(set({"N=1048577"}), {"1048576"}));
  EXPECT_TRUE(refuses(set({"N=[32769,5]", "solver=lu"}), {"32768"}));
  EXPECT_TRUE(refuses(set({"precision=10001"}), {"10000"}));
  EXPECT_TRUE(refuses(set({"max_digits=10001"}), {"10000"}));
  EXPECT_TRUE(refuses(reading(small_job + std::string(1 << 20, '#')), {"1 MiB"}));
  EXPECT_TRUE(refuses([] { load_job("/dev/zero"); }, {"1 MiB"}));
  EXPECT_TRUE(refuses(
      [] {
        parse_job(small_job, "j", {{"N=20000", "solver=lu"}, std::size_t{1} << 30});
      },
      {"memory"}));
  EXPECT_EQ(with_overrides({"N=1048576"}).grid.largest_n(), 1 << 20);
  EXPECT_EQ(with_overrides({"aux_ratio={from=0.1,to=0.9,count=500000000}"}).grid.cell_count(),
            max_cells);
}

TEST(JobLimits, DeepNestingIsRefused) {
  std::string dotted;
  std::string quoted;
  for (int i = 0; i < 100'000; ++i) {
    dotted += "a.";
    quoted += "'a'.";
  }
  for (const std::string& line : {"N = " + std::string(500'000, '['), dotted + "a = 1",
                                  "[" + dotted + "a]", quoted + "a = 1"}) {
    EXPECT_TRUE(refuses(reading("\n" + line), {":2:", "nested"}));
  }
  EXPECT_NO_THROW(parse_job(small_job + "name = '" + dotted + "' # " + std::string(99, '[')));
}

TEST(JobErrors, CoverWhatTheTomlLibraryWouldAbortOn) {
  for (const std::string line : {"N = [}", "N = [1, }", "[\n", "[=]", "[[.]]", "[ #", "[[ ["}) {
    EXPECT_TRUE(refuses(reading("\n" + line), {":2:", "not valid TOML"})) << line;
  }
  std::string dotted;
  for (int i = 0; i < 20'000; ++i) dotted += "k" + std::to_string(i) + ".a = 1\n";
  EXPECT_TRUE(refuses(reading(dotted), {"nested by dots"}));
}

TEST(JobOverrides, CanBeTheWholeJob) {
  const Job job = load_job("", {{"N=[10,20]", "aux_ratio=0.8", "fil_ratio = 1.5", "shape.radius=8",
                                 "shape.kind=circle"}});
  EXPECT_EQ(job.toml, parse_job(small_job).toml);
}

TEST(JobOverrides, ReplaceWhatTheyContradict) {
  const Job job = with_overrides({"rho_aux=5", "RHO_FIL=10", "shape.kind=kite", "shape.size=2",
                                  "shape.name=2412", "solver=[lu, qr]", "N=5", "N=7"});
  EXPECT_EQ(job.grid.find("aux_ratio"), nullptr);
  EXPECT_EQ(job.options.filament_scale, Scale::rho);
  EXPECT_EQ(job.shapes[0].bodies, Curve::kite(2));
  EXPECT_EQ(job.shapes[0].label, "2412");
  EXPECT_EQ(axis_texts(job, "solver"), (Texts{"lu", "qr"}));
  EXPECT_EQ(axis_texts(job, "N"), (Texts{"7"}));
  EXPECT_EQ(axis_texts(with_overrides({"N.to=100", "N.count=2"}, full_job), "N"),
            (Texts{"10", "100"}));
}

TEST(JobOverrides, AreNamedInTheirErrors) {
  const auto set = [](std::string one) { return reading(small_job, {std::move(one)}); };
  EXPECT_TRUE(refuses(set("N"), {"--set N:", "KEY=VALUE"}));
  EXPECT_TRUE(refuses(set("N=10,20"), {"--set N=10,20:", "list"}));
  EXPECT_TRUE(refuses(set("N=[10"), {"--set N=[10:", "TOML"}));
  EXPECT_TRUE(refuses(set("N=10\nprobes=3"), {"--set"}));
  EXPECT_TRUE(refuses(set("radius=2"), {"shape.radius"}));
  EXPECT_TRUE(refuses(set("shape.N=2"), {"top-level"}));
  EXPECT_TRUE(refuses(set("shape.name=\xff"), {"UTF-8"}));
}

TEST(CompareJobs, SpellingMakesNoOtherJob) {
  const Job spelt = parse_job(
      "fil_ratio=[1.5] # near\nprobes=257\nN={from=10,to=25,step=10}\naux_ratio=8e-1\n"
      "shape={radius=8.0,kind='circle'}");
  const JobChange change = compare_jobs(parse_job(small_job), spelt);
  EXPECT_TRUE(change.same && change.extends && !change.caps_raised) << change.difference;
}

TEST(CompareJobs, GrownAxesAndHigherCapsExtend) {
  const Job old_job = parse_job(small_job);
  const Job grown = with_overrides({"N=[30,20,10]", "shape.radius=[7,8]", "phi_fil=[90,0]"});
  const JobChange change = compare_jobs(old_job, grown);
  EXPECT_TRUE(!change.same && change.extends && !change.caps_raised);
  EXPECT_NE(change.difference.find("N has the new value 30"), std::string::npos);
  const auto there = matching_cell(old_job.grid, old_job.grid.coordinates(0), grown.grid);
  EXPECT_EQ(there, grown.grid.coordinates(5, 1));
  EXPECT_EQ(matching_cell(grown.grid, grown.grid.coordinates(3, 1), old_job.grid), std::nullopt);
  const JobChange raised = compare_jobs(old_job, with_overrides({"max_digits=700"}));
  EXPECT_TRUE(!raised.same && raised.extends && raised.caps_raised);
}

TEST(CompareJobs, EveryOtherChangeIsAnObstacle) {
  const Job old_job = with_overrides({"shape.name=disc"});
  for (const std::string change :
       {"N=[10,30]", "rho_aux=0.8", "problem=interior", "scheme=bounded", "max_digits=100",
        "max_minutes=1", "probes=9", "error_floor=1e-9", "keep=currents", "precision=dd",
        "measure=insensitivity", "shape.radius=7"}) {
    const JobChange found = compare_jobs(old_job, with_overrides({"shape.name=disc", change}));
    EXPECT_FALSE(found.same || found.extends) << change;
    EXPECT_NE(found.obstacle.find(change.substr(0, change.find_first_of(".="))), std::string::npos)
        << found.obstacle;
  }
}

}  // namespace
}  // namespace mfsweep::job
