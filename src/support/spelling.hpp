#pragma once

#include <span>
#include <string>
#include <string_view>

/// Suggestions for misspelt words, and the quoting of text for messages, TOML and the shell.
namespace mfsweep::support {

using Words = std::span<const std::string_view>;

/// Lowers the ASCII letters, in any locale.
std::string lower_case(std::string_view text);

/// Returns the choice of which `typed` is probably a misspelling, or an empty view.
std::string_view closest_word(std::string_view typed, Words choices);

/// Joins the choices as "a, b or c".
std::string list_of_choices(Words choices);

/// Returns `did you mean "a"?` if one choice is close to `typed`, and otherwise `use a, b or c`.
std::string suggestion(std::string_view typed, Words choices);

/// A TOML string, quotes included, that holds this UTF-8 text.
std::string toml_string(std::string_view text);

/// The start of a user's text, quoted and on one line, for a message.
std::string excerpt(std::string_view text);

inline bool is_control_byte(char c) { return static_cast<unsigned char>(c) < 0x20 || c == 0x7f; }

/// True if `c` needs no quoting in a file's name, a shell or a scheduler's directive.
inline bool is_name_byte(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' ||
         c == '-' || c == '.';
}

/// Quotes `text` as a single word for bash, on one line.
std::string shell_word(std::string_view text);

}  // namespace mfsweep::support
