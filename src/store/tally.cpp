#include "store/tally.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cmath>
#include <numeric>
#include <thread>

#include "mfsweep/error.hpp"
#include "store/journal/claim.hpp"

namespace mfsweep::store {

void ErrorRange::add(double log10_error, double log10_limit) {
  lowest = std::fmin(lowest, log10_error);
  highest = std::fmax(highest, log10_error);
  if (!(log10_error > log10_limit)) return;
  ++large;
  highest_excess = std::fmax(highest_excess, log10_error - log10_limit);
}

Count Tally::cells() const { return std::accumulate(by_status.begin(), by_status.end(), Count{0}); }

RowSelector::RowSelector(const job::Job& job)
    : grid_(job.grid), filaments_(job.grid.filament_count()) {
  if (stores_answers(job.options)) large_errors_.emplace(job);
}

bool RowSelector::begin(const Window& next) {
  window = next;
  status.assign(static_cast<std::size_t>(next.cells), Status::pending);
  cap.assign(status.size(), Cap::none);
  errors_.assign(status.size(), no_value);
  limits_.assign(status.size(), no_value);
  if (next.first % filaments_ != 0) return true;
  cond_status.assign(static_cast<std::size_t>((next.cells - 1) / filaments_ + 1), Status::pending);
  cond_cap.assign(cond_status.size(), Cap::none);
  return false;
}

RowSelector::Choice RowSelector::take(const CellRow& row) {
  const RowHead& head = row.head;
  const auto cell = static_cast<std::size_t>(head.cell - window.first);
  const std::size_t line = cell / static_cast<std::size_t>(filaments_);
  const Choice choice{cell, line, supersedes(head.status, status[cell]),
                      supersedes(head.cond_status, cond_status[line])};
  if (choice.wins_cell) {
    status[cell] = head.status;
    cap[cell] = head.cap;
    errors_[cell] = row.measure(error_measure);
  }
  if (choice.wins_line) {
    cond_status[line] = head.cond_status;
    cond_cap[line] = head.cond_cap;
  }
  return choice;
}

void RowSelector::count_cell(std::size_t cell, Tally& tally) const {
  ++tally.by_status[static_cast<std::size_t>(status[cell])];
  ++tally.by_cap[static_cast<std::size_t>(cap[cell])];
  if (status[cell] == Status::ok) tally.errors.add(errors_[cell], limits_[cell]);
}

void RowSelector::end() {
  for (std::size_t i = 0; i < status.size(); ++i) {
    if (large_errors_ && status[i] == Status::ok) {
      limits_[i] = large_errors_->log10_limit(window.first + Count(i));
    }
    count_cell(i, tally_);
  }
  if ((window.first + window.cells) % filaments_ != 0) return;
  for (std::size_t i = 0; i < cond_status.size(); ++i) {
    if (grid_.variant_of_line(window.first / filaments_ + Count(i)) != 0) continue;
    tally_.add_matrix(cond_status[i], cond_cap[i]);
  }
}

Tally count_saved_cells(const SavedWork& saved, const job::Job& job, const MergeWorkspace& space,
                        const WindowVisitor& visit) {
  MergedRows rows = saved.merge(job, RowDetail::summary, space);
  RowSelector selector(job);
  for (Count w = 0; w < rows.windows().count(); ++w) {
    selector.begin(rows.windows()[w]);
    rows.read(w, [&](const CellRow& row) { selector.take(row); });
    selector.end();
    if (visit) visit(selector);
  }
  Tally tally = selector.tally();
  tally.damaged_records = rows.damaged_records();
  return tally;
}

ResultStatus read_status(const std::filesystem::path& result, bool verify,
                         const std::function<WindowVisitor(const job::Job&)>& make_visitor) {
  const JournalFolder folder(result);
  // Retry, since a run that is starting has not yet saved its job, and a run that is ending removes
  // its journal.
  constexpr int attempts = 60;
  for (int attempt = 1;; ++attempt) {
    ResultStatus status{.job = {}, .tally = {}, .claimants = running_claimants(folder)};
    try {
      const SavedWork saved(folder);
      if (const auto& job = saved.latest_job()) {
        if (verify && saved.result() != nullptr) status.checksums = saved.result()->verify();
        status.job = job;
        status.tally = count_saved_cells(saved, *job, temporary_workspace(), make_visitor(*job));
        status.is_unfinished = !saved.has_current_result(*job);
        return status;
      }
      if (status.claimants.empty() || attempt == attempts) {
        throw InputError(fmt::format(
            "{}: there is no such result, and no work in {}; check the name, or run the job first",
            result.string(), folder.path().string()));
      }
    } catch (const std::system_error& error) {
      if (error.code() != std::errc::no_such_file_or_directory || attempt == attempts) throw;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
}

}  // namespace mfsweep::store
