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

  explicit operator bool() const { return !key.empty(); }
};

/// The first conflict of a problem, whatever its method.
Conflict problem_conflict(const model::Bodies& bodies, const Options& options);

/// A filament whose key does not suit the bodies. One in the wrong place is no conflict.
Conflict filament_conflict(const model::Bodies& bodies, const Options& options,
                           const Filament& filament);

/// The problem's conflict, or else the first conflict of this method with the problem.
Conflict find_conflict(const model::Bodies& bodies, const Method& method, const Options& options);

/// Throws InputError for settings that are out of range or do not go together.
void validate(const model::SceneCell& cell);
inline void validate(const Cell& cell) { validate(model::scene_cell(cell)); }

/// The same for all but the cell's method.
void validate_problem(const model::SceneCell& cell);

// Parts of the messages.

/// "body 3", counting from 1, or "the body" if it is alone.
std::string body_in_words(const model::Bodies& bodies, Index body);
/// That one of these has eps and the other mu, in a job for Laplace's equation.
std::string eps_beside_mu(std::string_view electric, std::string_view magnetic);
/// That `what` is measured from the origin, and why these bodies do not serve.
std::string needs_centred_curve(std::string_view what, const model::Bodies& bodies,
                                std::string_view remedy);

}  // namespace mfsweep::mfs
