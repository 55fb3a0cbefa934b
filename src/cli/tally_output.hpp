#pragma once

#include <array>
#include <nlohmann/json.hpp>
#include <string>
#include <utility>

#include "store/tally.hpp"

namespace mfsweep::cli {

/// Returns a line that explains each status that some solved cell has.
inline std::string status_meanings(const store::Tally& tally) {
  constexpr auto meanings = std::to_array<std::pair<Status, const char*>>({
      {Status::ok,
       "ok means that a cell has the exact values of its discretization, not that its error is "
       "small."},
      {Status::roundoff,
       "roundoff means that the precision was too low to be sure of a cell's values."},
      {Status::invalid_aux,
       "invalid_aux means that no curve of sources of that size fits behind the wall; see `mfsweep "
       "shape`."},
      {Status::invalid_filament,
       "invalid_filament means that the line source (rho_fil or fil_ratio) does not lie in the "
       "field."},
      {Status::singular,
       "singular means that the matrix has an exactly zero pivot, or that two sources coincide."},
  });
  std::string lines;
  for (const auto& [status, meaning] : meanings) {
    if (tally[status] > 0) lines += std::string(meaning) + '\n';
  }
  return lines;
}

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
