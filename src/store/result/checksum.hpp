#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace mfsweep::store {

/// The CRC-32 of values as they are stored, taken piece by piece.
struct Checksum {
  std::uint32_t crc = 0;
  std::uint64_t bytes = 0;

  /// Returns the checksum of the texts, each followed by a zero byte.
  static Checksum of_texts(std::span<const std::string> texts);
  void append(std::span<const std::byte> values);
};

/// The key is the name of a dataset, or a colon followed by the name of a root attribute.
using Checksums = std::map<std::string, std::uint32_t, std::less<>>;

/// Formats the root attribute `checksums`: entries "NAME=CRC" in hexadecimal, separated by blanks.
std::string checksums_text(const Checksums& checksums);
std::optional<Checksums> parse_checksums(std::string_view text);

}  // namespace mfsweep::store
