#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "cli/command.hpp"
#include "study/query/best.hpp"
#include "study/query/caveats.hpp"
#include "support/output_file.hpp"

namespace mfsweep::cli {
namespace {

struct BestArguments {
  std::string result;
  study::Goal goal;
  std::vector<std::string> select;
  bool json = false;
};

void explain_best(const store::ResultReader& result, const study::Selection& selection,
                  const study::BestTable& table) {
  const auto below = std::ranges::count_if(
      table.rows, [](const study::BestCell& row) { return row.found && row.below_floor; });
  if (below > 0) {
    fmt::print(stderr,
               "mfsweep: an error of {:g} is below the floor to which `ok` vouches for errors, in "
               "{} of these answers. To be sure of them, run the job with a lower error_floor\n",
               table.goal.error, below);
  }
  if (const std::size_t left = table.roundoff + table.failed + table.pending; left > 0) {
    fmt::print(stderr, "mfsweep: left out {} cells that are {}failed or pending{}\n", left,
               table.goal.accept_roundoff ? "" : "roundoff, ",
               table.roundoff > 0 ? "; --unvouched also considers roundoff" : "");
  }
  const auto accept_roundoff =
      std::ranges::count(table.rows, Status::roundoff, &study::BestCell::status);
  if (accept_roundoff > 0) {
    fmt::print(stderr, "mfsweep: {} of these cells are roundoff, so their values may be wrong\n",
               accept_roundoff);
  }
  if (const auto caveat = study::probe_caveat(result, study::largest_n(result, table))) {
    fmt::print(stderr, "mfsweep: warning: {}\n", *caveat);
  }
  for (const std::string& note : study::best_notes(result, table)) {
    fmt::print(stderr, "mfsweep: {}\n", note);
  }
  for (const std::string& caveat : study::outline_caveats(result, selection)) {
    fmt::print(stderr, "mfsweep: {}\n", caveat);
  }
}

}  // namespace

Action best_command(Command& command) {
  const auto arguments = std::make_shared<BestArguments>();
  command.describe("Find the cheapest setting that reaches an error, for each shape and filament",
                   "  mfsweep best study.h5 --error 1e-8\n"
                   "  mfsweep best study.h5 --error 1e-8 --max-cond 1e12 --max-oscillation 0.1");
  command.required("result", arguments->result, "The result file");
  command.required("--error", arguments->goal.error, "The largest error of the potential");
  command.option("--max-cond", arguments->goal.max_cond, "The largest condition number");
  command.option("--max-oscillation", arguments->goal.max_oscillation,
                 "The largest oscillation, from 0 (smooth) to 1 (alternating)");
  command.option("--select", arguments->select, "Search only DIM=VALUE or DIM=FROM:TO");
  command.flag("--unvouched", arguments->goal.accept_roundoff,
               "Also consider roundoff cells, and mark them");
  command.flag("--json", arguments->json, "Print a JSON list");
  return [arguments] {
    const store::ResultReader result(arguments->result);
    const study::Selection selection(result, arguments->select);
    study::BestTable table = study::find_best(result, selection, {&arguments->goal, 1}).front();
    study::check_best(result, {&table, 1});
    support::OutputFile output("-");
    output.write(arguments->json ? study::best_json(result, table)
                                 : study::best_text(result, table));
    output.commit();
    explain_best(result, selection, table);
    return done;
  };
}

}  // namespace mfsweep::cli
