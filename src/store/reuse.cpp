#include "store/reuse.hpp"

#include <fmt/core.h>

#include "mfsweep/error.hpp"
#include "store/journal/journal_writer.hpp"

namespace mfsweep::store {
namespace {

namespace fs = std::filesystem;

fs::path result_named_by(fs::path other) {
  if (!other.has_filename()) other = other.parent_path();
  std::error_code ignored;
  if (other.extension() == ".journal" && is_directory(other, ignored)) other.replace_extension();
  return other;
}

const JournalFolder& require_other(const JournalFolder& other, const JournalFolder& own) {
  if (weakly_canonical(absolute(other.result())) == weakly_canonical(absolute(own.result()))) {
    throw InputError(fmt::format("--reuse {}: that is this run's own result; name another with -o",
                                 other.result().string()));
  }
  return other;
}

/// Appends a row as a run with this layout would have made it. A result pads the currents to its
/// own largest N, and gives the reference's error also to cells that were never solved.
void append_fitted_row(std::string& out, const CellRow& row, const RowLayout& layout) {
  const std::size_t start = out.size();
  layout.append_trimmed(out, row);
  if (row.head.status == Status::invalid_aux || row.head.status == Status::invalid_filament) {
    std::memcpy(&out[start + sizeof row.head], &no_value, sizeof no_value);
  }
}

}  // namespace

ReusedWork::ReusedWork(const fs::path& other, const JournalFolder& own)
    : folder_(result_named_by(other)), saved_(require_other(folder_, own)) {
  if (!saved_.latest_job()) {
    throw InputError(fmt::format("--reuse {}: there is no such result, and no work in {}",
                                 other.string(), folder_.path().string()));
  }
  if (saved_.result() != nullptr) saved_.result()->verify();
}

void ReusedWork::require_fit(const job::Job& target) const {
  const std::string obstacle = job::reuse_obstacle(job(), target);
  if (obstacle.empty()) return;
  throw InputError(
      fmt::format("{} cannot be reused for this job: {}", folder_.result().string(), obstacle));
}

void ReusedWork::copy(const job::Job& target, const fs::path& cell_file,
                      const std::function<bool(Count)>& wanted) const {
  constexpr std::size_t record_bytes = 1 << 16;
  const JobKey key = job_key(target.toml);
  const RowLayout layout(target);
  JournalWriter writer(cell_file);
  std::string rows;
  const auto close_record = [&] {
    std::string record;
    if (!rows.empty()) append_record(record, key, rows);
    writer.append(record);
    rows.clear();
  };
  saved_.read_rows(target, [&](const CellRow& row) {
    if (!is_settled(row.head.status) || !wanted(row.head.cell)) return;
    append_fitted_row(rows, row, layout);
    if (rows.size() >= record_bytes) close_record();
  });
  close_record();
  writer.close();
}

}  // namespace mfsweep::store
