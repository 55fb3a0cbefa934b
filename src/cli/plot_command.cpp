#include <fmt/format.h>

#include <filesystem>
#include <memory>

#include "cli/command.hpp"
#include "study/plot/plot.hpp"

namespace mfsweep::cli {
namespace {

struct PlotArguments {
  std::string result;
  std::optional<std::string> output;
  study::PlotRequest request;
};

}  // namespace

Action plot_command(Command& command) {
  const auto arguments = std::make_shared<PlotArguments>();
  study::PlotRequest& request = arguments->request;
  command.describe(
      "Draw a map, or curves, from a result",
      "  mfsweep plot study.h5 --map log10_error -o error.png\n"
      "  mfsweep plot study.h5 --map oscillation --x fil_ratio --panels shape -o a.pdf\n"
      "  mfsweep plot study.h5 --map log10_cond --curves -o cond.svg\n"
      "  mfsweep plot study.h5 --against log10_cond --size 8.5cm,6cm --title '' -o fig.pdf");
  command.required("result", arguments->result, "The result file");
  command.option("-o,--output", arguments->output,
                 "The picture: .png, .svg or .pdf (default: RESULT_MAP.png)");
  command.option("--map", request.map, "The dataset to draw (default: log10_error)");
  command.option("--x", request.x, "The dimension across (default: N)");
  command.option("--y", request.y,
                 "The dimension upward, or that of the curves (default: the auxiliary axis)");
  command.option("--panels", request.panels, "Draw a panel for each value of this dimension");
  command.option("--select", request.select,
                 "DIM=VALUE or DIM=FROM:TO (default: the first value of each other dimension)");
  command.flag("--curves", request.curves, "Draw curves along --x in place of a map");
  command.option("--against", request.against, "Put this dataset across, for curves along N");
  command.option("--log", request.log,
                 "Give this dimension a logarithmic axis; for the dataset, draw log10 of its size");
  command.option("--linear", request.linear, "Give this dimension a linear axis");
  command.option("--range", request.range, "LOW:HIGH of the colours, or of the curves' height");
  command.option("--title", request.title, "Replace the title; '' leaves it out");
  command.option("--xlabel", request.x_label, "Replace the label across");
  command.option("--ylabel", request.y_label, "Replace the label upward");
  command.option("--size", request.size, "WIDTH,HEIGHT on paper, such as 8.5cm,6cm");
  command.option("--font-size", request.font_size, "In points (default: 9.3, or 8 with --size)");
  return [arguments] {
    const store::ResultReader result(arguments->result);
    const std::string output = arguments->output.value_or(
        fmt::format("{}_{}.png", result.path().stem().string(), arguments->request.map));
    for (const std::string& line : study::plot_result(result, arguments->request, output)) {
      fmt::print(stderr, "mfsweep: {}\n", line);
    }
    fmt::print("{}\n", output);
    return done;
  };
}

}  // namespace mfsweep::cli
