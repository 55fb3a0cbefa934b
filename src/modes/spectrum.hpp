#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "modes/polish.hpp"

namespace mfsweep::modes {

inline constexpr double default_error = 1e-10;

struct SpectrumRequest {
  // The range of k, ends included.
  double first = 0;
  double last = 0;
  double error = default_error;  ///< of k², relative
  Limits limits{};               ///< its `bytes` are those of all threads together
  int threads = 1;
  bool keeps_modes = false;
};

struct Spectrum {
  std::vector<Eigenvalue> eigenvalues;  ///< in ascending order
  std::vector<std::string> warnings;    ///< of anything that may be missing
  bool is_complete = true;              ///< false if a possible eigenvalue could not be decided
};

struct SpectrumProgress {
  Index expected = 0;  ///< the number of eigenvalues: by Weyl's law, until the search has ended
  Index done = 0;
  double share = 0;  ///< of the work
};

/// Throws InputError if the range or the error is bad.
void check_request(const SpectrumRequest& request);

/// Throws InputError if the range is too large for this cavity.
void check_range(const Cavity& cavity, const SpectrumRequest& request);

/// One spectrum for each cavity. It does not depend on the number of threads, but for roundoff.
/// `progress` is called by one thread at a time.
std::vector<Spectrum> find_spectra(
    std::span<const Cavity> cavities, const SpectrumRequest& request,
    const std::function<void(const SpectrumProgress&)>& progress = {});

/// The warning that `count` eigenvalues in this range of k stray from Weyl's law, or "".
std::string weyl_warning(const Cavity& cavity, double first, double last, Index count);

}  // namespace mfsweep::modes
