#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "support/posix_file.hpp"

namespace mfsweep::support {

/// A file that is replaced atomically: the bytes go to a temporary file, which commit() renames. A
/// device or a pipe is written in place, and "-" is standard output. Failures throw a
/// std::system_error that names the file.
class OutputFile {
 public:
  explicit OutputFile(const std::filesystem::path& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view bytes) { file_->write(bytes); }
  /// Returns the file that holds the bytes until commit(). It is empty if they are written in
  /// place.
  [[nodiscard]] const std::filesystem::path& temporary_path() const { return temporary_; }
  /// Puts the file in its place. Without this call, what was written is dropped.
  void commit();

 private:
  std::filesystem::path target_;
  std::filesystem::path temporary_;
  std::optional<PosixFile> file_;
};

bool is_standard_output(const std::filesystem::path& path);

/// Throws InputError if `output` is the file `input`, under any name.
void refuse_to_overwrite(const std::filesystem::path& input, const std::filesystem::path& output);

/// During the life of this object, a signal that ends the program first removes `file`. Signals
/// that are already ignored or handled are left alone. Only one such object may exist at a time.
class RemovedOnSignal {
 public:
  explicit RemovedOnSignal(std::filesystem::path file);
  RemovedOnSignal(const RemovedOnSignal&) = delete;
  RemovedOnSignal& operator=(const RemovedOnSignal&) = delete;
  ~RemovedOnSignal();

 private:
  std::filesystem::path file_;
};

}  // namespace mfsweep::support
