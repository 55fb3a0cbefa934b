#include "store/row_sorter.hpp"

#include <algorithm>
#include <utility>

namespace mfsweep::store {

Windows::Windows(const job::Grid& grid, Count limit) : cells_(grid.cell_count()) {
  const Count filaments = grid.filament_count();
  size_ = filaments <= limit ? limit / filaments * filaments : limit;
  period_ = std::max(size_, filaments);
  per_period_ = (period_ + size_ - 1) / size_;
}

Window Windows::operator[](Count index) const {
  const Count start = index / per_period_ * period_;
  const Count first = start + index % per_period_ * size_;
  return {first, std::min({first + size_, start + period_, cells_}) - first};
}

RowSorter::RowSorter(const Windows& windows, std::filesystem::path scratch_folder,
                     std::size_t memory_bytes)
    : windows_(windows),
      scratch_folder_(std::move(scratch_folder)),
      buckets_(static_cast<std::size_t>(windows.count())),
      chunk_bytes_(memory_bytes / std::max<std::size_t>(buckets_.size(), 1)) {}

void RowSorter::add(const CellRow& row) {
  Bucket& bucket = buckets_[static_cast<std::size_t>(windows_.index_of(row.head.cell))];
  const std::size_t size = sizeof row.head + row.bytes.size();
  if (!bucket.bytes.empty() && bucket.bytes.size() + size > chunk_bytes_) spill(bucket);
  if (bucket.bytes.empty()) {
    bucket.bytes.reserve(chunk_bytes_);
    bucket.bytes.append(reinterpret_cast<const char*>(&bucket.last), sizeof bucket.last);
  }
  append_row(bucket.bytes, row);
  if (bucket.bytes.size() > chunk_bytes_) {  // a row longer than the bucket's share of the memory
    spill(bucket);
    bucket.bytes.shrink_to_fit();
  }
}

void RowSorter::spill(Bucket& bucket) {
  if (!scratch_) scratch_.emplace(support::PosixFile::scratch(scratch_folder_));
  scratch_->write_at(scratch_size_, bucket.bytes);
  bucket.last = {scratch_size_, bucket.bytes.size()};
  scratch_size_ += bucket.bytes.size();
  bucket.bytes.clear();
}

void RowSorter::drain(Count window, const RowCallback& take) {
  const auto pass_on = [&](std::string_view chunk) {
    chunk.remove_prefix(std::min(chunk.size(), sizeof(Chunk)));
    while (const auto row = pop_row(chunk)) take(*row);
  };
  const Bucket bucket = std::move(buckets_[static_cast<std::size_t>(window)]);
  std::vector<Chunk> chain;
  for (Chunk chunk = bucket.last; chunk.size > 0;) {
    chain.push_back(chunk);
    chunk = {};
    scratch_->read_at(chain.back().offset, std::as_writable_bytes(std::span(&chunk, 1)));
  }
  std::string bytes;
  for (; !chain.empty(); chain.pop_back()) {
    bytes.resize(chain.back().size);
    bytes.resize(scratch_->read_at(chain.back().offset, std::as_writable_bytes(std::span(bytes))));
    pass_on(bytes);
  }
  pass_on(bucket.bytes);
}

}  // namespace mfsweep::store
