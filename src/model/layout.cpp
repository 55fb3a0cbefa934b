#include "model/layout.hpp"

#include <numeric>

namespace mfsweep::model {
namespace {

using ExactTerm = Term<Complex<Big>>;

/// What a condition is multiplied by to give the rows of the system.
Big row_factor(const Condition& condition) {
  const bool has_slope = condition.outside.slope != 0.0 || condition.inside.slope != 0.0;
  return (has_slope ? Big::pi() * -2 : Big(1)) / condition.divisor;
}

/// A condition's terms, with weights that give the job's units.
template <class T>
std::vector<ExactTerm> exact_terms(const Scene& scene, const SceneWall& wall,
                                   const Condition& condition) {
  const Big factor = row_factor(condition);
  std::vector<ExactTerm> terms;
  const auto add = [&](Index region, Quantity quantity, Point weight) {
    if (region == none || weight == 0.0) return;
    const Big unit = kernel_of<T>(scene, region).exact_unit(quantity) * factor;
    terms.push_back({region, quantity, Complex<Big>(weight.real(), weight.imag()) * unit});
  };
  add(wall.outside, Quantity::value, condition.outside.value);
  add(wall.outside, Quantity::slope, condition.outside.slope);
  add(wall.inside, Quantity::value, condition.inside.value);
  add(wall.inside, Quantity::slope, condition.inside.slope);
  return terms;
}

/// The group of a ring's unknowns, if they form one. In Laplace's equation, a Dirichlet body
/// carries no net current, so its potential floats or else the field needs a constant. The inside
/// of a penetrable wall needs one too.
std::optional<InvariantGroup> group_of(const Scene& scene, const Method& method,
                                       const SourceRing& ring) {
  if (scene.is_complex()) return {};
  const SceneWall& wall = scene.walls()[ring.wall];
  if (ring.side == Problem::exterior) {
    if (scene.floats(ring.wall)) return InvariantGroup{.size = method.n, .wall = ring.wall};
    if (wall.is_dirichlet()) return InvariantGroup{.size = method.n, .region = ring.region};
  } else if (wall.outside != none || method.scheme == Scheme::invariant) {
    return InvariantGroup{.size = method.n, .region = ring.region};
  }
  return {};
}

}  // namespace

template <Scalar T>
std::vector<Functional<T>> wall_conditions(const Scene& scene) {
  std::vector<Functional<T>> conditions;
  std::optional<Big> unit;
  for (Index w = 0; w < std::ssize(scene.walls()); ++w) {
    for (const Condition& condition : scene.walls()[w].conditions) {
      Functional<T>& functional = conditions.emplace_back();
      for (const ExactTerm& term : exact_terms<T>(scene, scene.walls()[w], condition)) {
        if (!unit) unit = term.weight.re != 0.0 ? term.weight.re : term.weight.im;
        Term<T>& rounded = functional.terms.emplace_back(Term<T>{term.region, term.quantity, T()});
        if constexpr (is_complex<T>) {
          rounded.weight = convert<T>(term.weight / *unit);
        } else {
          rounded.weight = convert<T>(term.weight.re / *unit);
        }
      }
      functional.wall = w;
      functional.unit = to_double(unit.value());
      functional.data_weight = T(convert<RealOf<T>>(row_factor(condition) / *unit));
    }
  }
  return conditions;
}

template <Scalar T>
Layout<T> discretize(const Scene& scene, const Method& method, const Rung& rung) {
  Layout<T> layout;
  for (Index region = 0; region < std::ssize(scene.regions()); ++region)
    layout.kernels.push_back(kernel_of<T>(scene, region));
  for (Functional<T>& condition : wall_conditions<T>(scene)) {
    const auto nodes =
        scene_nodes<RealOf<T>>(scene, rung, collocation_points(method), 0, condition.wall);
    layout.rows.push_back({std::move(condition), nodes, layout.row_count});
    layout.row_count += nodes->count();
  }
  for (Index r = 0; r < std::ssize(scene.rings()); ++r) {
    const SourceRing& ring = scene.rings()[r];
    const std::optional<InvariantGroup> group = group_of(scene, method, ring);
    layout.columns.push_back({.region = ring.region,
                              .sources = {scene, method, rung, r},
                              .first = layout.column_count,
                              .group = group ? std::ssize(layout.groups) : none,
                              .paired_with_origin = method.scheme == Scheme::bounded});
    if (group) layout.groups.push_back(*group);
    layout.column_count += layout.columns.back().size();
    layout.roundoff =
        larger(layout.roundoff, roundoff_at(rung, layout.columns.back().sources.extent));
  }
  return layout;
}

SystemSize system_size(const Curve& shape, const Method& method, const Options& options) {
  constexpr Index max_rotations = 32;  // past this the change of basis costs more than the blocks
  SystemSize size{collocation_points(method), method.n, {}, is_complex_problem(options)};
  if (method.solver != Solver::automatic) return size;
  size.symmetry = geometry::symmetry_of(shape);
  const Index shared = std::gcd(std::gcd(Index{size.symmetry.rotations}, size.rows), size.columns);
  size.symmetry.rotations = static_cast<int>(std::min(shared, max_rotations));
  while (shared % size.symmetry.rotations != 0) --size.symmetry.rotations;
  return size;
}

SystemSize system_size(const Scene& scene, const Method& method) {
  if (scene.is_simple()) return system_size(scene.shape(), method, scene.options());
  SystemSize size{.columns = std::ssize(scene.rings()) * method.n,
                  .is_complex = scene.is_complex()};
  for (const SceneWall& wall : scene.walls())
    size.rows += std::ssize(wall.conditions) * collocation_points(method);
  return size;
}

#define MFSWEEP_LAYOUT(T)                                               \
  template std::vector<Functional<T>> wall_conditions<T>(const Scene&); \
  template Layout<T> discretize<T>(const Scene&, const Method&, const Rung&);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_LAYOUT)

}  // namespace mfsweep::model
