#pragma once

#include <map>
#include <string_view>

#include "model/scene.hpp"

namespace mfsweep::audit {

struct Tally {
  long cells = 0;
  long roundoff = 0;
  long roundoff_and_wrong = 0;
  long capped = 0;
  long unchecked = 0;
  long broken = 0;
  long matrices = 0;
  long with_finer_probes = 0;
  /// What the draws say of the matrices that come next, for ok_by_kind.
  std::string_view drawn_kind;
  std::map<std::string_view, long> ok_by_kind;
  std::map<int, long> ok_by_digits;
  std::map<std::string_view, double> worst;
};

/// The same scene, with the probes and the floor of a truth.
Scene strict_scene(const Scene& scene);

/// Holds each cell against the same in `strict`, by a plain solver with more digits.
void audit_matrix(const Scene& scene, const Scene& strict, const Method& method, long number,
                  Tally& tally);

void print_tally(const Tally& tally);

}  // namespace mfsweep::audit
