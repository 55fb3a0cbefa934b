#include "store/result/result_writer.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "mfs/keys/measure_table.hpp"
#include "store/result/derived_maps.hpp"
#include "store/result/result_layout.hpp"

namespace mfsweep::store {
namespace {

/// Gathers a window's rows into columns, and writes each to its dataset.
class MapWriter {
 public:
  MapWriter(const job::Job& job, TemporaryResult& file, ReferenceMap& reference)
      : grid_(job.grid),
        file_(file),
        reference_(reference),
        filaments_(job.grid.filament_count()),
        layout_(job),
        selector_(job) {
    for (const mfs::MeasureInfo& m : mfs::measure_table) {
      columns_.push_back({m.name, m.per_filament, has_dataset(m, job) ? 1U : 0U, !m.flags.empty()});
    }
    for (const auto& [info, width] : layout_.vectors())
      columns_.push_back({info->name, info->per_filament(), width});
  }

  void begin(const Window& window) {
    const bool same_line = selector_.begin(window);
    digits_.assign(selector_.status.size(), 0);
    for (Column& column : columns_) {
      if (!column.per_filament && same_line) continue;
      const auto& items = column.per_filament ? selector_.status : selector_.cond_status;
      column.values.assign(items.size() * column.width, no_value);
    }
    reference_.begin(window);
  }

  void take(const CellRow& row) {
    const RowSelector::Choice choice = selector_.take(row);
    if (choice.wins_cell) {
      digits_[choice.cell] = row.head.digits;
      reference_.take(row);
    }
    const auto place_won = [&](Column& column) -> double* {
      if (column.width == 0 || !(column.per_filament ? choice.wins_cell : choice.wins_line))
        return nullptr;
      return &column.values[(column.per_filament ? choice.cell : choice.line) * column.width];
    };
    for (std::size_t m = 0; m < mfs::measure_table.size(); ++m) {
      if (double* place = place_won(columns_[m])) *place = row.measure(m);
    }
    layout_.split(row, [&](std::size_t v, std::string_view bytes) {
      if (double* place = place_won(columns_[mfs::measure_table.size() + v]))
        std::memcpy(place, bytes.data(), bytes.size());
    });
  }

  void end() {
    selector_.end();
    const Count cell = selector_.window.first;

    for (const Column& column : columns_) {
      if (column.width == 0) continue;
      if (!column.per_filament) {
        write_matrices(column.name, column.values, column.width);
      } else if (column.holds_flags) {
        std::vector<std::int8_t> flags(column.values.size());
        std::ranges::transform(column.values, flags.begin(), [](double value) {
          return static_cast<std::int8_t>(value > 0 && value <= INT8_MAX ? value : 0);
        });
        file_.write(column.name, cell, flags);
      } else {
        file_.write(column.name, cell * static_cast<Count>(column.width), column.values);
      }
    }
    file_.write("status", cell, selector_.status);
    file_.write("cap", cell, selector_.cap);
    file_.write("digits", cell, digits_);
    write_matrices("cond_status", selector_.cond_status);
    write_matrices("cond_cap", selector_.cond_cap);
    reference_.end();
    file_.start_sync();
  }

  [[nodiscard]] const Tally& tally() const { return selector_.tally(); }

 private:
  struct Column {
    std::string_view name;
    bool per_filament;
    std::size_t width;
    bool holds_flags = false;
    std::vector<double> values{};
  };

  /// Writes a dataset that has `width` values for each matrix. `values` has them for each line of
  /// the window, and only the lines of variant 0 are written.
  template <class T>
  void write_matrices(std::string_view name, const std::vector<T>& values, std::size_t width = 1) {
    // The line continues in the next window.
    if ((selector_.window.first + selector_.window.cells) % filaments_ != 0) return;
    const Count first = selector_.window.first / filaments_;
    const auto lines = static_cast<Count>(values.size() / width);
    for (Count start = 0, end = 0; start < lines; start = end) {
      const Count variant = grid_.variant_of_line(first + start);
      while (end < lines && grid_.variant_of_line(first + end) == variant) ++end;
      if (variant != 0) continue;
      const auto step = static_cast<Count>(width);
      file_.write(name, grid_.matrix_of_line(first + start) * step,
                  std::vector(values.begin() + start * step, values.begin() + end * step));
    }
  }

  const job::Grid& grid_;
  TemporaryResult& file_;
  ReferenceMap& reference_;
  Count filaments_;
  RowLayout layout_;
  RowSelector selector_;
  std::vector<Column> columns_;  ///< They are in the order of a row's values.
  std::vector<std::int16_t> digits_;
};

}  // namespace

WrittenResult write_result(const std::filesystem::path& path, const job::Job& job,
                           const SavedWork& saved, const Attributes& provenance,
                           const MergeWorkspace& space, int threads,
                           const std::function<bool()>& is_stopped) try {
  TemporaryResult file(path, job, provenance);
  WrittenResult written;
  {
    ReferenceMap reference(job, space);
    MapWriter maps(job, file, reference);
    MergedRows rows = saved.merge(job, RowDetail::values, space);
    for (Count w = 0; w < rows.windows().count(); ++w) {
      maps.begin(rows.windows()[w]);
      rows.read(w, [&](const CellRow& row) { maps.take(row); });
      maps.end();
    }
    written.tally = maps.tally();
    written.tally.damaged_records = rows.damaged_records();
    written.floors = reference.write(file);
  }
  write_rates(job, file, space.window_bytes);
  written.critical_pending = write_critical_maps(job, saved, file, threads, is_stopped);
  write_depths(job, file);
  Attributes unfinished;
  if (written.critical_pending > 0) {
    unfinished.emplace_back("critical_pending", static_cast<int>(written.critical_pending));
  }
  file.finish(unfinished);
  return written;
} catch (...) {
  unlink(path.c_str());
  throw;
}

}  // namespace mfsweep::store
