#include "mfs/system/cost.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "mfs/precision/noise_response.hpp"
#include "mfs/system/symmetric_basis.hpp"
#include "numeric/digits/big_product.hpp"
#include "numeric/digits/fixed_lanes.hpp"
#include "numeric/linalg/fft.hpp"
#include "numeric/linalg/float_operators.hpp"
#include "numeric/linalg/rung_fft.hpp"
#include "physics/discretization.hpp"
#include "physics/equation.hpp"
#include "physics/nystrom_size.hpp"
#include "physics/scene_geometry.hpp"

// A cost is a count of operations times their unit costs. The constants are of three kinds:
//   measured  a rounded time of one 3 GHz core with AVX2, as bench_kernels gives it
//   counted   it follows from the algorithm
//   tuned     chosen so that the model follows the times of whole solves; `bench/measure jobs`
//             compares the two
// They decide which cells `max_minutes` stops and which take the Fourier form, so a change here
// changes results.
namespace mfsweep::mfs {
namespace {

/// In seconds.
struct UnitCosts {
  double product;    ///< one multiplication and addition in a matrix product
  double flux;       ///< one value of the kernel's normal derivative
  double logarithm;  ///< one value of the kernel
  double scalar;     ///< the bookkeeping on one entry of a vector
  double pass = 0;   ///< a product's work on one entry that it reads or writes
};

/// Measured, for 1 to 4 limbs.
constexpr std::array<UnitCosts, 4> costs_by_limbs{{{0.06e-9, 1e-9, 2e-9, 12e-9},
                                                   {0.4e-9, 5e-9, 12e-9, 50e-9},
                                                   {1.5e-9, 20e-9, 40e-9, 120e-9},
                                                   {4e-9, 60e-9, 100e-9, 300e-9}}};

/// Curves through measured times, by the 64-bit words of a number. The fast kernels replace Arb's
/// up to the precision that they serve.
UnitCosts big_unit_costs(const Rung& rung) {
  const double words = static_cast<double>(rung.bits()) / 64;
  const double arb_product = 30e-9 + 1.5e-9 * std::pow(words, 1.65);
  UnitCosts unit{.product = arb_product,
                 .flux = 400e-9 + 7 * arb_product,
                 .logarithm = 500e-9 + 30 * arb_product,
                 .scalar = 600e-9 + 6 * arb_product};
  if (numeric::big_product_bytes(rung, 1) > 0) {  // by residues
    unit.product = 0.4e-9 + 0.45e-9 * words;
    unit.pass = 20e-9 + 8e-9 * words + 0.55e-9 * words * words;
  }
  if (const BigPrecision precision(rung.bits()); numeric::FixedLanes::serves()) {
    unit.flux = 90e-9 + 3.2e-9 * words * words;
    unit.logarithm = 150e-9 + 8e-9 * words * words;
  }
  return unit;
}

UnitCosts real_unit_costs(const Rung& rung) {
  return rung.limbs > 0 ? costs_by_limbs[rung.limbs - 1] : big_unit_costs(rung);
}

/// 2 if the entries are complex.
double part_count(const Options& options) {
  return physics::equation_of(options).is_complex() ? 2 : 1;
}

UnitCosts unit_costs(const Options& options, const Rung& rung) {
  constexpr double logarithms_per_hankel = 3;  // tuned, for the value and for the slope
  const UnitCosts real = real_unit_costs(rung);
  if (part_count(options) == 1) return real;
  // A complex product is four real ones, on two parts.
  return {.product = 4 * real.product,
          .flux = logarithms_per_hankel * real.logarithm,
          .logarithm = logarithms_per_hankel * real.logarithm,
          .scalar = 2 * real.scalar,
          .pass = 3 * real.pass};
}

/// Of one FFT: FFTW's in double, and scalar butterflies above it.
double transform_seconds(const Rung& rung, double length) {
  // Tuned, in scalar operations for each entry and level.
  constexpr double by_fftw = 0.04;
  constexpr double by_butterflies = 0.8;
  constexpr double large_factor_penalty = 5;  // for a length with a large prime factor
  const bool smooth = numeric::has_small_factors(static_cast<Index>(length));
  return real_unit_costs(rung).scalar * length * std::log2(length) *
         (rung.limbs == 1 ? by_fftw : by_butterflies) * (smooth ? 1 : large_factor_penalty);
}

/// Tuned: what any solve takes, however small.
constexpr double call_seconds = 40e-6;
/// Generous sizes of a CellResult without its vectors, and of its three values for each angle.
constexpr double cell_bytes = 1024;
constexpr double far_angle_bytes = 3 * sizeof(double);

/// The sums over the blocks of columns × rows, and of columns² × rows.
struct BlockWork {
  double entries;
  double cubes;
};

double stacked_rows(const Method& method) {
  return static_cast<double>(physics::collocation_points(method)) +
         (method.tikhonov > 0 ? method.n : 0);
}

BlockWork block_work(const Curve& shape, const Method& method) {
  // A narrow block has 1/order of the rows and columns, and a wide one twice as many of each.
  const geometry::Symmetry symmetry = usable_symmetry(shape, method);
  const double order = symmetry.order();
  const double wide_blocks = (symmetry.rotations - 1) / 2;  // NOLINT(bugprone-integer-division)
  const double narrow_blocks = order - (symmetry.mirror ? 4 : 2) * wide_blocks;
  const double n = method.n / order;
  const double m = stacked_rows(method) / order;
  return {(narrow_blocks + 4 * wide_blocks) * m * n, (narrow_blocks + 8 * wide_blocks) * m * n * n};
}

/// The right-hand sides: the filaments, and the rows of noise that bound their rounding.
double solved_rows(std::size_t filaments) { return static_cast<double>(filaments) + 8; }

/// Tuned: the products for each right-hand side and entry, in a solve or a sum with its bounds.
constexpr double products_per_row = 2.5;

/// To assemble and factor the blocks, solve for `rows` right-hand sides, and find κ.
double solving_seconds(const physics::Scene& scene, const Method& method, const Rung& rung,
                       double rows) {
  // Tuned, for each entry of the blocks.
  constexpr double fluxes_per_entry = 1.5;
  constexpr double lanczos_products = 170;  // in double
  constexpr double passes_to_solve = 10;
  // Tuned: the SVD's products in units of M N² and N³, and QR's over its count, M N² − N³/3.
  constexpr double svd_per_cube = 4;
  constexpr double svd_per_square_cube = 10;
  constexpr double qr_overhead = 1.3;

  const auto [entries, cubes] = block_work(scene.shape(), method);
  const UnitCosts own = unit_costs(scene.options(), rung);
  const double n = method.n;
  const double m = stacked_rows(method);
  const bool by_qr = m > n || method.solver == Solver::qr;
  // Each level of a factorization's recursion passes over the entries.
  const double passes = (by_qr ? 4 : 2) * std::log2(1 + cubes / entries) + passes_to_solve;
  double factoring = by_qr ? qr_overhead * cubes * (1 - n / m / 3) : cubes / 3;
  if (method.solver == Solver::svd)
    factoring = svd_per_cube * cubes + svd_per_square_cube * n * n * n;
  return own.product * (factoring + products_per_row * rows * entries) +
         (fluxes_per_entry * own.flux + passes * own.pass) * entries +
         lanczos_products * unit_costs(scene.options(), Rung{}).product * entries;
}

/// The points of the wall at which the dense system sums the field.
double summed_probes(const Options& options, const Method& method) {
  constexpr double wall_nodes_per_source = 5;  // tuned
  return options.whole_wall ? wall_nodes_per_source * method.n : options.probes;
}

/// The terms of the sum at one probe. On the whole wall in limbs, their number has a limit.
double probe_terms(const Options& options, const Method& method, const Rung& rung) {
  constexpr double wall_terms = 210;  // both tuned
  constexpr double wall_terms_per_limb = 70;
  const double n = method.n;
  if (!options.whole_wall || rung.limbs == 0) return n;
  return std::min(2 * n, wall_terms + wall_terms_per_limb * rung.limbs);
}

/// The sums at the probes and of the far field. All are made in double, and the share `own_fields`
/// of those at the probes again on the rung.
double field_seconds(const physics::Scene& scene, const Method& method, const Rung& rung,
                     std::size_t filaments, double own_fields) {
  // Tuned. Each filament has its own directions, and its own copy of the rows of noise.
  constexpr double direction_seconds = 1.5e-6;
  constexpr double products_per_far_term = 20;

  const Options& options = scene.options();
  const double rows = solved_rows(filaments);
  const auto at_probes = [&](const UnitCosts& unit) {
    const double passes = 2 + rows / 4;  // tuned
    return summed_probes(options, method) * probe_terms(options, method, rung) *
           (unit.flux + unit.logarithm + products_per_row * rows * unit.product +
            passes * unit.pass);
  };
  const UnitCosts plain = unit_costs(options, Rung{});
  const double far_field =
      static_cast<double>(filaments) * static_cast<double>(options.far_angle.size()) *
      (direction_seconds + method.n * (plain.flux + products_per_far_term * plain.product));
  return far_field + at_probes(plain) +
         (rung.limbs == 1 ? 0 : own_fields * at_probes(unit_costs(options, rung)));
}

/// The vectors of a batch of right-hand sides, and the results of all.
double vector_bytes(const Options& options, const Method& method, const Rung& rung, double rows) {
  // Upper limits, tuned to the peaks of the heap.
  constexpr double batch_rows = 104;
  constexpr double vectors_per_row = 8;
  constexpr double shared_vectors = 40;

  const auto angles = static_cast<double>(options.far_angle.size());
  const double length =
      stacked_rows(method) +
      std::min<double>(summed_probes(options, method), physics::most_tabled_probes) + angles / 4;
  const double kept = options.keep_currents ? 2 * number_bytes(options, Rung{}) * method.n : 0;
  return number_bytes(options, rung) *
             (vectors_per_row * std::min(rows, batch_rows) + shared_vectors) * length +
         (kept + far_angle_bytes * angles + cell_bytes) * rows;
}

/// Whether the Fourier form solves a least-squares problem, and not a square system.
bool fits_modes(const Method& method) {
  return physics::collocation_points(method) > method.n || method.tikhonov > 0;
}

/// Whether the Fourier form also sums over the sources, for the force or the field at points.
bool sums_sources(const physics::Scene& scene) {
  return scene.options().force || !scene.points().empty();
}

/// The table of the kernel's modes for one depth, from samples on a square grid.
double fourier_table_seconds(const Options& options, const Rung& rung,
                             const physics::FourierSize& size) {
  // All tuned. A table serves several N, if it is small enough for a scene to keep.
  constexpr double most_kept_bytes = 4e6;
  constexpr double uses_of_kept_table = 8;
  constexpr double transforms_per_row = 2.5;
  constexpr double fluxes_per_sample = 4;

  const UnitCosts own = real_unit_costs(rung);
  const bool kept = options.aux_scale != Scale::spacings &&
                    size.block * size.block * rung.entry_bytes() < most_kept_bytes;
  return size.grid *
         (transforms_per_row * transform_seconds(rung, size.grid) +
          size.grid * (fluxes_per_sample * own.flux + own.scalar)) /
         (kept ? uses_of_kept_table : 1);
}

/// To factor the form's block, and to find κ.
double fourier_matrix_seconds(const Options& options, const Method& method, const Rung& rung,
                              const physics::FourierSize& size) {
  // All tuned. A step of Lanczos's method is in double, and on a Neumann wall takes four FFTs.
  constexpr double lanczos_steps = 30;
  constexpr double step_seconds = 4e-6;
  constexpr double step_products_per_entry = 16;
  const bool fitted = fits_modes(method);
  const double products_per_cube = fitted ? 5 : 0.5;
  const double passes_per_level = fitted ? 8 : 2;

  const UnitCosts own = real_unit_costs(rung);
  const UnitCosts plain = real_unit_costs(Rung{});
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
double fourier_load_seconds(const physics::Scene& scene, const Method& method, const Rung& rung,
                            const physics::FourierSize& size) {
  // All tuned.
  constexpr double load_seconds = 8e-6;
  constexpr double products_per_entry = 4;
  constexpr double seconds_per_summed_source = 400e-9;
  constexpr int wall_samples_per_source = 4;

  const Options& options = scene.options();
  const UnitCosts own = real_unit_costs(rung);
  const double n = method.n;
  const auto m = static_cast<double>(physics::collocation_points(method));
  const double block = size.block * size.block / size.parts;
  const double samples =
      options.whole_wall ? numeric::fast_length(wall_samples_per_source * n) : options.probes;
  return load_seconds + own.scalar * (size.modes + 2 * m) +
         (products_per_entry * own.product + own.pass) * block + transform_seconds({}, n) +
         transform_seconds({}, samples) +
         (sums_sources(scene) ? transform_seconds(rung, n) + seconds_per_summed_source * n : 0);
}

/// The factors are upper limits on the copies of each array, tuned to the peaks of the heap.
double fourier_bytes(const physics::Scene& scene, const Method& method, const Rung& rung,
                     const physics::FourierSize& size, double loads) {
  const Options& options = scene.options();
  const bool sums = sums_sources(scene);
  const double n = method.n;
  const auto m = static_cast<double>(physics::collocation_points(method));
  // In numbers of the rung.
  const double blocks = (fits_modes(method) ? 8 : 4) * size.block * size.block;
  const double samples = 2.5 * size.grid * size.grid;
  const double nodes = (sums ? 48 : 20) * m;
  const double series = 4 * size.longest + std::min(size.batch, loads) * (2 * size.longest + 5 * m);
  // In bytes.
  const double currents = (sums ? 300 : 200) * n;
  const double wall = (options.whole_wall ? 320 : 64) * size.longest +
                      100.0 * physics::most_tabled_probes + 40 * size.wall_grid * size.wall_grid;
  const double results =
      loads * (cell_bytes + (options.keep_currents ? 2 * sizeof(double) * n : 0));
  return rung.entry_bytes() * (blocks + samples + nodes + series) + currents + wall + results +
         numeric::big_product_bytes(rung, size.block) +
         static_cast<double>(numeric::fft_bytes(method.n));
}

}  // namespace

double pass_in_terms(const Rung& rung) {
  const UnitCosts unit = real_unit_costs(rung);
  return unit.pass / unit.product;
}

double number_bytes(const Options& options, const Rung& rung) {
  return part_count(options) * rung.entry_bytes();
}

double field_bytes(const physics::Scene& scene, const Rung& rung, std::size_t cells) {
  // For each point its index, reference and values; and for a batch, three sums and incident terms.
  const double parts = part_count(scene.options());
  const auto points = static_cast<double>(scene.points().size());
  const auto rows = static_cast<double>(cells + 2 * noise_rows + 2);
  const double per_cell = parts * (sizeof(FieldValue) + sizeof(double));
  const double per_target =
      3 * parts * (rows * rung.entry_bytes() + Rung::big(rung.digits + 32).entry_bytes());
  return points * (sizeof(Index) + per_cell * static_cast<double>(cells)) +
         std::min<double>(points, field_batch) * per_target;
}

double matrix_bytes(const Curve& shape, const Method& method, const Options& options,
                    const Rung& rung) {
  const double parts = part_count(options);
  const double entries = parts * block_work(shape, method).entries;
  const double n = method.n;
  // Above double: the blocks, their factors, a part that is transposed, and a copy in double.
  if (rung.limbs != 1) return entries * (2.5 * rung.entry_bytes() + sizeof(double));
  // In double: the blocks, their factors, and for a small matrix a copy in float.
  const double entry =
      2 * sizeof(double) + (entries <= numeric::most_float_entries ? sizeof(float) : 0);
  // The SVD adds its left vectors, and six N × N arrays for the right ones and LAPACK's work.
  const double svd = parts * sizeof(double) * (entries + 6 * n * n);
  return entry * entries + (method.solver == Solver::svd ? svd : 0);
}

Cost rung_cost(const physics::Scene& scene, const Method& method, const Rung& rung,
               std::size_t filaments, double own_fields) {
  const Options& options = scene.options();
  const double m = stacked_rows(method);
  const double rows = solved_rows(filaments);
  const double scalars_per_probe = options.whole_wall ? 0.3 : 1;  // tuned
  const double bookkeeping = rows * (unit_costs(options, rung).scalar * m +
                                     scalars_per_probe * unit_costs(options, Rung{}).scalar *
                                         summed_probes(options, method));
  return {
      .seconds = call_seconds + solving_seconds(scene, method, rung, rows) +
                 field_seconds(scene, method, rung, filaments, own_fields) + bookkeeping,
      .bytes = as_bytes(matrix_bytes(scene.shape(), method, options, rung) +
                        vector_bytes(options, method, rung, rows) +
                        numeric::big_product_bytes(rung, part_count(options) * std::max(m, rows))),
      .digits = rung.digits};
}

Cost fourier_cost(const physics::Scene& scene, const Method& method, const Rung& rung,
                  const physics::FourierSize& size, std::size_t filaments) {
  const auto loads = static_cast<double>(filaments);
  return {.seconds = call_seconds + fourier_table_seconds(scene.options(), rung, size) +
                     fourier_matrix_seconds(scene.options(), method, rung, size) +
                     loads * fourier_load_seconds(scene, method, rung, size),
          .bytes = as_bytes(fourier_bytes(scene, method, rung, size, loads)),
          .digits = rung.digits};
}

Cost reference_cost(const physics::Scene& scene) {
  // Counted: the matrix is factored in double, and each step of refinement wins about 12 digits
  // for one product with it. The residual takes one more, and the table of values two.
  constexpr double digits_per_step = 12;
  constexpr double products_beside_steps = 3;

  const Options& options = scene.options();
  Cost cost;
  for (const auto& [rung, nodes, filaments] :
       physics::equation_of(options).reference_solves(scene)) {
    const UnitCosts own = unit_costs(options, rung);
    const auto n = static_cast<double>(nodes);
    const double products = std::ceil(rung.digits / digits_per_step) + products_beside_steps;
    const double per_entry = own.flux + own.scalar / 2 +
                             products * (static_cast<double>(filaments) * own.product + own.pass);
    cost.then({.seconds = per_entry * n * n + unit_costs(options, Rung{}).product * n * n * n / 3,
               .bytes = as_bytes(part_count(options) * physics::second_kind_bytes(rung, nodes))});
  }
  return cost;
}

numeric::MemoryClaim claim_rung(const physics::Scene& scene, const Method& method,
                                const Rung& rung) {
  return {static_cast<double>(rung_cost(scene, method, rung, scene.load_count()).bytes),
          fmt::format("with {} digits", rung.digits)};
}

}  // namespace mfsweep::mfs
