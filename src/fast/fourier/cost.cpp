// The cost of a form. solve/system/cost.cpp explains the kinds of constant.

#include "fast/fourier/form.hpp"
#include "fast/fourier/modal_system.hpp"
#include "numeric/linalg/fft.hpp"
#include "numeric/linalg/rung_fft.hpp"
#include "numeric/simd/kernel_table.hpp"

namespace mfsweep::fast::fourier {
namespace {

/// Of one FFT: FFTW's in double, and scalar butterflies above it.
double transform_seconds(const Rung& rung, double length) {
  // Tuned, in scalar operations for each entry and level.
  constexpr double by_fftw = 0.04;
  constexpr double by_butterflies = 0.8;
  constexpr double large_factor_penalty = 5;  // for a length with a large prime factor
  const bool smooth = numeric::has_small_factors(static_cast<Index>(length));
  return solve::unit_costs(rung).scalar * length * std::log2(length) *
         (rung.limbs == 1 ? by_fftw : by_butterflies) * (smooth ? 1 : large_factor_penalty);
}

/// Whether the Fourier form also sums over the sources, for the force or the field at points.
bool sums_sources(const Scene& scene) { return scene.options().force || !scene.points().empty(); }

/// The table of the kernel's modes for one depth, from samples on a square grid.
double table_seconds(const Options& options, const Rung& rung, const FormSize& size) {
  // All tuned. A table serves several N, if it is small enough for a scene to keep.
  constexpr double max_kept_bytes = 4e6;
  constexpr double uses_of_kept_table = 8;
  constexpr double transforms_per_row = 2.5;
  constexpr double fluxes_per_sample = 4;

  const solve::UnitCosts own = solve::unit_costs(rung);
  const bool kept = options.aux_scale != Scale::spacings &&
                    size.block * size.block * rung.entry_bytes() < max_kept_bytes;
  return size.grid *
         (transforms_per_row * transform_seconds(rung, size.grid) +
          size.grid * (fluxes_per_sample * own.flux + own.scalar)) /
         (kept ? uses_of_kept_table : 1);
}

/// To factor the form's block, and to find κ.
double matrix_seconds(const Options& options, const Method& method, const Rung& rung,
                      const FormSize& size) {
  // All tuned. A step of Lanczos's method is in double, and on a Neumann wall takes four FFTs.
  constexpr double lanczos_steps = 30;
  constexpr double step_seconds = 4e-6;
  constexpr double step_products_per_entry = 16;
  const bool fitted = is_fitted(method);
  const double products_per_cube = fitted ? 5 : 0.5;
  const double passes_per_level = fitted ? 8 : 2;

  const solve::UnitCosts own = solve::unit_costs(rung);
  const solve::UnitCosts plain = solve::unit_costs(Rung{});
  const double n = method.n;
  const double entries = size.block * size.block;
  const double block = entries / size.parts;
  const double factoring = own.scalar * (entries / 4 + size.modes + n) +
                           own.product * block * size.block / size.parts * products_per_cube +
                           own.pass * block * std::log2(1 + size.block) * passes_per_level;
  return factoring +
         lanczos_steps * (step_seconds + step_products_per_entry * plain.product * block +
                          (fitted ? 0 : plain.scalar * n) +
                          (options.wall == Wall::neumann ? 4 * transform_seconds({}, n) : 0));
}

/// For one right-hand side: its modes, the solve, and the transforms to the currents and the wall.
double seconds_per_load(const Scene& scene, const Method& method, const Rung& rung,
                        const FormSize& size) {
  // All tuned.
  constexpr double load_seconds = 8e-6;
  constexpr double products_per_entry = 4;
  constexpr double seconds_per_summed_source = 400e-9;
  constexpr int wall_samples_per_source = 4;

  const Options& options = scene.options();
  const solve::UnitCosts own = solve::unit_costs(rung);
  const double n = method.n;
  const auto m = static_cast<double>(model::collocation_points(method));
  const double block = size.block * size.block / size.parts;
  const double samples =
      options.whole_wall ? numeric::fast_length(wall_samples_per_source * n) : options.probes;
  return load_seconds + own.scalar * (size.modes + 2 * m) +
         (products_per_entry * own.product + own.pass) * block + transform_seconds({}, n) +
         transform_seconds({}, samples) +
         (sums_sources(scene) ? transform_seconds(rung, n) + seconds_per_summed_source * n : 0);
}

/// The factors are upper limits on the copies of each array, tuned to the peaks of the heap.
double form_bytes(const Scene& scene, const Method& method, const Rung& rung, const FormSize& size,
                  double loads) {
  const Options& options = scene.options();
  const bool sums = sums_sources(scene);
  const double n = method.n;
  const auto m = static_cast<double>(model::collocation_points(method));
  // In numbers of the rung.
  const double blocks = (is_fitted(method) ? 8 : 4) * size.block * size.block;
  const double samples = 2.5 * size.grid * size.grid;
  const double nodes = (sums ? 48 : 20) * m;
  const double series = 4 * size.longest + std::min(size.batch, loads) * (2 * size.longest + 5 * m);
  // In bytes.
  const double currents = (sums ? 300 : 200) * n;
  const double wall = (options.whole_wall ? 320 : 64) * size.longest +
                      100.0 * model::max_tabled_probes + 40 * size.wall_grid * size.wall_grid;
  const double results =
      loads * (solve::cell_bytes + (options.keep_currents ? 2 * sizeof(double) * n : 0));
  return rung.entry_bytes() * (blocks + samples + nodes + series) + currents + wall + results +
         numeric::big_product_bytes(rung, size.block) +
         static_cast<double>(numeric::fft_bytes(method.n));
}

}  // namespace

solve::Cost form_cost(const Scene& scene, const Method& method, const Rung& rung,
                      const FormSize& size, std::size_t load_count) {
  const auto loads = static_cast<double>(load_count);
  return {.seconds = solve::call_seconds + table_seconds(scene.options(), rung, size) +
                     matrix_seconds(scene.options(), method, rung, size) +
                     loads * seconds_per_load(scene, method, rung, size),
          .bytes = numeric::as_bytes(form_bytes(scene, method, rung, size, loads)),
          .digits = rung.digits};
}

}  // namespace mfsweep::fast::fourier
