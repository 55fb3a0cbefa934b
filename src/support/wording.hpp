#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "support/count.hpp"

// Words that several messages share.
namespace mfsweep::support {

/// Such as "1 cell" or "3 cells".
std::string counted(Count count, std::string_view one, std::string_view several);

/// Chooses the advice that the user can follow: Python has keywords in place of `--set`.
std::string_view for_caller(std::string_view on_command_line, std::string_view in_python);

/// What messages call a job: its file, or without one the arguments that gave its keys.
std::string job_source(const std::filesystem::path& file);

}  // namespace mfsweep::support
