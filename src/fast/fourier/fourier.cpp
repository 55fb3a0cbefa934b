#include "fast/fourier/fourier.hpp"

#include <fmt/core.h>

#include <map>

#include "fast/fourier/form.hpp"
#include "fast/fourier/modal_system.hpp"
#include "fast/scope.hpp"
#include "numeric/linalg/fft.hpp"
#include "solve/branch_count.hpp"
#include "solve/precision/guesses.hpp"
#include "solve/precision/rung_choice.hpp"

namespace mfsweep::fast::fourier {
namespace {

/// For all loads. None unless the form is used on this rung.
std::optional<solve::Cost> cost_if_cheaper(const Scene& scene, const Method& method,
                                           const Rung& rung) {
  using solve::usual_filaments;
  const std::optional<FormSize> size = form_size(scene, method, rung);
  if (!size) return {};
  if (method.n <= solve::max_dense_sources &&
      form_cost(scene, method, rung, *size, usual_filaments).seconds >
          solve::rung_cost(scene, method, solve::first_rung(scene, method), usual_filaments)
              .seconds)
    return {};
  return form_cost(scene, method, rung, *size, scene.load_count());
}

/// As solve::next_rung. It has neither a rung nor a cap where the form would not be used.
solve::RungChoice next_form_rung(const Scene& scene, const Method& method, const Rung& current,
                                 const solve::Verdict& verdict) {
  if (!solve::climbs(method)) return {};
  const double wanted = verdict.wanted_digits() + 1 - current.log10_roundoff();
  const Rung rung = std::max(Rung::with_roundoff(-wanted), Rung::at_least(current.digits + 1));
  if (rung.digits > scene.options().max_digits) return {std::nullopt, Cap::max_digits};
  const std::optional<FormSize> size = form_size(scene, method, rung);
  if (size && form_cost(scene, method, rung, *size, 1).seconds > 60 * scene.options().max_minutes)
    return {std::nullopt, Cap::max_minutes};
  return {cost_if_cheaper(scene, method, rung) ? std::optional(rung) : std::nullopt};
}

/// The measures of some loads on one rung, or none if the form fails there. The first form that
/// bounds its singular values well enough puts them into `sigma`.
std::vector<solve::Judge> measure_on_rung(const Scene& scene, const Method& method,
                                          const Rung& rung, std::span<const Index> loads,
                                          std::optional<solve::SingularEstimates>& sigma) {
  const std::optional<solve::Cost> cost = cost_if_cheaper(scene, method, rung);
  if (!counted<"fourier: cheaper than the dense matrix">(cost.has_value())) return {};
  const numeric::MemoryClaim memory(
      static_cast<double>(cost->bytes),
      fmt::format("in the Fourier form, with {} digits", rung.digits));
  const numeric::FftPlanScope plans;
  const BigPrecision precision(rung.scalar_bits());
  const std::unique_ptr<Form> form = make_form(scene, method, rung);
  if (form && !sigma) {
    const solve::SingularEstimates found = form->singular_values();
    if (judge_singular_values(found, 1e-3).ok()) sigma = found;
  }
  return form && sigma ? form->measure(loads, *sigma) : std::vector<solve::Judge>();
}

}  // namespace

bool accepts(const Method& method, const Options& options) {
  if (!is_in_scope(options)) return false;
  return !model::is_complex_problem(options) && method.solver == Solver::automatic &&
         method.placement == Placement::continuation && method.cutoff == 0 &&
         (!is_fitted(method) ||
          (options.wall == Wall::dirichlet && model::collocation_points(method) % method.n == 0));
}

std::size_t least_bytes(const Method& method) {
  return 200 * static_cast<std::size_t>(model::collocation_points(method));
}

Forecast forecast(const Scene& scene, const Method& method) {
  std::optional<solve::Cost> cost = cost_if_cheaper(scene, method, solve::fixed_rung(method));
  if (!cost || !solve::climbs(method)) return {cost, !cost};
  const Options& options = scene.options();
  const double cond = solve::predicted_log10_cond(scene, method);
  double lacking = 0;
  for (const Index filament : valid_filaments(scene)) {
    const double error = solve::guess_error(scene, method, cond, filament).log10();
    // The form gives ten digits of the currents, and the error to ten digits of 1/κ.
    lacking = std::max(lacking, -cond - 10 - std::max(error, std::log10(options.error_floor)));
    if (options.force) lacking = std::max(lacking, cond + error + 1);
  }
  if (lacking <= 0) return {cost, false};
  // The next rung aims a digit above what is lacking, and a bound lies about a digit above its
  // error.
  const auto second = cost_if_cheaper(scene, method, Rung::with_roundoff(-(16 + lacking + 2)));
  if (second) cost->then(*second);
  return {cost, !second};
}

// The form's rounding does not grow with κ, so all loads start in the method's shortest arithmetic.
std::vector<Index> solve(const Scene& scene, const Method& method, solve::MatrixResult& result) {
  constexpr int max_attempts = 3;  // what falls short after those is not a matter of digits
  std::vector<Index> loads = valid_loads(scene);
  std::vector<int> attempts(scene.load_count());
  std::optional<solve::SingularEstimates> sigma;
  std::map<Rung, std::vector<Index>> waiting{{solve::fixed_rung(method), loads}};
  while (!waiting.empty()) {
    const auto step = waiting.extract(waiting.begin());
    const Rung& rung = step.key();
    for (solve::Judge& judge : measure_on_rung(scene, method, rung, step.mapped(), sigma)) {
      const Index load = judge.load();
      const solve::Verdict verdict = judge.verdict();
      result.kept = std::move(judge.kept());
      result.cells[load] =
          std::move(judge).finish(Status::ok, sigma->log10_cond(), Path::fourier, rung.digits);
      if (verdict.ok() || ++attempts[load] == max_attempts) continue;
      const solve::RungChoice next = next_form_rung(scene, method, rung, verdict);
      result.cells[load].cap = next.cap;
      if (counted<"fourier: more digits">(next.rung.has_value()))
        waiting[*next.rung].push_back(load);
    }
  }
  if (sigma)
    std::tie(result.cond_status, result.log10_cond) = std::pair{Status::ok, sigma->log10_cond()};
  std::erase_if(loads, [&](Index load) { return result.cells[load].status == Status::ok; });
  return loads;
}

}  // namespace mfsweep::fast::fourier
