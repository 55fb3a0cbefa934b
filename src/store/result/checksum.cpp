#include "store/result/checksum.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <charconv>

namespace mfsweep::store {

Checksum Checksum::of_texts(std::span<const std::string> texts) {
  std::string all;
  for (const std::string& text : texts) all.append(text.c_str()) += '\0';
  Checksum sum;
  sum.append(std::as_bytes(std::span(all)));
  return sum;
}

void Checksum::append(std::span<const std::byte> values) {
  // Given a null pointer, zlib would reset the checksum.
  if (values.empty()) return;
  const auto* first = reinterpret_cast<const Bytef*>(values.data());
  crc = static_cast<std::uint32_t>(crc32_z(crc, first, values.size()));
  bytes += values.size();
}

std::string checksums_text(const Checksums& checksums) {
  std::string text;
  for (const auto& [name, crc] : checksums) {
    text += fmt::format("{}{}={:08x}", text.empty() ? "" : " ", name, crc);
  }
  return text;
}

std::optional<Checksums> parse_checksums(std::string_view text) {
  Checksums checksums;
  do {
    const std::string_view entry = text.substr(0, text.find(' '));
    text.remove_prefix(std::min(text.size(), entry.size() + 1));
    const std::size_t sign = entry.find('=');
    if (sign == std::string_view::npos) return {};
    const char* end = entry.data() + entry.size();
    std::uint32_t& crc = checksums[std::string(entry.substr(0, sign))];
    if (std::from_chars(entry.data() + sign + 1, end, crc, 16).ptr != end) return {};
  } while (!text.empty());
  return checksums;
}

}  // namespace mfsweep::store
