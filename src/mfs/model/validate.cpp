#include "mfs/model/validate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "mfs/model/axis_table.hpp"
#include "mfs/model/option_table.hpp"
#include "mfs/system/system.hpp"
#include "mfsweep/error.hpp"
#include "numeric/linalg/lapack.hpp"
#include "support/spelling.hpp"

namespace mfsweep::mfs {
namespace {

physics::Conflict solver_conflict(const Curve& shape, const Method& method, Index rows) {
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
  if (solver == Solver::svd && method.n > numeric::lapack::most_svd_columns) {
    return {"solver", fmt::format("solver svd takes N up to {}, as LAPACK counts its workspace in "
                                  "32 bits, not N = {}; use qr or auto",
                                  numeric::lapack::most_svd_columns, method.n)};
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

physics::Conflict find_conflict(const Curve& shape, const Method& method, const Options& options) {
  if (physics::Conflict conflict = physics::equation_of(options).conflict(shape, method, options);
      !conflict.key.empty())
    return conflict;
  if (options.aux_scale == Scale::critical && method.placement != Placement::continuation) {
    return {"placement",
            fmt::format("aux_critical needs placement continuation, and placement is {}",
                        word(method.placement))};
  }
  const Index rows = physics::collocation_points(method);
  if (physics::Conflict conflict = solver_conflict(shape, method, rows); !conflict.key.empty()) {
    return conflict;
  }
  const physics::Equation& equation = physics::equation_of(options);
  const int most_spectral = equation.most_spectrum_sources();
  const bool spectral = method.n <= most_spectral && shape.is_circle() &&
                        (method.solver == Solver::automatic || method.solver == Solver::fft);
  const bool modal = fourier_system.serves(shape, method, options) && options.observe.empty();
  if (method.n > most_dense_sources && !spectral && !modal) {
    const char* const others =
        equation.fourier() != nullptr
            ? "and the Fourier form (solver auto, placement continuation; see docs/method.md)"
            : "with solver auto or fft";
    return {"N",
            fmt::format(
                "N = {} is over the limit of {} for a dense matrix; only circles {} go up to {}",
                method.n, most_dense_sources, others, most_spectral)};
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
    if (key.scale_option && options.*key.scale_option != key.scale) continue;
    has_key[axis_of(key)] = true;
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
  if (const physics::Conflict conflict = find_conflict(shape, method, options);
      !conflict.key.empty()) {
    throw InputError(conflict.cause);
  }
}

}  // namespace mfsweep::mfs
