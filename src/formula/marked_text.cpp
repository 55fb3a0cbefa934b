#include "formula/marked_text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/spelling.hpp"

namespace mfsweep::formula {
namespace {

bool starts_character(char c) { return (static_cast<unsigned char>(c) & 0xc0) != 0x80; }

}  // namespace

std::size_t character_count(std::string_view text) {
  return std::ranges::count_if(text, starts_character);
}

std::string marked_text(std::string_view text, std::size_t position) {
  constexpr std::size_t width = 72;
  std::size_t end = std::min(text.size(), std::max(position + width / 2, width));
  std::size_t begin = end - std::min(end, width);
  while (begin < position && !starts_character(text[begin])) ++begin;
  while (end > position && end < text.size() && !starts_character(text[end])) --end;

  std::string shown(text.substr(begin, end - begin));
  std::ranges::replace_if(shown, support::is_control_byte, ' ');
  const std::string_view lead = begin > 0 ? "..." : "";
  const std::size_t column = lead.size() + character_count(text.substr(begin, position - begin));
  return fmt::format("    {}{}{}\n    {}^", lead, shown, end < text.size() ? "..." : "",
                     std::string(column, ' '));
}

}  // namespace mfsweep::formula
