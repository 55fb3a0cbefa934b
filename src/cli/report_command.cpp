#include <fmt/format.h>

#include <memory>

#include "cli/command.hpp"
#include "study/report/report.hpp"

namespace mfsweep::cli {
namespace {

struct ReportArguments {
  std::string result;
  std::optional<std::string> output;
  std::optional<double> error;
  std::vector<std::string> select;
};

}  // namespace

Action report_command(Command& command) {
  const auto arguments = std::make_shared<ReportArguments>();
  command.describe("Write one HTML file with a result's summary, maps and best settings",
                   "  mfsweep report study.h5 -o study.html\n"
                   "  mfsweep report study.h5 --error 1e-9 --select N=100:400 -o part.html");
  command.required("result", arguments->result, "The result file");
  command.option("-o,--output", arguments->output, "The HTML file (default: RESULT.html)");
  command.option("--error", arguments->error, "The error whose best settings it shows first");
  command.option("--select", arguments->select, "Report only DIM=VALUE or DIM=FROM:TO");
  return [arguments] {
    const store::ResultReader result(arguments->result);
    const std::string output = arguments->output.value_or(result.path().stem().string() + ".html");
    const auto warning = study::write_report(result, study::Selection(result, arguments->select),
                                             arguments->error, output);
    if (warning) fmt::print(stderr, "mfsweep: {}\n", *warning);
    if (output != "-" && output != "/dev/stdout") fmt::print("{}\n", output);
    return done;
  };
}

}  // namespace mfsweep::cli
