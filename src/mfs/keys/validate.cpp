#include "mfs/keys/validate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "fast/circle/circle.hpp"
#include "fast/fourier/fourier.hpp"
#include "mfs/formula_checks.hpp"
#include "mfs/keys/axis_table.hpp"
#include "mfs/keys/option_table.hpp"
#include "mfsweep/error.hpp"
#include "numeric/linalg/lapack.hpp"
#include "solve/precision/rung_choice.hpp"
#include "support/spelling.hpp"

namespace mfsweep::mfs {
namespace {

Conflict laplace_conflict(const Method& method, const Options& options) {
  if (!options.far_angle.empty()) return {"measure", "measure far_field needs a wavenumber"};
  if (options.wall == Wall::pec) {
    return {"wall",
            "wall pec is for waves only; give a wavenumber, or use dirichlet for a conductor's "
            "potential"};
  }
  if (method.scheme == Scheme::bounded && options.problem == Problem::interior) {
    return {"scheme", "scheme bounded is for the exterior problem only, and problem is interior"};
  }
  const bool dirichlet = options.wall == Wall::dirichlet;
  if (method.scheme == (dirichlet ? Scheme::bounded : Scheme::invariant)) {
    return {"scheme", dirichlet
                          ? "scheme bounded is for wall neumann only, and wall is dirichlet"
                          : "scheme invariant is for wall dirichlet only, and wall is neumann"};
  }
  if (dirichlet && options.problem == Problem::exterior && method.scheme != Scheme::invariant) {
    return {"scheme",
            "scheme traditional cannot hold the net current of a body with wall dirichlet at 0; "
            "use invariant"};
  }
  return {};
}

Conflict wave_conflict(const Curve& shape, const Method& method, const Options& options) {
  constexpr double max_radians = 1000;  // k × diameter
  if (method.scheme != Scheme::traditional) {
    return {"scheme", fmt::format("scheme {} is for Laplace's equation only, and there is a "
                                  "wavenumber; use traditional",
                                  word(method.scheme))};
  }
  if (options.force)
    return {"measure", "measure force is for Laplace's equation only, and there is a wavenumber"};
  if (!options.far_angle.empty() && options.problem == Problem::interior) {
    return {"measure",
            "measure far_field is for the exterior problem only, and problem is interior"};
  }
  // A diameter is found to a rounding error, and k = 500 on the unit circle is within the limit.
  if (const double radians = options.wavenumber * shape.diameter();
      radians > max_radians * (1 + 1e-12)) {
    return {"wavenumber",
            fmt::format("wavenumber {} times the diameter {:.6g} is {:.6g}, over the limit of {}",
                        options.wavenumber, shape.diameter(), radians, max_radians)};
  }
  return {};
}

Conflict load_conflict(const Method& method, const Options& options) {
  if (method.solver == Solver::fft && model::measures_field(options))
    return {"solver", "solver fft does not go with measure field; use solver auto"};
  if (!model::has_formulas(options)) return {};
  const std::string_view key = word(options.load == Load::filament ? Load::data : options.load);
  if (options.load == Load::solution && !options.data.empty())
    return {"data", "give solution or data, not both: a solution implies the data on the wall"};
  if (options.load == Load::data && !options.data.empty())
    return {
        "data",
        "with the load data, give the formulas in Options::formulas and leave Options::data empty"};
  if (options.force && options.load != Load::filament) {
    return {"measure", fmt::format("measure force needs a filament, and the job has {} in its "
                                   "place; give rho_fil or fil_ratio, or leave force out",
                                   key)};
  }
  if (options.aux_scale == Scale::critical) {
    return {
        "aux_critical",
        fmt::format(
            "aux_critical does not go with {}, as a formula has no critical depth; use aux_depth",
            key)};
  }
  if (method.solver == Solver::fft)
    return {"solver", fmt::format("solver fft does not go with {}; use solver auto", key)};
  return {};
}

Conflict placement_conflict(const Method& method, const Options& options) {
  if (method.placement == Placement::circle && options.aux_scale > Scale::ratio) {
    return {"placement",
            fmt::format("placement circle has no depth; give rho_aux or aux_ratio in place of {}",
                        key_in_use(axis::aux, options).name)};
  }
  if (options.aux_scale == Scale::critical && method.placement != Placement::continuation) {
    return {"placement",
            fmt::format("aux_critical needs placement continuation, and placement is {}",
                        word(method.placement))};
  }
  return {};
}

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

void validate_formula_index(const Filament& load, const Options& options) {
  if (options.load == Load::filament) {
    if (options.formulas.empty()) return;
    throw InputError("formulas need the load incident, solution or data, and the load is filament");
  }
  if (load.formula < 0 || load.formula >= std::ssize(options.formulas)) {
    throw InputError(fmt::format("{} has {} formulas, and none has the index {}",
                                 word(options.load), options.formulas.size(), load.formula));
  }
}

void validate_formula(const Curve& shape, const Options& options, Load role,
                      const std::string& text) {
  if (const auto fault = formula_fault(shape, options, role, text)) throw InputError(*fault);
}

Conflict solver_conflict(const Curve& shape, const Method& method, Index rows) {
  const Solver solver = method.solver;
  if (method.tikhonov > 0 && method.cutoff > 0)
    return {"cutoff", "cutoff does not go with tikhonov; set one of them to 0"};
  if (method.cutoff > 0 && solver != Solver::svd) {
    return {"cutoff", fmt::format("cutoff needs solver svd, and solver is {}", word(solver))};
  }
  if (method.tikhonov > 0 && (solver == Solver::lu || solver == Solver::fft)) {
    return {"tikhonov",
            fmt::format("tikhonov needs solver auto, qr or svd, and solver is {}", word(solver))};
  }
  if (solver == Solver::svd && method.n > numeric::lapack::max_svd_columns) {
    return {"solver", fmt::format("solver svd takes N up to {}, as LAPACK counts its workspace in "
                                  "32 bits, not N = {}; use qr or auto",
                                  numeric::lapack::max_svd_columns, method.n)};
  }
  if (solver == Solver::fft && !shape.is_circle()) {
    return {"solver", "solver fft is for circles only"};
  }
  if ((solver == Solver::lu || solver == Solver::fft) && rows > method.n) {
    return {"solver", fmt::format("solver {} needs a square system, but oversampling = {} gives {} "
                                  "points for N = {}; use qr, svd or auto",
                                  word(solver), method.oversampling, rows, method.n)};
  }
  if ((solver == Solver::svd || solver == Solver::fft) && method.digits > precision::plain_double) {
    return {"solver", fmt::format("solver {} runs in double only, but precision asks for {} digits",
                                  word(solver), method.digits)};
  }
  return {};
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

Conflict find_conflict(const Curve& shape, const Method& method, const Options& options) {
  if (Conflict conflict = model::is_complex_problem(options) ? wave_conflict(shape, method, options)
                                                             : laplace_conflict(method, options);
      !conflict.key.empty())
    return conflict;
  if (Conflict conflict = load_conflict(method, options); !conflict.key.empty()) return conflict;
  if (Conflict conflict = placement_conflict(method, options); !conflict.key.empty())
    return conflict;
  const Index rows = model::collocation_points(method);
  if (Conflict conflict = solver_conflict(shape, method, rows); !conflict.key.empty()) {
    return conflict;
  }
  if (method.n > solve::max_dense_sources &&
      (model::has_formulas(options) || model::measures_field(options))) {
    return {"N",
            fmt::format("N = {} is over the limit of {} for a dense matrix, which {}", method.n,
                        solve::max_dense_sources,
                        model::has_formulas(options) ? "formulas need" : "measure field needs")};
  }
  const int max_spectral = fast::circle::max_sources(options);
  const bool spectral = method.n <= max_spectral && shape.is_circle() &&
                        (method.solver == Solver::automatic || method.solver == Solver::fft);
  const bool modal = fast::fourier::accepts(method, options) && options.observe.empty();
  if (method.n > solve::max_dense_sources && !spectral && !modal) {
    const char* const others =
        !model::is_complex_problem(options)
            ? "and the Fourier form (solver auto, placement continuation; see docs/method.md)"
            : "with solver auto or fft";
    return {"N",
            fmt::format(
                "N = {} is over the limit of {} for a dense matrix; only circles {} go up to {}",
                method.n, solve::max_dense_sources, others, max_spectral)};
  }
  if (rows > std::numeric_limits<int>::max()) {
    return {"oversampling", fmt::format("oversampling = {} at N = {} gives {} points, over the "
                                        "limit of 2^31",
                                        method.oversampling, method.n, rows)};
  }
  return {};
}

void validate(const Cell& cell) {
  const auto& [shape, method, filament, options] = cell;
  const auto check = [](const auto& key, double value) {
    if (key.values.word_of(value).empty()) key.values.require(key.name, value);
  };
  const Settings settings{method, filament, options};
  std::array<bool, axis_count> has_key{};
  for (const AxisKey& key : axis_table) {
    if (!key.is_in_use(options)) continue;
    has_key[axis_of(key)] = true;
    if (key.changes == Changes::filament && options.load != Load::filament) continue;
    if (key.field.get && !key.means_absent(key.field.get(settings)))
      check(key, key.field.get(settings));
  }
  if (options.whole_wall && options.probes != Options{}.probes)
    throw InputError("probes must keep its default with whole_wall");
  if (std::ranges::count(has_key, false) > 0) throw InputError("no job key has this scale");
  for (const OptionKey& key : option_table) {
    if (key.numbers) {
      for (const double value : options.*key.numbers) check(key, value);
    } else if (key.field.get && key.form != OptionKey::Form::word_set) {
      check(key, key.field.get(options));
    }
  }
  validate_points(options);
  validate_formula_index(filament, options);
  if (const Conflict conflict = find_conflict(shape, method, options); !conflict.key.empty()) {
    throw InputError(conflict.cause);
  }
  if (options.load != Load::filament)
    validate_formula(shape, options, options.load, options.formulas[filament.formula]);
  if (!options.data.empty()) validate_formula(shape, options, Load::data, options.data);
}

}  // namespace mfsweep::mfs
