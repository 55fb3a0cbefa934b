#include "store/result/reference_map.hpp"

#include <algorithm>
#include <cmath>

#include "mfs/rates.hpp"

namespace mfsweep::store {
ReferenceMap::ReferenceMap(const job::Job& job, const MergeWorkspace& space)
    : job_(job), index_of_(job.grid), scratch_(support::PosixFile::scratch(space.scratch_folder)) {}

// The scratch file is written in order. Values past its end have no row yet, and stay NaN.
void ReferenceMap::load(Count first, Count count) {
  first_ = first;
  errors_.assign(static_cast<std::size_t>(count), no_value);
  scratch_.read_at(first * sizeof(double), std::as_writable_bytes(std::span(errors_)));
}

void ReferenceMap::begin(const Window& window) {
  const Count first = index_of_(window.first);
  load(first, index_of_(window.first + window.cells - 1) - first + 1);
}

void ReferenceMap::take(const CellRow& row) {
  double& error = errors_[static_cast<std::size_t>(index_of_(row.head.cell) - first_)];
  if (std::isnan(error) || row.reference_error() > error) error = row.reference_error();
}

void ReferenceMap::end() {
  scratch_.write_at(first_ * sizeof(double), std::as_bytes(std::span(errors_)));
}

RaisedFloors ReferenceMap::write(TemporaryResult& file) {
  constexpr Count piece = 1 << 15;
  const double asked = std::log10(job_.options.error_floor);
  const Count scenes = job_.grid.problem_count() * job_.grid.filament_count();
  const Count per_shape = scenes / std::ssize(job_.shapes);
  RaisedFloors raised;
  for (Count first = 0; first < scenes; first += piece) {
    load(first, std::min(piece, scenes - first));
    file.write("log10_reference_error", first, errors_);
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
