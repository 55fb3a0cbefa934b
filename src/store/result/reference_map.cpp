#include "store/result/reference_map.hpp"

#include <algorithm>
#include <cmath>

#include "mfs/rates.hpp"

namespace mfsweep::store {
ReferenceMap::ReferenceMap(const job::Job& job, const MergeSpace& space)
    : job_(job),
      filaments_(job.grid.filament_count()),
      per_problem_(job.grid.cell_count() / job.grid.problem_count()),
      scratch_(support::PosixFile::scratch(space.scratch_folder)) {}

// The file grows in order, so what lies past its end is not yet known.
void ReferenceMap::load(Count first, Count count) {
  first_ = first;
  errors_.assign(static_cast<std::size_t>(count), no_value);
  scratch_.read_at(first * sizeof(double), std::as_writable_bytes(std::span(errors_)));
}

void ReferenceMap::begin(const Window& window) {
  const Count first = scene_of(window.first);
  load(first, scene_of(window.first + window.cells - 1) - first + 1);
}

void ReferenceMap::take(const CellRow& row) {
  double& error = errors_[static_cast<std::size_t>(scene_of(row.head.cell) - first_)];
  if (std::isnan(error) || row.reference_error() > error) error = row.reference_error();
}

void ReferenceMap::end() {
  scratch_.write_at(first_ * sizeof(double), std::as_bytes(std::span(errors_)));
}

RaisedFloors ReferenceMap::write(ResultDraft& draft) {
  constexpr Count piece = 1 << 15;
  const double asked = std::log10(job_.options.error_floor);
  const Count scenes = job_.grid.problem_count() * filaments_;
  const Count per_shape = scenes / std::ssize(job_.shapes);
  RaisedFloors raised;
  for (Count first = 0; first < scenes; first += piece) {
    load(first, std::min(piece, scenes - first));
    draft.write("log10_reference_error", first, errors_);
    for (Count scene = first; const double error : errors_) {
      const double floor = mfs::log10_error_floor(job_.options.error_floor, error);
      if (floor > asked) ++raised.filaments;
      if (floor > asked && !(floor <= raised.log10_highest)) {
        raised.log10_highest = floor;
        raised.shape_of_highest = static_cast<std::size_t>(scene / per_shape);
      }
      ++scene;
    }
  }
  return raised;
}

}  // namespace mfsweep::store
