#include <fmt/format.h>

#include <memory>

#include "cli/command.hpp"
#include "study/errors/error_excess.hpp"
#include "study/query/csv.hpp"

namespace mfsweep::cli {
namespace {

struct ExportArguments {
  std::string result;
  std::string output = "-";
  std::optional<std::string> map;
  std::vector<std::string> select;
};

}  // namespace

Action export_command(Command& command) {
  const auto arguments = std::make_shared<ExportArguments>();
  command.describe("Write a result as CSV, with a row for each cell",
                   "  mfsweep export study.h5 -o study.csv\n"
                   "  mfsweep export study.h5 --map rate_error --select shape=ellipse");
  command.required("result", arguments->result, "The result file");
  command.option("-o,--output", arguments->output, "The CSV file (default: standard output)");
  command.option("--map", arguments->map, "Write only this dataset, with a row for each value");
  command.option("--select", arguments->select, "Write only DIM=VALUE or DIM=FROM:TO");
  return [arguments] {
    const store::ResultReader result(arguments->result);
    const study::Selection selection(result, arguments->select);
    const std::optional<std::string>& map = arguments->map;
    study::export_csv(result, selection, map, arguments->output);
    if (map ? study::is_physical_answer(*map) : study::has_physical_answers(result)) {
      if (const auto warning = study::count_large_errors(result, selection).warning())
        fmt::print(stderr, "mfsweep: {}\n", *warning);
    }
    return done;
  };
}

}  // namespace mfsweep::cli
