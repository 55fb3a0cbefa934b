#include "sweep/schedule/unit_space.hpp"

#include "mfs/keys/validate.hpp"
#include "solve/precision/rung_choice.hpp"
#include "store/journal/cell_row.hpp"

namespace mfsweep::sweep {

UnitSpace::UnitSpace(const job::Job& job)
    : problems_(job.grid.problem_count()),
      per_scene_(job.grid.matrix_count() / problems_),
      filaments_(job.grid.filament_count()) {
  // A further slice factors the matrix again, which costs as much as N/3 more right-hand sides.
  // The largest N are for circles alone: those have no matrix, and a slice takes about a second.
  const int n = job.grid.largest_n();
  const Count worthwhile = n > solve::max_dense_sources ? 8 * mfs::max_circle_sources / n
                                                        : std::clamp(2 * n, 1024, 4096);
  constexpr std::size_t max_row_bytes = 16 << 20;
  const auto fitting =
      static_cast<Count>(max_row_bytes / store::RowLayout(job).largest_row_bytes()) /
      job.grid.variant_count();
  const Count max_slice = std::clamp<Count>(fitting, 1, worthwhile);
  slices_ = (filaments_ + max_slice - 1) / max_slice;
  slice_size_ = (filaments_ + slices_ - 1) / slices_;
}

}  // namespace mfsweep::sweep
