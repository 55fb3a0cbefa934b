#pragma once

#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <charconv>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>

namespace mfsweep {

/// The calling thread's id. It hides glibc's function, which versions before 2.30 lack.
inline pid_t gettid() { return static_cast<pid_t>(syscall(SYS_gettid)); }

}  // namespace mfsweep

namespace mfsweep::support {

/// True if the engine is embedded in another program's process, such as Python's. The engine then
/// does not fork, and does not change the environment or the allocator. Set it before any other
/// call.
inline std::atomic<bool> is_embedded = false;

inline std::string host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

/// The whole number, 0 or more, with which `text` starts after any blanks.
inline std::optional<std::int64_t> leading_number(std::string_view text) {
  const auto start = text.find_first_not_of(" \t");
  if (start == std::string_view::npos) return {};
  std::int64_t value = 0;
  const auto error = std::from_chars(text.data() + start, text.data() + text.size(), value).ec;
  if (error != std::errc{} || value < 0) return {};
  return value;
}

/// The number with which an environment variable starts: 4 for "4,2".
inline std::optional<std::int64_t> environment_number(const char* name) {
  const char* text = std::getenv(name);
  return text ? leading_number(text) : std::nullopt;
}

}  // namespace mfsweep::support
