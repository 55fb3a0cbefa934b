#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "job/job.hpp"
#include "mfs/keys/measure_table.hpp"
#include "mfs/keys/vector_table.hpp"

namespace mfsweep::store {

/// The fixed part of a row. Its layout is the journal's format (docs/developers/storage.md).
struct RowHead {
  std::uint32_t cell = 0;
  Status status = Status::pending;
  Cap cap = Cap::none;
  Status cond_status = Status::pending;
  Cap cond_cap = Cap::none;
  std::int16_t digits = 0;
  std::uint16_t measures = 0;  ///< The row holds this many of the first entries of measure_table.
  std::uint32_t values = 0;    ///< This many doubles follow the head.
};
static_assert(sizeof(RowHead) == 16 && std::endian::native == std::endian::little);

/// The index of `log10_error` among a row's measures.
inline constexpr std::size_t error_measure =
    mfs::find_measure("log10_error") - mfs::measure_table.data();

/// A row is everything that is saved for one cell. Its values are doubles in this order: log10 of
/// the reference's error, the measures, and the vectors of the job's RowLayout.
struct CellRow {
  RowHead head{};
  std::string_view bytes{};  ///< These are the values. The row does not own them.

  [[nodiscard]] double value(std::size_t index) const {
    double number = 0;
    std::memcpy(&number, bytes.data() + index * sizeof number, sizeof number);
    return number;
  }
  [[nodiscard]] double reference_error() const { return value(0); }
  [[nodiscard]] double measure(std::size_t index) const {
    return index < head.measures ? value(1 + index) : no_value;
  }
};

using RowCallback = std::function<void(const CellRow&)>;

/// True if a later run does not solve a cell of this status again.
constexpr bool is_finished(Status status) { return status < Status::failed; }

/// True if a row of status `later` replaces an earlier row of the same cell. Only a `pending` or
/// `failed` row is replaced, and only by a better status.
constexpr bool supersedes(Status later, Status earlier) {
  return !is_finished(earlier) && later < earlier;
}

/// Returns the size of an inner dimension, such as `source`, in the job's result. It is 0 if the
/// result lacks that dimension.
std::size_t inner_size(const job::Job& job, const mfs::InnerDimension& dimension);

/// Describes which vectors, such as the currents, follow the measures in a job's rows. Vectors
/// along `source` have a value for each of the cell's own unknowns in a row, and for the job's most
/// unknowns in the result file.
class RowLayout {
 public:
  struct Vector {
    const mfs::VectorInfo* info;
    std::size_t width;  ///< This is its length in the result.
  };

  explicit RowLayout(const job::Job& job);

  [[nodiscard]] const std::vector<Vector>& vectors() const { return vectors_; }
  [[nodiscard]] std::size_t largest_row_bytes() const;
  /// True if `head.values` is a possible length for a row of this job.
  [[nodiscard]] bool fits(const RowHead& head) const;

  /// Appends the row of `matrix.cells[index]` to `out`. `cell` is that cell's index in the grid.
  void append(std::string& out, Count cell, const solve::MatrixResult& matrix,
              std::size_t index) const;

  /// Returns the row as it is in a job whose dimension `body` has another size. It refers to
  /// `values`.
  [[nodiscard]] CellRow with_bodies(const CellRow& row, std::size_t bodies,
                                    std::string& values) const;

  /// Calls `take(index in vectors(), bytes)` for each vector of a row.
  void split(const CellRow& row, const auto& take) const {
    const std::size_t sources = sources_in(row.head);
    std::size_t start = (1 + row.head.measures) * sizeof(double);
    for (std::size_t v = 0; v < vectors_.size(); ++v) {
      const std::size_t size = length(vectors_[v], sources) * sizeof(double);
      take(v, row.bytes.substr(start, size));
      start += size;
    }
  }

 private:
  static std::size_t length(const Vector& vector, std::size_t sources) {
    return vector.info->per_source() ? sources : vector.width;
  }
  [[nodiscard]] std::size_t value_count(std::size_t measures, std::size_t sources) const {
    return 1 + measures + fixed_values_ + values_per_source_ * sources;
  }
  [[nodiscard]] std::size_t sources_in(const RowHead& head) const;

  std::vector<Vector> vectors_;
  std::size_t fixed_values_ = 0;  ///< This sums the widths of the vectors not along `source`.
  std::size_t values_per_source_ = 0;
  std::size_t max_sources_ = 0;
};

void append_row(std::string& out, const CellRow& row);

/// Appends exactly `count` doubles from the bytes `values`, and pads with NaN if those are fewer.
void append_padded(std::string& out, std::string_view values, std::size_t count);

/// Removes the first row from `rows` and returns it. Returns nothing if that row is incomplete.
inline std::optional<CellRow> pop_row(std::string_view& rows) {
  CellRow row;
  if (rows.size() < sizeof row.head) return {};
  std::memcpy(&row.head, rows.data(), sizeof row.head);
  const std::size_t size = row.head.values * sizeof(double);
  if (rows.size() - sizeof row.head < size) return {};
  row.bytes = rows.substr(sizeof row.head, size);
  rows.remove_prefix(sizeof row.head + size);
  return row;
}

/// Checks that a row is possible for a job. Every row from a file must pass before it is used.
class RowValidator {
 public:
  explicit RowValidator(const job::Job& job);
  [[nodiscard]] bool operator()(const CellRow& row) const;
  /// Calls `take` for each row of a record, up to the first invalid one. Returns the valid part of
  /// the record.
  std::string_view walk(const std::string_view record, const auto& take) const {
    for (std::string_view rest = record;;) {
      const std::size_t left = rest.size();
      const std::optional<CellRow> row = pop_row(rest);
      if (!row || !(*this)(*row)) return record.substr(0, record.size() - left);
      take(*row);
    }
  }

 private:
  Count cells_;
  RowLayout layout_;
};

}  // namespace mfsweep::store
