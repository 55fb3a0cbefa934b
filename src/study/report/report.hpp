#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "store/result/result_reader.hpp"
#include "study/query/selection.hpp"

namespace mfsweep::study {

/// Writes one HTML file with the summary, the best settings and the maps of the selected cells.
/// `error` is the goal whose best settings it shows first. Returns a warning if the page shows
/// physical answers whose error is large.
std::optional<std::string> write_report(const store::ResultReader& result,
                                        const Selection& selection, std::optional<double> error,
                                        const std::filesystem::path& output);

}  // namespace mfsweep::study
