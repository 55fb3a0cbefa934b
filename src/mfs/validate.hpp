#pragma once

#include <string>
#include <string_view>

#include "mfsweep/mfs/cell.hpp"

namespace mfsweep {

inline constexpr int most_dense_sources = 32768;
inline constexpr int most_circle_sources = 1 << 20;  ///< for solves that form no matrix
inline constexpr int most_digits = 10000;

/// Throws InputError unless a number is in the range of the job key of this name.
void validate_number(std::string_view key, double value);

/// Settings that do not go together.
struct Conflict {
  std::string_view key;  ///< the job key to point at; empty if there is no conflict
  std::string cause;
};
Conflict find_conflict(const Curve& shape, const Method& method, const Options& options);

/// Throws InputError for settings that are out of range or do not go together.
void validate(const Cell& cell);

}  // namespace mfsweep
