#pragma once

#include <string>
#include <string_view>

#include "mfs/keys/settings.hpp"
#include "mfsweep/mfs/cell.hpp"

namespace mfsweep::mfs {

/// Settings that do not go together.
struct Conflict {
  std::string_view key;  ///< the job key to point at; empty if there is no conflict
  std::string cause;
};

Conflict find_conflict(const Curve& shape, const Method& method, const Options& options);

/// Throws InputError for settings that are out of range or do not go together.
void validate(const Cell& cell);

}  // namespace mfsweep::mfs
