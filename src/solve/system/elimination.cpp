#include "solve/system/elimination.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace mfsweep::solve {
namespace {

/// The rows from the first to the last whose condition has a term in a ring's region.
template <class T>
numeric::LocalBlock rows_reached(const model::Layout<T>& layout, const model::ColumnBlock& ring) {
  Index top = layout.row_count;
  Index bottom = 0;
  for (const auto& [condition, nodes, first] : layout.rows) {
    for (const model::Term<T>& term : condition.terms) {
      if (term.region != ring.region) continue;
      top = std::min(top, first);
      bottom = std::max(bottom, first + nodes->count());
    }
  }
  return {top, bottom - top, ring.size};
}

}  // namespace

void append_scattered(std::vector<Index>& order, Index first, Index end) {
  const auto span = static_cast<Index>(std::bit_ceil<std::size_t>(std::max<Index>(end - first, 1)));
  for (Index i = 0; i < span; ++i) {
    Index offset = 0;
    for (Index bit = 1; bit < span; bit *= 2) offset = 2 * offset + ((i & bit) != 0 ? 1 : 0);
    if (first + offset < end) order.push_back(first + offset);
  }
}

std::vector<Index> natural_order(Index count) {
  std::vector<Index> order(count);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

template <Scalar T>
Elimination plan_elimination(const Scene& scene, const model::Layout<T>& layout) {
  // Studies of roundoff name a solver, and have small matrices. They get the very steps of a user's
  // own code: the natural order, and one call of LAPACK.
  constexpr Index max_ordinary_columns = 400;
  if (limb_count<T> == 1 && layout.method.solver != Solver::automatic &&
      layout.column_count <= max_ordinary_columns)
    return {natural_order(layout.column_count), {}, numeric::LapackShare::whole};
  if (scene.is_simple()) return {};

  Elimination order;
  std::vector<Index> later;
  Index free_row = 0;  // the first below all local blocks so far
  for (const model::ColumnBlock& ring : layout.columns) {
    const bool is_alone = layout.sources[ring.region].size() == ring.size;
    const numeric::LocalBlock block = is_alone ? rows_reached(layout, ring) : numeric::LocalBlock{};
    const bool is_local =
        block.first_row >= free_row && block.rows >= ring.size && block.rows < layout.row_count;
    append_scattered(is_local ? order.columns : later, ring.first, ring.first + ring.size);
    if (!is_local) continue;
    order.local_blocks.push_back(block);
    free_row = block.first_row + block.rows;
  }
  order.columns.insert(order.columns.end(), later.begin(), later.end());
  return order;
}

#define MFSWEEP_ELIMINATION(T) \
  template Elimination plan_elimination<T>(const Scene&, const model::Layout<T>&);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_ELIMINATION)

}  // namespace mfsweep::solve
