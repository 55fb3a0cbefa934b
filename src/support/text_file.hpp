#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace mfsweep::support {

/// Returns a file's bytes. Throws InputError if it cannot be read or is larger than `max_mib` MiB.
/// `what` names the kind of file in messages, such as "job".
std::string read_small_file(const std::filesystem::path& file, std::size_t max_mib,
                            std::string_view what);

/// Converts text to UTF-8 with no byte-order mark and with \n at each line's end. The input may be
/// UTF-8, UTF-16, UTF-32 (in either byte order, with or without a mark) or Windows' Latin-1.
std::string decode_text(std::string_view bytes);

}  // namespace mfsweep::support
