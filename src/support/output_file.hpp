#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "support/posix_file.hpp"

namespace mfsweep::support {

/// A file that appears whole or not at all. A device or a pipe is written in place, and "-" is
/// standard output. Failures throw std::system_error, which names the file.
class OutputFile {
 public:
  explicit OutputFile(const std::filesystem::path& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view bytes) { file_->write(bytes); }
  /// Where the bytes are until commit(); empty for what is written in place.
  [[nodiscard]] const std::filesystem::path& draft() const { return draft_; }
  /// Puts the file in its place. Without this call, what was written is dropped.
  void commit();

 private:
  std::filesystem::path target_;
  std::filesystem::path draft_;
  std::optional<PosixFile> file_;
};

/// Throws InputError if `output` is the file `input`, under any name.
void refuse_to_overwrite(const std::filesystem::path& input, const std::filesystem::path& output);

}  // namespace mfsweep::support
