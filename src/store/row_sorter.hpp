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

/// A range of consecutive cells that fits in memory. A line is the cells that differ only in their
/// filament. A window holds whole lines, or a part of one line.
struct Window {
  Count first = 0;
  Count cells = 0;
};

/// Divides the cells of a grid into windows of at most `limit` cells.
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
  Count period_;  ///< A new window starts at each multiple of this index.
  Count per_period_;
};

/// An external bucket sort of rows by window. It spills to a scratch file, so that memory does not
/// grow with the number of rows. The sort is stable.
class RowSorter {
 public:
  RowSorter(const Windows& windows, std::filesystem::path scratch_folder, std::size_t memory_bytes);

  void add(const CellRow& row);
  /// Calls `take` for each row of a window, and then releases those rows.
  void drain(Count window, const RowCallback& take);

 private:
  /// A region of the scratch file. It starts with the Chunk that was spilled before it for the same
  /// window, so the chunks of a window form a linked list.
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
