#include "model/conditions.hpp"

#include <algorithm>
#include <optional>

#include "model/loads.hpp"

namespace mfsweep::model {
namespace {

/// The weighted total fields of the terms sum to the data, in the job's units.
using Condition = std::vector<Term<Complex<Big>>>;

/// ∂u/∂n − sβu, where s is 1 for a body and −1 for a cavity.
Condition impedance_condition(const Scene& scene, Index wall) {
  const Index region = scene.regions_beside(wall).front();
  const double impedance = scene.bodies()[wall].impedance.value_or(scene.options().impedance);
  const Complex<Big> per_impedance =
      scene.is_complex() ? scene.regions()[region].wavenumber.exact() * Complex<Big>(0, -1) : 1;
  const double sign = scene.walls()[wall].outside == none ? -1 : 1;
  return {{region, Quantity::slope, 1},
          {region, Quantity::value, per_impedance * Big(-sign * impedance)}};
}

/// The one condition of a piece, or for a penetrable wall the first or the second.
Condition condition_on(const Scene& scene, const Piece& piece, bool is_second) {
  const Index region = scene.regions_beside(piece.wall).front();
  if (piece.condition == Wall::dirichlet) return {{region, Quantity::value, 1}};
  if (piece.condition == Wall::neumann) return {{region, Quantity::slope, 1}};
  if (piece.condition == Wall::impedance) return impedance_condition(scene, piece.wall);
  const Index inside = scene.walls()[piece.wall].inside;
  if (!is_second) return {{region, Quantity::value, 1}, {inside, Quantity::value, -1}};
  const Complex<Big> p_out = scene.regions()[region].exact_p();
  const Complex<Big> p_in = scene.regions()[inside].exact_p();
  const Big size = abs(p_in) + abs(p_out);
  return {{region, Quantity::slope, p_in / size}, {inside, Quantity::slope, -p_out / size}};
}

bool is_jumping(const Scene& scene, Index wall) {
  if (scene.bodies()[wall].data.size() < 2) return false;
  const auto walls = scene.cache().per_scene.get([&] { return jumping_walls(scene); });
  return std::ranges::binary_search(*walls, wall);
}

/// 4 over the length of a side's chord, in the scene's unit.
Big jump_factor(const Scene& scene, const Piece& piece) {
  return Big(4) / sqrt(scene_side(scene, piece.wall, piece.side).chord().squared_length());
}

/// `unit` is set by the first condition.
template <class T>
Functional<T> rows_of(const Scene& scene, const Piece& piece, bool is_second,
                      std::optional<Big>& unit) {
  const Condition condition = condition_on(scene, piece, is_second);
  const bool has_slope = condition.front().quantity == Quantity::slope;
  Functional<T> rows{.terms = {}, .wall = piece.wall, .piece = piece};
  rows.times_speed = !is_smooth(scene, piece) && (has_slope || is_jumping(scene, piece.wall));
  Big factor = has_slope ? Big::pi() * -2 : Big(1);
  if (rows.times_speed) factor *= has_slope ? Big(length_unit(scene)) : jump_factor(scene, piece);
  for (const auto& [region, quantity, weight] : condition) {
    const Complex<Big> in_job_units =
        weight * (kernel_of<T>(scene, region).exact_unit(quantity) * factor);
    if (!unit) unit = in_job_units.re;
    rows.terms.push_back({region, quantity, scalar_of<T>(in_job_units / *unit)});
  }
  rows.unit = to_double(unit.value());
  rows.data_weight = T(convert<RealOf<T>>(factor / *unit));
  return rows;
}

}  // namespace

template <Scalar T>
Functional<T> value_on_wall(const Scene& scene, const Piece& piece, Index region) {
  Functional<T> value = field_of<T>(scene, region, Quantity::value);
  value.piece = piece;
  value.data_weight =
      T(convert<RealOf<T>>(Big(1) / kernel_of<T>(scene, region).exact_unit(Quantity::value)));
  value.times_speed = is_jumping(scene, piece.wall);
  if (value.times_speed) value.unit *= to_double(jump_factor(scene, piece));
  return value;
}

template <Scalar T>
std::vector<Functional<T>> wall_conditions(const Scene& scene) {
  std::vector<Functional<T>> conditions;
  std::optional<Big> unit;
  const std::vector<Piece>& pieces = scene.pieces();
  for (auto first = pieces.begin(), end = first; first != pieces.end(); first = end) {
    end = std::ranges::upper_bound(pieces, first->wall, {}, &Piece::wall);
    for (const bool is_second : {false, true}) {
      if (is_second && first->condition != Wall::penetrable) break;
      for (auto piece = first; piece != end; ++piece)
        conditions.push_back(rows_of<T>(scene, *piece, is_second, unit));
    }
  }
  return conditions;
}

std::vector<bool> jumps_at_corners(const Scene& scene, Index wall, Index filament) {
  const Body& body = scene.bodies()[wall];
  const Index sides = body.boundary.side_count();
  std::vector<bool> jumps(sides);
  if (body.boundary.polygon() == nullptr || !scene.has_formulas()) return jumps;
  // A side's data at its two ends are their limits, since a formula may have no value in a corner.
  std::vector<std::array<Complex<double>, 2>> ends(sides);
  double largest = 0;
  for (Index j = 0; j < sides; ++j) {
    for (const bool at_end : {false, true}) {
      const Piece piece{wall, j, at_end, body.wall(scene.options(), j)};
      const formula::Formula* data = scene.options().load == Load::solution
                                         ? scene.field_formula(filament)
                                         : scene.data_formula(filament, piece);
      if (data == nullptr) continue;
      const double tip = (at_end ? 2 : -2) * max_side_parameter;
      const auto row = formula_on_wall<Complex<double>>(
          scene, Rung{}, *data, Quantity::value,
          nodes_at<double>(scene, Rung{}, piece, {tip, at_end ? 1 : -0.4}), piece);
      ends[j][at_end ? 1 : 0] = row->values(0, 0);
      largest = std::max(largest, row_sizes(row->values.view())[0].largest.value());
    }
  }
  for (Index j = 0, before = sides - 1; j < sides; before = j++) {
    jumps[j] = body.wall(scene.options(), j) == Wall::dirichlet &&
               body.wall(scene.options(), before) == Wall::dirichlet &&
               std::abs(to_std(ends[j][0] - ends[before][1])) > 1e-12 * largest;
  }
  return jumps;
}

std::vector<Index> jumping_walls(const Scene& scene) {
  std::vector<Index> walls;
  for (Index wall = 0; wall < scene.bodies().size(); ++wall) {
    if (scene.bodies()[wall].data.size() > 1 &&
        std::ranges::count(jumps_at_corners(scene, wall, 0), true) > 0)
      walls.push_back(wall);
  }
  return walls;
}

#define MFSWEEP_CONDITIONS(T)                                                 \
  template Functional<T> value_on_wall<T>(const Scene&, const Piece&, Index); \
  template std::vector<Functional<T>> wall_conditions<T>(const Scene&);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_CONDITIONS)

}  // namespace mfsweep::model
