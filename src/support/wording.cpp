#include "support/wording.hpp"

#include <fmt/format.h>

#include "support/environment.hpp"

namespace mfsweep::support {

std::string counted(Count count, std::string_view one, std::string_view several) {
  return fmt::format("{} {}", count, count == 1 ? one : several);
}

std::string_view for_caller(std::string_view on_command_line, std::string_view in_python) {
  return is_embedded ? in_python : on_command_line;
}

std::string job_source(const std::filesystem::path& file) {
  return file.empty() ? std::string(for_caller("--set", "keywords")) : file.string();
}

}  // namespace mfsweep::support
