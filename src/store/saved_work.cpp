#include "store/saved_work.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "mfsweep/error.hpp"

namespace mfsweep::store {
namespace {

job::JobChange change_between(const job::Job& from, const job::Job& to) {
  return &from == &to ? job::JobChange{.same = true, .extends = true} : job::compare_jobs(from, to);
}

/// The place in `to` of each shape of `from`: by its label, or else by its boundary.
std::vector<std::optional<Count>> matching_shapes(const job::Job& from, const job::Job& to) {
  std::vector<std::optional<Count>> places;
  for (const job::Shape& shape : from.shapes) {
    auto& place = places.emplace_back(job::matching_index(
        from.grid.axis(mfs::axis::shape), std::ssize(places), to.grid.axis(mfs::axis::shape)));
    for (Count i = 0; !place && i < std::ssize(to.shapes); ++i) {
      if (to.shapes[static_cast<std::size_t>(i)].curve.modes() == shape.curve.modes()) place = i;
    }
  }
  return places;
}

/// Makes the rows of one job into those of another, and drops the cells that it lacks.
class RowMover {
 public:
  RowMover(const job::Job& from, const job::Job& to, TakeRow take)
      : from_(from.grid),
        to_(to.grid),
        change_(change_between(from, to)),
        shapes_(matching_shapes(from, to)),
        take_(std::move(take)) {}

  void operator()(CellRow row) {
    RowHead& head = row.head;
    if (change_.caps_raised) {
      reopen(head.status, head.cap);
      reopen(head.cond_status, head.cond_cap);
    }
    if (!change_.same) {
      const auto cell = moved(head.cell);
      if (!cell) return;
      head.cell = static_cast<std::uint32_t>(*cell);
    }
    take_(row);
  }

 private:
  static void reopen(Status& status, Cap& cap) {
    if (cap != Cap::max_digits && cap != Cap::max_minutes) return;
    status = Status::pending;
    cap = Cap::none;
  }

  /// Neighbouring rows differ on few axes, so only those are looked up again.
  std::optional<Count> moved(Count cell) {
    const job::Coordinates at = from_.cell_coordinates(cell);
    for (std::size_t a = 0; a < mfs::axis_count; ++a) {
      if (started_ && at[a] == last_from_[a]) continue;
      const auto index = a == mfs::axis::shape
                             ? shapes_[static_cast<std::size_t>(at[a])]
                             : job::matching_index(from_.axes()[a], at[a], to_.axes()[a]);
      if (!index) return {};
      last_from_[a] = at[a];
      last_to_[a] = *index;
    }
    started_ = true;
    return to_.cell_index(last_to_);
  }

