#include "store/journal/journal_record.hpp"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstring>

namespace mfsweep::store {
namespace {

constexpr std::array<char, 4> record_mark{'M', 'F', 'S', 'J'};

struct RecordHead {
  std::array<char, 4> mark = record_mark;
  std::uint32_t length = 0;
  std::uint32_t length_check = 0;  ///< so that a damaged length is never believed
  std::uint32_t crc = 0;           ///< of the rows
};

std::uint32_t crc_of(std::string_view bytes) {
  return static_cast<std::uint32_t>(
      crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::uint32_t length_check_of(std::uint32_t length, JobKey job) {
  return length ^ static_cast<std::uint32_t>(job >> 32);
}

/// Views of a file that is read forward in large pieces. A file that grows is read as it was.
class ReadAhead {
 public:
  explicit ReadAhead(const support::PosixFile& file) : file_(file), size_(file.size()) {}

  [[nodiscard]] std::uint64_t size() const { return size_; }

  /// Empty if the file ends first. The view lasts until the next call.
  std::string_view view(std::uint64_t offset, std::size_t count) {
    constexpr std::size_t piece = 1 << 20;
    if (offset + count > size_) return {};
    if (offset < start_ || offset + count > start_ + buffer_.size()) {
      start_ = offset;
      buffer_.resize(std::min<std::uint64_t>(std::max(count, piece), size_ - offset));
      buffer_.resize(file_.read_at(offset, std::as_writable_bytes(std::span(buffer_))));
      if (buffer_.size() < count) return {};
    }
    return std::string_view(buffer_).substr(offset - start_, count);
  }

 private:
  const support::PosixFile& file_;
  std::uint64_t size_;
  std::uint64_t start_ = 0;
  std::string buffer_;
};

/// The rows of the record at this offset; empty if there is no sound one.
std::string_view sound_record(ReadAhead& file, std::uint64_t offset, JobKey job) {
  RecordHead head;
  const std::string_view bytes = file.view(offset, sizeof head);
  if (bytes.empty()) return {};
  std::memcpy(&head, bytes.data(), sizeof head);
  if (head.mark != record_mark || head.length_check != length_check_of(head.length, job)) return {};
  const std::string_view rows = file.view(offset + sizeof head, head.length);
  return crc_of(rows) == head.crc ? rows : std::string_view{};
}

}  // namespace

JobKey job_key(std::string_view toml) {
  return JobKey{crc_of(toml)} << 32 |
         adler32_z(1, reinterpret_cast<const Bytef*>(toml.data()), toml.size());
}

void append_record(std::string& out, JobKey job, std::string_view rows) {
  const auto length = static_cast<std::uint32_t>(rows.size());
  const RecordHead head{record_mark, length, length_check_of(length, job), crc_of(rows)};
  out.append(reinterpret_cast<const char*>(&head), sizeof head);
  out.append(rows);
}

std::size_t read_records(const support::PosixFile& file, JobKey job, const TakeRecord& take) {
  ReadAhead ahead(file);
  std::size_t damaged = 0;
  bool in_damage = false;
  for (std::uint64_t offset = 0; offset < ahead.size();) {
    const std::string_view rows = sound_record(ahead, offset, job);
    if (rows.empty() && !in_damage) ++damaged;
    in_damage = rows.empty();
    offset += in_damage ? 1 : sizeof(RecordHead) + rows.size();
    if (!in_damage) take(rows);
  }
  return damaged;
}

}  // namespace mfsweep::store
