#include "support/text.hpp"

#include <fmt/core.h>
#include <utf8.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <iterator>
#include <vector>

namespace mfsweep::support {
namespace {

bool continues_character(unsigned char byte) { return (byte & 0xC0U) == 0x80U; }

std::string amount_text(double amount, const char* unit) {
  return fmt::format("{:.{}f} {}", amount, amount < 9.95 ? 1 : 0, unit);
}

}  // namespace

bool is_utf8(std::string_view text) { return utf8::is_valid(text.begin(), text.end()); }

std::string repaired_utf8(std::string_view bytes, char32_t (*replace)(unsigned char)) {
  std::string text;
  text.reserve(bytes.size());
  for (const auto* at = bytes.begin(); at != bytes.end();) {
    const auto* stray = utf8::find_invalid(at, bytes.end());
    text.append(at, stray);
    at = stray;
    if (at != bytes.end()) utf8::append(replace(*at++), std::back_inserter(text));
  }
  return text;
}

std::string printable(std::string_view text) {
  const std::string valid = repaired_utf8(text, [](unsigned char) { return U'?'; });
  std::string line;
  for (auto at = valid.begin(); at != valid.end();) {
    const char32_t c = utf8::next(at, valid.end());
    const bool is_control = c < 0x20 || c == 0x7f;
    const bool barred_by_xml = c == 0xfffe || c == 0xffff;
    utf8::append(is_control ? U' ' : barred_by_xml ? U'?' : c, std::back_inserter(line));
  }
  return line;
}

std::size_t character_count(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, continues_character));
}

std::string shortened(std::string_view text, std::size_t max_characters) {
  std::string line = printable(text);
  std::vector<std::size_t> starts;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (!continues_character(line[i])) starts.push_back(i);
  }
  if (starts.size() <= max_characters || max_characters < 3) return line;
  const std::size_t tail = (max_characters - 1) / 2;
  return line.substr(0, starts[max_characters - 1 - tail]) + "…" +
         line.substr(starts[starts.size() - tail]);
}

std::vector<std::string> split(std::string_view text, std::string_view separator) {
  std::vector<std::string> parts;
  for (std::size_t end = 0; (end = text.find(separator)) != std::string_view::npos;) {
    parts.emplace_back(text.substr(0, end));
    text.remove_prefix(end + separator.size());
  }
  parts.emplace_back(text);
  return parts;
}

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc{} || end != text.end() || !std::isfinite(number)) return {};
  return number;
}

std::string bytes_text(double bytes) {
  if (bytes < 1024) return fmt::format("{:.0f} bytes", bytes);
  for (const char* unit : {"KiB", "MiB", "GiB"}) {
    bytes /= 1024;
    if (bytes < 1024) return amount_text(bytes, unit);
  }
  return amount_text(bytes / 1024, "TiB");
}

std::string duration_text(double seconds) {
  if (seconds < 1) return amount_text(seconds * 1000, "ms");
  if (seconds < 120) return amount_text(seconds, "s");
  if (seconds < 7200) return amount_text(seconds / 60, "min");
  if (seconds < 172800) return amount_text(seconds / 3600, "h");
  return amount_text(seconds / 86400, "days");
}

}  // namespace mfsweep::support
