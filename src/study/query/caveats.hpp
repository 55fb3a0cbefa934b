#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mfsweep/mfs/cell.hpp"
#include "study/query/selection.hpp"

/// Notes for the user on the sources of error that the status `ok` does not cover.
namespace mfsweep::study {

/// The note that a shape's errors are those of the boundary that was fitted to its outline.
std::string outline_caveat(std::string_view label, double deviation);

/// That note for each selected shape that is an outline. Of many, it names those that deviate most.
std::vector<std::string> outline_caveats(const store::ResultReader& result,
                                         const Selection& selection);

/// The notes on one cell with n sources. `outline_deviation` is NaN unless the shape is an outline.
std::vector<std::string> cell_caveats(std::string_view label, const Options& options, int n,
                                      const CellResult& cell, double outline_deviation);

/// Calls job::probe_warning with the `probes` of the result's job.
std::optional<std::string> probe_caveat(const store::ResultReader& result, int largest_n);

}  // namespace mfsweep::study
