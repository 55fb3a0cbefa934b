#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "store/result/reference_map.hpp"
#include "store/tally.hpp"
#include "sweep/ranks/progress.hpp"
#include "sweep/ranks/rank_monitor.hpp"
#include "sweep/ranks/rank_worker.hpp"

namespace mfsweep::sweep {

/// The arguments of `mfsweep run`.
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

/// What a run has done. A shard counts only the cells of its share.
struct SweepOutcome {
  std::shared_ptr<const job::Job> job;
  store::Tally tally{};
  store::RaisedFloors floors{};
  Count reused = 0;
  Count computed = 0;
  Count critical_pending = 0;
  bool has_result = true;  ///< This is false while other shards have work left.
  bool written_by_other_shard = false;
  std::string stop{};  ///< If the run ended with work left, this says why.
};

/// What one rank uses throughout a run.
struct RunContext {
  const Session& session;
  const StopSignals& signals;
  Console& console = standard_error();
  // Initializing these members is collective.
  MachineLimits limits = read_machine_limits(session);
  RankShare share = share_for_solving(limits);
  Mailbox mailbox{session};
  RankMonitor monitor{session, mailbox, signals};
};

}  // namespace mfsweep::sweep
