#include <fmt/core.h>

#include <memory>
#include <set>

#include "cli/command.hpp"
#include "cli/tally_output.hpp"
#include "support/wording.hpp"
#include "sweep/run/summary.hpp"
#include "sweep/schedule/shares.hpp"

namespace mfsweep::cli {
namespace {

struct StatusArguments {
  std::string result;
  bool verify = false;
  bool json = false;
};

struct ShardStatus {
  store::Shard shard;
  Count cells;
  Count done;
  bool is_running;
};

/// Reads the status, and fills `shards` for every K with which shards have run in the journal.
store::ResultStatus read_status_and_shards(const StatusArguments& arguments,
                                           std::vector<ShardStatus>& shards) {
  std::vector<sweep::ShareTallies> sets;
  store::ResultStatus status =
      store::read_status(arguments.result, arguments.verify, [&](const job::Job& job) {
        sets.clear();
        for (const int count : store::JournalFolder(arguments.result).shard_counts()) {
          sets.emplace_back(job, count);
        }
        return [&](const store::RowSelector& selected) {
          for (sweep::ShareTallies& set : sets) set.add_window(selected);
        };
      });
  std::set<std::string> roles;
  for (const store::Claimant& claimant : status.claimants) roles.insert(claimant.role);
  for (const sweep::ShareTallies& set : sets) {
    store::Shard shard{0, static_cast<int>(set.tallies().size())};
    for (const store::Tally& tally : set.tallies()) {
      shards.push_back({shard, tally.cells(), tally.done(), roles.contains(shard.name())});
      ++shard.index;
    }
  }
  return status;
}

std::string run_state_text(const store::ResultStatus& status) {
  if (status.claimants.size() > 1)
    return fmt::format("{} runs are at work.", status.claimants.size());
  if (!status.claimants.empty()) return "A run is at work: " + status.claimants[0].owner + ".";
  if (status.tally.any(Status::pending) || status.is_unfinished) {
    return "No run is at work. Run the job again to go on.";
  }
  return status.tally.any(Status::failed) ? "Run the job again to retry the failed cells."
                                          : "The result is complete.";
}

std::string checksums_text(const store::ResultStatus& status) {
  return status.checksums > 0
             ? fmt::format("All {} checksums of the result match.", status.checksums)
             : "There are no checksums to verify: the result is from an older mfsweep, or is not "
               "yet written.";
}

int show_status(const StatusArguments& arguments) {
  std::vector<ShardStatus> shards;
  const store::ResultStatus status = read_status_and_shards(arguments, shards);
  const store::Tally& tally = status.tally;
  if (arguments.json) {
    nlohmann::ordered_json value{{"cells", tally.cells()},
                                 {"done", tally.done()},
                                 {"counts", counts_json(tally)},
                                 {"running", !status.claimants.empty()},
                                 {"shards", nlohmann::ordered_json::array()}};
    for (const ShardStatus& each : shards) {
      value["shards"].push_back({{"shard", each.shard.index},
                                 {"of", each.shard.of},
                                 {"cells", each.cells},
                                 {"done", each.done},
                                 {"running", each.is_running}});
    }
    if (arguments.verify) value["verified"] = status.checksums > 0;
    add_errors_json(value, *status.job, tally);
    fmt::print("{}\n", value.dump(2));
  } else {
    fmt::print("{}: {} of {} done ({}%)\n{}\n{}\n", arguments.result, tally.done(),
               support::counted(tally.cells(), "cell", "cells"), 100 * tally.done() / tally.cells(),
               sweep::counts_text(tally), run_state_text(status));
    if (const auto warning = sweep::large_error_warning(*status.job, tally)) {
      fmt::print("{}\n", *warning);
    }
    for (const ShardStatus& each : shards) {
      fmt::print("  shard {}/{}: {} of {} done{}\n", each.shard.index, each.shard.of, each.done,
                 support::counted(each.cells, "cell", "cells"), each.is_running ? ", running" : "");
    }
    fmt::print("{}", status_meanings(tally));
    if (arguments.verify) fmt::print("{}\n", checksums_text(status));
  }
  return done;
}

}  // namespace

Action status_command(Command& command) {
  const auto arguments = std::make_shared<StatusArguments>();
  command.describe(
      "Count the cells that are done, during a run or after it\n\n"
      "It reads the result and the work that a run has saved beside it, and changes neither. It "
      "also says whether a run is still at work.",
      "  mfsweep status study.h5\n"
      "  mfsweep status study.h5 --verify --json\n");
  command.required("OUT.h5", arguments->result,
                   "Look at this result file, which a run need not have written yet.");
  command.flag("--verify", arguments->verify,
               "Read all values, and compare them with their checksums.");
  command.flag("--json", arguments->json, "Print JSON.");
  return [arguments] { return show_status(*arguments); };
}

}  // namespace mfsweep::cli
