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

/// Root attributes that tell how a result was made.
using Provenance = std::vector<std::pair<std::string, std::variant<std::string, int, double>>>;

/// Where the values of each dataset of numbers are in the file.
struct DatasetPlace {
  std::uint64_t offset = 0;
  std::uint64_t bytes = 0;
};
using DatasetPlaces = std::map<std::string, DatasetPlace, std::less<>>;

/// A result file in the making. HDF5 lays it out, with every dataset in one stretch of the file;
/// the values are then written there directly. That costs one system call for any range of any
/// dataset, and a full disk is an ordinary error. Each dataset must be written whole before
/// finish(), and from its start to its end.
class ResultDraft {
 public:
  /// Writes the attributes and the coordinates.
  ResultDraft(const std::filesystem::path& path, const job::Job& job, const Provenance& provenance);
  ResultDraft(const ResultDraft&) = delete;
  ResultDraft& operator=(const ResultDraft&) = delete;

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
  void finish(Provenance more = {});

 private:
  [[nodiscard]] std::uint64_t offset(std::string_view dataset, Count first, std::size_t size) const;

  void write_bytes(std::string_view dataset, std::uint64_t at, std::span<const std::byte> bytes);
  void verify() const;

  std::filesystem::path path_;
  Checksums checksums_;
  DatasetPlaces places_;
  support::PosixFile file_;
  /// Of the values that were handed over, so that a write that gets lost shows as damage.
  std::map<std::string, Checksum, std::less<>> written_;
};

}  // namespace mfsweep::store
