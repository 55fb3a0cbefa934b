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

  /// Each with a zero byte after it.
  static Checksum of_texts(std::span<const std::string> texts);
  void append(std::span<const std::byte> values);
};

/// By the name of a dataset, or by a colon and that of a root attribute.
using Checksums = std::map<std::string, std::uint32_t, std::less<>>;

/// The root attribute `checksums`: "NAME=CRC", in hexadecimal, with a blank between two.
std::string checksums_text(const Checksums& checksums);
std::optional<Checksums> parse_checksums(std::string_view text);

}  // namespace mfsweep::store
