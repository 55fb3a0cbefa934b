#include "support/text_file.hpp"

#include <fmt/format.h>
#include <utf8.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "mfsweep/error.hpp"
#include "support/text.hpp"

namespace mfsweep::support {
namespace {

constexpr char32_t replacement_character = 0xfffd;

void append_utf8(std::string& text, char32_t c) {
  const bool is_character = c <= 0x10ffff && (c < 0xd800 || c >= 0xe000);
  utf8::append(is_character ? c : replacement_character, std::back_inserter(text));
}

struct WideEncoding {
  std::size_t width;
  bool big_endian;

  [[nodiscard]] char32_t unit(std::string_view bytes, std::size_t index) const {
    char32_t c = 0;
    for (std::size_t i = 0; i < width; ++i) {
      c = c << 8 |
          static_cast<unsigned char>(bytes[index * width + (big_endian ? i : width - 1 - i)]);
    }
    return c;
  }

  /// True if the text starts with this encoding's byte-order mark, or if most of its first code
  /// units are ASCII in this encoding.
  [[nodiscard]] bool fits(std::string_view bytes) const {
    const std::size_t units = std::min<std::size_t>(bytes.size() / width, 256);
    std::size_t ascii = 0;
    for (std::size_t i = 0; i < units; ++i) ascii += unit(bytes, i) > 0 && unit(bytes, i) < 0x80;
    return units > 0 && (unit(bytes, 0) == 0xfeff || 2 * ascii > units);
  }

  [[nodiscard]] std::string decode(std::string_view bytes) const {
    std::string text;
    const std::size_t units = bytes.size() / width;
    for (std::size_t i = 0; i < units; ++i) {
      char32_t c = unit(bytes, i);
      if (c >> 10 == 0x36 && i + 1 < units && unit(bytes, i + 1) >> 10 == 0x37) {
        c = 0x10000 + ((c & 0x3ff) << 10 | (unit(bytes, ++i) & 0x3ff));
      }
      append_utf8(text, c);
    }
    if (bytes.size() % width != 0 && bytes.back() != '\n') append_utf8(text, replacement_character);
    return text;
  }
};

std::string as_utf8(std::string_view bytes) {
  for (const WideEncoding wide : {WideEncoding{4, false}, {4, true}, {2, false}, {2, true}}) {
    if (wide.fits(bytes)) return wide.decode(bytes);
  }
  // Other bytes are read as Latin-1. Windows' en dash, 0x96, is kept since it may be a minus sign.
  return repaired_utf8(
      bytes, [](unsigned char byte) -> char32_t { return byte == 0x96 ? U'\u2013' : byte; });
}

}  // namespace

std::string read_small_file(const std::filesystem::path& file, std::size_t max_mib,
                            std::string_view what) {
  const std::size_t max_bytes = max_mib << 20;
  const auto unreadable = [&](int code) {
    return InputError(fmt::format("{}: cannot read the {}: {}", file.string(), what,
                                  std::generic_category().message(code)));
  };
  const auto check_size = [&](std::uintmax_t size) {
    if (size <= max_bytes) return;
    throw InputError(
        fmt::format("{}: the {} is over the limit of {} MiB", file.string(), what, max_mib));
  };
  std::error_code no_size;
  if (const auto size = std::filesystem::file_size(file, no_size); !no_size) check_size(size);
  std::ifstream stream(file, std::ios::binary);
  if (!stream) throw unreadable(errno);
  std::string bytes;
  std::string chunk(1 << 16, '\0');
  while (stream) {
    stream.read(chunk.data(), std::ssize(chunk));
    if (stream.bad()) throw unreadable(errno);
    bytes.append(chunk, 0, stream.gcount());
    check_size(bytes.size());  // The size of a pipe is not known in advance.
  }
  return bytes;
}

std::string decode_text(std::string_view bytes) {
  std::string text = as_utf8(bytes);
  std::size_t from = 0;
  while (text.compare(from, 3, "\xef\xbb\xbf") == 0) from += 3;
  if (text.size() > from && text.back() == '\x1a') text.pop_back();  // DOS's end of file
  std::size_t size = 0;
  while (from < text.size()) {
    if (text[from] != '\r') {
      text[size++] = text[from++];
      continue;
    }
    // A second conversion to Windows' line ends leaves \r\r\n.
    for (const std::string_view end : {"\r\r\n", "\r\n", "\r"}) {
      if (text.compare(from, end.size(), end) != 0) continue;
      from += end.size();
      break;
    }
    text[size++] = '\n';
  }
  text.resize(size);
  return text;
}

}  // namespace mfsweep::support
