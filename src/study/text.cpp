#include "study/text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <vector>

namespace mfsweep {
namespace {

bool continues_character(unsigned char byte) { return (byte & 0xC0U) == 0x80U; }

/// The bytes of the first character, or 0 if XML does not allow it or it is not UTF-8.
std::size_t first_character_size(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return 1;
  const std::size_t size = lead < 0xE0 ? 2 : (lead < 0xF0 ? 3 : 4);
  if (lead < 0xC2 || lead > 0xF4 || text.size() < size) return 0;
  unsigned code = lead & (0x7FU >> size);
  for (const char byte : text.substr(1, size - 1)) {
    if (!continues_character(byte)) return 0;
    code = (code << 6U) | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  const bool overlong = (size == 3 && code < 0x800) || (size == 4 && code < 0x10000);
  const bool reserved = (code >= 0xD800 && code < 0xE000) || code == 0xFFFE || code == 0xFFFF;
  return overlong || reserved || code > 0x10FFFF ? 0 : size;
}

}  // namespace

std::string printable(std::string_view text) {
  std::string line;
  while (!text.empty()) {
    const std::size_t size = first_character_size(text);
    const auto lead = static_cast<unsigned char>(text.front());
    if (size == 0) {
      line += '?';
    } else if (lead < 0x20 || lead == 0x7F) {
      line += ' ';
    } else {
      line += text.substr(0, size);
    }
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return line;
}

std::size_t character_count(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, continues_character));
}

std::string shortened(std::string_view text, std::size_t most) {
  std::string line = printable(text);
  std::vector<std::size_t> starts;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (!continues_character(line[i])) starts.push_back(i);
  }
  if (starts.size() <= most || most < 3) return line;
  const std::size_t tail = (most - 1) / 2;
  return line.substr(0, starts[most - 1 - tail]) + "…" + line.substr(starts[starts.size() - tail]);
}

std::optional<double> typed_number(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc{} || end != text.end() || !std::isfinite(number)) return {};
  return number;
}

}  // namespace mfsweep
