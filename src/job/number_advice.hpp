#pragma once

#include <string_view>

namespace mfsweep::job {

/// How to write a range, for the end of a message.
inline constexpr std::string_view range_advice =
    "; write a range as { from = 20, to = 100, step = 10 }, or with count in place of step";

/// For numbers that are spelled as in MATLAB, NumPy or R: how a job spells them, for the end of a
/// message. Empty for any other text.
std::string_view number_advice(std::string_view value);

}  // namespace mfsweep::job
