#include "mfs/formula_checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <string_view>
#include <vector>

#include "mfs/formula/field_laws.hpp"
#include "mfs/formula/net_flux.hpp"
#include "mfs/formula/searches.hpp"
#include "mfsweep/error.hpp"
#include "model/scene.hpp"
#include "support/spelling.hpp"

namespace mfsweep::mfs {
namespace {

using Take = WallFormula::Take;

formula::Formula parse_for(const Options& options, Load role, const std::string& text) {
  return {text, role == Load::data ? formula::Use::data : formula::Use::field,
          model::is_complex_problem(options)};
}

/// The pieces of the walls on which one of the job's formulas is used.
std::vector<WallPiece> pieces_for(const model::Bodies& bodies, const Options& options, Load role) {
  const Index main_holder = options.problem == Problem::interior ? 0 : model::none;
  std::vector<WallPiece> pieces;
  for (Index b = 0; b < bodies.size(); ++b) {
    const model::Body& body = bodies[b];
    const bool applies = role == Load::data
                             ? body.data.empty() && body.wall(options) != Wall::penetrable
                             : b == main_holder || bodies.holder(b) == main_holder;
    for (Index side = 0; applies && side < body.boundary.side_count(); ++side)
      pieces.emplace_back(bodies, b, side);
  }
  return pieces;
}

SceneFormula job_formula(const model::Bodies& bodies, const Options& options, Load role,
                         const std::string& text) {
  return {parse_for(options, role, text), bodies, options, pieces_for(bodies, options, role)};
}

/// One formula of a body's own data, with the pieces that have it.
struct OwnData {
  std::string text;
  std::vector<WallPiece> pieces;
};

std::vector<OwnData> own_data_of(const model::Bodies& bodies) {
  std::vector<OwnData> all;
  for (Index b = 0; b < bodies.size(); ++b) {
    const Index first = std::ssize(all);
    for (Index side = 0; !bodies[b].data.empty() && side < bodies[b].boundary.side_count();
         ++side) {
      const std::string& text = *bodies[b].own_data(side);
      const auto same = std::ranges::find(all.begin() + first, all.end(), text, &OwnData::text);
      (same == all.end() ? all.emplace_back(OwnData{text, {}}) : *same)
          .pieces.emplace_back(bodies, b, side);
    }
  }
  return all;
}

/// Whether a wall is held once this formula is given. Data and solutions keep a wall from floating.
bool holds_a_wall(const model::Bodies& bodies, const Options& options, Load role,
                  const std::string& text) {
  return model::has_held_wall(bodies, {.problem = options.problem,
                                       .wall = options.wall,
                                       .wavenumber = options.wavenumber,
                                       .polarization = options.polarization,
                                       .load = role,
                                       .data = role == Load::data ? text : options.data});
}

bool is_laplace_cavity(const Options& options) {
  return options.problem == Problem::interior && !model::is_complex_problem(options);
}

/// The net flux of an incident field, the job's data and the bodies' own. The first may be null,
/// and the second empty. Data that do not parse are left to their own check.
std::optional<double> scene_flux(const model::Bodies& bodies, const Options& options,
                                 SceneFormula* incident, const std::string& job_data) try {
  std::vector<SceneFormula> data;
  if (!job_data.empty()) data.push_back(job_formula(bodies, options, Load::data, job_data));
  for (const auto& [text, pieces] : own_data_of(bodies))
    data.emplace_back(parse_for(options, Load::data, text), bodies, options, pieces);
  return net_flux(data, incident, options);
} catch (const InputError&) {
  return std::nullopt;
}

/// The end of a message about a net flux.
std::string through_the_walls(const model::Bodies& bodies) {
  return bodies.size() == 1
             ? "through the wall; a Neumann cavity of Laplace's equation then has no solution"
             : "through the walls; a cavity of Laplace's equation with no held wall (a dirichlet "
               "or impedance wall that fixes the potential) then has no solution";
}

Fault flux_of_data(const model::Bodies& bodies, const Options& options, const std::string& text) {
  const std::optional<double> net = scene_flux(bodies, options, nullptr, text);
  if (!net) return std::nullopt;
  return fmt::format("{} a net flux of {:.4g} {}",
                     bodies.has_data() ? "and the bodies' own data have" : "has", *net,
                     through_the_walls(bodies));
}

Fault flux_of_incident(SceneFormula& incident, const Options& options) {
  const model::Bodies& bodies = incident.bodies();
  const std::optional<double> net = scene_flux(bodies, options, &incident, options.data);
  if (!net) return std::nullopt;
  if (options.data.empty() && !bodies.has_data())
    return fmt::format("has a net flux of {:.4g} {}", -*net, through_the_walls(bodies));
  return fmt::format("and the data differ by {:.4g} in their net flux {}", std::abs(*net),
                     through_the_walls(bodies));
}

Fault bad_value(SceneFormula& formula) {
  for (WallFormula& wall : formula.walls()) {
    if (Fault fault = unbounded_on_wall(wall, Take::value)) return fault;
    if (Fault fault = formula.wavenumber() == 0 ? complex_on_wall(wall) : std::nullopt)
      return *fault + "; Laplace's equation needs a real value, such as re(...) gives";
  }
  return std::nullopt;
}

Fault first_fault(const model::Bodies& bodies, const Options& options, Load role,
                  const std::string& text) {
  SceneFormula formula = job_formula(bodies, options, role, text);
  const bool is_held = holds_a_wall(bodies, options, role, text);
  const bool must_balance = is_laplace_cavity(options) && !is_held;

  if (Fault fault = bad_value(formula)) return fault;
  if (role == Load::data) {
    return must_balance && options.load != Load::incident ? flux_of_data(bodies, options, text)
                                                          : std::nullopt;
  }
  for (WallFormula& wall : formula.walls()) {
    if (bodies[wall.piece().body()].wall(options, wall.piece().side()) == Wall::dirichlet) continue;
    if (Fault fault = unbounded_on_wall(wall, Take::slope)) return fault;
  }
  if (Fault fault = breaks_equation(formula)) return fault;
  if (role == Load::incident)
    return must_balance ? flux_of_incident(formula, options) : std::nullopt;
  if (formula.is_exterior()) {
    if (Fault fault = wrong_far_away(formula, is_held)) return fault;
  }
  return singular_in_field(formula);
}

constexpr long check_bits = 128;

}  // namespace

std::optional<std::string> formula_fault(const model::Bodies& bodies, const Options& options,
                                         Load role, const std::string& text) {
  const std::string_view key = role == Load::data       ? "data"
                               : role == Load::incident ? "incident"
                                                        : "solution";
  const BigPrecision precision(check_bits);
  try {
    const Fault fault = first_fault(bodies, options, role, text);
    if (!fault) return std::nullopt;
    return fmt::format("{} = {} {}", key, support::excerpt(text), *fault);
  } catch (const InputError& error) {
    return fmt::format("{}: {}", key, error.what());
  }
}

std::optional<std::string> body_data_fault(const model::Bodies& bodies, const Options& options) {
  if (!bodies.has_data()) return std::nullopt;
  const BigPrecision precision(check_bits);
  for (const auto& [text, pieces] : own_data_of(bodies)) {
    try {
      SceneFormula formula(parse_for(options, Load::data, text), bodies, options, pieces);
      if (const Fault fault = bad_value(formula))
        return fmt::format("data = {} {}", support::excerpt(text), *fault);
    } catch (const InputError& error) {
      return fmt::format("data on {}: {}", pieces.front().name(), error.what());
    }
  }
  const bool has_job_formula = !options.formulas.empty() || !options.data.empty();
  if (has_job_formula || !is_laplace_cavity(options) || model::has_held_wall(bodies, options))
    return std::nullopt;
  const std::optional<double> net = scene_flux(bodies, options, nullptr, "");
  if (!net) return std::nullopt;
  return fmt::format("the data have a net flux of {:.4g} {}", *net, through_the_walls(bodies));
}

}  // namespace mfsweep::mfs
