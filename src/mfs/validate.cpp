#include "mfs/validate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "mfs/words.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep {
namespace {

struct KeyRange {
  std::string_view key;
  double low;
  double high;
  std::string_view rule;
  bool whole = false;
};

constexpr double least_positive = std::numeric_limits<double>::denorm_min();
constexpr double largest_finite = std::numeric_limits<double>::max();

constexpr std::array key_ranges{
    KeyRange{"N", 3, most_circle_sources,
             "a whole number from 3 to 32768 (for circles with solver auto or fft, to 1048576)",
             true},
    KeyRange{"rho_aux", 0, largest_finite, "0 or more"},
    KeyRange{"aux_ratio", 0, largest_finite, "0 or more"},
    KeyRange{"rho_fil", 0, largest_finite, "0 or more"},
    KeyRange{"fil_ratio", 0, largest_finite, "0 or more"},
    KeyRange{"phi_fil", -largest_finite, largest_finite, "an angle in degrees"},
    KeyRange{"oversampling", 1, 1e6, "from 1 to 1e6"},
    KeyRange{"precision", 1, most_digits, "auto, double, dd, qd or from 1 to 10000 digits", true},
    KeyRange{"max_digits", precision::plain_double, most_digits, "a whole number from 16 to 10000",
             true},
    KeyRange{"max_minutes", least_positive, std::numeric_limits<double>::infinity(), "above 0"},
    KeyRange{"error_floor", 1e-100, 1, "from 1e-100 to 1"},
    KeyRange{"probes", 1, 1e6, "a whole number from 1 to 1000000", true},
    KeyRange{"observe", 0, largest_finite, "0 or more"},
};

Conflict solver_conflict(const Curve& shape, const Method& method, double rows) {
  const Solver solver = method.solver;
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

void validate_number(std::string_view key, double value) {
  const auto* range = std::ranges::find(key_ranges, key, &KeyRange::key);
  if (range == key_ranges.end()) throw std::logic_error(fmt::format("no range for {}", key));
  if (value >= range->low && value <= range->high &&
      (!range->whole || value == std::floor(value))) {
    return;
  }
  const bool needs_finite = !std::isfinite(value) && range->high == largest_finite;
  throw InputError(fmt::format("{} must be {}, not {}", key,
                               needs_finite ? "a finite number" : range->rule, value));
}

Conflict find_conflict(const Curve& shape, const Method& method, const Options& options) {
  if (method.scheme == Scheme::bounded && options.problem == Problem::interior) {
    return {"scheme", "scheme bounded is for the exterior problem only, and problem is interior"};
  }
  const double rows = std::floor(method.oversampling * method.n + 0.5);
  if (Conflict conflict = solver_conflict(shape, method, rows); !conflict.key.empty()) {
    return conflict;
  }
  const bool spectral =
      shape.is_circle() && (method.solver == Solver::automatic || method.solver == Solver::fft);
  if (method.n > most_dense_sources && !spectral) {
    return {"N", fmt::format("N = {} is over the limit of {}; only circles with solver auto or fft "
                             "go up to {}",
                             method.n, most_dense_sources, most_circle_sources)};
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
  validate_number("N", method.n);
  validate_number(options.aux_scale == Scale::rho ? "rho_aux" : "aux_ratio", method.aux);
  validate_number("oversampling", method.oversampling);
  if (method.digits != precision::automatic) validate_number("precision", method.digits);
  validate_number(options.filament_scale == Scale::rho ? "rho_fil" : "fil_ratio", filament.size);
  validate_number("phi_fil", filament.phi);
  validate_number("max_digits", options.max_digits);
  validate_number("max_minutes", options.max_minutes);
  validate_number("error_floor", options.error_floor);
  validate_number("probes", options.probes);
  for (const double factor : options.observe) validate_number("observe", factor);
  if (const Conflict conflict = find_conflict(shape, method, options); !conflict.key.empty()) {
    throw InputError(conflict.cause);
  }
}

}  // namespace mfsweep
