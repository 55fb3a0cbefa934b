#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "job/job.hpp"
#include "mfs/solve_to_error.hpp"
#include "study/query/selection.hpp"

/// Notes for the user on the sources of error that the status `ok` does not cover.
namespace mfsweep::study {

/// The largest deviation of the shape's bodies from their outlines, or NaN if it has no outline.
double outline_deviation(const job::Shape& shape);

/// The note that a shape's errors are those of the boundary that was fitted to its outline.
std::string outline_caveat(std::string_view label, double deviation);

/// That note for each selected shape that is an outline. Of many, it names those that deviate most.
std::vector<std::string> outline_caveats(const store::ResultReader& result,
                                         const Selection& selection);

/// The notes on one cell. `deviation` is that of outline_deviation.
std::vector<std::string> cell_caveats(std::string_view label, const model::SceneCell& cell,
                                      const CellResult& solution, double deviation);

/// The notes on an answer that aimed at `error`. If it was not reached, the first gives the cause.
std::vector<std::string> answer_caveats(std::string_view label, const model::SceneCell& cell,
                                        const mfs::SolvedProblem& answer, double error,
                                        double deviation);

/// Calls job::probe_warning with the `probes` of the result's job.
std::optional<std::string> probe_caveat(const store::ResultReader& result, int largest_n);

}  // namespace mfsweep::study
