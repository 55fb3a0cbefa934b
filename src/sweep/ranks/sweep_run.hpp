#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "store/journal/held_journal.hpp"
#include "store/result/result_writer.hpp"
#include "store/reuse.hpp"
#include "sweep/machine/machine.hpp"
#include "sweep/machine/session.hpp"
#include "sweep/machine/stop_signals.hpp"
#include "sweep/ranks/crew.hpp"
#include "sweep/ranks/dispatcher.hpp"
#include "sweep/ranks/mailbox.hpp"
#include "sweep/schedule/backlog.hpp"

namespace mfsweep::sweep {

struct SweepRequest {
  std::filesystem::path job_file{};
  std::filesystem::path result{};
  std::vector<std::string> overrides{};
  bool fresh = false;
  bool extend = false;
  std::optional<store::Shard> shard{};
  std::vector<std::string> reuse{};
  job::GivenOutlines outlines{};
};

/// A shard counts its share.
struct SweepOutcome {
  std::shared_ptr<const job::Job> job;
  store::Tally tally{};
  store::RaisedFloors floors{};
  Count reused = 0;
  Count computed = 0;
  Count critical_pending = 0;
  bool has_result = true;     ///< false while it waits for other shards
  bool is_by_fellow = false;  ///< another shard has written the result
  std::string stop{};         ///< why it ended with work left; empty if it did not
};

/// One rank's part in `mfsweep run`. Rank 0 calls lead() and then dismiss(), also if lead() threw;
/// the others call follow(). Threads may be left in a solve: the process must end by _Exit, or
/// the caller cancel them (support/cancel.hpp).
class SweepRun {
 public:
  /// Collective.
  SweepRun(const Session& session, const StopSignals& signals, Console& console = standard_error());

  /// Throws StoppedUnprepared if a stop comes long before it knows what is left to do.
  SweepOutcome lead(const SweepRequest& request);
  void dismiss(int exit_status) { crew_.dismiss(exit_status); }
  /// Returns the exit status that rank 0 gave.
  int follow();

 private:
  /// What earlier runs have left of a job.
  struct Findings {
    std::shared_ptr<const job::Job> job;  ///< with any stored boundaries
    Backlog backlog;
    bool has_work = false;
    bool is_in_result = false;  ///< the result needs no writing

    [[nodiscard]] bool is_whole() const { return !has_work && is_in_result; }
  };
  using Donors = std::shared_ptr<const std::vector<store::ReusedWork>>;

  /// For a claim that watches another.
  std::function<bool()> giving_way();
  /// Between two attempts at a claim that another shard holds. Names one that keeps it for long.
  void wait_for(const store::Claimant& holder);
  /// With a role, it waits for a shard that writes the result.
  void hold(std::optional<store::HeldJournal>& journal, const store::JournalFolder& folder,
            std::string_view role);
  /// `job` takes over the boundaries of their outlines where they still fit.
  Donors open_donors(const SweepRequest& request, std::shared_ptr<const job::Job>& job);
  /// What is left to do, once the journal has the donors' cells.
  Findings prepare(const store::HeldJournal& journal, std::shared_ptr<const job::Job> job,
                   const Donors& donors, const SweepRequest& request);
  void take_from(const Donors& donors, const store::HeldJournal& journal, Findings found);
  Findings examine(std::shared_ptr<const job::Job> job, const SweepRequest& request,
                   bool may_write = true);
  SweepOutcome complete(const store::HeldJournal& journal, Findings found,
                        const SweepRequest& request);
  /// Throws what a rank has met.
  DispatchEnd compute(const store::HeldJournal& journal, Findings found);
  /// Sets the counts, and the reason if work is left. Throws if there is no reason.
  void account(const store::Tally& tally, const DispatchEnd& end,
               const store::JournalFolder& folder, SweepOutcome& outcome);
  [[nodiscard]] store::WrittenResult write(const std::shared_ptr<const job::Job>& job,
                                           const store::HeldJournal& journal);
  /// Returns the outcome of a run that does nothing more.
  [[nodiscard]] SweepOutcome announce(const Findings& found, const SweepRequest& request) const;
  [[nodiscard]] store::Provenance provenance() const;

  // In shard_run.cpp.
  void open_shard(const store::HeldJournal& journal, Findings& found, const SweepRequest& request);
  SweepOutcome solve_share(const store::HeldJournal& journal, Findings found,
                           const SweepRequest& request);
  void write_if_last(const SweepRequest& request, SweepOutcome& outcome);

  const Session& session_;
  const StopSignals& signals_;
  Console& console_;
  MachineLimits limits_;
  RankShare share_;
  Mailbox mailbox_;
  Crew crew_;
  double compute_seconds_ = 0;
  std::string awaited_;    ///< the holder of the claim that was last refused
  double name_it_at_ = 0;  ///< when to say so
};

}  // namespace mfsweep::sweep
