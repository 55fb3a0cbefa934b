// Problems whose loads are formulas, with the field measured at points.

#include <fmt/format.h>

#include "scenes.hpp"

namespace mfsweep::audit {
namespace {

/// Draws the formulas of one problem. Lengths in them are in units of the shape's radius.
class FormulaDraws {
 public:
  FormulaDraws(Dice& dice, const Curve& shape, const Options& options)
      : dice_(dice), shape_(shape), options_(options) {}

  /// Regular inside the wall, so it is a cavity's solution or a body's incident field.
  std::string regular_inside() {
    if (is_wave()) {
      return dice_.one_of({fmt::format("exp(i*k*re(z*exp({}*i)))", dice_.between(0, 7)),
                           fmt::format("besselj({0}, k*r)*exp({0}*i*theta)", dice_.whole(0, 4)),
                           fmt::format("hankel1(0, k*abs(z - {}))", place(1.2, 3)), "sin(k*x)"});
    }
    return dice_.one_of(
        {fmt::format("exp({0}*x/{1})*cos({0}*y/{1})", dice_.decades(-1, 1), radius()),
         fmt::format("re((z/{})^{})", radius(), dice_.whole(1, 9)),
         fmt::format("log(abs(z - {}))", place(1.2, 3)),
         fmt::format("im({}/(z - {}))", radius(), place(1.2, 3)),
         fmt::format("(1e30 + y/{}) - 1e30", radius())});
  }

  /// Regular outside the wall, and outgoing or decaying. It has no net flux.
  std::string regular_outside() {
    if (is_wave()) {
      return dice_.one_of({fmt::format("hankel1({0}, k*r)*(z/r)^{0}", dice_.whole(0, 3)),
                           fmt::format("hankel1(0, k*abs(z - {}))", place(0, 0.6))});
    }
    return dice_.one_of(
        {fmt::format("re(({}/(z - {}))^{})", radius(), place(0, 0.6), dice_.whole(1, 3)),
         fmt::format("log(abs(z - {})/abs(z - {}))", place(0, 0.6), place(0, 0.6))});
  }

  /// It may have a kink or a jump, if no reference has to be solved for.
  std::string data(bool may_be_rough) {
    const std::string x = fmt::format("(x/{})", radius());
    const std::string y = fmt::format("(y/{})", radius());
    if (options_.wall == Wall::neumann && !is_wave())  // with no net flux
      return dice_.one_of(
          {fmt::format("{}*nx + {}^2*ny", y, x), "0.3*nx", fmt::format("exp({})*nx", y)});
    if (may_be_rough && dice_.chance(0.3))
      return dice_.one_of(
          {fmt::format("abs({} - 0.1)", x), fmt::format("sqrt(abs({} + 0.2))", y), "theta"});
    return dice_.one_of({fmt::format("{}^2*{}^3", x, y), fmt::format("exp({})*nx", y), "1",
                         fmt::format("1/(3 + sin({}*{}))", x, dice_.between(0, 3)),
                         fmt::format("abs(z)/{}{}", radius(), is_wave() ? " + i" : "")});
  }

  std::string load(bool may_be_rough) {
    const bool is_cavity = options_.problem == Problem::interior;
    std::string text = options_.load == Load::data                      ? data(may_be_rough)
                       : (options_.load == Load::solution) == is_cavity ? regular_inside()
                                                                        : regular_outside();
    if (dice_.chance(0.7)) return text;
    const double decades = options_.load == Load::solution && dice_.chance(0.2) ? 40 : 4;
    return fmt::format("{}*({})", dice_.decades(-decades, decades), text);
  }

 private:
  [[nodiscard]] bool is_wave() const { return options_.wavenumber > 0; }
  [[nodiscard]] double radius() const { return shape_.diameter() / 2; }
  /// A point of the wall, times a factor from this range.
  std::string place(double low, double high) {
    const Point z = shape_.at(dice_.between(0, 7)) * dice_.between(low, high);
    return fmt::format("({} + {}*i)", z.real(), z.imag());
  }

  Dice& dice_;
  const Curve& shape_;
  const Options& options_;
};

/// On the wall, beside it, far from it and behind it.
std::vector<Point> points_around(Dice& dice, const Curve& shape, Problem problem) {
  std::vector<Point> points;
  for (const double gap : {0.0, dice.decades(-6, -1), dice.decades(-1, 1), -0.5}) {
    const Point z = shape.at(dice.between(0, 7));
    points.push_back(problem == Problem::exterior ? z * (1 + gap) : z / (1 + gap));
  }
  return points;
}

}  // namespace

void audit_formulas(Dice& dice, long number, Tally& tally) {
  constexpr int formulas_per_scene = 4;
  const Curve shape = random_shape(dice);
  Options options = random_options(dice);
  if (options.aux_scale == Scale::critical) options.aux_scale = Scale::ratio;
  if (dice.chance(0.35)) options.wavenumber = dice.decades(-1, 1.3) / shape.diameter();
  options.load = static_cast<Load>(dice.whole(0, 3));
  options.force &= options.load == Load::filament && options.wavenumber == 0;
  options.probes = std::min(options.probes, 600);
  options.error_floor = options.load == Load::solution && !options.whole_wall
                            ? dice.decades(-60, -6)
                            : std::max(options.error_floor, 1e-14);
  if (options.wavenumber > 0 && options.problem == Problem::exterior && dice.chance(0.3))
    options.far_angle = {0, dice.between(0, 360)};

  std::vector<Point> points;
  if (dice.chance(0.25)) points = points_around(dice, shape, options.problem);
  // The truth of the whole wall has other probes, and so would remove another free constant.
  const bool has_free_constant = Scene(shape, options, {}).has_free_constant();
  if (dice.chance(0.6) && !(options.whole_wall && has_free_constant)) {
    if (dice.chance(0.3)) {
      options.at_grid = dice.whole(3, 12);
    } else {
      options.at = points_around(dice, shape, options.problem);
    }
  }
  const bool may_be_rough = options.wall == Wall::dirichlet && !options.whole_wall &&
                            points.empty() && !model::measures_field(options);

  FormulaDraws draws(dice, shape, options);
  std::vector<Filament> filaments;
  if (options.load == Load::filament) {
    filaments = random_filaments(dice, options);
    // A near filament's reference in the field takes a thousand sources.
    std::erase_if(filaments,
                  [](const Filament& one) { return std::abs(std::log(one.size)) < 0.2; });
    if (filaments.empty()) return;
  }
  for (int i = 0; i < formulas_per_scene && options.load != Load::filament; ++i) {
    options.formulas.push_back(draws.load(may_be_rough));
    filaments.push_back({.formula = i});
  }
  if (dice.chance(options.load == Load::filament ? 0.7 : options.load == Load::incident ? 0.3 : 0))
    options.data = draws.data(may_be_rough);

  const Scene scene(shape, options, filaments, points, {0, dice.decades(-14, -1)});
  audit_edges(dice, scene, strict_scene(scene), number, tally);
}

}  // namespace mfsweep::audit
