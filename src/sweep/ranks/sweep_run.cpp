#include "sweep/ranks/sweep_run.hpp"

#include <fmt/core.h>

#include <array>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <ctime>
#include <numeric>
#include <thread>
#include <tuple>
#include <utility>

#include "numeric/linalg/blas_info.hpp"
#include "sweep/ranks/admission.hpp"

namespace mfsweep::sweep {
namespace {

std::string utc_text(std::time_t time) {
  std::tm parts{};
  std::array<char, 32> text{};
  std::strftime(text.data(), text.size(), "%FT%TZ", gmtime_r(&time, &parts));
  return text.data();
}

std::string counted(Count count, const char* one, const char* several) {
  return fmt::format("{} {}", count, count == 1 ? one : several);
}

std::future<Schedule> schedule_aside(std::shared_ptr<ScenePool> scenes, UnitNeeds needs, int ranks,
                                     int threads) {
  return support::start_aside([=, scenes = std::move(scenes), needs = std::move(needs)]() mutable {
    const job::Job& job = scenes->job();
    const auto unit_forecast = [&](Count unit) { return scenes->forecast_of(unit); };
    return Schedule(job, map_costs(job, unit_forecast, Count{ranks} * threads), std::move(needs),
                    ranks, threads);
  });
}

}  // namespace

SweepRun::SweepRun(const Session& session, const StopSignals& signals, Console& console)
    : session_(session),
      signals_(signals),
      console_(console),
      limits_(read_machine_limits(session)),
      share_(share_for_solving(limits_)),
      mailbox_(session),
      crew_(session, mailbox_, signals) {}

SweepOutcome SweepRun::lead(const SweepRequest& request) {
  auto job = crew_.unless_stopped("loading the job", [request, bytes = share_.bytes] {
    return std::make_shared<const job::Job>(job::load_job(
        request.job_file,
        {.overrides = request.overrides, .memory_bytes = bytes, .outlines = request.outlines}));
  });
  crew_.unless_stopped("checking the job",
                       [job, file = request.job_file] { require_valid_cell(*job, file); });
  const store::JournalFolder folder(request.result);
  require_usable_result_path(folder, request.job_file);
  const Donors donors = open_donors(request, job);
  std::optional<store::HeldJournal> journal;
  try {
    hold(journal, folder, request.shard ? request.shard->name() : "");
  } catch (const std::system_error&) {
    // Nothing can be written here, and a whole result needs nothing.
    if (request.fresh || !exists(folder.result())) throw;
    const Findings found = examine(job, request, false);
    if (!found.is_whole()) throw;
    return announce(found, request);
  }
  if (request.fresh) {
    if (exists(folder.result())) journal->disown_result();
    journal->clear();
  }
  Findings found = prepare(*journal, job, donors, request);
  if (!request.shard) return complete(*journal, std::move(found), request);

  SweepOutcome outcome = solve_share(*journal, std::move(found), request);
  outcome.has_result = false;
  journal.reset();
  if (outcome.stop.empty()) write_if_last(request, outcome);
  return outcome;
}

SweepRun::Findings SweepRun::prepare(const store::HeldJournal& journal,
                                     std::shared_ptr<const job::Job> job, const Donors& donors,
                                     const SweepRequest& request) {
  Findings found = examine(job, request);
  if (request.shard && !found.is_whole()) open_shard(journal, found, request);
  if (!found.has_work || donors->empty()) return found;
  job = found.job;
  take_from(donors, journal, std::move(found));
  return examine(job, request);
}

std::function<bool()> SweepRun::giving_way() {
  return [this] {
    crew_.give_way("watching another run's claim");
    return false;
  };
}

void SweepRun::hold(std::optional<store::HeldJournal>& journal, const store::JournalFolder& folder,
                    std::string_view role) {
  while (!journal) {
    try {
      journal.emplace(folder, store::claim_patience, giving_way(), role);
    } catch (const store::ClaimTaken& taken) {
      if (role.empty() || taken.holder.role != store::writing_role) throw;
      wait_for(taken.holder);
    }
  }
}

SweepRun::Donors SweepRun::open_donors(const SweepRequest& request,
                                       std::shared_ptr<const job::Job>& job) {
  Donors donors;
  std::tie(donors, job) =
      crew_.unless_stopped("reading the work to reuse", [request, job]() mutable {
        auto opened = std::make_shared<std::vector<store::ReusedWork>>();
        for (const std::string& other : request.reuse) {
          const auto& donor = opened->emplace_back(other, store::JournalFolder(request.result));
          if (auto adapted = job::with_stored_boundaries(*job, donor.job())) {
            job = std::make_shared<const job::Job>(std::move(*adapted));
          }
        }
        for (const store::ReusedWork& donor : *opened) donor.require_fit(*job);
        return std::pair(opened, job);
      });
  return donors;
}

void SweepRun::take_from(const Donors& donors, const store::HeldJournal& journal, Findings found) {
  for (const store::ReusedWork& donor : *donors) donor.require_fit(*found.job);
  journal.save_job(found.job->toml);
  crew_.unless_stopped(
      "copying the work to reuse", [donors, folder = journal.folder(), run = journal.claim().run(),
                                    found = std::move(found)]() mutable {
        const job::Grid& grid = found.job->grid;
        const UnitSpace units(*found.job);
        const auto is_wanted = [&](Count cell) {
          const Count matrix = grid.matrix_of_line(cell / grid.filament_count());
          return found.backlog.needs.get(units.unit_of(matrix, cell % grid.filament_count())) !=
                 UnitNeed::nothing;
        };
        const store::JobKey key = store::job_key(found.job->toml);
        for (int i = 0; const store::ReusedWork& donor : *donors) {
          donor.copy(*found.job, folder.cell_file(key, run + "-reused", i++), is_wanted);
        }
      });
}

SweepRun::Findings SweepRun::examine(std::shared_ptr<const job::Job> job,
                                     const SweepRequest& request, bool may_write) {
  return crew_.unless_stopped("reading the saved work", [=]() mutable {
    const store::JournalFolder folder(request.result);
    store::SavedWork saved = require_own_work(folder, job, request.extend);
    if (!may_write) saved.forget_journals();  // which a kill may have left beside a whole result
    require_sound_result(saved);
    const bool is_in_result = saved.is_all_in_result_of(*job);
    const auto space = may_write ? store::MergeSpace{folder.path()} : store::temporary_space();
    Backlog backlog = find_backlog(saved, *job, space, request.shard);
    const bool has_work = backlog.saved.any(Status::pending) || backlog.saved.any(Status::failed);
    return Findings{job, std::move(backlog), has_work, is_in_result};
  });
}

SweepOutcome SweepRun::complete(const store::HeldJournal& journal, Findings found,
                                const SweepRequest& request) {
  SweepOutcome outcome = announce(found, request);
  if (!found.is_whole()) {
    const DispatchEnd end = found.has_work ? compute(journal, std::move(found)) : DispatchEnd{};
    const store::WrittenResult written = write(outcome.job, journal);
    outcome.critical_pending = written.critical_pending;
    outcome.floors = written.floors;
    account(written.tally, end, journal.folder(), outcome);
  }
  if (outcome.stop.empty()) journal.clear();
  return outcome;
}

void SweepRun::account(const store::Tally& tally, const DispatchEnd& end,
                       const store::JournalFolder& folder, SweepOutcome& outcome) {
  outcome.tally = tally;
  // Cells that failed in an earlier run, and were not reached in this one, are neither.
  outcome.computed = tally.settled() - outcome.reused + std::min(tally[Status::failed], end.cells);
  if (!tally.any(Status::pending) && outcome.critical_pending == 0) return;
  outcome.stop = crew_.stop_reason();
  if (outcome.stop.empty() && !end.silent.empty()) outcome.stop = "a silent rank";
  if (outcome.stop.empty()) {
    throw std::runtime_error(
        fmt::format("{} cells were solved but are not in {}. Do all nodes share that folder? Run "
                    "the job again to go on",
                    tally[Status::pending], folder.path().string()));
  }
}

DispatchEnd SweepRun::compute(const store::HeldJournal& journal, Findings found) {
  const double start = signals_.seconds();
  const std::shared_ptr<const job::Job>& job = found.job;
  Backlog& backlog = found.backlog;
  journal.save_job(job->toml);
  if (!crew_.stop_reason().empty()) return {};
  const Briefing briefing{job->toml, absolute(journal.folder().result()).string(),
                          journal.claim().run(), std::move(backlog.some_filaments)};
  const auto scenes = std::make_shared<ScenePool>(job, briefing.some_filaments);
  auto schedule = schedule_aside(scenes, std::move(backlog.needs), session_.size(), share_.threads);
  mailbox_.send_to_all(
      encode_message(RankOrder{.kind = RankOrder::Kind::brief, .briefing = briefing}));
  Progress progress(console_);
  RankWork own(briefing, scenes, share_, 0, signals_);
  DispatchEnd end = Dispatcher(session_.size(), mailbox_, own, progress, signals_)
                        .run(std::move(schedule), backlog.saved.cells(), backlog.saved.settled());
  crew_.note_stop(end.stop);
  crew_.go_on_without(end.silent);
  if (!end.error.empty()) throw std::runtime_error(end.error);
  compute_seconds_ = signals_.seconds() - start;
  return end;
}

store::WrittenResult SweepRun::write(const std::shared_ptr<const job::Job>& job,
                                     const store::HeldJournal& journal) try {
  journal.claim().confirm();
  const store::JournalFolder& folder = journal.folder();
  const store::WrittenResult written = store::write_result(
      journal.draft(), *job, store::SavedWork(folder, job), provenance(), {folder.path()},
      share_.threads, [&] { return !crew_.stop_reason().empty(); });
  journal.publish();
  return written;
} catch (const std::exception&) {
  journal.claim().confirm();  // its loss explains any other failure
  throw;
}

SweepOutcome SweepRun::announce(const Findings& found, const SweepRequest& request) const {
  const job::Job& job = *found.job;
  const store::Tally& saved = found.backlog.saved;
  Progress progress(console_);
  for (const std::string& notice : job.notices) progress.say(notice);
  if (const auto warning = job::probe_warning(job.options, job.grid.largest_n()))
    progress.say("warning: " + *warning);
  for (const std::string& advice : binding_advice(limits_)) progress.say("note: " + advice);
  if (const int wanted = rank_share(limits_).threads; wanted > share_.threads) {
    progress.say(
        fmt::format("note: this BLAS is not safe with {} threads; see `mfsweep doctor`", wanted));
  }
  progress.say(fmt::format(
      "{}{}: {} in {}{}, on {} with {}", store::JournalFolder(request.result).result().string(),
      request.shard ? fmt::format(", shard {}/{}", request.shard->index, request.shard->of) : "",
      counted(saved.cells(), "cell", "cells"),
      counted(std::reduce(saved.matrices_by_status.begin(), saved.matrices_by_status.end()),
              "matrix", "matrices"),
      saved.settled() > 0 ? fmt::format(" ({} cells done earlier)", saved.settled()) : "",
      counted(session_.size(), "rank", "ranks"), counted(share_.threads, "thread", "threads")));
  if (saved.damaged_records > 0) {
    progress.say(fmt::format("note: passed over {} in the journal, whose cells are solved again",
                             counted(Count(saved.damaged_records), "torn or damaged record",
                                     "torn or damaged records")));
  }
  return {.job = found.job, .tally = saved, .reused = saved.settled()};
}

store::Provenance SweepRun::provenance() const {
  const double seconds = signals_.seconds();
  const std::time_t now = std::time(nullptr);
  return {{"blas", numeric::blas_info().build},
          {"blas_kernels",
           numeric::blas_info().kernels.empty() ? "unknown" : numeric::blas_info().kernels},
          {"simd", numeric::simd_target()},
          {"mpi", session_.mpi_version()},
          {"ranks", session_.size()},
          {"threads", share_.threads},
          {"started", utc_text(now - std::lround(seconds))},
          {"finished", utc_text(now)},
          {"seconds", seconds},
          {"compute_seconds", compute_seconds_}};
}

int SweepRun::follow() {
  constexpr double longest_idle_pause = 0.02;
  std::optional<RankWork> work;
  double last_sent = signals_.seconds();
  bool has_told_stop = false;
  const auto send = [&](const RankReport& report) {
    mailbox_.send(0, encode_message(report));
    last_sent = signals_.seconds();
    has_told_stop = has_told_stop || !report.stop.empty();
  };
  for (;;) {
    while (const auto letter = mailbox_.receive()) {
      auto order = decode_message<RankOrder>(letter->bytes);
      if (order.kind == RankOrder::Kind::exit) {
        mailbox_.flush();
        return order.exit_status;
      }
      if (order.kind == RankOrder::Kind::brief) {
        work.emplace(order.briefing, nullptr, share_, session_.rank(), signals_);
      } else if (order.kind == RankOrder::Kind::roll_call) {
        send({.present = true});
      } else {
        work->obey(std::move(order));
      }
    }
    if (!work || work->ended()) {
      if (!has_told_stop && !signals_.reason().empty()) send({.stop = signals_.reason()});
    } else if (const auto report = work->report()) {
      send(*report);
    } else if (signals_.seconds() - last_sent > report_interval) {
      send({});
    }
    const bool expects_letter = !work || work->asking() || work->ended();
    const double quiet = signals_.seconds() - last_sent;
    const double pause = expects_letter && quiet < 1 ? poll_pause(quiet) : longest_idle_pause;
    if (work) {
      work->wait(pause);
    } else {
      if (signals_.lost_launcher()) std::_Exit(EXIT_FAILURE);
      std::this_thread::sleep_for(std::chrono::duration<double>(pause));
    }
  }
}

}  // namespace mfsweep::sweep
