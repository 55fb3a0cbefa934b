#include "solve/precision/rung_choice.hpp"

#include "model/scene_geometry.hpp"
#include "solve/precision/guesses.hpp"
#include "solve/system/factored_matrix.hpp"

namespace mfsweep::solve {
namespace {

/// log10 κ = start + slope × N.
struct CondLaw {
  double start = 0;
  double slope = 0;
};

constexpr int largest_pilot = 96;
/// The line through the two largest of N = 6, 12, … 96 that double precision can still measure.
CondLaw fit_cond_law(const Scene& scene, const Method& method) {
  CondLaw law;
  double last_n = 0;
  double last = 0;
  for (int n = 6; n <= largest_pilot && last < 9; n *= 2) {
    const Method pilot = model::with_sources(scene, method, n);
    if (!model::scene_aux_depth(scene, pilot)) break;
    const double cond = model::on_scalar(scene, Rung{}, [&]<class T>() {
      return FactoredMatrix<T>(scene, pilot, {}).conditioning().log10_cond();
    });
    if (!(cond < 15)) {
      if (last_n == 0) law.slope = 15.0 / pilot.n;
      break;
    }
    law.slope = std::max(0.0, (cond - last) / (pilot.n - last_n));
    law.start = cond - law.slope * pilot.n;
    last_n = pilot.n;
    last = cond;
  }
  return law;
}

Cap forbidding_cap(const Scene& scene, const Method& method, const Rung& rung) {
  if (rung.digits > scene.options().max_digits) return Cap::max_digits;
  const double seconds = rung_cost(scene, method, rung, 1).seconds;
  return seconds > 60 * scene.options().max_minutes ? Cap::max_minutes : Cap::none;
}

/// The rung for `wanted` digits. Under a cap it is the highest one left above `current`, unless
/// that has fewer than `least`, and would only burn time.
RungChoice choose_rung(const Scene& scene, const Method& method, const Rung& current, double least,
                       double wanted) {
  const int max_digits = scene.options().max_digits;
  Rung rung = Rung::at_least(std::max<double>(wanted, current.digits + 1));
  const Cap cap = forbidding_cap(scene, method, rung);
  if (cap == Cap::none) return {rung};
  if (rung.digits > max_digits) {
    rung = max_digits % numeric::digits_per_limb == 0 ? Rung::at_least(max_digits)
                                                      : Rung::big(max_digits);
  }
  while (rung.digits > current.digits && rung.digits >= least) {
    if (forbidding_cap(scene, method, rung) == Cap::none) return {rung, cap};
    rung = Rung::at_least(rung.digits - numeric::digits_per_limb);
  }
  return {std::nullopt, cap};
}

/// Without regularisation.
double plain_log10_cond(const Scene& scene, const Method& method) {
  if (const auto law = guess_log10_cond(scene, method)) return *law;
  if (method.n <= largest_pilot / 2) return 0;  // trying double costs no more than predicting
  const std::tuple key{model::scene_aux(scene, method).size, method.placement, method.scheme,
                       method.oversampling};
  // A pilot on spacings has a depth rounded otherwise than this one, by its own N.
  const std::tuple full_key{key, scene.options().aux_scale == Scale::spacings ? method.n : 0};
  const auto law = scene.cache().per_aux.get(full_key, [&] {
    Method pilot = method;
    pilot.solver = Solver::automatic;
    pilot.tikhonov = pilot.cutoff = 0;
    pilot.oversampling = std::min(method.oversampling, 4.0);
    return fit_cond_law(scene, pilot);
  });
  return law->start + law->slope * method.n;
}

}  // namespace

Rung fixed_rung(const Method& method) {
  return method.digits <= numeric::max_limb_digits ? Rung::at_least(method.digits)
                                                   : Rung::big(method.digits);
}

bool climbs(const Method& method) {
  return method.digits == precision::automatic && method.solver != Solver::svd;
}

double predicted_log10_cond(const Scene& scene, const Method& method) {
  return std::min(plain_log10_cond(scene, method),
                  std::max(0.0, -std::log10(std::max(method.tikhonov, method.cutoff))));
}

Rung first_rung(const Scene& scene, const Method& method) {
  if (!climbs(method)) return fixed_rung(method);
  // A rung too low wastes a quarter of the next one's time, and a rung too high three quarters of
  // its own. So the margin is a little less than what vouching for κ usually takes.
  const double cond = std::min(predicted_log10_cond(scene, method), 1e6);
  const Rung wanted =
      Rung::with_roundoff(-(cond + 3.5 + (cond > numeric::max_limb_digits ? 0.05 * cond : 0)));
  if (wanted.limbs == 1) return wanted;
  return choose_rung(scene, method, Rung{}, cond * 0.8, wanted.digits).rung.value_or(Rung{});
}

RungChoice rung_for(const Scene& scene, const Method& method, double digits) {
  return choose_rung(scene, method, Rung{}, 0.8 * digits, Rung::with_roundoff(-digits).digits);
}

RungChoice next_rung(const Scene& scene, const Method& method, const Rung& current,
                     const Verdict& verdict) {
  if (!climbs(method)) return {};
  const double have = -current.log10_roundoff();
  double wanted = have + verdict.wanted_digits() + 1;
  // With nothing to go by, add a half: the rungs that fail then cost less than the last one.
  if (verdict.is_guess()) wanted = std::max(wanted, 1.5 * have);
  const double least = have + verdict.least_digits() - 0.5;
  // A cap that kept the first rung low is the one to name.
  const double predicted =
      current.limbs == 1 && verdict.is_guess() ? predicted_log10_cond(scene, method) : 0;
  return choose_rung(scene, method, current, std::max(least, 0.8 * predicted),
                     Rung::with_roundoff(-std::max(wanted, predicted)).digits);
}

SolvePlan plan_on(const Scene& scene, const Method& method, const Rung& rung,
                  double digits_per_solve) {
  const double pace = digits_per_solve - 0.5;
  const model::SystemSize size = system_size(scene, method);
  if (!(pace > 2) || size.rows > size.columns || model::is_regularised(method)) return {rung};
  const int steps = static_cast<int>(std::ceil((rung.digits - numeric::digits_per_limb) / pace));
  // In products of n² terms: n/3 for the factors, and one for each filament at each step.
  const double block = static_cast<double>(size.columns) / size.symmetry.order();
  // A step passes over the matrix once, and the factors twice for each level of their recursion.
  const double pass = unit_costs(rung).pass / unit_costs(rung).product;
  const bool cheaper = steps * (usual_filaments + pass) <
                       block / 3 + usual_filaments + noise_rows + 2 * std::log2(1 + block) * pass;
  return {rung, cheaper ? steps : 0};
}

}  // namespace mfsweep::solve
