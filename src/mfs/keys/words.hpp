#pragma once

#include <array>
#include <cstddef>
#include <string_view>

#include "mfsweep/mfs/cell.hpp"

namespace mfsweep {

/// The words of job and result files, in the order of each enumeration.
inline constexpr std::array<std::string_view, 2> problem_words{"exterior", "interior"};
inline constexpr std::array<std::string_view, 5> wall_words{"neumann", "dirichlet", "pec",
                                                            "impedance", "penetrable"};
inline constexpr std::array<std::string_view, 2> polarization_words{"tm", "te"};
inline constexpr std::array<std::string_view, 4> load_words{"filament", "incident", "solution",
                                                            "data"};
inline constexpr std::array<std::string_view, 3> scheme_words{"traditional", "bounded",
                                                              "invariant"};
inline constexpr std::array<std::string_view, 4> path_words{"none", "dense", "fourier", "circle"};
inline constexpr std::array<std::string_view, 4> placement_words{"continuation", "scaled", "offset",
                                                                 "circle"};
inline constexpr std::array<std::string_view, 5> solver_words{"auto", "lu", "qr", "svd", "fft"};
inline constexpr std::array<std::string_view, 5> cap_words{"none", "max_digits", "max_minutes",
                                                           "wall_nodes", "dense_limit"};
inline constexpr std::array<std::string_view, 7> status_words{
    "ok", "roundoff", "invalid_aux", "invalid_filament", "singular", "failed", "pending"};

constexpr std::string_view word(Problem v) { return problem_words[static_cast<std::size_t>(v)]; }
constexpr std::string_view word(Wall v) { return wall_words[static_cast<std::size_t>(v)]; }
constexpr std::string_view word(Polarization v) {
  return polarization_words[static_cast<std::size_t>(v)];
}
constexpr std::string_view word(Load v) { return load_words[static_cast<std::size_t>(v)]; }
constexpr std::string_view word(Scheme v) { return scheme_words[static_cast<std::size_t>(v)]; }
constexpr std::string_view word(Placement v) {
  return placement_words[static_cast<std::size_t>(v)];
}
constexpr std::string_view word(Solver v) { return solver_words[static_cast<std::size_t>(v)]; }
constexpr std::string_view word(Cap v) { return cap_words[static_cast<std::size_t>(v)]; }
constexpr std::string_view word(Status v) { return status_words[static_cast<std::size_t>(v)]; }

}  // namespace mfsweep
