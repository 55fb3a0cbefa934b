#pragma once

#include <vector>

#include "job/job.hpp"
#include "store/result/result_draft.hpp"
#include "store/saved_work.hpp"

namespace mfsweep::store {

/// Where the reference's own error has raised the floor of `log10_error`.
struct RaisedFloors {
  Count filaments = 0;  ///< pairs of a problem and a filament
  double log10_highest = no_value;
  std::size_t shape_of_highest = 0;
};

/// Makes `log10_reference_error`: for each problem and filament, the largest that any row states.
/// A problem may span many windows, so what is known waits in a scratch file.
class ReferenceMap {
 public:
  ReferenceMap(const job::Job& job, const MergeSpace& space);

  /// The windows come in their order.
  void begin(const Window& window);
  void take(const CellRow& row);
  void end();
  RaisedFloors write(ResultDraft& draft);

 private:
  [[nodiscard]] Count scene_of(Count cell) const {
    return cell / per_problem_ * filaments_ + cell % filaments_;
  }
  void load(Count first, Count count);

  const job::Job& job_;
  Count filaments_;
  Count per_problem_;
  support::PosixFile scratch_;
  Count first_ = 0;  ///< of the scenes in memory
  std::vector<double> errors_;
};

}  // namespace mfsweep::store
