#pragma once

#include <string>
#include <string_view>

namespace mfsweep::formula {

/// The number of characters in UTF-8 text.
std::size_t character_count(std::string_view text);

/// Two indented lines: the text around the byte at `position`, and a mark under that byte.
std::string marked_text(std::string_view text, std::size_t position);

}  // namespace mfsweep::formula
