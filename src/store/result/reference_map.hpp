#pragma once

#include <vector>

#include "job/job.hpp"
#include "store/result/result_layout.hpp"
#include "store/result/temporary_result.hpp"
#include "store/saved_work.hpp"

namespace mfsweep::store {

/// Tells where the reference's own error has raised the floor of `log10_error` above `error_floor`.
struct RaisedFloors {
  Count filaments = 0;  ///< This counts pairs of a problem and a filament.
  double log10_highest = no_value;
  std::size_t shape_of_highest = 0;
};

/// Builds `log10_reference_error`: for each problem and filament, the largest value in any row. One
/// problem may span many windows, so the maxima so far are kept in a scratch file.
class ReferenceMap {
 public:
  ReferenceMap(const job::Job& job, const MergeWorkspace& space);

  /// For each window in order, call begin(), take() for its rows, and end().
  void begin(const Window& window);
  void take(const CellRow& row);
  void end();
  RaisedFloors write(TemporaryResult& file);

 private:
  void load(Count first, Count count);

  const job::Job& job_;
  ReferenceIndex index_of_;
  support::PosixFile scratch_;
  Count first_ = 0;  ///< This is the index of errors_[0] in the dataset.
  std::vector<double> errors_;
};

}  // namespace mfsweep::store
