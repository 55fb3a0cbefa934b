#pragma once

#include <string>
#include <string_view>

namespace mfsweep::support {

inline bool is_control_byte(char c) { return static_cast<unsigned char>(c) < 0x20 || c == 0x7f; }

/// Whether it is harmless in any name.
inline bool is_name_byte(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' ||
         c == '-' || c == '.';
}

/// One bash word that stands for `text`, on one line.
std::string shell_word(std::string_view text);

}  // namespace mfsweep::support
