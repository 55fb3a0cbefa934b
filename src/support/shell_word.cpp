#include "support/shell_word.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace mfsweep::support {

std::string shell_word(std::string_view text) {
  const auto is_plain = [](char c) { return is_name_byte(c) || c == '/'; };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return std::string(text);
  std::string word = "'";
  for (const char c : text) {
    if (c == '\'') {
      word += R"('\'')";
    } else if (is_control_byte(c)) {
      word += fmt::format(R"('$'\x{:02x}'')", static_cast<int>(c));
    } else {
      word += c;
    }
  }
  return word + "'";
}

}  // namespace mfsweep::support
