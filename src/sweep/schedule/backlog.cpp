#include "sweep/schedule/backlog.hpp"

#include <utility>

namespace mfsweep::sweep {
namespace {

/// Receives the saved cells in the grid's order, and records which units of work still need
/// solving.
class BacklogScan {
 public:
  BacklogScan(const job::Job& job, Backlog& backlog)
      : grid_(job.grid), units_(job), filaments_(job.grid.filament_count()), backlog_(backlog) {
    open_unit();
  }

  void add_window(const store::RowSelector& selected) {
    const Count first_line = line_;
    for (const Status status : selected.status) {
      if (!store::is_finished(status)) missing_.push_back(filament_);
      if (++filament_ < end_filament_) continue;
      const bool ends_line = filament_ == filaments_;
      const auto at = static_cast<std::size_t>(line_ - first_line);
      close_unit(ends_line && !store::is_finished(selected.cond_status[at]));
      if (ends_line) {
        ++line_;
        filament_ = 0;
      }
      open_unit();
    }
  }

 private:
  void open_unit() {
    unit_ = units_.unit_of(grid_.matrix_of_line(line_), filament_);
    end_filament_ = units_.end_filament(units_.scene_of(unit_));
    size_ = static_cast<std::size_t>(end_filament_ - filament_);
    missing_.clear();
  }

  void close_unit(bool lacks_cond) {
    if (!backlog_.needs.is_in_share(unit_)) return;
    const bool is_first = grid_.variant_of_line(line_) == 0;
    const bool lacks_all = missing_.empty() ? lacks_cond && is_first : missing_.size() == size_;
    const UnitNeed need = lacks_all          ? UnitNeed::all
                          : missing_.empty() ? UnitNeed::nothing
                                             : UnitNeed::some;
    if (need == UnitNeed::all && grid_.variant_count() == 1) return;
    backlog_.needs.note(unit_, need);
    if (need != UnitNeed::some) return;
    backlog_.some_filaments.resize(static_cast<std::size_t>(filaments_));
    for (const Count f : missing_) backlog_.some_filaments[static_cast<std::size_t>(f)] = true;
  }

  const job::Grid& grid_;
  UnitSpace units_;
  Count filaments_;
  Backlog& backlog_;
  Count line_ = 0;
  Count filament_ = 0;
  Count unit_ = 0;
  Count end_filament_ = 0;
  std::size_t size_ = 0;
  std::vector<Count> missing_;
};

}  // namespace

UnitNeeds::UnitNeeds(std::filesystem::path scratch_folder, std::size_t pages)
    : scratch_folder_(std::move(scratch_folder)), pages_(pages) {}

void UnitNeeds::keep_share(const job::Job& job, const store::Shard& shard) {
  shares_.emplace(job, shard.of);
  share_ = shard.index;
}

void UnitNeeds::note(Count unit, UnitNeed need) {
  std::uint8_t& stored = slot(unit, true);
  const auto code = static_cast<std::uint8_t>(static_cast<int>(need) + 1);
  if (stored == 0 || code < stored) stored = code;
}

std::uint8_t& UnitNeeds::slot(Count unit, bool to_change) {
  constexpr Count page_size = 4096;
  const Count number = unit / page_size;
  Page& page = pages_[static_cast<std::size_t>(number) % pages_.size()];
  if (page.number != number) {
    if (page.changed) {
      if (!scratch_) scratch_.emplace(support::PosixFile::scratch(scratch_folder_));
      scratch_->write_at(page.number * page_size, std::as_bytes(std::span(page.needs)));
    }
    page.needs.assign(page_size, 0);
    if (scratch_)
      scratch_->read_at(number * page_size, std::as_writable_bytes(std::span(page.needs)));
    page.number = number;
    page.changed = false;
  }
  page.changed = page.changed || to_change;
  untouched_ = untouched_ && !to_change;
  return page.needs[static_cast<std::size_t>(unit % page_size)];
}

Backlog find_backlog(store::SavedWork& saved, const job::Job& job,
                     const store::MergeWorkspace& space, const std::optional<store::Shard>& shard) {
  Backlog backlog{.saved = {}, .needs = UnitNeeds(space.scratch_folder)};
  std::optional<ShareTallies> shares;
  if (shard) {
    saved.ignore_other_shards(job, *shard);
    backlog.needs.keep_share(job, *shard);
    shares.emplace(job, shard->of);
  } else if (!saved.latest_job()) {
    constexpr auto pending = static_cast<std::size_t>(Status::pending);
    backlog.saved.by_status[pending] = job.grid.cell_count();
    backlog.saved.matrices_by_status[pending] = job.grid.matrix_count();
    return backlog;
  }
  BacklogScan scan(job, backlog);
  const store::Tally all =
      store::count_saved_cells(saved, job, space, [&](const store::RowSelector& selected) {
        scan.add_window(selected);
        if (shares) shares->add_window(selected);
      });
  backlog.saved = shard ? shares->tallies()[static_cast<std::size_t>(shard->index)] : all;
  backlog.saved.damaged_records = all.damaged_records;
  return backlog;
}

}  // namespace mfsweep::sweep
