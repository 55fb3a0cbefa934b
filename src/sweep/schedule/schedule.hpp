#pragma once

#include <optional>
#include <vector>

#include "sweep/schedule/backlog.hpp"
#include "sweep/schedule/unit_order.hpp"
#include "sweep/schedule/work_chunk.hpp"

namespace mfsweep::sweep {

/// Guided self-scheduling of the units that are not done, the most expensive first. Chunks are
/// large while much is left and shrink toward the end, so that few messages give an even finish.
/// This class uses neither MPI nor a clock, and its memory does not grow with the grid.
class Schedule {
 public:
  Schedule(const job::Job& job, std::vector<CostBox> boxes, UnitNeeds needs, int ranks,
           int threads);

  /// Returns chunks for `wanted` threads of a rank that has `rank_threads` in all.
  Assignment assign(int wanted, int rank_threads);

  /// The forecast for all that the run has to do, on one core.
  [[nodiscard]] double total_seconds() const { return total_seconds_; }

 private:
  WorkChunk next_chunk(int rank_threads);
  /// Moves on to the next unit that needs work. False if there is none.
  bool seek();

  double workers_;
  UnitOrder order_;
  UnitNeeds needs_;
  UnitOrder::Segment segment_{};
  double total_seconds_ = 0;
  double seconds_left_ = 0;
  Count units_left_ = 0;
};

}  // namespace mfsweep::sweep
