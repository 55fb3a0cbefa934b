#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "job/job.hpp"
#include "store/result/checksum.hpp"
#include "support/posix_file.hpp"

namespace mfsweep::store {

/// The names and values of HDF5 attributes.
using Attributes = std::vector<std::pair<std::string, std::variant<std::string, int, double>>>;

/// The position of a numeric dataset's values in the file, in bytes.
struct DatasetExtent {
  std::uint64_t offset = 0;
  std::uint64_t bytes = 0;
};
using DatasetExtents = std::map<std::string, DatasetExtent, std::less<>>;

/// A result file that is being written under a temporary name. HDF5 lays it out with contiguous
/// datasets, and the values are then written directly at their offsets. So any range of a dataset
/// takes one system call, and a full disk is an ordinary error. Each dataset must be written
/// completely and in order before finish().
class TemporaryResult {
 public:
  /// Writes the attributes and the coordinates.
  TemporaryResult(const std::filesystem::path& path, const job::Job& job,
                  const Attributes& provenance);
  TemporaryResult(const TemporaryResult&) = delete;
  TemporaryResult& operator=(const TemporaryResult&) = delete;

  /// Writes from position `first` of the flattened dataset. T must be its stored type.
  template <class T>
  void write(std::string_view dataset, Count first, const std::vector<T>& values) {
    write_bytes(dataset, offset(dataset, first, sizeof(T)), std::as_bytes(std::span(values)));
  }
  template <class T>
  void read(std::string_view dataset, Count first, std::span<T> values) const {
    file_.read_at(offset(dataset, first, sizeof(T)), std::as_writable_bytes(values));
  }

  void start_sync() const { file_.start_sync(); }
  /// Adds the checksums and `more` to the attributes, syncs the file, and reads it back. Throws
  /// unless it holds what was written.
  void finish(Attributes more = {});

 private:
  [[nodiscard]] std::uint64_t offset(std::string_view dataset, Count first, std::size_t size) const;

  void write_bytes(std::string_view dataset, std::uint64_t at, std::span<const std::byte> bytes);
  void verify() const;

  std::filesystem::path path_;
  Checksums checksums_;
  DatasetExtents extents_;
  support::PosixFile file_;
  /// These checksums are taken before the values are written, so that a lost write is detected.
  std::map<std::string, Checksum, std::less<>> written_;
};

}  // namespace mfsweep::store
