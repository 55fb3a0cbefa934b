#include "mfs/formula_checks.hpp"

#include <fmt/core.h>

#include "mfs/formula/field_laws.hpp"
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

/// Bad data beside the incident field are left to their own check.
Fault incident_flux(WallFormula& incident, const Options& options) try {
  if (options.data.empty()) return net_flux(nullptr, &incident);
  WallFormula data(parse_for(options, Load::data, options.data), incident.shape(), options);
  return net_flux(&data, &incident);
} catch (const InputError&) {
  return std::nullopt;
}

Fault first_fault(WallFormula& formula, const Options& options, Load role) {
  const Wall condition = model::condition_of(options);
  const bool is_laplace = !model::is_complex_problem(options);
  const bool must_balance = is_laplace && condition == Wall::neumann && !formula.is_exterior();

  if (Fault fault = unbounded_on_wall(formula, Take::value)) return fault;
  if (Fault fault = is_laplace ? complex_on_wall(formula) : std::nullopt) {
    return *fault + "; Laplace's equation needs a real value, such as re(...) gives";
  }
  if (role == Load::data) {
    return must_balance && options.load != Load::incident ? net_flux(&formula, nullptr)
                                                          : std::nullopt;
  }
  if (condition == Wall::neumann) {
    if (Fault fault = unbounded_on_wall(formula, Take::slope)) return fault;
  }
  if (Fault fault = breaks_equation(formula)) return fault;
  if (role == Load::incident) return must_balance ? incident_flux(formula, options) : std::nullopt;
  if (formula.is_exterior()) {
    if (Fault fault = wrong_far_away(formula, condition)) return fault;
  }
  return singular_in_field(formula);
}

}  // namespace

std::optional<std::string> formula_fault(const Curve& shape, const Options& options, Load role,
                                         const std::string& text) {
  const std::string_view key = role == Load::data       ? "data"
                               : role == Load::incident ? "incident"
                                                        : "solution";
  const BigPrecision precision(128);
  try {
    WallFormula formula(parse_for(options, role, text), shape, options);
    const Fault fault = first_fault(formula, options, role);
    if (!fault) return std::nullopt;
    return fmt::format("{} = {} {}", key, support::excerpt(text), *fault);
  } catch (const InputError& error) {
    return fmt::format("{}: {}", key, error.what());
  }
}

}  // namespace mfsweep::mfs
