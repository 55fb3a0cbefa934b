#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "mfsweep/error.hpp"

namespace mfsweep::support {

/// Where a value was typed: a line of a file, or a --set argument.
struct Origin {
  std::shared_ptr<const std::string> source{};
  std::size_t line = 0;  ///< This is 0 for a whole file, and for an argument.
  bool is_override = false;

  /// Throws InputError: "source:line: cause".
  [[noreturn]] void refuse(std::string_view cause) const {
    throw InputError(*source + (line == 0 ? "" : ":" + std::to_string(line)) + ": " +
                     std::string(cause));
  }

  /// Calls `action`, and puts this origin and `topic` before the message of its InputError.
  template <class Action>
  auto blame(Action action, const std::string& topic = {}) const {
    try {
      return action();
    } catch (const InputError& error) {
      refuse(topic + error.what());
    }
  }
};

}  // namespace mfsweep::support
