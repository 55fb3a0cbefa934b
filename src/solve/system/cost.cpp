#include "solve/system/cost.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "model/measured_points.hpp"
#include "numeric/digits/fixed_lanes.hpp"
#include "numeric/linalg/float_operators.hpp"
#include "numeric/linalg/singular_values.hpp"
#include "numeric/simd/kernel_table.hpp"
#include "reference/reference.hpp"
#include "solve/precision/noise_response.hpp"

// A cost is a count of operations times their unit costs. The constants are of three kinds:
//   measured  a rounded time of one 3 GHz core with AVX2, as bench_kernels gives it
//   counted   it follows from the algorithm
//   tuned     chosen so that the model follows the times of whole solves; `bench/measure jobs`
//             compares the two
// They decide which cells `max_minutes` stops and which take the Fourier form, so a change here
// changes results.
namespace mfsweep::solve {
namespace {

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
  if (const BigPrecision precision(rung.bits()); numeric::FixedLanes::is_available()) {
    unit.flux = 90e-9 + 3.2e-9 * words * words;
    unit.logarithm = 150e-9 + 8e-9 * words * words;
  }
  return unit;
}

/// A cell has three values for each angle of the far field.
constexpr double far_angle_bytes = 3 * sizeof(double);

/// The sums over the blocks of columns × rows, and of columns² × rows.
struct BlockWork {
  double entries;
  double cubes;
};

double stacked_rows(const model::SystemSize& size, const Method& method) {
  return static_cast<double>(size.rows + (method.tikhonov > 0 ? size.columns : 0));
}

BlockWork block_work(const model::SystemSize& size, const Method& method) {
  // A narrow block has 1/order of the rows and columns, and a wide one twice as many of each.
  const geometry::Symmetry symmetry = size.symmetry;
  const double order = symmetry.order();
  const double wide_blocks = (symmetry.rotations - 1) / 2;  // NOLINT(bugprone-integer-division)
  const double narrow_blocks = order - (symmetry.mirror ? 4 : 2) * wide_blocks;
  const double n = static_cast<double>(size.columns) / order;
  const double m = stacked_rows(size, method) / order;
  return {(narrow_blocks + 4 * wide_blocks) * m * n, (narrow_blocks + 8 * wide_blocks) * m * n * n};
}

/// The right-hand sides: the filaments, and the rows of noise that bound their rounding.
double solved_rows(std::size_t filaments) { return static_cast<double>(filaments) + 8; }

/// Tuned: the products for each right-hand side and entry, in a solve or a sum with its bounds.
constexpr double products_per_row = 2.5;

/// To assemble and factor the blocks, solve for `rows` right-hand sides, and find κ.
double solving_seconds(const model::SystemSize& size, const Method& method, const Rung& rung,
                       double rows) {
  // Tuned, for each entry of the blocks.
  constexpr double fluxes_per_entry = 1.5;
  constexpr double lanczos_products = 170;  // in double
  constexpr double passes_to_solve = 10;
  // Tuned: the SVD's products in units of M N² and N³, and QR's over its count, M N² − N³/3.
  constexpr double svd_per_cube = 4;
  constexpr double svd_per_square_cube = 10;
  constexpr double qr_overhead = 1.3;

  const auto [entries, cubes] = block_work(size, method);
  const UnitCosts own = unit_costs(rung, size.is_complex);
  const auto n = static_cast<double>(size.columns);
  const double m = stacked_rows(size, method);
  const bool by_qr = m > n || method.solver == Solver::qr;
  // Each level of a factorization's recursion passes over the entries.
  const double passes = (by_qr ? 4 : 2) * std::log2(1 + cubes / entries) + passes_to_solve;
  double factoring = by_qr ? qr_overhead * cubes * (1 - n / m / 3) : cubes / 3;
  if (method.solver == Solver::svd)
    factoring = svd_per_cube * cubes + svd_per_square_cube * n * n * n;
  return own.product * (factoring + products_per_row * rows * entries) +
         (fluxes_per_entry * own.flux + passes * own.pass) * entries +
         lanczos_products * unit_costs(Rung{}, size.is_complex).product * entries;
}

/// The points of the wall at which the dense system sums the field.
double summed_probes(const Scene& scene, const Method& method) {
  constexpr double wall_nodes_per_source = 5;  // tuned
  const Options& options = scene.options();
  return static_cast<double>(scene.walls().size()) *
         (options.whole_wall ? wall_nodes_per_source * method.n : options.probes);
}

/// The terms of the sum at one probe. On the whole wall in limbs, their number has a limit.
double probe_terms(const Options& options, double n, const Rung& rung) {
  constexpr double wall_terms = 210;  // both tuned
  constexpr double wall_terms_per_limb = 70;
  if (!options.whole_wall || rung.limbs == 0) return n;
  return std::min(2 * n, wall_terms + wall_terms_per_limb * rung.limbs);
}

/// The sums at the probes and of the far field. All are made in double, and the share `own_fields`
/// of those at the probes again on the rung.
double field_seconds(const Scene& scene, const Method& method, const Rung& rung,
                     std::size_t filaments, double own_fields) {
  // Tuned. Each filament has its own directions, and its own copy of the rows of noise.
  constexpr double direction_seconds = 1.5e-6;
  constexpr double products_per_far_term = 20;

  const Options& options = scene.options();
  const double rows = solved_rows(filaments);
  const auto columns = static_cast<double>(system_size(scene, method).columns);
  const auto at_probes = [&](const UnitCosts& unit) {
    const double passes = 2 + rows / 4;  // tuned
    return summed_probes(scene, method) * probe_terms(options, columns, rung) *
           (unit.flux + unit.logarithm + products_per_row * rows * unit.product +
            passes * unit.pass);
  };
  const UnitCosts plain = unit_costs(Rung{}, scene.is_complex());
  const double far_field =
      static_cast<double>(filaments) * static_cast<double>(options.far_angle.size()) *
      (direction_seconds + columns * (plain.flux + products_per_far_term * plain.product));
  return far_field + at_probes(plain) +
         (rung.limbs == 1 ? 0 : own_fields * at_probes(unit_costs(rung, scene.is_complex())));
}

/// The vectors of a batch of right-hand sides, and the results of all.
double vector_bytes(const Scene& scene, const model::SystemSize& size, const Method& method,
                    const Rung& rung, double rows) {
  // Upper limits, tuned to the peaks of the heap.
  constexpr double batch_rows = 104;
  constexpr double vectors_per_row = 8;
  constexpr double shared_vectors = 40;

  const Options& options = scene.options();
  const auto angles = static_cast<double>(options.far_angle.size());
  const double length = stacked_rows(size, method) +
                        std::min<double>(summed_probes(scene, method), model::max_tabled_probes) +
                        angles / 4;
  const double kept = options.keep_currents
                          ? 2 * number_bytes(scene, Rung{}) * static_cast<double>(size.columns)
                          : 0;
  return number_bytes(scene, rung) *
             (vectors_per_row * std::min(rows, batch_rows) + shared_vectors) * length +
         (kept + far_angle_bytes * angles + cell_bytes) * rows;
}

}  // namespace

