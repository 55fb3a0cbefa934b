#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mfsweep/mfs/cell.hpp"
#include "study/query/selection.hpp"

/// What `ok` does not vouch for, in words for whoever reads an error.
namespace mfsweep::study {

/// That a shape's errors are those of the boundary that was fitted to its outline.
std::string outline_caveat(std::string_view label, double deviation);

/// The same for the selected shapes that are outlines; of many, only those that deviate most.
std::vector<std::string> outline_caveats(const store::ResultReader& result,
                                         const Selection& selection);

/// For the errors of one cell with n sources. The deviation is NaN unless the shape is an outline.
std::vector<std::string> cell_caveats(std::string_view label, const Options& options, int n,
                                      const CellResult& cell, double outline_deviation);

/// job::probe_warning, for the probes of the result's job.
std::optional<std::string> probe_caveat(const store::ResultReader& result, int largest_n);

}  // namespace mfsweep::study
