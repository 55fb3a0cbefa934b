#include "mfs/cost.hpp"

#include <cmath>

#include "mfs/rung_choice.hpp"
#include "mfs/scene_geometry.hpp"

// The constants are rounded times of one 3 GHz core with AVX2, from bench_kernels.
namespace mfsweep {
namespace {

/// In seconds.
struct UnitCosts {
  double product;  ///< one multiplication and addition in a matrix product
  double flux;
  double logarithm;
  double scalar;  ///< the bookkeeping on one entry of a vector
};

UnitCosts unit_costs(const Rung& rung) {
  constexpr std::array<UnitCosts, 4> by_limbs{{{0.06e-9, 1e-9, 2e-9, 12e-9},
                                               {0.4e-9, 5e-9, 12e-9, 50e-9},
                                               {1.5e-9, 20e-9, 40e-9, 120e-9},
                                               {4e-9, 60e-9, 100e-9, 300e-9}}};
  if (rung.limbs > 0) return by_limbs[rung.limbs - 1];
  const double words = static_cast<double>(rung.bits()) / 64;
  const double product = 30e-9 + 1.5e-9 * std::pow(words, 1.65);
  return {product, 400e-9 + 7 * product, 500e-9 + 30 * product, 600e-9 + 6 * product};
}

/// The sums over the blocks of columns × rows, and of columns² × rows.
struct BlockWork {
  double entries;
  double cubes;
};

BlockWork block_work(const Curve& shape, const Method& method) {
  const Symmetry symmetry = usable_symmetry(shape, method);
  const double order = symmetry.order();
  const double wide_blocks = (symmetry.rotations - 1) / 2;  // NOLINT(bugprone-integer-division)
  const double narrow_blocks = order - (symmetry.mirror ? 4 : 2) * wide_blocks;
  const double n = method.n / order;
  const double m = static_cast<double>(collocation_points(method)) / order;
  return {(narrow_blocks + 4 * wide_blocks) * m * n, (narrow_blocks + 8 * wide_blocks) * m * n * n};
}

std::size_t as_bytes(double bytes) { return static_cast<std::size_t>(std::min(bytes, 1e18)); }

double matrix_bytes(const Curve& shape, const Method& method, const Rung& rung) {
  const double entries = block_work(shape, method).entries;
  const double n = method.n;
  // The blocks and their factors. Wider rungs also round them, and transpose a part.
  if (rung.limbs != 1) return entries * (2.5 * entry_bytes(rung) + 8);
  return (entries <= most_rough_entries ? 20 : 16) * entries +
         (method.solver == Solver::svd ? 8 * entries + 48 * n * n : 0);
}

Cost circle_cost(const Scene& scene, const Method& method) {
  const double n = method.n;
  const auto filaments = static_cast<double>(scene.filaments().size());
  const double kept = scene.options().keep_currents ? 16 * n * filaments : 0;
  return {.seconds = filaments * (2e-6 + 150e-9 * n + 40e-9 * scene.options().probes),
          .bytes = as_bytes(256 * (n + scene.options().probes) + kept + 256 * filaments)};
}

}  // namespace

std::size_t collocation_points(const Method& method) {
  return static_cast<std::size_t>(std::floor(method.oversampling * method.n + 0.5));
}

bool has_no_matrix(const Curve& shape, const Method& method) {
  return shape.is_circle() && collocation_points(method) == static_cast<std::size_t>(method.n) &&
         (method.solver == Solver::automatic || method.solver == Solver::fft);
}

double entry_bytes(const Rung& rung) {
  if (rung.limbs > 0) return 8.0 * rung.limbs;
  return sizeof(Big) + (rung.bits() > 128 ? 24 + static_cast<double>(rung.bits()) / 8 : 0);
}

std::size_t least_bytes(const Curve& shape, const Method& method) {
  if (has_no_matrix(shape, method)) return 256 * static_cast<std::size_t>(method.n);
  return as_bytes(matrix_bytes(shape, method, Rung{}));
}

Cost rung_cost(const Scene& scene, const Method& method, const Rung& rung, std::size_t filaments) {
  const auto [entries, cubes] = block_work(scene.shape(), method);
  const UnitCosts own = unit_costs(rung);
  const UnitCosts plain = unit_costs(Rung{});
  const double n = method.n;
  const auto m = static_cast<double>(collocation_points(method));
  const double probes = scene.options().probes;
  const double rows = static_cast<double>(filaments) + 8;

  double factoring =
      m > n || method.solver == Solver::qr ? 1.3 * cubes * (1 - n / m / 3) : cubes / 3;
  if (method.solver == Solver::svd) factoring = 4 * cubes + 10 * n * n * n;
  const double lanczos = 170 * plain.product * entries;
  const double solving =
      own.product * (factoring + 2.5 * rows * entries) + own.flux * entries * 1.5;
  // Most cells' fields are summed in double, and some on the rung itself.
  const auto field = [&](const UnitCosts& unit) {
    return probes * n * (unit.flux + unit.logarithm + 2.5 * rows * unit.product);
  };
  const double fields = field(plain) + (rung.limbs == 1 ? 0 : 0.3 * field(own));
  const double bookkeeping = 40e-6 + rows * (own.scalar * m + plain.scalar * probes);

  const double vectors = entry_bytes(rung) * (8 * std::min(rows, 104.0) + 40) * (m + probes);
  const double kept = (scene.options().keep_currents ? 16 * n : 0) + 1024;
  return {.seconds = solving + lanczos + fields + bookkeeping,
          .bytes = as_bytes(matrix_bytes(scene.shape(), method, rung) + vectors + kept * rows),
          .digits = rung.digits};
}

Cost forecast(const Scene& scene, const Method& method) {
  const bool compares = !scene.options().observe.empty();
  const bool spectral = has_no_matrix(scene.shape(), method);
  if (spectral && !compares) return circle_cost(scene, method);
  if (!scene_aux_depth(scene, method)) return {.seconds = 1e-6};

  const std::size_t filaments = scene.filaments().size();
  Cost cost = spectral ? circle_cost(scene, method)
                       : rung_cost(scene, method, first_rung(scene, method), filaments);
  const auto add = [&](const Method& how, const Rung& rung, std::size_t rows) {
    const Cost more = rung_cost(scene, how, rung, rows);
    cost.seconds += more.seconds;
    cost.bytes = std::max(cost.bytes, more.bytes);
  };
  if (!spectral && climbs(method)) {
    // An error under the rung's noise, and above the floor, takes a second rung.
    const double cond = predicted_log10_cond(scene, method);
    const double needed = std::min(-std::log10(scene.options().error_floor), 2 * cond) + 4;
    const auto second = needed > cost.digits ? rung_for(scene, method, needed).rung : std::nullopt;
    if (second) add(method, *second, filaments);
  }
  if (compares) {
    Method other = method;
    other.solver = Solver::lu;
    add(other, Rung{}, filaments);
    other.solver = Solver::automatic;
    if (const auto exact = rung_for(scene, other, predicted_log10_cond(scene, other) + 21).rung) {
      add(other, *exact, filaments + scene.options().probes * scene.options().observe.size() / 2);
    }
  }
  return cost;
}

}  // namespace mfsweep