UnitCosts unit_costs(const Rung& rung, bool is_complex) {
  constexpr double logarithms_per_hankel = 3;  // tuned, for the value and for the slope
  const UnitCosts real = rung.limbs > 0 ? costs_by_limbs[rung.limbs - 1] : big_unit_costs(rung);
  if (!is_complex) return real;
  // A complex product is four real ones, on two parts.
  return {.product = 4 * real.product,
          .flux = logarithms_per_hankel * real.logarithm,
          .logarithm = logarithms_per_hankel * real.logarithm,
          .scalar = 2 * real.scalar,
          .pass = 3 * real.pass};
}

double field_bytes(const Scene& scene, const Rung& rung, std::size_t cells) {
  // For each point its index, reference and values; and for a batch, three sums and incident terms.
  const double parts = scene.is_complex() ? 2 : 1;
  const auto points = static_cast<double>(scene.points().size());
  const auto rows = static_cast<double>(cells + 3 * noise_rows + 2);
  const double per_cell = parts * (sizeof(FieldValue) + sizeof(double));
  const double per_target =
      3 * parts * (rows * rung.entry_bytes() + Rung::big(rung.digits + 32).entry_bytes());
  return points * (sizeof(Index) + per_cell * static_cast<double>(cells)) +
         std::min<double>(points, model::field_batch) * per_target;
}

double matrix_bytes(const model::SystemSize& size, const Method& method, const Rung& rung) {
  const double parts = size.is_complex ? 2 : 1;
  const double entries = parts * block_work(size, method).entries;
  const auto n = static_cast<double>(size.columns);
  // Above double: the blocks, their factors, a part that is transposed, and a copy in double.
  if (rung.limbs != 1) return entries * (2.5 * rung.entry_bytes() + sizeof(double));
  // In double: the blocks, their factors, and for a small matrix a copy in float.
  const double entry =
      2 * sizeof(double) + (entries <= numeric::max_float_entries ? sizeof(float) : 0);
  // The SVD adds its left vectors, and six N × N arrays for the right ones and LAPACK's work.
  const double svd = parts * sizeof(double) * (entries + 6 * n * n);
  return entry * entries + (method.solver == Solver::svd ? svd : 0);
}

