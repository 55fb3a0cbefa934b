#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "store/tally.hpp"

namespace mfsweep::cli {

/// Returns an object that maps every status to its number of cells.
inline nlohmann::ordered_json counts_json(const store::Tally& tally) {
  nlohmann::ordered_json counts;
  for (std::size_t s = 0; s < status_words.size(); ++s) {
    counts[std::string(status_words[s])] = tally.by_status[s];
  }
  return counts;
}

/// Adds the keys on the errors of the `ok` cells. NaN and -inf become null.
inline void add_errors_json(nlohmann::ordered_json& value, const job::Job& job,
                            const store::Tally& tally) {
  value["log10_error_min"] = tally.errors.lowest;
  value["log10_error_max"] = tally.errors.highest;
  value["large_errors"] = nullptr;
  if (store::stores_answers(job.options)) value["large_errors"] = tally.errors.large;
}

}  // namespace mfsweep::cli
