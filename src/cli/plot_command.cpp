#include <fmt/format.h>
#include <fmt/ranges.h>

#include <filesystem>
#include <memory>

#include "cli/command.hpp"
#include "mfsweep/error.hpp"
#include "store/field_reader.hpp"
#include "study/drawings/drawings.hpp"
#include "study/plot/plot.hpp"
#include "support/spelling.hpp"
#include "support/text.hpp"

namespace mfsweep::cli {
namespace {

struct PlotArguments {
  std::string file;
  std::optional<std::string> output;
  study::PlotRequest request;
};

int plot_file(PlotArguments arguments) {
  study::PlotRequest& request = arguments.request;
  if (request.maps.size() > study::max_maps) {
    throw InputError(fmt::format("a picture holds at most {} datasets, and --map is given {} times",
                                 study::max_maps, request.maps.size()));
  }
  const bool is_field = store::is_field_file(arguments.file);
  if (!is_field && support::lower_case(arguments.file).ends_with(".csv") &&
      std::filesystem::exists(arguments.file)) {
    throw InputError(fmt::format(
        "{}: plot draws a CSV file only if its first line is the header that `solve --field` "
        "writes. For a sweep, name the .h5 file that `run` wrote",
        support::printable(arguments.file)));
  }
  if (request.maps.empty()) request.maps = {is_field ? "total" : "log10_error"};
  const std::string output = arguments.output.value_or(
      fmt::format("{}_{}.png", std::filesystem::path(arguments.file).stem().string(),
                  fmt::join(request.maps, "_")));
  const study::PlotNotes notes =
      is_field ? study::plot_field(arguments.file, request, output)
               : study::plot_result(store::ResultReader(arguments.file), request, output);
  for (const std::string& note : notes) fmt::print(stderr, "mfsweep: {}\n", note);
  fmt::print("{}\n", output);
  return done;
}

}  // namespace

Action plot_command(Command& command) {
  const auto arguments = std::make_shared<PlotArguments>();
  study::PlotRequest& request = arguments->request;
  command.describe(
      "Draw a map or curves from a result, or draw a field\n"
      "A result holds datasets, such as log10_error, over dimensions, such as N. By default the "
      "picture shows the error over N and the place of the sources, at the first value of every "
      "other dimension. A file from `solve --field` is drawn in the plane.",
      "  mfsweep plot study.h5 --map log10_error -o error.png\n"
      "  mfsweep plot study.h5 --map oscillation --x fil_ratio --panels shape -o a.pdf\n"
      "  mfsweep plot study.h5 --map log10_error --map log10_cond --curves -o both.svg\n"
      "  mfsweep plot study.h5 --against log10_cond --size 8.5cm,6cm --title '' -o fig.pdf\n"
      "  mfsweep plot waves.h5 --map echo_width --db --per-wavelength --y shape -o rcs.pdf\n"
      "  mfsweep plot field.h5 --map total_abs -o field.png");
  command.required("result", arguments->file, "Read this result, or this file from solve --field.");
  command.option("-o,--output", arguments->output,
                 "Write this .png, .svg or .pdf file. The default is RESULT_MAP.png.");
  command.option("--map", request.maps,
                 "Draw this dataset. The default is log10_error, or total for a field. "
                 "A second --map adds a panel on the same x axis.");
  command.option("--x", request.x,
                 "Put this dimension across. The default is N. For currents, write "
                 "`angle` to draw them against the angle of the source.");
  command.option("--y", request.y, "Put this dimension upward, or draw a curve for each value.");
  command.option("--panels", request.panels, "Draw a panel for each value of this dimension.");
  command.option("--select", request.select,
                 "Use only DIM=VALUE or DIM=FROM:TO. You may repeat it.");
  command.flag("--curves", request.curves, "Draw curves along --x in place of a colour map.");
  command.option("--against", request.against, "Put this dataset across, for curves along N.");
  command.option("--log", request.log,
                 "Give this dimension a logarithmic axis. If you name a dataset, the "
                 "picture shows log10 of its size.");
  command.option("--linear", request.linear, "Give this dimension a linear axis.");
  command.flag("--db", request.decibels,
               "Show an echo, scattering or extinction width in decibels.");
  command.flag("--per-wavelength", request.per_wavelength,
               "Divide such a width by the wavelength.");
  command.option("--range", request.ranges,
                 "Let the colours, or the curves' height, run over LOW:HIGH. Give it "
                 "once, or once for each --map; `auto` leaves one as it is.");
  command.option("--xlabel", request.x_label, "Replace the label of the x axis.");
  command.option("--ylabel", request.y_labels,
                 "Replace the label of the y axis. Give it once, or once for each --map.");
  declare_style(command, request.style);
  return [arguments] { return plot_file(*arguments); };
}

void declare_style(Command& command, study::StyleRequest& style) {
  command.option("--title", style.title,
                 "Replace the picture's title; '' leaves it out. In a title or a label, "
                 "_{...} is a subscript and ^{...} a superscript.");
  command.option("--size", style.size,
                 "Make the picture WIDTH,HEIGHT on paper, such as 8.5cm,6cm.");
  command.option("--font-size", style.font_size,
                 "Set the text in this many points. The default is 9.3, or 8 with --size.");
}

}  // namespace mfsweep::cli
