#include "solve/adaptive/wall_projection.hpp"

#include <vector>

#include "numeric/arithmetic/parallel.hpp"
#include "numeric/linalg/factors.hpp"
#include "solve/adaptive/planned_layout.hpp"
#include "solve/system/evaluation.hpp"

namespace mfsweep::solve {

/// One wall's part of a layout.
struct WallBlock {
  std::vector<Index> row_blocks;
  Index rows = 0;
  Index first_column = 0;
  Index columns = 0;
};

namespace {

template <class T>
std::vector<WallBlock> wall_blocks(const Scene& scene, const Layout<T>& layout) {
  std::vector<WallBlock> walls(layout.wall_count);
  for (Index r = 0; r < std::ssize(layout.rows); ++r) {
    WallBlock& wall = walls[layout.rows[r].condition.wall];
    wall.row_blocks.push_back(r);
    wall.rows += layout.rows[r].nodes->count();
  }
  for (std::size_t ring = 0; ring < layout.columns.size(); ++ring) {
    WallBlock& wall = walls[scene.rings()[ring].wall];
    if (wall.columns == 0) wall.first_column = layout.columns[ring].first;
    wall.columns += layout.columns[ring].size;
  }
  return walls;
}

}  // namespace

template <Scalar T>
Matrix<T> solve_wall_by_wall(const Scene& scene, const Layout<T>& layout,
                             std::span<const double> weights, View<const T> b) {
  const Index n = layout.column_count;
  const std::vector<WallBlock> walls = wall_blocks(scene, layout);
  auto square = Matrix<T>::unfilled(n, n);
  auto sides = Matrix<T>::unfilled(b.rows, n);
  const auto project = [&](const WallBlock& wall) {
    const Index first = layout.rows[wall.row_blocks.front()].first;
    auto strip = Matrix<T>::unfilled(wall.rows, n);
    for (const Index r : wall.row_blocks) {
      const auto& [condition, nodes, row] = layout.rows[r];
      Assembler<T>(layout, condition, model::targets_at(*nodes))
          .fill(strip.view().row_range(row - first, nodes->count()));
    }
    scale_rows(strip.view(), weights.subspan(first, wall.rows));
    const auto own =
        numeric::factor_qr(Matrix<T>(strip.view().col_range(wall.first_column, wall.columns)));
    copy(own->project(strip.view().transposed()).view().transposed(),
         square.view().row_range(wall.first_column, wall.columns));
    copy(own->project(b.col_range(first, wall.rows)).view(),
         sides.view().col_range(wall.first_column, wall.columns));
  };
  const double operations = 16.0 * sizeof(T) * static_cast<double>(layout.row_count * n);
  numeric::parallel_parts(std::ssize(walls), 1, operations, [&](Index first, Index count) {
    for (const WallBlock& wall : std::span(walls).subspan(first, count)) project(wall);
  });
  const auto factors = numeric::factor_lu(std::move(square));
  return factors->singular() ? Matrix<T>() : factors->solve(sides.view());
}

#define MFSWEEP_WALL_PROJECTION(T)                                         \
  template Matrix<T> solve_wall_by_wall<T>(const Scene&, const Layout<T>&, \
                                           std::span<const double>, View<const T>);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_WALL_PROJECTION)

}  // namespace mfsweep::solve