  const job::Grid& from_;
  const job::Grid& to_;
  job::JobChange change_;
  std::vector<std::optional<Count>> shapes_;
  TakeRow take_;
  bool started_ = false;
  job::Coordinates last_from_{};
  job::Coordinates last_to_{};
};

Windows windows_within(const job::Job& job, RowDetail detail, const MergeSpace& space) {
  // A result's summaries are read as six columns of doubles.
  const std::size_t row =
      detail == RowDetail::summary ? 6 * sizeof(double) : RowLayout(job).largest_row_bytes();
  return {job.grid, static_cast<Count>(std::max<std::size_t>(space.window_bytes / row, 1))};
}

std::size_t read_journal_rows(const std::filesystem::path& path, JobKey key, const job::Job& job,
                              RowDetail detail, RowMover& take) {
  const RowCheck fits(job);
  std::size_t unfit = 0;
  const auto take_fit = [&](CellRow row) {
    if (detail == RowDetail::summary) {
      row.head.measures = std::min<std::uint16_t>(row.head.measures, summary_measures);
      row.head.values = 1 + row.head.measures;
      row.bytes = row.bytes.substr(0, row.head.values * sizeof(double));
    }
    take(row);
  };
  const auto take_record = [&](std::string_view rows) {
    if (fits.walk(rows, take_fit).size() < rows.size()) ++unfit;
  };
  const std::size_t damaged =
      read_records({path, support::PosixFile::Mode::read}, key, take_record);
  return damaged + unfit;
}

}  // namespace

MergeSpace temporary_space() {
  const char* folder = std::getenv("TMPDIR");
  return {folder != nullptr && *folder != '\0' ? folder : "/tmp"};
}

SavedWork::SavedWork(const JournalFolder& folder, std::shared_ptr<const job::Job> known) {
  const auto restored = [&](const std::string& toml, const std::filesystem::path& source) {
    for (const auto& job : {known, latest_}) {
      if (job && job->toml == toml) return job;
    }
    return std::make_shared<const job::Job>(job::restore_job(toml, source.string()));
  };
  const auto note = [&](const std::shared_ptr<const job::Job>& job) {
    if (latest_ && !change_between(*latest_, *job).extends) return;
    // Two orders of the same values extend each other. The one that is asked for then counts.
    const bool tie = latest_ && change_between(*job, *latest_).extends;
    if (!tie || (known && change_between(*job, *known).same)) latest_ = job;
  };

  // The journals come first: a run that ends meanwhile removes them only once its result is there.
  for (auto& [key, files] : folder.jobs()) {
    const std::filesystem::path job_file = folder.job_file(key);
    std::string toml;
    if (known && job_key(known->toml) == key) {
      toml = known->toml;
    } else if (exists(job_file)) {
      toml = support::PosixFile(job_file, support::PosixFile::Mode::read).read_all();
    }
    // Cells without their job are those of a rank that outlived its run.
    if (toml.empty() && !exists(job_file)) continue;
    if (job_key(toml) != key) {
      throw InputError(
          fmt::format("{}: the journal's copy of its job is damaged; run that job to mend it",
                      job_file.string()));
    }
    journals_.push_back({key, restored(toml, job_file), std::move(files)});
    note(journals_.back().job);
  }
  if (exists(folder.result()) && !folder.result_is_disowned()) {
    try {
      result_.emplace(folder.result());
      result_->verify(":job");
      result_job_ = restored(*result_->text_attribute("job"), folder.result());
      check_result_fits(*result_, *result_job_);
    } catch (const InputError& error) {
      throw UnusableResult(error.what());
    }
    note(result_job_);
  }

  const auto require_held = [&](const job::Job& job) {
    const job::JobChange change = change_between(job, *latest_);
    if (change.extends) return;
    throw InputError(fmt::format("{} and its journal hold different jobs: {}",
                                 folder.result().string(), change.difference));
  };
  if (result_job_) require_held(*result_job_);
  for (const Journal& journal : journals_) require_held(*journal.job);
}

Count SavedWork::critical_pending() const {
  const double pending = result_ ? result_->number_attribute("critical_pending").value_or(0) : 0;
  return pending > 0 ? static_cast<Count>(std::min<double>(pending, INT32_MAX)) : 0;
}

bool SavedWork::is_all_in_result_of(const job::Job& job) const {
  return result_job_ && change_between(*result_job_, job).same && critical_pending() == 0 &&
         std::ranges::all_of(journals_, [](const Journal& j) { return j.files.empty(); });
}

void SavedWork::leave_out_fellows(const job::Job& job, const Shard& shard) {
  for (Journal& journal : journals_) {
    if (journal.job->toml != job.toml) continue;
    std::erase_if(journal.files, [&](const std::filesystem::path& file) {
      const auto maker = parse_shard(role_in_name(file.filename().string()));
      return maker && maker->of == shard.of && maker->index != shard.index;
    });
  }
}

void SavedWork::move_result_rows(const job::Job& target, RowDetail detail, const MergeSpace& space,
                                 const TakeRow& take) const {
  if (!result_) return;
  const Windows old = windows_within(*result_job_, detail, space);
  const TakeRow mover = RowMover(*result_job_, target, take);
  for (Count w = 0; w < old.count(); ++w) {
    read_result_rows(*result_, *result_job_, old[w], detail, mover);
  }
}

std::size_t SavedWork::move_journal_rows(const job::Job& target, RowDetail detail,
                                         const TakeRow& take) const {
  std::size_t damaged = 0;
  for (const Journal& journal : journals_) {
    RowMover mover(*journal.job, target, take);
    for (const auto& file : journal.files) {
      damaged += read_journal_rows(file, journal.key, *journal.job, detail, mover);
    }
  }
  return damaged;
}

void SavedWork::read_rows(const job::Job& target, const TakeRow& take) const {
  move_result_rows(target, RowDetail::values, {}, take);
  move_journal_rows(target, RowDetail::values, take);
}

MergedRows SavedWork::merge(const job::Job& target, RowDetail detail,
                            const MergeSpace& space) const {
  if (result_ && detail == RowDetail::values) result_->verify();
  MergedRows merged(target, detail, space);
  const TakeRow sort = [&](const CellRow& row) { merged.sorter_.add(row); };
  if (result_ && change_between(*result_job_, target).same) {
    merged.result_in_order_ = &*result_;
  } else {
    move_result_rows(target, detail, space, sort);
  }
  merged.damaged_ = move_journal_rows(target, detail, sort);
  return merged;
}

MergedRows::MergedRows(const job::Job& target, RowDetail detail, const MergeSpace& space)
    : target_(target),
      detail_(detail),
      windows_(windows_within(target, detail, space)),
      sorter_(windows_, space.scratch_folder, space.sorter_bytes) {}

void MergedRows::read(Count window, const TakeRow& take) {
  if (result_in_order_)
    read_result_rows(*result_in_order_, target_, windows_[window], detail_, take);
  sorter_.drain(window, take);
}

}  // namespace mfsweep::store
