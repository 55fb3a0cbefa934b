#include "store/reuse.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <numeric>
#include <string>
#include <vector>

#include "mfsweep/error.hpp"
#include "model/scene.hpp"
#include "store/journal/journal_file.hpp"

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

/// Converts another job's rows to those that a run of the target job would have written. The other
/// job may have more measures, more values of `observe` and `far_angle`, and other numbers of
/// unknowns and bodies.
class RowConverter {
 public:
  RowConverter(const job::Job& other, const job::Job& target)
      : from_(other),
        to_(target),
        has_more_measures_(
            other.options.force != target.options.force ||
            other.options.charge != target.options.charge ||
            other.options.keep_singular_values != target.options.keep_singular_values ||
            other.options.observe != target.options.observe ||
            other.options.far_angle != target.options.far_angle ||
            model::measures_field(other.options) != model::measures_field(target.options)) {
    for (const auto& [info, width] : to_.vectors()) {
      std::vector<std::size_t>& places = places_.emplace_back();
      if (info->per_source() || info->per_body()) continue;
      const auto coordinates = mfs::find_inner_dimension(info->dimension)->coordinates;
      if (!coordinates) {  // both jobs have the same points
        places.resize(width);
        std::iota(places.begin(), places.end(), 0);
        continue;
      }
      const std::vector<double>& stored = other.options.*coordinates;
      for (const double value : target.options.*coordinates) {
        places.push_back(std::ranges::find(stored, value) - stored.begin());
      }
    }
  }

  /// True for a finished cell. A cell at `roundoff` or at a cap is not reused if the other job has
  /// more measures, because one of those may have been the cause.
  [[nodiscard]] bool is_reusable(const RowHead& head) const {
    const bool fell_short = head.status == Status::roundoff || head.cap != Cap::none ||
                            head.cond_status == Status::roundoff || head.cond_cap != Cap::none;
    return is_finished(head.status) && !(fell_short && has_more_measures_);
  }

  void append(std::string& out, const CellRow& row) const {
    std::string values(row.bytes.substr(0, (1 + row.head.measures) * sizeof(double)));
    // A row that was read from a result has a value of `log10_reference_error` even if its cell was
    // never solved. A run would not have stored that value, so it is cleared.
    if (row.head.status == Status::invalid_aux || row.head.status == Status::invalid_filament) {
      std::memcpy(values.data(), &no_value, sizeof no_value);
    }
    std::size_t next = 0;  // both layouts have their vectors in the order of vector_table
    from_.split(row, [&](std::size_t v, std::string_view bytes) {
      if (next == places_.size()) return;
      const auto& [info, width] = to_.vectors()[next];
      if (info != from_.vectors()[v].info) return;
      if (info->per_source()) values += bytes.substr(0, width * sizeof(double));
      if (info->per_body()) append_padded(values, bytes, width);
      for (const std::size_t place : places_[next++]) {
        values += bytes.substr(place * sizeof(double), sizeof(double));
      }
    });
    RowHead head = row.head;
    head.values = static_cast<std::uint32_t>(values.size() / sizeof(double));
    append_row(out, {head, values});
  }

 private:
  RowLayout from_;
  RowLayout to_;
  bool has_more_measures_;
  /// places_[v][i] is the index, in the other job's vector, of value i of the target's vector v.
  std::vector<std::vector<std::size_t>> places_;
};

}  // namespace

ReusedResult::ReusedResult(const fs::path& other, const JournalFolder& own)
    : folder_(result_named_by(other)), saved_(require_other(folder_, own)) {
  if (!saved_.latest_job()) {
    throw InputError(
        fmt::format("--reuse {}: there is no such result, and no work in {}; check the name",
                    other.string(), folder_.path().string()));
  }
  if (saved_.result() != nullptr) saved_.result()->verify();
}

void ReusedResult::require_compatible(const job::Job& target) const {
  const std::string obstacle = job::reuse_obstacle(job(), target);
  if (obstacle.empty()) return;
  throw InputError(
      fmt::format("{} cannot be reused for this job: {}", folder_.result().string(), obstacle));
}

void ReusedResult::copy(const job::Job& target, const fs::path& cell_file,
                        const std::function<bool(Count)>& wanted) const {
  constexpr std::size_t record_bytes = 1 << 16;
  const JobKey key = job_key(target.toml);
  const RowConverter converter(job(), target);
  JournalWriter writer(cell_file);
  std::string rows;
  const auto close_record = [&] {
    std::string record;
    if (!rows.empty()) append_record(record, key, rows);
    writer.append(record);
    rows.clear();
  };
  saved_.read_rows(target, [&](const CellRow& row) {
    if (!converter.is_reusable(row.head) || !wanted(row.head.cell)) return;
    converter.append(rows, row);
    if (rows.size() >= record_bytes) close_record();
  });
  close_record();
  writer.close();
}

}  // namespace mfsweep::store
