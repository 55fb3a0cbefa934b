#pragma once

#include <optional>
#include <string>
#include <string_view>

// Arithmetic above double rests on error-free transforms, such as (a + b) − a. A compiler that may
// reorder sums turns them into 0, and no error bound of a solve would show that.
namespace mfsweep::mfs {

/// The first operation that misses a known answer, if there is one. Each source file that has
/// error-free transforms is tried, on the SIMD target in use. Only the first call takes time.
const std::optional<std::string>& arithmetic_fault();

inline constexpr std::string_view arithmetic_advice =
    "Build mfsweep again without -ffast-math, -Ofast, -fassociative-math or -fp-model=fast, which "
    "a compiler's wrapper may add unasked.";

/// Throws std::runtime_error, with the fault and the advice, if there is a fault.
void require_sound_arithmetic();

}  // namespace mfsweep::mfs
