// The rules for a method on a problem that has no conflict of its own.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "fast/circle/circle.hpp"
#include "fast/fourier/fourier.hpp"
#include "mfs/keys/body_keys.hpp"
#include "mfs/keys/validate.hpp"
#include "mfs/spectrum.hpp"
#include "model/layout.hpp"
#include "numeric/linalg/lapack.hpp"
#include "solve/precision/rung_choice.hpp"

namespace mfsweep::mfs {
namespace {

using model::Bodies;

/// The key of the job's formulas.
std::string_view formula_word(const Options& options) {
  return word(options.load == Load::filament ? Load::data : options.load);
}

Conflict scheme_conflict(const Bodies& bodies, Scheme scheme, const Options& options) {
  if (model::is_complex_problem(options)) {
    if (scheme == Scheme::traditional) return {};
    return {"scheme", fmt::format("scheme {} is for Laplace's equation only, and there is a "
                                  "wavenumber; use traditional",
                                  word(scheme))};
  }
  const bool is_cavity = options.problem == Problem::interior;
  const Wall wall = bodies[0].wall(options);
  if (scheme == Scheme::bounded) {
    if (is_cavity)
      return {"scheme",
              "scheme bounded is for the exterior problem only, and problem is interior; use "
              "traditional"};
    if (bodies.centred_curve() == nullptr)
      return {"scheme", needs_centred_curve("scheme bounded", bodies, "use traditional")};
    if (wall == Wall::neumann) return {};
    return {"scheme", fmt::format("scheme bounded is for wall neumann only, and wall is {}; leave "
                                  "scheme out, so that the wall takes its default",
                                  word(wall))};
  }
  // The default follows the job's wall, so a body that has a wall of its own must take either.
  if (model::is_simple(bodies, options) && bodies[0].walls.empty()) {
    if (scheme == Scheme::invariant && wall == Wall::neumann)
      return {"scheme",
              "scheme invariant is for wall dirichlet only, and wall is neumann; use traditional"};
    if (scheme == Scheme::traditional && wall == Wall::dirichlet && !is_cavity) {
      return {"scheme",
              "scheme traditional cannot hold the net current of a body with wall dirichlet at 0; "
              "use invariant, whose currents sum to 0"};
    }
  }
  if (scheme == Scheme::invariant && is_cavity && !model::has_held_wall(bodies, options)) {
    return {"scheme",
            "scheme invariant needs a held wall in the cavity, that is, a dirichlet or impedance "
            "wall that fixes the potential; use traditional"};
  }
  return {};
}

Conflict aux_key_conflict(const Bodies& bodies, const Options& options) {
  const Scale scale = options.aux_scale;
  if (scale == Scale::depth) return {};
  const std::string_view key = key_in_use(axis::aux, options).name;
  const auto conflict = [&](std::string_view cause) {
    return Conflict{key, fmt::format("{} {}", key, cause)};
  };
  if (bodies.has_corners()) return conflict("does not go with corners; use aux_depth");
  if (bodies.size() > 1 && scale != Scale::spacings) {
    return conflict(
        fmt::format("serves a single wall, and there are {} bodies; use aux_depth or aux_spacings",
                    bodies.size()));
  }
  if (scale == Scale::rho && bodies.centred_curve() == nullptr)
    return {key, needs_centred_curve(key, bodies, "use aux_ratio or aux_depth")};
  if (scale != Scale::critical) return {};
  if (model::has_formulas(options) || bodies.has_data()) {
    return conflict(
        fmt::format("does not go with {}, as a formula has no critical depth; use aux_depth",
                    formula_word(options)));
  }
  if (model::is_simple(bodies, options)) return {};
  return conflict(
      "serves one neumann or dirichlet wall that is neither moved nor turned, and has no n_factor "
      "or depth_factor; use aux_depth");
}

Conflict placement_conflict(const Bodies& bodies, const Method& method, const Options& options) {
  if (method.placement == Placement::circle) {
    if (bodies.centred_curve() == nullptr)
      return {"placement", needs_centred_curve("placement circle", bodies, "use continuation")};
    if (is_penetrable(bodies[0], options)) {
      return {"placement",
              "placement circle gives one ring of sources, and a penetrable wall needs two; use "
              "continuation"};
    }
    if (bodies[0].depth_factor != 1)
      return {"depth_factor", "placement circle has no depth; leave depth_factor out", 0};
    if (options.aux_scale > Scale::ratio) {
      return {"placement",
              fmt::format("placement circle has no depth; give rho_aux or aux_ratio in place of {}",
                          key_in_use(axis::aux, options).name)};
    }
  }
  if (options.aux_scale == Scale::critical && method.placement != Placement::continuation) {
    return {"placement", fmt::format("aux_critical needs placement continuation, and placement is "
                                     "{}; change the placement, or use aux_depth",
                                     word(method.placement))};
  }
  return {};
}

Conflict ring_conflict(const Bodies& bodies, const Method& method) {
  for (Index b = 0; b < bodies.size(); ++b) {
    const Index sides = bodies[b].boundary.side_count();
    const Index least = std::max<Index>(3, sides);
    const Index sources = model::ring_size(bodies[b], method);
    if (sources >= least) continue;
    const double factor = bodies[b].n_factor;
    return {"N",
            fmt::format("N = {}{} gives {} only {} sources, and it needs {}{}; raise N to {:.0f} "
                        "or more",
                        method.n, factor == 1 ? "" : fmt::format(" with n_factor = {}", factor),
                        body_in_words(bodies, b), sources, least,
                        sides == least ? ", one for each side" : "",
                        std::ceil((static_cast<double>(least) - 0.5) / factor))};
  }
  return {};
}

/// Names the size of a system as the user has set it.
std::string size_in_words(const Method& method, const model::SystemSize& size) {
  if (size.columns == method.n) return fmt::format("N = {}", method.n);
  return fmt::format("N = {} with {} unknowns in all", method.n, size.columns);
}

Conflict fft_conflict(const Bodies& bodies, const Options& options) {
  const auto conflict = [](std::string_view what) {
    return Conflict{"solver", fmt::format("solver fft does not go with {}; use solver auto", what)};
  };
  if (model::measures_field(options)) return conflict("measure field");
  if (options.charge) return conflict("measure charge");
  if (model::has_formulas(options) || bodies.has_data()) return conflict(formula_word(options));
  if (!model::is_simple(bodies, options)) {
    return {
        "solver",
        "solver fft is for one neumann or dirichlet circle that is neither moved nor turned, and "
        "has no n_factor or depth_factor; use solver auto"};
  }
  if (!bodies.centred_curve()->is_circle())
    return {"solver", "solver fft is for circles only; use solver auto"};
  return {};
}

Conflict solver_conflict(const Method& method, const model::SystemSize& size) {
  const Solver solver = method.solver;
  if (method.tikhonov > 0 && method.cutoff > 0)
    return {"cutoff", "cutoff does not go with tikhonov; set one of them to 0"};
  if (method.cutoff > 0 && solver != Solver::svd) {
    return {
        "cutoff",
        fmt::format(
            "cutoff needs solver svd, and solver is {}; set solver = \"svd\", or leave cutoff out",
            word(solver))};
  }
  if (method.tikhonov > 0 && (solver == Solver::lu || solver == Solver::fft)) {
    return {"tikhonov",
            fmt::format("tikhonov needs solver auto, qr or svd, and solver is {}", word(solver))};
  }
  if (solver == Solver::svd && size.columns > numeric::lapack::max_svd_columns) {
    return {"solver", fmt::format("solver svd takes N up to {}, as LAPACK counts its workspace in "
                                  "32 bits, not {}; use qr or auto",
                                  numeric::lapack::max_svd_columns, size_in_words(method, size))};
  }
  if ((solver == Solver::lu || solver == Solver::fft) && size.rows > size.columns) {
    return {"solver",
            fmt::format("solver {} needs a square system, but oversampling = {} gives {} "
                        "points for {}; use qr, svd or auto, or set oversampling = 1",
                        word(solver), method.oversampling, size.rows, size_in_words(method, size))};
  }
  if ((solver == Solver::svd || solver == Solver::fft) && method.digits > precision::plain_double) {
    return {"solver", fmt::format("solver {} runs in double only, but precision asks for {} "
                                  "digits; set precision = \"double\", or use solver auto",
                                  word(solver), method.digits)};
  }
  return {};
}

/// For a system that is too large for a dense matrix, and so needs a fast path.
Conflict dense_limit_conflict(const Bodies& bodies, const Method& method, const Options& options,
                              const model::SystemSize& size) {
  const auto conflict = [&](std::string_view rest) {
    return Conflict{"N", fmt::format("{} is over the limit of {} for a dense matrix{}",
                                     size_in_words(method, size), solve::max_dense_sources, rest)};
  };
  if (!model::is_simple(bodies, options)) return conflict("; lower N");
  if (model::has_formulas(options)) return conflict(", which formulas need");
  if (model::measures_field(options)) return conflict(", which measure field needs");
  if (options.charge) return conflict(", which measure charge needs");
  const int max_spectral = fast::circle::max_sources(options);
  const bool spectral = method.n <= max_spectral && bodies.centred_curve()->is_circle() &&
                        (method.solver == Solver::automatic || method.solver == Solver::fft);
  if (spectral || (fast::fourier::accepts(method, options) && options.observe.empty())) return {};
  const char* const others =
      !model::is_complex_problem(options)
          ? "and the Fourier form (solver auto, placement continuation; see docs/method.md)"
          : "with solver auto or fft";
  return conflict(fmt::format("; only circles {} go up to {}", others, max_spectral));
}

}  // namespace

Conflict find_conflict(const Bodies& bodies, const Method& method, const Options& options) {
  if (Conflict conflict = problem_conflict(bodies, options)) return conflict;
  if (Conflict conflict = scheme_conflict(bodies, method.scheme, options)) return conflict;
  if (Conflict conflict = aux_key_conflict(bodies, options)) return conflict;
  if (Conflict conflict = placement_conflict(bodies, method, options)) return conflict;
  if (Conflict conflict = ring_conflict(bodies, method)) return conflict;
  if (method.solver == Solver::fft) {
    if (Conflict conflict = fft_conflict(bodies, options)) return conflict;
  }
  const model::SystemSize size = model::system_size(bodies, method, options);
  if (Conflict conflict = solver_conflict(method, size)) return conflict;
  if (options.keep_singular_values && size.columns > numeric::lapack::max_svd_columns &&
      has_dense_spectrum(bodies, method, options)) {
    return {"N", fmt::format("{} is over the limit of {} for keep singular_values, which needs "
                             "LAPACK's SVD of the dense matrix; lower N, or leave that word out",
                             size_in_words(method, size), numeric::lapack::max_svd_columns)};
  }
  if (size.columns > solve::max_dense_sources) {
    if (Conflict conflict = dense_limit_conflict(bodies, method, options, size)) return conflict;
  }
  if (size.rows > std::numeric_limits<int>::max()) {
    return {"oversampling", fmt::format("oversampling = {} at N = {} gives {} points, over the "
                                        "limit of 2^31; lower oversampling or N",
                                        method.oversampling, method.n, size.rows)};
  }
  return {};
}

}  // namespace mfsweep::mfs
