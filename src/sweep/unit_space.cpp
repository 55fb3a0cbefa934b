#include "sweep/unit_space.hpp"

#include "store/cell_row.hpp"

namespace mfsweep {

UnitSpace::UnitSpace(const Job& job)
    : shapes_(static_cast<Count>(job.shapes.size())),
      per_scene_(job.grid.matrix_count() / shapes_),
      filaments_(job.grid.filament_count()) {
  // A further slice factors the matrix again, which costs as much as N/3 more right-hand sides.
  const Count worth_a_factorization = std::clamp(2 * job.grid.largest_n(), 1024, 4096);
  constexpr std::size_t most_row_bytes = 16 << 20;
  const auto fitting = static_cast<Count>(most_row_bytes / largest_row_bytes(job));
  const Count most = std::clamp<Count>(fitting, 1, worth_a_factorization);
  slices_ = (filaments_ + most - 1) / most;
  slice_size_ = (filaments_ + slices_ - 1) / slices_;
}

}  // namespace mfsweep
