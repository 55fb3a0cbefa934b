#include "mfs/spectrum.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "fast/circle/circle.hpp"
#include "mfs/paths.hpp"
#include "numeric/linalg/lapack.hpp"
#include "solve/precision/rung_choice.hpp"
#include "solve/system/factored_matrix.hpp"

namespace mfsweep::mfs {
namespace {

/// The largest relative error that rounding may cause. The promise of 0.01 decades is 2.3%.
constexpr double spectrum_share = 0.01;

/// The method whose system is A itself, in the blocks that its symmetry leaves.
Method unregularised(Method method) {
  method.solver = Solver::automatic;
  method.digits = precision::automatic;
  method.tikhonov = method.cutoff = 0;
  return method;
}

Cost spectrum_cost_on(const Scene& scene, const Method& plain, const Rung& rung) {
  return solve::singular_values_cost(scene, plain, rung, solve::predicted_log10_cond(scene, plain));
}

/// The caps limit only what goes beyond the method's own precision.
bool takes_too_long(const Scene& scene, const Method& method, const Rung& rung) {
  return rung.digits > solve::fixed_rung(method).digits &&
         spectrum_cost_on(scene, unregularised(method), rung).seconds >
             60 * scene.options().max_minutes;
}

void store_spectrum(const std::vector<Magnitude>& sigma, MatrixResult& result) {
  if (!sigma.empty()) result.log10_singular_values.resize(sigma.size());
  std::ranges::transform(sigma, result.log10_singular_values.begin(), &Magnitude::log10);
}

void leave_at_roundoff(Cap cap, MatrixResult& result) {
  result.cond_status = Status::roundoff;
  if (result.cond_cap == Cap::none) result.cond_cap = cap;
}

/// Stores the singular values as this rung gives them, or returns a higher rung to try.
template <class T>
std::optional<Rung> spectrum_on_rung(const Scene& scene, const Method& plain, const Rung& rung,
                                     MatrixResult& result) {
  const numeric::MemoryClaim memory(
      static_cast<double>(spectrum_cost_on(scene, plain, rung).bytes),
      fmt::format("for its singular values with {} digits", rung.digits));
  const solve::FactoredMatrix<T> system(scene, plain, {rung});
  // By Weyl's inequality no singular value moves by more than ‖δA‖, so the smallest one decides.
  solve::Conditioning bounds = system.conditioning();
  bounds.perturbation = bounds.perturbation + system.singular_values_rounding();
  if (const solve::Verdict verdict = bounds.verdict(spectrum_share);
      !verdict.ok() && result.cond_status == Status::ok) {
    const solve::RungChoice next = solve::next_rung(scene, plain, rung, verdict);
    if (next.rung) return next.rung;
    leave_at_roundoff(next.cap, result);
  }
  store_spectrum(system.singular_values(), result);
  return {};
}

}  // namespace

bool has_dense_spectrum(const model::Bodies& bodies, const Method& method, const Options& options) {
  return first_path(bodies, unregularised(method), options) != Path::circle;
}

std::size_t least_spectrum_bytes(const model::Bodies& bodies, const Method& method,
                                 const Options& options) {
  if (!has_dense_spectrum(bodies, method, options)) return fast::circle::least_bytes(method);
  const Method plain = unregularised(method);
  return numeric::as_bytes(
      solve::matrix_bytes(model::system_size(bodies, plain, options), plain, Rung{}));
}

Cost spectrum_cost(const Scene& scene, const Method& method) {
  const Method plain = unregularised(method);
  if (!has_dense_spectrum(scene.bodies(), method, scene.options()))
    return fast::circle::singular_values_cost(scene, plain);
  // A regularised matrix has an `ok` κ in double, and then A climbs.
  const Rung rung = solve::first_rung(scene, model::is_regularised(method) ? plain : method);
  return takes_too_long(scene, method, rung) ? Cost{} : spectrum_cost_on(scene, plain, rung);
}

void measure_spectrum(const Scene& scene, const Method& method, MatrixResult& result) {
  const Method plain = unregularised(method);
  const bool is_ok = result.cond_status == Status::ok;
  if (first_path(scene, is_ok ? plain : method) == Path::circle) {
    if (const auto sigma = fast::circle::singular_values(scene, plain))
      return store_spectrum(*sigma, result);
  }
  if (system_size(scene, plain).columns > numeric::lapack::max_svd_columns)
    return leave_at_roundoff(Cap::dense_limit, result);

  std::optional<Rung> rung =
      solve::first_rung(scene, is_ok && solve::climbs(method) ? plain : method);
  while (rung) {
    if (takes_too_long(scene, method, *rung)) return leave_at_roundoff(Cap::max_minutes, result);
    rung = model::on_scalar(
        scene, *rung, [&]<class T>() { return spectrum_on_rung<T>(scene, plain, *rung, result); });
  }
}

}  // namespace mfsweep::mfs
