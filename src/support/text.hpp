#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace mfsweep::support {

bool is_utf8(std::string_view text);

/// Returns `bytes` as valid UTF-8. Each invalid byte becomes the character `replace(byte)`.
std::string repaired_utf8(std::string_view bytes, char32_t (*replace)(unsigned char));

/// `text` as one line of valid UTF-8: a control character becomes a space, and a stray byte "?".
std::string printable(std::string_view text);

/// The number of characters in valid UTF-8.
std::size_t character_count(std::string_view text);

/// Returns printable(text). If that has more than `max_characters`, "…" replaces its middle.
std::string shortened(std::string_view text, std::size_t max_characters);

/// The parts of `text` between the separators. There is at least one.
std::vector<std::string> split(std::string_view text, std::string_view separator);

/// Parses all of `text` as a finite number, in any locale. Returns nothing if it is not one.
std::optional<double> parse_number(std::string_view text);

/// Formats a size for a message, such as "1.5 GiB".
std::string bytes_text(double bytes);

/// Formats a time for a message, such as "40 ms", "12 s", "3.5 h" or "21 days".
std::string duration_text(double seconds);

}  // namespace mfsweep::support
