#include <fmt/format.h>

#include <memory>

#include "cli/command.hpp"
#include "study/drawings/drawings.hpp"

namespace mfsweep::cli {
namespace {

struct FiguresArguments {
  std::string folder = ".";
  std::string format = "png";
};

}  // namespace

Action figures_command(Command& command) {
  const auto arguments = std::make_shared<FiguresArguments>();
  command.describe("Redraw the paper's three result figures: circle, ellipse and cavity",
                   "  mfsweep figures -o figures --format pdf");
  command.option("-o,--output", arguments->folder, "The folder for them (default: this one)");
  command.option("--format", arguments->format, "png (default), svg or pdf");
  return [arguments] {
    for (const auto& file : study::draw_paper_figures(arguments->folder, arguments->format)) {
      fmt::print("{}\n", file.string());
    }
    return done;
  };
}

}  // namespace mfsweep::cli
