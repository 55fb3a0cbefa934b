#include "mfs/keys/validate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "mfs/formula_checks.hpp"
#include "mfs/keys/axis_table.hpp"
#include "mfs/keys/body_keys.hpp"
#include "mfs/keys/option_table.hpp"
#include "mfsweep/error.hpp"
#include "support/spelling.hpp"

namespace mfsweep::mfs {
namespace {

void validate_points(const Options& options) {
  if (options.at_grid != 0) grid_side.require("at", options.at_grid);
  if (options.at_grid != 0 && !options.at.empty()) throw InputError("give at or at_grid, not both");
  if (std::ssize(options.at) > max_listed_points) {
    throw InputError(fmt::format("at has {} points, over the limit of {}", options.at.size(),
                                 max_listed_points));
  }
  for (const Point z : options.at) {
    if (!std::isfinite(z.real()) || !std::isfinite(z.imag()))
      throw InputError(fmt::format("at must have finite points, not [{}, {}]", z.real(), z.imag()));
  }
}

void validate_formula_index(const model::SceneCell& cell) {
  const auto& [bodies, method, load, options] = cell;
  if (options.load == Load::data && options.formulas.empty() && bodies.has_data()) return;
  if (options.load == Load::filament) {
    if (options.formulas.empty()) return;
    throw InputError("formulas need the load incident, solution or data, and the load is filament");
  }
  if (load.formula < 0 || load.formula >= std::ssize(options.formulas)) {
    throw InputError(fmt::format("{} has {} formulas, and none has the index {}",
                                 word(options.load), options.formulas.size(), load.formula));
  }
}

void validate_formulas(const model::SceneCell& cell) {
  const auto& [bodies, method, filament, options] = cell;
  const auto require_no = [](const std::optional<std::string>& fault) {
    if (fault) throw InputError(*fault);
  };
  if (bodies.has_data()) require_no(body_data_fault(bodies, options));
  if (!options.formulas.empty())
    require_no(formula_fault(bodies, options, options.load, options.formulas[filament.formula]));
  if (!options.data.empty()) require_no(formula_fault(bodies, options, Load::data, options.data));
}

void validate_body_keys(const model::Bodies& bodies) {
  for (Index b = 0; b < bodies.size(); ++b) {
    const auto check = [&](std::string_view key, const Values& values, double value) {
      values.require(fmt::format("{} of {}", key, body_in_words(bodies, b)), value);
    };
    for (const BodyKey& key : body_keys) {
      const std::optional<double> value = key.material ? bodies[b].*key.material : std::nullopt;
      if (value) check(key.name, key.values, *value);
    }
    check("n_factor", body_factor, bodies[b].n_factor);
    check("depth_factor", body_factor, bodies[b].depth_factor);
  }
}

void validate_ranges(const model::SceneCell& cell, bool with_method) {
  const auto& [bodies, method, filament, options] = cell;
  const auto check = [](const auto& key, double value) {
    if (key.values.word_of(value).empty()) key.values.require(key.name, value);
  };
  const Settings settings{method, filament, options};
  std::array<bool, axis_count> has_key{};
  for (const AxisKey& key : axis_table) {
    if (!key.is_in_use(options)) continue;
    has_key[axis_of(key)] = true;
    if (key.changes == Changes::filament && options.load != Load::filament) continue;
    if (key.changes == Changes::matrix && !with_method) continue;
    if (key.field.get && !key.means_absent(key.field.get(settings)))
      check(key, key.field.get(settings));
  }
  if (options.whole_wall && options.probes != Options{}.probes && !bodies.has_corners())
    throw InputError("probes must keep its default with whole_wall");
  if (std::ranges::count(has_key, false) > 0) throw InputError("no job key has this scale");
  for (const OptionKey& key : option_table) {
    if (key.numbers) {
      for (const double value : options.*key.numbers) check(key, value);
    } else if (key.field.get && key.form != OptionKey::Form::word_set) {
      check(key, key.field.get(options));
    }
  }
  validate_body_keys(bodies);
  validate_points(options);
  validate_formula_index(cell);
}

void validate_cell(const model::SceneCell& cell, bool with_method) {
  const auto& [bodies, method, filament, options] = cell;
  validate_ranges(cell, with_method);
  Conflict conflict =
      with_method ? find_conflict(bodies, method, options) : problem_conflict(bodies, options);
  if (!conflict) conflict = filament_conflict(bodies, options, filament);
  if (conflict) throw InputError(conflict.cause);
  validate_formulas(cell);
}

}  // namespace

void Values::require(std::string_view key, double value) const {
  if (value >= low && value <= high && (!whole || value == std::floor(value))) return;
  const bool needs_finite = !std::isfinite(value) && high == largest;
  throw InputError(fmt::format("{} must be {}, not {}", key,
                               needs_finite      ? "a finite number"
                               : takes_numbers() ? std::string(rule)
                                                 : support::list_of_choices(words),
                               value));
}

void validate(const model::SceneCell& cell) { validate_cell(cell, true); }

void validate_problem(const model::SceneCell& cell) { validate_cell(cell, false); }

}  // namespace mfsweep::mfs
