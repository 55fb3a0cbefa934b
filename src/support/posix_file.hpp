#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>

namespace mfsweep::support {

/// An open file whose every call is checked. A failure throws std::system_error that names it.
class PosixFile {
 public:
  enum class Mode { read, update, create };

  PosixFile(const std::filesystem::path& path, Mode mode);
  /// Takes ownership of a descriptor that a system call returned. If it is negative, this throws
  /// the error in `errno`.
  PosixFile(int descriptor, std::string name, Mode mode = Mode::update);
  /// Creates an unlinked file in `folder`, which disappears when it is closed.
  static PosixFile scratch(const std::filesystem::path& folder);
  PosixFile(PosixFile&& other) noexcept;
  PosixFile& operator=(PosixFile&&) = delete;
  ~PosixFile();

  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] std::uint64_t size() const;
  /// Returns the number of bytes read, which is less than asked only at the end of the file.
  std::size_t read_at(std::uint64_t offset, std::span<std::byte> bytes) const;
  [[nodiscard]] std::string read_all() const;
  void write_at(std::uint64_t offset, std::span<const std::byte> bytes);
  void write_at(std::uint64_t offset, std::string_view text) {
    write_at(offset, std::as_bytes(std::span(text)));
  }
  // The next two functions use the descriptor's own position, so they also work on pipes and
  // devices.
  [[nodiscard]] std::string read_to_end();
  void write(std::string_view bytes);

  /// Asks the system to start writing to the disk, so that a later sync has less to wait for.
  void start_sync() const;
  void sync();
  /// Unlike the destructor, this reports errors. NFS may report a full disk only here.
  void close();

 private:
  [[noreturn]] void fail(const char* action) const;

  int descriptor_;
  std::string name_;
};

/// Renames a synced file, and syncs the folder so that the new name outlasts a power cut.
void rename_durably(const std::filesystem::path& from, const std::filesystem::path& to);

/// The folder that holds a file: "." for a bare name.
std::filesystem::path folder_of(const std::filesystem::path& file);

/// Sixteen hexadecimal digits that no other process will choose.
std::string unique_name();

}  // namespace mfsweep::support
