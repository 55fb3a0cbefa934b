#pragma once

#include <string>
#include <string_view>

#include "mfs/keys/settings.hpp"
#include "mfsweep/mfs/cell.hpp"
#include "model/bodies.hpp"

namespace mfsweep::mfs {

/// Settings that do not go together.
struct Conflict {
  std::string_view key;  ///< the job key to point at; empty if there is no conflict
  std::string cause;
  Index body = model::none;  ///< the body that it concerns, whose own key may be the one meant
};

/// The first conflict of a problem, whatever its method.
Conflict problem_conflict(const model::Bodies& bodies, const Options& options);

/// That, or else the first conflict of this method with the problem.
Conflict find_conflict(const model::Bodies& bodies, const Method& method, const Options& options);

/// Throws InputError for settings that are out of range or do not go together.
void validate(const model::SceneCell& cell);
inline void validate(const Cell& cell) { validate(model::scene_cell(cell)); }

/// The same for all but the cell's method.
void validate_problem(const model::SceneCell& cell);

}  // namespace mfsweep::mfs
