#include <fmt/format.h>

#include <memory>

#include "cli/command.hpp"
#include "cli/goal_arguments.hpp"
#include "study/query/best.hpp"
#include "support/output_file.hpp"

namespace mfsweep::cli {
namespace {

struct BestArguments {
  std::string result;
  GoalArguments aim;
  std::vector<std::string> select;
};

int print_best(const BestArguments& arguments) {
  const std::vector<study::Goal> goals = arguments.aim.goals();
  const study::AnswerFormat format = arguments.aim.format();
  const store::ResultReader result(arguments.result);
  const study::Selection selection(result, arguments.select);
  std::vector<study::BestTable> tables = study::find_best(result, selection, goals);
  study::check_best(result, tables);
  support::OutputFile output("-");
  output.write(study::best_output(result, tables, format));
  output.commit();
  for (const std::string& note : study::best_notes(result, selection, tables))
    fmt::print(stderr, "mfsweep: {}\n", note);
  return done;
}

}  // namespace

Action best_command(Command& command) {
  const auto arguments = std::make_shared<BestArguments>();
  command.describe(
      "Find the cells of a result that reach an error with the fewest sources\n"
      "It prints a row for each problem, such as each shape and each filament (line source). Among "
      "the cells with the least N, it takes the one with the least condition number.",
      "  mfsweep best study.h5 --error 1e-8\n"
      "  mfsweep best study.h5 --error 1e-8 --max-cond 1e12 --max-oscillation 0.1\n"
      "  mfsweep best study.h5 --error 1e-4,1e-6,1e-8 --format latex > table.tex\n"
      "  mfsweep best amoeba.h5 --field-error 1e-10");
  command.required("result", arguments->result, "Read this result file.");
  arguments->aim.declare(command);
  command.option("--select", arguments->select,
                 "Search only DIM=VALUE or DIM=FROM:TO. You may repeat it.");
  command.flag("--unvouched", arguments->aim.bounds.accept_roundoff,
               "Also accept cells of the status roundoff, whose values may be wrong.");
  return [arguments] { return print_best(*arguments); };
}

}  // namespace mfsweep::cli
