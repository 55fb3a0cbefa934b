#include "model/layout.hpp"

#include <numeric>

namespace mfsweep::model {
namespace {

/// Laplace's constants. A floating body carries no net current, and its potential is unknown. A
/// region needs a constant if it lies inside a penetrable wall, and outside if a wall is held, as
/// the field is then bounded far away.
void find_groups(const Scene& scene, const Method& method, std::vector<ColumnBlock>& columns,
                 std::vector<InvariantGroup>& groups) {
  const bool is_exterior = scene.options().problem == Problem::exterior;
  Index outside = none;
  for (Index b = 0; b < std::ssize(columns) && !scene.is_complex(); ++b) {
    const SourceRing& ring = scene.rings()[b];
    ColumnBlock& block = columns[b];
    const auto new_group = [&](Index floating_wall) {
      groups.push_back({ring.region, floating_wall});
      return std::ssize(groups) - 1;
    };
    if (scene.walls()[ring.wall].floats) {
      block.group = new_group(ring.wall);
    } else if (ring.side == Problem::interior) {
      if (ring.region != 0 || method.scheme == Scheme::invariant) block.group = new_group(none);
    } else if (is_exterior && ring.region == 0 && scene.has_held_wall()) {
      block.group = outside = outside == none ? new_group(none) : outside;
    }
    if (block.group == none) continue;
    groups[block.group].blocks.push_back(b);
    groups[block.group].size += block.size;
  }
}

}  // namespace

template <Scalar T>
Layout<T> make_layout(const Scene& scene, const Method& method, const Rung& rung,
                      std::span<const Sources<RealOf<T>>> rings,
                      const std::function<SharedNodes<RealOf<T>>(const Piece&)>& nodes_on) {
  using Real = RealOf<T>;
  Layout<T> layout;
  layout.method = method;
  layout.wall_count = scene.bodies().size();
  layout.conditions = wall_conditions<T>(scene);
  for (const Functional<T>& condition : layout.conditions) {
    const SharedNodes<Real> nodes = nodes_on(condition.piece);
    if (nodes->count() == 0) continue;
    layout.rows.push_back({condition, nodes, layout.row_count});
    layout.row_count += nodes->count();
  }

  std::vector<Index> counts(scene.regions().size());
  for (std::size_t r = 0; r < rings.size(); ++r) {
    const Index region = scene.rings()[r].region;
    layout.columns.push_back({region, layout.column_count, rings[r].size(), counts[region]});
    layout.column_count += rings[r].size();
    counts[region] += rings[r].size();
  }
  if (layout.pairs_with_origin()) ++counts[0];
  for (Index region = 0; region < std::ssize(counts); ++region) {
    layout.kernels.push_back(kernel_of<T>(scene, region));
    layout.sources.push_back({Matrix<Real>(counts[region], 2), Matrix<Real>(counts[region], 2)});
  }
  const geometry::Box box = scene.bodies().box();
  layout.roundoff =
      roundoff_at(rung, std::max(std::abs(box.low), std::abs(box.high)) / length_unit(scene));
  for (std::size_t r = 0; r < rings.size(); ++r) {
    const ColumnBlock& block = layout.columns[r];
    Sources<Real>& all = layout.sources[block.region];
    copy(rings[r].points.view(), all.points.view().row_range(block.first_source, block.size));
    copy(rings[r].anchors.view(), all.anchors.view().row_range(block.first_source, block.size));
    all.extent = std::max(all.extent, rings[r].extent);
    layout.roundoff = larger(layout.roundoff, roundoff_at(rung, rings[r].extent));
  }
  find_groups(scene, method, layout.columns, layout.groups);
  return layout;
}

template <Scalar T>
Layout<T> discretize(const Scene& scene, const Method& method, const Rung& rung) {
  std::vector<Sources<RealOf<T>>> rings;
  for (Index ring = 0; ring < std::ssize(scene.rings()); ++ring)
    rings.push_back(ring_sources<RealOf<T>>(scene, method, rung, ring));
  return make_layout<T>(scene, method, rung, rings, [&](const Piece& piece) {
    return collocation_nodes<RealOf<T>>(scene, method, rung, piece);
  });
}

SystemSize system_size(const Bodies& bodies, const Method& method, const Options& options) {
  constexpr Index max_rotations = 32;  // past this the change of basis costs more than the blocks
  SystemSize size{.is_complex = is_complex_problem(options)};
  for (const Body& body : bodies) {
    const Index sides = body.wall(options) == Wall::penetrable ? 2 : 1;
    size.rows += sides * collocation_points(method, ring_size(body, method));
    size.columns += sides * ring_size(body, method);
  }
  if (method.solver != Solver::automatic || !is_simple(bodies, options)) return size;
  size.symmetry = geometry::symmetry_of(*bodies.centred_curve());
  const Index shared = std::gcd(std::gcd(Index{size.symmetry.rotations}, size.rows), size.columns);
  size.symmetry.rotations = static_cast<int>(std::min(shared, max_rotations));
  while (shared % size.symmetry.rotations != 0) --size.symmetry.rotations;
  return size;
}

#define MFSWEEP_LAYOUT(T)                                                                        \
  template Layout<T> make_layout<T>(const Scene&, const Method&, const Rung&,                    \
                                    std::span<const Sources<RealOf<T>>>,                         \
                                    const std::function<SharedNodes<RealOf<T>>(const Piece&)>&); \
  template Layout<T> discretize<T>(const Scene&, const Method&, const Rung&);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_LAYOUT)

}  // namespace mfsweep::model
