#pragma once

#include <algorithm>
#include <cstdint>

#include "job/job.hpp"

namespace mfsweep::sweep {

/// What a run must still do for a unit.
enum class UnitNeed : std::uint8_t {
  all,
  some,  ///< It needs only Backlog::some_filaments, as after --extend.
  nothing
};

/// The number of sources on all rings.
Count unknowns_of_matrix(const job::Job& job, Count matrix);

/// Numbers the units of work. A unit is one matrix with its right-hand sides: every variant of the
/// data, for one slice of the filaments. There is only one slice, unless the filaments are so many
/// that their rows would take too much memory. A scene is a problem together with a slice.
///
/// unit = scene × units_per_scene() + the index of the matrix within its problem.
class UnitSpace {
 public:
  explicit UnitSpace(const job::Job& job);

  [[nodiscard]] Count scenes() const { return problems_ * slices_; }
  [[nodiscard]] Count units_per_scene() const { return per_scene_; }
  [[nodiscard]] Count units() const { return scenes() * per_scene_; }

  [[nodiscard]] Count scene_of(Count unit) const { return unit / per_scene_; }
  [[nodiscard]] Count problem_of_scene(Count scene) const { return scene / slices_; }
  [[nodiscard]] Count matrix_of(Count unit) const {
    return problem_of_scene(scene_of(unit)) * per_scene_ + unit % per_scene_;
  }
  [[nodiscard]] Count unit_of(Count matrix, Count filament) const {
    return (matrix / per_scene_ * slices_ + filament / slice_size_) * per_scene_ +
           matrix % per_scene_;
  }
  [[nodiscard]] Count first_filament(Count scene) const { return scene % slices_ * slice_size_; }
  [[nodiscard]] Count end_filament(Count scene) const {
    return std::min(first_filament(scene) + slice_size_, filaments_);
  }

 private:
  Count problems_;
  Count per_scene_;
  Count filaments_;
  Count slice_size_;
  Count slices_;
};

}  // namespace mfsweep::sweep
