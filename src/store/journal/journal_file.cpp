#include "store/journal/journal_file.hpp"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstring>
#include <optional>
#include <utility>

#include "store/journal/journal_folder.hpp"
#include "support/posix_file.hpp"

namespace mfsweep::store {
namespace {

constexpr std::array<char, 4> record_mark{'M', 'F', 'S', 'J'};

struct RecordHead {
  std::array<char, 4> mark = record_mark;
  std::uint32_t length = 0;
  std::uint32_t length_check = 0;  ///< This detects a damaged length.
  std::uint32_t crc = 0;           ///< This is the CRC-32 of the rows.
};

std::uint32_t crc_of(std::string_view bytes) {
  return static_cast<std::uint32_t>(
      crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::uint32_t length_check_of(std::uint32_t length, JobKey job) {
  return length ^ static_cast<std::uint32_t>(job >> 32);
}

/// A buffer for reading a file forward in large pieces. Bytes appended after its construction are
/// ignored.
class ReadAhead {
 public:
  explicit ReadAhead(const support::PosixFile& file) : file_(file), size_(file.size()) {}

  [[nodiscard]] std::uint64_t size() const { return size_; }

  /// Returns `count` bytes at `offset`, or an empty view if the file is too short. The view is
  /// valid until the next call.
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

/// Returns the rows of the record at `offset`, or an empty view if no intact record starts there.
std::string_view intact_record(ReadAhead& file, std::uint64_t offset, JobKey job) {
  RecordHead head;
  const std::string_view bytes = file.view(offset, sizeof head);
  if (bytes.empty()) return {};
  std::memcpy(&head, bytes.data(), sizeof head);
  if (head.mark != record_mark || head.length_check != length_check_of(head.length, job)) return {};
  const std::string_view rows = file.view(offset + sizeof head, head.length);
  return crc_of(rows) == head.crc ? rows : std::string_view{};
}

/// A record survives a crash of the process after the write interval, and a crash of the node after
/// the sync interval.
constexpr std::chrono::milliseconds journal_write_interval{100};
constexpr std::chrono::milliseconds journal_sync_interval{1000};
constexpr std::size_t journal_flush_bytes = 1 << 20;
constexpr std::size_t journal_max_queued_bytes = 8 << 20;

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

std::size_t read_records(const support::PosixFile& file, JobKey job, const RecordCallback& take) {
  ReadAhead ahead(file);
  std::size_t damaged = 0;
  bool in_damage = false;
  for (std::uint64_t offset = 0; offset < ahead.size();) {
    const std::string_view rows = intact_record(ahead, offset, job);
    if (rows.empty() && !in_damage) ++damaged;
    in_damage = rows.empty();
    offset += in_damage ? 1 : sizeof(RecordHead) + rows.size();
    if (!in_damage) take(rows);
  }
  return damaged;
}

JournalWriter::JournalWriter(std::filesystem::path path, std::function<void()> confirm)
    : path_(std::move(path)), confirm_(std::move(confirm)) {
  thread_ = std::thread([this] {
    try {
      write_until_closed();
    } catch (...) {
      const std::lock_guard lock(mutex_);
      failure_ = std::current_exception();
      closed_ = true;
      changed_.notify_all();
    }
  });
}

JournalWriter::~JournalWriter() { end_thread(); }

void JournalWriter::append(std::string_view records) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return closed_ || queue_.size() < journal_max_queued_bytes; });
  if (closed_) return;
  queue_.append(records);
  if (queue_.size() >= journal_flush_bytes) changed_.notify_all();
}

void JournalWriter::check() const {
  const std::lock_guard lock(mutex_);
  if (failure_) std::rethrow_exception(failure_);
}

void JournalWriter::close() {
  end_thread();
  check();
}

void JournalWriter::end_thread() {
  {
    const std::lock_guard lock(mutex_);
    closed_ = true;
  }
  changed_.notify_all();
  if (thread_.joinable()) thread_.join();
}

void JournalWriter::write_until_closed() {
  using Clock = std::chrono::steady_clock;
  std::optional<support::PosixFile> file;
  std::string batch;
  std::uint64_t written = 0;
  std::uint64_t synced = 0;
  auto last_sync = Clock::now();
  auto confirmed = last_sync;
  for (bool last = false; !last; batch.clear()) {
    {
      std::unique_lock lock(mutex_);
      changed_.wait_for(lock, journal_write_interval,
                        [&] { return closed_ || queue_.size() >= journal_flush_bytes; });
      batch.swap(queue_);
      last = closed_;
    }
    changed_.notify_all();
    if (!batch.empty()) {
      if (confirm_ && (!file || Clock::now() - confirmed >= journal_sync_interval)) {
        confirmed = Clock::now();
        confirm_();
      }
      if (!file) file.emplace(path_, support::PosixFile::Mode::create);
      file->write_at(written, batch);
      written += batch.size();
    }
    // A run without shards need not sync its last records, since they go straight into the result,
    // which is synced.
    const bool is_due = last ? !role_in_name(path_.filename().string()).empty()
                             : Clock::now() - last_sync >= journal_sync_interval;
    if (written > synced && is_due) {
      last_sync = Clock::now();
      file->sync();
      synced = written;
    }
  }
  if (file) file->close();
}

}  // namespace mfsweep::store