Cost rung_cost(const Scene& scene, const Method& method, const Rung& rung, std::size_t loads,
               double own_fields) {
  const Options& options = scene.options();
  const model::SystemSize size = system_size(scene, method);
  const double m = stacked_rows(size, method);
  const double rows = solved_rows(loads);
  const double scalars_per_probe = options.whole_wall ? 0.3 : 1;  // tuned
  const double bookkeeping =
      rows * (unit_costs(rung, scene.is_complex()).scalar * m +
              scalars_per_probe * unit_costs(Rung{}, scene.is_complex()).scalar *
                  summed_probes(scene, method));
  return {.seconds = call_seconds + solving_seconds(size, method, rung, rows) +
                     field_seconds(scene, method, rung, loads, own_fields) + bookkeeping,
          .bytes = numeric::as_bytes(
              matrix_bytes(size, method, rung) + vector_bytes(scene, size, method, rung, rows) +
              numeric::big_product_bytes(rung, (scene.is_complex() ? 2 : 1) * std::max(m, rows))),
          .digits = rung.digits};
}

Cost singular_values_cost(const Scene& scene, const Method& method, const Rung& rung,
                          double log10_cond) {
  // Tuned: the products of LAPACK's SVD in units of M N², without and with the vectors.
  constexpr double values_per_cube = 5;
  constexpr double vectors_per_cube = 10;
  // Counted: all steps together multiply by each singular vector three times. One step passes over
  // the entries four times in its products, and rounds them twice.
  constexpr double products_per_cube = 3;
  constexpr double passes_per_step = 4;
  // Counted, for the largest block: its copy and five factors of a step, and LAPACK's arrays.
  constexpr double own_copies = 6;
  constexpr double double_copies = 9;

  const model::SystemSize size = system_size(scene, method);
  const auto [entries, cubes] = block_work(size, method);
  const UnitCosts own = unit_costs(rung, size.is_complex);
  const UnitCosts plain = unit_costs(Rung{}, size.is_complex);
  const double share = (size.symmetry.rotations > 2 ? 2.0 : 1.0) / size.symmetry.order();
  const double block = (share * static_cast<double>(size.rows) + 2) *
                       (share * static_cast<double>(size.columns) + 2);
  double seconds = values_per_cube * plain.product * cubes;
  double bytes = 2 * number_bytes(scene, rung) * block;
  if (rung.limbs != 1) {
    const double steps = std::min(
        1 + std::min<double>(log10_cond, rung.digits) / numeric::decades_per_step, cubes / entries);
    seconds = products_per_cube * own.product * cubes +
              steps * (vectors_per_cube * plain.product * cubes +
                       (passes_per_step * own.pass + own.scalar / 4) * entries);
    bytes = block *
            (own_copies * number_bytes(scene, rung) + double_copies * number_bytes(scene, Rung{}));
  }
  const double rows = solved_rows(0);
  return {.seconds = call_seconds + solving_seconds(size, method, rung, rows) + seconds,
          .bytes = rung_cost(scene, method, rung, 0).bytes + numeric::as_bytes(bytes),
          .digits = rung.digits};
}

Cost reference_cost(const Scene& scene) {
  // Counted: the matrix is factored in double, and each step of refinement wins about 12 digits
  // for one product with it. The residual takes one more, and the table of values two.
  constexpr double digits_per_step = 12;
  constexpr double products_beside_steps = 3;

  Cost cost;
  for (const auto& [rung, nodes, filaments] : reference::likely_solves(scene)) {
    const UnitCosts own = unit_costs(rung, scene.is_complex());
    const auto n = static_cast<double>(nodes);
    const double products = std::ceil(rung.digits / digits_per_step) + products_beside_steps;
    const double per_entry = own.flux + own.scalar / 2 +
                             products * (static_cast<double>(filaments) * own.product + own.pass);
    cost.then({.seconds = per_entry * n * n +
                          unit_costs(Rung{}, scene.is_complex()).product * n * n * n / 3,
               .bytes = numeric::as_bytes((scene.is_complex() ? 2 : 1) *
                                          reference::second_kind_bytes(rung, nodes))});
  }
  return cost;
}

numeric::MemoryClaim claim_rung(const Scene& scene, const Method& method, const Rung& rung) {
  return {static_cast<double>(rung_cost(scene, method, rung, scene.load_count()).bytes),
          fmt::format("with {} digits", rung.digits)};
}

}  // namespace mfsweep::solve
