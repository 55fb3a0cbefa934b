#include "store/journal/cell_row.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "mfs/keys/measure_table.hpp"
#include "mfs/keys/words.hpp"
#include "model/scene.hpp"

namespace mfsweep::store {
namespace {

/// Appends exactly `count` doubles, and pads with NaN if `values` has fewer.
void append_row_values(std::string& out, std::span<const double> values, std::size_t count) {
  const std::size_t given = std::min(values.size(), count);
  if (given > 0) out.append(reinterpret_cast<const char*>(values.data()), given * sizeof(double));
  for (std::size_t i = given; i < count; ++i) {
    out.append(reinterpret_cast<const char*>(&no_value), sizeof(double));
  }
}

bool is_known(Status status) { return static_cast<std::size_t>(status) < status_words.size(); }
bool is_known(Cap cap) { return static_cast<std::size_t>(cap) < cap_words.size(); }

}  // namespace

std::size_t inner_size(const job::Job& job, const mfs::InnerDimension& dimension) {
  if (dimension.coordinates) return (job.options.*dimension.coordinates).size();
  if (dimension.points) return (job.options.*dimension.points).size();
  if (dimension.name == "body") return job.options.charge ? job.most_bodies : 0;
  return job.options.keep_currents || job.options.keep_singular_values ? job.most_unknowns : 0;
}

RowLayout::RowLayout(const job::Job& job) {
  for (const mfs::VectorInfo& info : mfs::vector_table) {
    const std::size_t width = inner_size(job, *mfs::find_inner_dimension(info.dimension));
    if (width == 0 || (info.per_source() && !(job.options.*info.kept)) ||
        (info.part == mfs::ComplexPart::imaginary && !model::is_complex_problem(job.options)))
      continue;
    vectors_.push_back({&info, width});
    if (info.per_source()) {
      ++values_per_source_;
      max_sources_ = width;
    } else {
      fixed_values_ += width;
    }
  }
}

std::size_t RowLayout::largest_row_bytes() const {
  return sizeof(RowHead) + sizeof(double) * value_count(mfs::measure_table.size(), max_sources_);
}

std::size_t RowLayout::sources_in(const RowHead& head) const {
  if (values_per_source_ == 0) return 0;
  return (head.values - value_count(head.measures, 0)) / values_per_source_;
}

bool RowLayout::fits(const RowHead& head) const {
  if (head.values < value_count(head.measures, 0)) return false;
  const std::size_t sources = sources_in(head);
  return sources <= max_sources_ && head.values == value_count(head.measures, sources);
}

CellRow RowLayout::with_bodies(const CellRow& row, std::size_t bodies, std::string& values) const {
  values = row.bytes.substr(0, (1 + row.head.measures) * sizeof(double));
  split(row, [&](std::size_t v, std::string_view bytes) {
    append_padded(values, bytes,
                  vectors_[v].info->per_body() ? bodies : bytes.size() / sizeof(double));
  });
  CellRow padded{row.head, values};
  padded.head.values = static_cast<std::uint32_t>(values.size() / sizeof(double));
  return padded;
}

void RowLayout::append(std::string& out, Count cell, const solve::MatrixResult& matrix,
                       std::size_t index) const {
  constexpr std::size_t measures = mfs::measure_table.size();
  const CellResult& result = matrix.cells[index];
  const std::size_t sources = std::max(result.currents.size(), matrix.log10_singular_values.size());
  const RowHead head{.cell = static_cast<std::uint32_t>(cell),
                     .status = result.status,
                     .cap = result.cap,
                     .cond_status = matrix.cond_status,
                     .cond_cap = matrix.cond_cap,
                     .digits = static_cast<std::int16_t>(result.digits),
                     .measures = measures,
                     .values = static_cast<std::uint32_t>(value_count(measures, sources))};

  std::array<double, 1 + measures> fixed{result.log10_reference_error};
  for (std::size_t m = 0; m < measures; ++m) fixed[1 + m] = mfs::measure_table[m].field.get(result);
  static_assert(mfs::measure_table[0].name == "log10_cond");
  fixed[1] = matrix.log10_cond;  // The matrix has a κ even if this filament is invalid.
  append_row(out, {head, {reinterpret_cast<const char*>(fixed.data()), sizeof fixed}});
  for (const Vector& vector : vectors_) {
    const mfs::VectorInfo& info = *vector.info;
    append_row_values(out, info.per_filament() ? result.*info.of_cell : matrix.*info.of_matrix,
                      length(vector, sources));
  }
}

void append_padded(std::string& out, std::string_view values, std::size_t count) {
  out.append(values.substr(0, count * sizeof(double)));
  append_row_values(out, {}, count - std::min(count, values.size() / sizeof(double)));
}

void append_row(std::string& out, const CellRow& row) {
  out.append(reinterpret_cast<const char*>(&row.head), sizeof row.head);
  out.append(row.bytes);
}

RowValidator::RowValidator(const job::Job& job) : cells_(job.grid.cell_count()), layout_(job) {}

bool RowValidator::operator()(const CellRow& row) const {
  const RowHead& head = row.head;
  return head.cell < cells_ && is_known(head.status) && is_known(head.cond_status) &&
         is_known(head.cap) && is_known(head.cond_cap) && layout_.fits(head);
}

}  // namespace mfsweep::store
