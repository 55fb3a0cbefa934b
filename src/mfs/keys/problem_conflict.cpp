// The rules for bodies, materials, loads and measures, which hold whatever the method.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "mfs/keys/body_keys.hpp"
#include "mfs/keys/validate.hpp"
#include "model/scene.hpp"

namespace mfsweep::mfs {
namespace {

using model::Bodies;
using model::Body;

Conflict side_lists_conflict(const Bodies& bodies, Index b) {
  const Body& body = bodies[b];
  const Index sides = body.boundary.side_count();
  for (const auto& [key, size] :
       {std::pair{"wall", std::ssize(body.walls)}, std::pair{"data", std::ssize(body.data)}}) {
    if (size <= 1 || size == sides) continue;
    return {key,
            fmt::format("{} of {} has {} entries for {} sides; give one, or one for each side", key,
                        body_in_words(bodies, b), size, sides),
            b};
  }
  const auto penetrable = std::ranges::find(body.walls, Wall::penetrable);
  if (body.walls.size() <= 1 || penetrable == body.walls.end()) return {};
  return {"wall",
          fmt::format("side {} of {} is penetrable, which only a whole wall can be; write wall = "
                      "\"penetrable\" with no list, or mix neumann, dirichlet and impedance",
                      penetrable - body.walls.begin() + 1, body_in_words(bodies, b)),
          b};
}

Conflict nesting_conflict(const Bodies& bodies, const Options& options, Index b) {
  const bool has_cavity = options.problem == Problem::interior;
  const Index holder = bodies.holder(b);
  if (has_cavity && b == 0) {
    if (!is_penetrable(bodies[b], options)) return {};
    return {"wall",
            fmt::format("{} is the cavity, whose wall cannot be penetrable; give it another wall, "
                        "or set problem = \"exterior\" for a field on both sides",
                        body_in_words(bodies, b)),
            b};
  }
  if (has_cavity && holder == model::none) {
    return {"problem",
            fmt::format("with problem = \"interior\", body 1 is the cavity and must hold all the "
                        "rest, but body {} is not inside it; list the cavity first, or move body "
                        "{} into it",
                        b + 1, b + 1)};
  }
  if (holder == model::none || (has_cavity && holder == 0) ||
      is_penetrable(bodies[holder], options))
    return {};
  return {"wall",
          fmt::format(
              "body {0} lies inside body {1}, which is solid; give body {1} wall = "
              "\"penetrable\"{2}",
              b + 1, holder + 1,
              has_cavity ? "" : ", or for a cavity list it first and set problem = \"interior\""),
          holder};
}

Conflict material_conflict(const Bodies& bodies, const Options& options, Index b) {
  const Body& body = bodies[b];
  if (!is_penetrable(body, options)) return {};
  const auto conflict = [&](std::string_view key, std::string_view cause) {
    return Conflict{key, fmt::format("{} {}", body_in_words(bodies, b), cause), b};
  };
  if (!body.data.empty()) {
    return conflict("data", "is penetrable, and such a wall has no data; leave its data out");
  }
  const std::complex<double> eps = permittivity(body, options);
  if (model::is_complex_problem(options)) {
    if (eps != 0.0) return {};
    return conflict("eps", "has eps = 0 and no loss; give another eps, or an eps_imag above 0");
  }
  if (eps.imag() != 0) {
    return conflict("eps_imag",
                    fmt::format("has eps_imag = {}, and Laplace's equation needs a real eps; leave "
                                "eps_imag out, or give a wavenumber",
                                eps.imag()));
  }
  if (eps.real() > 0) return {};
  return conflict("eps", fmt::format("has eps = {}, and Laplace's equation needs an eps above 0; "
                                     "give one, or a wavenumber",
                                     eps.real()));
}

Conflict laplace_conflict(const Bodies& bodies, const Options& options) {
  if (!options.far_angle.empty()) return {"measure", "measure far_field needs a wavenumber"};
  Index electric = model::none;
  Index magnetic = model::none;
  for (Index b = 0; b < bodies.size(); ++b) {
    if (has_wall(bodies[b], options.wall, Wall::pec)) {
      return {"wall",
              fmt::format("wall pec{} is for waves only; give a wavenumber, or use dirichlet for a "
                          "conductor's potential",
                          bodies.size() > 1 ? fmt::format(" of body {}", b + 1) : ""),
              b};
    }
    if (!is_penetrable(bodies[b], options)) continue;
    if (permittivity(bodies[b], options) != 1.0) electric = b;
    if (bodies[b].mu.value_or(options.mu) != 1) magnetic = b;
  }
  if (electric != model::none && magnetic != model::none) {
    return {"mu", eps_beside_mu(body_in_words(bodies, electric), body_in_words(bodies, magnetic)),
            magnetic};
  }
  if (options.problem == Problem::interior && options.load == Load::filament &&
      bodies[0].boundary.polygon() != nullptr && !model::has_held_wall(bodies, options)) {
    return {"wall",
            "a cavity with corners can hold a filament only if some wall is held at a fixed "
            "potential; give the cavity a dirichlet or impedance side, or round its corners with "
            "the kind \"points\"",
            0};
  }
  return {};
}

Conflict wave_conflict(const Bodies& bodies, const Options& options) {
  constexpr double max_radians = 1000;  // |k| × diameter
  if (options.force)
    return {"measure",
            "measure force is for Laplace's equation only, and there is a wavenumber; leave one of "
            "them out"};
  if (options.charge)
    return {"measure",
            "measure charge is for Laplace's equation only, and there is a wavenumber; leave one "
            "of them out"};
  if (!options.far_angle.empty() && options.problem == Problem::interior) {
    return {"measure",
            "measure far_field is for the exterior problem only, and problem is interior; leave "
            "far_field out"};
  }
  for (Index b = 0; b < bodies.size(); ++b) {
    // A region's k is largest against the wall that holds it, since that is the largest beside it.
    const double diameter = bodies[b].boundary.diameter();
    const double index = is_penetrable(bodies[b], options)
                             ? std::sqrt(std::abs(permittivity(bodies[b], options))) *
                                   std::sqrt(bodies[b].mu.value_or(options.mu))
                             : 1;
    const bool is_inner = index > 1;
    const bool borders_main = bodies.holder(b) == model::none;
    const double radians =
        options.wavenumber * (borders_main ? std::max(index, 1.0) : index) * diameter;
    // A diameter is found to a rounding error, and k = 500 on the unit circle is within the limit.
    if (radians <= max_radians * (1 + 1e-12) ||
        (!borders_main && !is_penetrable(bodies[b], options)))
      continue;
    return {"wavenumber",
            fmt::format(
                "wavenumber {}{} times the diameter {:.6g}{} is {:.6g}, over the limit of {}",
                options.wavenumber,
                is_inner ? fmt::format(" times |sqrt(eps mu)| = {:.6g}", index) : "", diameter,
                bodies.size() > 1 ? fmt::format(" of body {}", b + 1) : "", radians, max_radians)};
  }
  return {};
}

Conflict solution_conflict(const Bodies& bodies, const Options& options) {
  constexpr std::string_view implied = "a solution implies the data on the wall";
  if (!options.data.empty())
    return {"data", fmt::format("give solution or data, not both: {}", implied)};
  for (Index b = 0; b < bodies.size(); ++b) {
    if (!bodies[b].data.empty()) {
      return {"data",
              fmt::format("give solution or the data of {}, not both: {}", body_in_words(bodies, b),
                          implied),
              b};
    }
    if (is_penetrable(bodies[b], options)) {
      return {"solution",
              fmt::format("solution is the field of one region, and {} is penetrable; give "
                          "incident in its place, or another wall",
                          body_in_words(bodies, b))};
    }
  }
  return {};
}

Conflict load_conflict(const Bodies& bodies, const Options& options) {
  if (options.load == Load::solution) {
    if (Conflict conflict = solution_conflict(bodies, options)) return conflict;
  }
  if (options.load == Load::data && !options.data.empty())
    return {
        "data",
        "with the load data, give the formulas in Options::formulas and leave Options::data empty"};
  if (options.force && options.load != Load::filament) {
    return {"measure", fmt::format("measure force needs a filament, and the job has {} in its "
                                   "place; give rho_fil or fil_ratio, or leave force out",
                                   word(options.load))};
  }
  return {};
}

std::string needs_wall_around_origin(std::string_view what, const Bodies& bodies,
                                     std::string_view remedy) {
  return fmt::format("{} needs a single wall around the origin, and {}; {}", what,
                     bodies.size() > 1 ? fmt::format("there are {} bodies", bodies.size())
                                       : "this one does not go around it",
                     remedy);
}

Conflict probes_conflict(const Bodies& bodies, const Options& options) {
  const auto is_off_wall = [](double factor) { return factor != 1; };
  if (std::ranges::any_of(options.observe, is_off_wall) && !bodies.is_one_around_origin())
    return {"observe",
            needs_wall_around_origin("observe", bodies, "leave it out, to observe on the walls")};
  for (Index b = 0; b < bodies.size(); ++b) {
    const Index sides = bodies[b].boundary.side_count();
    if (options.probes >= sides) continue;
    return {"probes",
            fmt::format("probes = {} leaves some of the {} sides of {} without a probe (a point "
                        "where the error is measured); give at least {}, or \"auto\"",
                        options.probes, sides, body_in_words(bodies, b), sides)};
  }
  return {};
}

}  // namespace

std::string body_in_words(const Bodies& bodies, Index body) {
  return bodies.size() == 1 ? "the body" : fmt::format("body {}", body + 1);
}

std::string eps_beside_mu(std::string_view electric, std::string_view magnetic) {
  return fmt::format(
      "for Laplace's equation a job may not use both eps and mu, but {} has eps and {} has mu; "
      "give "
      "only eps for an electric potential, or only mu for a magnetic one",
      electric, electric == magnetic ? "it also" : magnetic);
}

std::string needs_centred_curve(std::string_view what, const Bodies& bodies,
                                std::string_view remedy) {
  return fmt::format("{} needs a single smooth wall around the origin, and {}; {}", what,
                     bodies.size() > 1      ? fmt::format("there are {} bodies", bodies.size())
                     : bodies.has_corners() ? "this one has corners"
                                            : "this one is moved by x or y",
                     remedy);
}

Conflict filament_conflict(const Bodies& bodies, const Options& options, const Filament& filament) {
  if (options.load != Load::filament || options.filament_scale != Scale::ratio ||
      std::isinf(filament.size) || bodies.is_one_around_origin())
    return {};
  return {"fil_ratio", needs_wall_around_origin("a finite fil_ratio", bodies,
                                                "give the filament's distance as rho_fil")};
}

Conflict problem_conflict(const Bodies& bodies, const Options& options) {
  for (Index b = 0; b < bodies.size(); ++b) {
    if (Conflict conflict = side_lists_conflict(bodies, b)) return conflict;
  }
  // Bodies outside the cavity come first, since its place in the list may be the only fault.
  for (Index b = 0; b < bodies.size(); ++b) {
    if (bodies.holder(b) != model::none) continue;
    if (Conflict conflict = nesting_conflict(bodies, options, b)) return conflict;
  }
  for (Index b = 0; b < bodies.size(); ++b) {
    if (Conflict conflict = nesting_conflict(bodies, options, b)) return conflict;
    if (Conflict conflict = material_conflict(bodies, options, b)) return conflict;
  }
  if (Conflict conflict = model::is_complex_problem(options) ? wave_conflict(bodies, options)
                                                             : laplace_conflict(bodies, options))
    return conflict;
  if (Conflict conflict = load_conflict(bodies, options)) return conflict;
  return probes_conflict(bodies, options);
}

}  // namespace mfsweep::mfs
