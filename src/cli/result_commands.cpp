// The commands that only pass their arguments to the part `study`: export, report and
// figures.

#include <fmt/format.h>

#include <filesystem>
#include <memory>

#include "cli/command.hpp"
#include "study/drawings/drawings.hpp"
#include "study/errors/error_excess.hpp"
#include "study/query/csv.hpp"
#include "study/report/report.hpp"
#include "support/output_file.hpp"

namespace mfsweep::cli {
namespace {

struct ExportArguments {
  std::string result;
  std::string output = "-";
  std::optional<std::string> map;
  std::vector<std::string> select;
};

struct ReportArguments {
  std::string result;
  std::optional<std::string> output;
  std::optional<double> error;
  std::vector<std::string> select;
};

struct FiguresArguments {
  std::string folder = ".";
  std::string format = "png";
};

}  // namespace

Action export_command(Command& command) {
  const auto arguments = std::make_shared<ExportArguments>();
  command.describe(
      "Write a result as CSV, with a row for each cell\n\n"
      "A row has the settings of one cell (one MFS solve), its status, and its measures, such as "
      "log10_error. A dimension (DIM) is a key that the job varies, such as N.",
      "  mfsweep export study.h5 -o study.csv\n"
      "  mfsweep export study.h5 --map rate_error --select shape=ellipse");
  command.required("result", arguments->result, "Read this result file.");
  command.option("-o,--output", arguments->output,
                 "Write to this CSV file. The default is standard output.");
  command.option("--map", arguments->map, "Write only this dataset, with a row for each value.");
  command.option("--select", arguments->select,
                 "Write only the cells with DIM=VALUE or DIM=FROM:TO. You may repeat it.");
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

Action report_command(Command& command) {
  const auto arguments = std::make_shared<ReportArguments>();
  command.describe(
      "Write one HTML file with a result's summary, maps and best settings\n\n"
      "A map shows one measure, such as log10_error, over two dimensions. A dimension (DIM) is a "
      "key that the job varies, such as N. The page holds all its data, and opens in a browser "
      "with no network.",
      "  mfsweep report study.h5 -o study.html\n"
      "  mfsweep report study.h5 --error 1e-9 --select N=100:400 -o part.html");
  command.required("result", arguments->result, "Read this result file.");
  command.option("-o,--output", arguments->output,
                 "Write to this HTML file. The default is the result's name with .html.");
  command.option("--error", arguments->error, "Show the cheapest settings for this error first.");
  command.option("--select", arguments->select,
                 "Show only the cells with DIM=VALUE or DIM=FROM:TO. You may repeat it.");
  return [arguments] {
    const store::ResultReader result(arguments->result);
    const std::string output = arguments->output.value_or(result.path().stem().string() + ".html");
    const auto warning = study::write_report(result, study::Selection(result, arguments->select),
                                             arguments->error, output);
    if (warning) fmt::print(stderr, "mfsweep: {}\n", *warning);
    if (!support::is_standard_output(output)) fmt::print("{}\n", output);
    return done;
  };
}

Action figures_command(Command& command) {
  const auto arguments = std::make_shared<FiguresArguments>();
  command.describe(
      "Redraw three published figures of the MFS: circle, ellipse and cavity\n\n"
      "They are the result figures of Kolezas, Fikioris and Roumeliotis, \"Convergence, "
      "divergence, and inherent oscillations in MFS solutions of two-dimensional Laplace-Neumann "
      "problems\". The command solves those problems itself, and needs no job.",
      "  mfsweep figures -o figures --format pdf");
  command.option("-o,--output", arguments->folder,
                 "Write the figures to this folder. The default is the current one.");
  command.option("--format", arguments->format,
                 "Write them as png, svg or pdf. The default is png.");
  return [arguments] {
    for (const auto& file : study::draw_paper_figures(arguments->folder, arguments->format)) {
      fmt::print("{}\n", file.string());
    }
    return done;
  };
}

}  // namespace mfsweep::cli
