#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "store/journal/cell_row.hpp"
#include "support/posix_file.hpp"

namespace mfsweep::store {

/// Consecutive cells that fit in memory: whole lines, or some filaments of one.
struct Window {
  Count first = 0;
  Count cells = 0;
};

/// The cells of a grid, cut into windows of at most `limit`.
class Windows {
 public:
  Windows(const job::Grid& grid, Count limit);

  [[nodiscard]] Count count() const { return index_of(cells_ - 1) + 1; }
  [[nodiscard]] Count index_of(Count cell) const {
    return cell / period_ * per_period_ + cell % period_ / size_;
  }
  [[nodiscard]] Window operator[](Count index) const;

 private:
  Count cells_;
  Count size_;
  Count period_;  ///< windows start afresh at each multiple of this
  Count per_period_;
};

/// Sorts rows by window, through a scratch file, so that memory does not grow with their number.
/// Within a window they keep the order in which they came.
class RowSorter {
 public:
  RowSorter(const Windows& windows, std::filesystem::path scratch_folder, std::size_t memory_bytes);

  void add(const CellRow& row);
  /// Passes on the rows of one window, and forgets them.
  void drain(Count window, const TakeRow& take);

 private:
  /// A stretch of the scratch file. It starts with the place of its window's previous one.
  struct Chunk {
    std::uint64_t offset = 0;
    std::uint64_t size = 0;
  };
  struct Bucket {
    Chunk last{};
    std::string bytes{};
  };
  void spill(Bucket& bucket);

  Windows windows_;
  std::filesystem::path scratch_folder_;
  std::vector<Bucket> buckets_;
  std::size_t chunk_bytes_;
  std::optional<support::PosixFile> scratch_;
  std::uint64_t scratch_size_ = 0;
};

}  // namespace mfsweep::store
