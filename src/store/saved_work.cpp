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

/// The place in `to` of each shape of `from`: by its label, or else by its bodies.
std::vector<std::optional<Count>> matching_shapes(const job::Job& from, const job::Job& to) {
  std::vector<std::optional<Count>> places;
  for (const job::Shape& shape : from.shapes) {
    auto& place = places.emplace_back(job::matching_index(
        from.grid.axis(mfs::axis::shape), std::ssize(places), to.grid.axis(mfs::axis::shape)));
    for (Count i = 0; !place && i < std::ssize(to.shapes); ++i) {
      if (to.shapes[static_cast<std::size_t>(i)].bodies == shape.bodies) place = i;
    }
  }
  return places;
}

/// Renumbers the rows of one job for the grid of another, and drops the cells that it lacks.
class RowRenumberer {
 public:
  RowRenumberer(const job::Job& from, const job::Job& to, RowCallback take)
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
      const auto cell = new_index(head.cell);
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
  std::optional<Count> new_index(Count cell) {
    const job::Coordinates at = from_.cell_coordinates(cell);
    for (std::size_t a = 0; a < mfs::axis_count; ++a) {
      const job::Axis& was = from_.axis(a);
      const job::Axis& is = to_.axis(a);
      if (started_ && at[a] == last_from_[a] && was.by_wall.empty() && is.by_wall.empty()) continue;
      const auto index = a == mfs::axis::shape
                             ? shapes_[static_cast<std::size_t>(at[a])]
                             : job::matching_index(was, at, is, last_to_[mfs::axis::wall]);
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
  RowCallback take_;
  bool started_ = false;
  job::Coordinates last_from_{};
  job::Coordinates last_to_{};
};

/// Passes on the rows of the job `from` with as many bodies as `to` has, which --extend may raise.
RowCallback with_bodies_of(const job::Job& from, const job::Job& to, RowDetail detail,
                           RowCallback take) {
  if (detail == RowDetail::summary || !from.options.charge || from.most_bodies == to.most_bodies)
    return take;
  return [layout = RowLayout(from), bodies = to.most_bodies, take = std::move(take),
          values = std::string()](const CellRow& row) mutable {
    take(layout.with_bodies(row, bodies, values));
  };
}

Windows windows_within(const job::Job& job, RowDetail detail, const MergeWorkspace& space) {
  // With RowDetail::summary, a row of a result takes six doubles.
  const std::size_t row =
      detail == RowDetail::summary ? 6 * sizeof(double) : RowLayout(job).largest_row_bytes();
  return {job.grid, static_cast<Count>(std::max<std::size_t>(space.window_bytes / row, 1))};
}

std::size_t read_journal_rows(const std::filesystem::path& path, JobKey key, const job::Job& job,
                              RowDetail detail, RowRenumberer& take) {
  const RowValidator fits(job);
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

MergeWorkspace temporary_workspace() {
  const char* folder = std::getenv("TMPDIR");
  return {folder != nullptr && *folder != '\0' ? folder : "/tmp"};
}

SavedWork::SavedWork(const JournalFolder& folder, std::shared_ptr<const job::Job> known) {
  const auto job_from_toml = [&](const std::string& toml, const std::filesystem::path& source) {
    for (const auto& job : {known, latest_}) {
      if (job && job->toml == toml) return job;
    }
    return std::make_shared<const job::Job>(job::restore_job(toml, source.string()));
  };
  const auto update_latest = [&](const std::shared_ptr<const job::Job>& job) {
    if (latest_ && !change_between(*latest_, *job).extends) return;
    // Two jobs with the same values in different orders extend each other. `known` then wins.
    const bool tie = latest_ && change_between(*job, *latest_).extends;
    if (!tie || (known && change_between(*job, *known).same)) latest_ = job;
  };

  // Read the journals before the result. A run that ends meanwhile removes its journals only after
  // it has published its result, so no cell is missed.
  for (auto& [key, files] : folder.jobs()) {
    const std::filesystem::path job_file = folder.job_file(key);
    std::string toml;
    if (known && job_key(known->toml) == key) {
      toml = known->toml;
    } else if (exists(job_file)) {
      toml = support::PosixFile(job_file, support::PosixFile::Mode::read).read_all();
    }
    // Cell files without a job file come from a rank that outlived its run, and are ignored.
    if (toml.empty() && !exists(job_file)) continue;
    if (job_key(toml) != key) {
      throw InputError(
          fmt::format("{}: the journal's copy of its job is damaged; run that job to mend it",
                      job_file.string()));
    }
    journals_.push_back({key, job_from_toml(toml, job_file), std::move(files)});
    update_latest(journals_.back().job);
  }
  if (exists(folder.result()) && !folder.result_is_obsolete()) {
    try {
      result_.emplace(folder.result());
      result_->verify(":job");
      result_job_ = job_from_toml(*result_->text_attribute("job"), folder.result());
      check_result_fits(*result_, *result_job_);
    } catch (const InputError& error) {
      throw UnusableResult(error.what());
    }
    update_latest(result_job_);
  }

  const auto require_included = [&](const job::Job& job) {
    const job::JobChange change = change_between(job, *latest_);
    if (change.extends) return;
    throw InputError(fmt::format("{} and its journal hold different jobs: {}",
                                 folder.result().string(), change.difference));
  };
  if (result_job_) require_included(*result_job_);
  for (const Journal& journal : journals_) require_included(*journal.job);
}

Count SavedWork::critical_pending() const {
  const double pending = result_ ? result_->number_attribute("critical_pending").value_or(0) : 0;
  return pending > 0 ? static_cast<Count>(std::min<double>(pending, INT32_MAX)) : 0;
}

bool SavedWork::has_current_result(const job::Job& job) const {
  return result_job_ && change_between(*result_job_, job).same && critical_pending() == 0 &&
         std::ranges::all_of(journals_, [](const Journal& j) { return j.files.empty(); });
}

void SavedWork::ignore_other_shards(const job::Job& job, const Shard& shard) {
  for (Journal& journal : journals_) {
    if (journal.job->toml != job.toml) continue;
    std::erase_if(journal.files, [&](const std::filesystem::path& file) {
      const auto writer = parse_shard(role_in_name(file.filename().string()));
      return writer && writer->of == shard.of && writer->index != shard.index;
    });
  }
}

void SavedWork::read_rows_of_result(const job::Job& target, const job::Job& layout,
                                    RowDetail detail, const MergeWorkspace& space,
                                    const RowCallback& take) const {
  if (!result_) return;
  const Windows old = windows_within(*result_job_, detail, space);
  const RowCallback renumber =
      RowRenumberer(*result_job_, target, with_bodies_of(*result_job_, layout, detail, take));
  for (Count w = 0; w < old.count(); ++w) {
    read_result_rows(*result_, *result_job_, old[w], detail, renumber);
  }
}

std::size_t SavedWork::read_rows_of_journals(const job::Job& target, const job::Job& layout,
                                             RowDetail detail, const RowCallback& take) const {
  std::size_t damaged = 0;
  for (const Journal& journal : journals_) {
    RowRenumberer renumber(*journal.job, target,
                           with_bodies_of(*journal.job, layout, detail, take));
    for (const auto& file : journal.files) {
      damaged += read_journal_rows(file, journal.key, *journal.job, detail, renumber);
    }
  }
  return damaged;
}

void SavedWork::read_rows(const job::Job& target, const RowCallback& take) const {
  if (!latest_) return;
  read_rows_of_result(target, *latest_, RowDetail::values, {}, take);
  read_rows_of_journals(target, *latest_, RowDetail::values, take);
}

MergedRows SavedWork::merge(const job::Job& target, RowDetail detail,
                            const MergeWorkspace& space) const {
  if (result_ && detail == RowDetail::values) result_->verify();
  MergedRows merged(target, detail, space);
  const RowCallback sort = [&](const CellRow& row) { merged.sorter_.add(row); };
  if (result_ && change_between(*result_job_, target).same) {
    merged.result_in_order_ = &*result_;
  } else {
    read_rows_of_result(target, target, detail, space, sort);
  }
  merged.damaged_ = read_rows_of_journals(target, target, detail, sort);
  return merged;
}

MergedRows::MergedRows(const job::Job& target, RowDetail detail, const MergeWorkspace& space)
    : target_(target),
      detail_(detail),
      windows_(windows_within(target, detail, space)),
      sorter_(windows_, space.scratch_folder, space.sorter_bytes) {}

void MergedRows::read(Count window, const RowCallback& take) {
  if (result_in_order_)
    read_result_rows(*result_in_order_, target_, windows_[window], detail_, take);
  sorter_.drain(window, take);
}

}  // namespace mfsweep::store
