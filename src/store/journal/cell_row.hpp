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

/// The fixed part of a row. Its layout is part of the journal's format (docs/results.md).
struct RowHead {
  std::uint32_t cell = 0;
  Status status = Status::pending;
  Cap cap = Cap::none;
  Status cond_status = Status::pending;
  Cap cond_cap = Cap::none;
  std::int16_t digits = 0;
  std::uint16_t measures = 0;  ///< how many of measure_table the row holds
  std::uint32_t values = 0;    ///< doubles that follow
};
static_assert(sizeof(RowHead) == 16 && std::endian::native == std::endian::little);

/// The place of `log10_error` among a row's measures.
inline constexpr std::size_t error_measure =
    mfs::find_measure("log10_error") - mfs::measure_table.data();

/// All that is known of one cell, as a view of bytes. The values are the reference's error, the
/// measures, and then the vectors of its job's RowLayout.
struct CellRow {
  RowHead head{};
  std::string_view bytes{};  ///< of the values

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

using TakeRow = std::function<void(const CellRow&)>;

/// Whether a later run leaves a cell of this status alone.
constexpr bool is_settled(Status status) { return status < Status::failed; }

/// Of two rows for one cell, the first is kept unless the second has got further.
constexpr bool supersedes(Status later, Status earlier) {
  return !is_settled(earlier) && later < earlier;
}

/// The size of an inner dimension in the job's result; 0 if it has none such.
std::size_t inner_size(const job::Job& job, const mfs::InnerDimension& dimension);

/// The vectors that the rows of a job hold. Those along `source` may be shorter than in the result,
/// but are all of one length.
class RowLayout {
 public:
  struct Vector {
    const mfs::VectorInfo* info;
    std::size_t width;  ///< in the result
  };

  explicit RowLayout(const job::Job& job);

  [[nodiscard]] const std::vector<Vector>& vectors() const { return vectors_; }
  [[nodiscard]] std::size_t largest_row_bytes() const;
  /// Whether the number of values is one that a row may have.
  [[nodiscard]] bool fits(const RowHead& head) const;

  /// Appends the row of `matrix.cells[index]`, which is the grid's `cell`.
  void append(std::string& out, Count cell, const solve::MatrixResult& matrix,
              std::size_t index) const;

  /// Calls `take` with the place in vectors() and the bytes of each vector of a row.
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
  std::size_t fixed_values_ = 0;  ///< of the vectors that are not along `source`
  std::size_t values_per_source_ = 0;
  std::size_t most_sources_ = 0;
};

void append_row(std::string& out, const CellRow& row);

/// Takes the first row off `rows`. None if it is cut short.
inline std::optional<CellRow> take_row(std::string_view& rows) {
  CellRow row;
  if (rows.size() < sizeof row.head) return {};
  std::memcpy(&row.head, rows.data(), sizeof row.head);
  const std::size_t size = row.head.values * sizeof(double);
  if (rows.size() - sizeof row.head < size) return {};
  row.bytes = rows.substr(sizeof row.head, size);
  rows.remove_prefix(sizeof row.head + size);
  return row;
}

/// What the rows of a job may hold. Every row read from a file must pass it before it is used.
class RowCheck {
 public:
  explicit RowCheck(const job::Job& job);
  [[nodiscard]] bool operator()(const CellRow& row) const;
  /// Passes on a record's rows up to the first that fails, and returns their bytes.
  std::string_view walk(const std::string_view record, const auto& take) const {
    for (std::string_view rest = record;;) {
      const std::size_t left = rest.size();
      const std::optional<CellRow> row = take_row(rest);
      if (!row || !(*this)(*row)) return record.substr(0, record.size() - left);
      take(*row);
    }
  }

 private:
  Count cells_;
  RowLayout layout_;
};

}  // namespace mfsweep::store
