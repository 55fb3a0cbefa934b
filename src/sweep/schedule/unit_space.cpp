#include "sweep/schedule/unit_space.hpp"

#include "mfs/keys/settings.hpp"
#include "model/layout.hpp"
#include "solve/precision/rung_choice.hpp"
#include "store/journal/cell_row.hpp"

namespace mfsweep::sweep {

Count unknowns_of_matrix(const job::Job& job, Count matrix) {
  const model::SceneCell cell = job.cell(matrix, 0);
  if (model::is_simple(cell.bodies, cell.options)) return cell.method.n;
  return model::system_size(cell.bodies, cell.method, cell.options).columns;
}

UnitSpace::UnitSpace(const job::Job& job)
    : problems_(job.grid.problem_count()),
      per_scene_(job.grid.matrix_count() / problems_),
      filaments_(job.grid.filament_count()) {
  // Each further slice of the filaments factors the matrix again, which costs as much as N/3
  // right-hand sides, so slices should grow with N. Past the dense limit no dense matrix is
  // factored, and a slice is sized to take about a second.
  const Count n = job.most_unknowns;
  const Count worthwhile = n > solve::max_dense_sources ? 8 * mfs::max_circle_sources / n
                                                        : std::clamp<Count>(2 * n, 1024, 4096);
  constexpr std::size_t max_row_bytes = 16 << 20;
  const auto fitting =
      static_cast<Count>(max_row_bytes / store::RowLayout(job).largest_row_bytes()) /
      job.grid.variant_count();
  const Count max_slice = std::clamp<Count>(fitting, 1, worthwhile);
  slices_ = (filaments_ + max_slice - 1) / max_slice;
  slice_size_ = (filaments_ + slices_ - 1) / slices_;
}

}  // namespace mfsweep::sweep
