#include "study/drawings/drawings.hpp"

#include <fmt/format.h>

#include <functional>

#include "mfsweep/error.hpp"
#include "mfsweep/mfs/paper.hpp"
#include "study/drawings/common.hpp"
#include "study/plot/gnuplot.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

constexpr int figure_ray_count = 161;
constexpr gnuplot::Page two_panel_page{9, 3.9};
constexpr std::string_view figure_style =
    "set termoption enhanced\nset tics out nomirror scale 0.6\nset key top right Left reverse "
    "samplen 2\nset format '%g'\n";

model::SceneCell figure_cell(Curve shape, Problem problem, Method method, double rho_fil) {
  return {.bodies = std::move(shape),
          .method = method,
          .filament = {.size = rho_fil},
          .options = {.problem = problem, .aux_scale = Scale::rho, .filament_scale = Scale::rho}};
}

/// An exterior case: (a) the currents, and (b) the total potential along a ray.
struct ExteriorFigure {
  model::SceneCell cell;
  std::string_view caption;
  std::string_view prime;  ///< marks the traditional scheme's quantities
  double ray_degrees;
  double wall;  ///< the boundary's distance along the ray
  std::string_view wall_name;
  std::function<double(Point)> exact_scattered;
  std::vector<double> asymptotic_currents{};

  [[nodiscard]] std::string script() const;
};

std::string ExteriorFigure::script() const {
  const std::vector<Point> ray = ray_points(ray_degrees, wall, 5 * wall, figure_ray_count);
  const CellSolution solution = solve_for_picture(cell, ray);
  std::vector<Point> computed;
  std::vector<Point> exact;
  for (std::size_t k = 0; k < ray.size(); ++k) {
    const double distance = std::abs(ray[k]) / wall;
    computed.emplace_back(distance, solution.field[k].total);
    exact.emplace_back(
        distance, exact_scattered(ray[k]) + paper::incident_potential(cell.filament.size, ray[k]));
  }
  std::string text = std::string(figure_style) +
                     gnuplot::data_block("currents", periodic_graph(solution.currents)) +
                     gnuplot::data_block("computed", computed) +
                     gnuplot::data_block("exact", every_nth(exact, 8));
  std::string formula;
  if (!asymptotic_currents.empty()) {
    text += gnuplot::data_block("formula", periodic_graph(asymptotic_currents));
    formula = fmt::format(", $formula with points pt 7 ps 0.45 lc {} title 'asymptotic formula'",
                          gnuplot::colour::red);
  }
  text += fmt::format(
      "set multiplot\nset label '{0}' at screen 0.5, screen 0.96 center\n{1}"
      "set title '(a) currents' offset 0,-0.6\nset xlabel 'ℓ'\nset ylabel 'I{2}_ℓ / I'\n"
      "set xrange [-2:{3}+2]\nset key top center\n"
      "plot $currents with lines lw 1.2 lc {4} title '{5}'{6}\nunset label\n",
      caption, gnuplot::margins(0.09, 0.48, 0.15, 0.84), prime, cell.method.n,
      gnuplot::colour::blue, formula.empty() ? "" : "MFS", formula);
  return text + fmt::format(
                    "{}set title '(b) total potential along φ = {}°'\nset xlabel 'ρ / {}'\n"
                    "set ylabel 'A{}^{{tot}} / μ_0I'\nset xrange [1:5]\nset key top right\n"
                    "plot $computed with lines lw 1.5 lc {} title 'MFS', "
                    "$exact with points pt 7 ps 0.55 lc {} title 'exact'\nunset multiplot\n",
                    gnuplot::margins(0.59, 0.98, 0.15, 0.84), ray_degrees, wall_name, prime,
                    gnuplot::colour::blue, gnuplot::colour::red);
}

std::string circle_figure() {
  constexpr paper::Circle circle{.rho_cyl = 8, .rho_aux = 5.5, .rho_fil = 10};
  constexpr Method method{.n = 81, .aux = circle.rho_aux, .scheme = Scheme::bounded};
  return ExteriorFigure{
      figure_cell(Curve::circle(circle.rho_cyl), Problem::exterior, method, circle.rho_fil),
      "circle, bounded scheme: ρ_{cyl} = 8, ρ_{fil} = 10, ρ_{aux} = 5.5, N = 81",
      "",
      45,
      circle.rho_cyl,
      "ρ_{cyl}",
      [&](Point z) { return paper::circle_potential(circle.rho_cyl, circle.rho_fil, z); },
      paper::asymptotic_currents(circle, method.scheme, method.n)}
      .script();
}

std::string ellipse_figure() {
  constexpr double a = 6;
  constexpr double b = 3;
  constexpr double rho_fil = 7.5;
  return ExteriorFigure{
      figure_cell(Curve::ellipse(a, b), Problem::exterior, {.n = 80, .aux = 5.2222}, rho_fil),
      "ellipse, traditional scheme: a = 6, b = 3, ρ_{fil} = 7.5, a_{aux} = 5.2222, N = 80",
      "′",
      90,
      b,
      "b",
      [&](Point z) { return paper::ellipse_potential(a, b, rho_fil, z); }}
      .script();
}

std::string cavity_figure() {
  constexpr double radius = 5;
  const std::vector<Point> ray = ray_points(60, 0, radius, figure_ray_count);
  std::string text(figure_style);
  for (const int n : {59, 60, 61}) {
    const CellSolution solution = solve_for_picture(
        figure_cell(Curve::circle(radius), Problem::interior, {.n = n, .aux = 6.5}, 4), ray);
    std::vector<Point> curve;
    for (std::size_t k = 0; k < ray.size(); ++k) {
      curve.emplace_back(std::abs(ray[k]) / radius, solution.field[k].scattered);
    }
    text += gnuplot::data_block(fmt::format("n{}", n), curve);
  }
  return text + fmt::format(
                    "set title 'cavity: ρ_{{cyl}} = 5, ρ_{{fil}} = 4, ρ_{{aux}} = 6.5, φ = 60°'\n"
                    "set xlabel 'ρ / ρ_{{cyl}}'\nset ylabel 'A^{{sc}} / μ_0I'\nset xrange [0:1]\n"
                    "set key below samplen 3\n"
                    "plot $n59 with lines lw 1.5 lc {} title 'N = 59', "
                    "$n60 with lines lw 1.5 dt (8,5) lc {} title 'N = 60', "
                    "$n61 with lines lw 1.5 dt (10,4,1,4) lc {} title 'N = 61'\n",
                    gnuplot::colour::blue, gnuplot::colour::red, gnuplot::colour::green);
}

}  // namespace

std::vector<std::filesystem::path> draw_paper_figures(const std::filesystem::path& folder,
                                                      std::string_view format) {
  if (format != "png" && format != "svg" && format != "pdf") {
    throw InputError(
        fmt::format("--format {}: the formats are png, svg and pdf", support::printable(format)));
  }
  std::vector<std::filesystem::path> files;
  for (const char* name : {"circle", "ellipse", "cavity"}) {
    gnuplot::check_output(files.emplace_back(folder / fmt::format("{}.{}", name, format)));
  }
  if (exists(folder) && !is_directory(folder)) {
    throw InputError(fmt::format("{}: -o names a folder, and this is a file",
                                 support::printable(folder.string())));
  }
  create_directories(folder);
  gnuplot::draw(circle_figure(), files[0], two_panel_page);
  gnuplot::draw(ellipse_figure(), files[1], two_panel_page);
  gnuplot::draw(cavity_figure(), files[2], {5.6, 4.2});
  return files;
}

}  // namespace mfsweep::study
