#include "mfs/system/cost.hpp"

#include <fmt/core.h>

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
#include "physics/scene_geometry.hpp"

// The constants are rounded times of one 3 GHz core with AVX2, from bench_kernels.
namespace mfsweep::mfs {
namespace {

/// In seconds.
struct UnitCosts {
  double product;  ///< one multiplication and addition in a matrix product
  double flux;
  double logarithm;
  double scalar;    ///< the bookkeeping on one entry of a vector
  double pass = 0;  ///< a product's work on one entry that it reads or writes
};

UnitCosts real_unit_costs(const Rung& rung) {
  constexpr std::array<UnitCosts, 4> by_limbs{{{0.06e-9, 1e-9, 2e-9, 12e-9},
                                               {0.4e-9, 5e-9, 12e-9, 50e-9},
                                               {1.5e-9, 20e-9, 40e-9, 120e-9},
                                               {4e-9, 60e-9, 100e-9, 300e-9}}};
  if (rung.limbs > 0) return by_limbs[rung.limbs - 1];
  const double words = static_cast<double>(rung.bits()) / 64;
  const double product = 30e-9 + 1.5e-9 * std::pow(words, 1.65);
  UnitCosts unit{product, 400e-9 + 7 * product, 500e-9 + 30 * product, 600e-9 + 6 * product};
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

double part_count(const Options& options) {
  return physics::equation_of(options).is_complex() ? 2 : 1;
}

UnitCosts unit_costs(const Options& options, const Rung& rung) {
  const UnitCosts real = real_unit_costs(rung);
  if (part_count(options) == 1) return real;
  return {4 * real.product, 3 * real.logarithm, 3 * real.logarithm, 2 * real.scalar, 3 * real.pass};
}

/// Of one FFT: FFTW's in double, and scalar butterflies above it.
double transform_seconds(const Rung& rung, double length) {
  const bool smooth = numeric::has_small_factors(static_cast<Index>(length));
  return real_unit_costs(rung).scalar * length * std::log2(length) *
         (rung.limbs == 1 ? 0.04 : 0.8) * (smooth ? 1 : 5);
}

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
  const geometry::Symmetry symmetry = usable_symmetry(shape, method);
  const double order = symmetry.order();
  const double wide_blocks = (symmetry.rotations - 1) / 2;  // NOLINT(bugprone-integer-division)
  const double narrow_blocks = order - (symmetry.mirror ? 4 : 2) * wide_blocks;
  const double n = method.n / order;
  const double m = stacked_rows(method) / order;
  return {(narrow_blocks + 4 * wide_blocks) * m * n, (narrow_blocks + 8 * wide_blocks) * m * n * n};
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
  // The blocks and their factors. Wider rungs also round them, and transpose a part.
  if (rung.limbs != 1) return entries * (2.5 * rung.entry_bytes() + 8);
  return (entries <= numeric::most_float_entries ? 20 : 16) * entries +
         (method.solver == Solver::svd ? parts * (8 * entries + 48 * n * n) : 0);
}

Cost rung_cost(const physics::Scene& scene, const Method& method, const Rung& rung,
               std::size_t filaments, double own_fields) {
  const auto [entries, cubes] = block_work(scene.shape(), method);
  const UnitCosts own = unit_costs(scene.options(), rung);
  const UnitCosts plain = unit_costs(scene.options(), Rung{});
  const double n = method.n;
  const double m = stacked_rows(method);
  // The whole wall takes five nodes to a source, and each of those the time of some 280 terms.
  const bool whole_wall = scene.options().whole_wall;
  const double probes = whole_wall ? 5 * n : scene.options().probes;
  const double terms =
      whole_wall ? (rung.limbs == 0 ? n : std::min(2 * n, 210.0 + 70 * rung.limbs)) : n;
  const double rows = static_cast<double>(filaments) + 8;

  const bool by_qr = m > n || method.solver == Solver::qr;
  // Each level of a factorization's recursion passes over the entries, and so does each solve.
  const double passes = (by_qr ? 4 : 2) * std::log2(1 + cubes / entries) + 10;
  double factoring = by_qr ? 1.3 * cubes * (1 - n / m / 3) : cubes / 3;
  if (method.solver == Solver::svd) factoring = 4 * cubes + 10 * n * n * n;
  const double lanczos = 170 * plain.product * entries;
  const double solving = own.product * (factoring + 2.5 * rows * entries) +
                         (1.5 * own.flux + passes * own.pass) * entries;

  const auto field = [&](const UnitCosts& unit) {
    return probes * terms *
           (unit.flux + unit.logarithm + 2.5 * rows * unit.product + (2 + rows / 4) * unit.pass);
  };
  // Each filament has its own directions, and its own copy of the rows of noise.
  const auto angles = static_cast<double>(scene.options().far_angle.size());
  const double far_field =
      static_cast<double>(filaments) * angles * (1.5e-6 + n * (plain.flux + 20 * plain.product));
  const double fields = far_field + field(plain) + (rung.limbs == 1 ? 0 : own_fields * field(own));
  const double bookkeeping =
      40e-6 + rows * (own.scalar * m + (whole_wall ? 0.3 : 1) * plain.scalar * probes);

  const double vectors = number_bytes(scene.options(), rung) * (8 * std::min(rows, 104.0) + 40) *
                         (m + std::min<double>(probes, physics::most_tabled_probes) + angles / 4);
  const double kept =
      (scene.options().keep_currents ? 2 * number_bytes(scene.options(), Rung{}) * n : 0) +
      24 * angles + 1024;
  return {.seconds = solving + lanczos + fields + bookkeeping,
          .bytes = numeric::as_bytes(
              matrix_bytes(scene.shape(), method, scene.options(), rung) + vectors + kept * rows +
              numeric::big_product_bytes(rung, part_count(scene.options()) * std::max(m, rows))),
          .digits = rung.digits};
}

Cost fourier_cost(const physics::Scene& scene, const Method& method, const Rung& rung,
                  const physics::FourierSize& size, std::size_t filaments) {
  const Options& options = scene.options();
  const UnitCosts own = real_unit_costs(rung);
  const UnitCosts plain = real_unit_costs(Rung{});
  const double n = method.n;
  const auto m = static_cast<double>(physics::collocation_points(method));
  const auto loads = static_cast<double>(filaments);

  // A depth's table serves several N, if a scene can keep it.
  const double entries = size.block * size.block;
  const bool kept = options.aux_scale != Scale::spacings && entries * rung.entry_bytes() < 4e6;
  const double table =
      size.grid *
      (2.5 * transform_seconds(rung, size.grid) + size.grid * (4 * own.flux + own.scalar)) /
      (kept ? 8 : 1);
  const double block = entries / size.parts;
  const bool fitted = m > n || method.tikhonov > 0;
  const double factoring = own.scalar * (entries / 4 + size.modes + n) +
                           own.product * block * size.block / size.parts * (fitted ? 5 : 0.5) +
                           own.pass * block * std::log2(1 + size.block) * (fitted ? 8 : 2);
  const double lanczos = 30 * (4e-6 + 16 * plain.product * block + (fitted ? 0 : plain.scalar * n) +
                               (options.wall == Wall::neumann ? 4 * transform_seconds({}, n) : 0));
  const double samples = options.whole_wall ? numeric::fast_length(4 * n) : options.probes;
  const bool sums = options.force || !scene.points().empty();
  const double per_load = 8e-6 + own.scalar * (size.modes + 2 * m) +
                          (4 * own.product + own.pass) * block + transform_seconds({}, n) +
                          transform_seconds({}, samples) +
                          (sums ? transform_seconds(rung, n) + 400e-9 * n : 0);

  const double bytes =
      rung.entry_bytes() *
          ((fitted ? 8 : 4) * entries + 2.5 * size.grid * size.grid + (sums ? 48 : 20) * m +
           4 * size.longest + std::min(size.batch, loads) * (2 * size.longest + 5 * m)) +
      numeric::big_product_bytes(rung, size.block) + (sums ? 300 : 200) * n +
      (options.whole_wall ? 320 : 64) * size.longest + 100.0 * physics::most_tabled_probes +
      40 * size.wall_grid * size.wall_grid + static_cast<double>(numeric::fft_bytes(method.n)) +
      loads * (1024 + (options.keep_currents ? 16 * n : 0));
  return {.seconds = 40e-6 + table + factoring + lanczos + loads * per_load,
          .bytes = numeric::as_bytes(bytes),
          .digits = rung.digits};
}

numeric::MemoryClaim claim_rung(const physics::Scene& scene, const Method& method,
                                const Rung& rung) {
  return {static_cast<double>(rung_cost(scene, method, rung, scene.load_count()).bytes),
          fmt::format("with {} digits", rung.digits)};
}

}  // namespace mfsweep::mfs
