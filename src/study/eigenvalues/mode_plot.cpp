#include "study/eigenvalues/mode_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "study/drawings/field_images.hpp"
#include "study/drawings/wall_layers.hpp"
#include "study/plot/gnuplot.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

/// The scripts of a row's panels. Each has its own colour scale, with white at 0.
std::vector<std::string> mode_panels(const EigenvalueTable& table, const EigenvalueRow& row) {
  const modes::Cavity& cavity = table.cavity_of(row);
  const geometry::Box& box = cavity.bodies().box();
  const Point size = box.high - box.low;
  const Viewport view{(box.low + box.high) / 2.0, 0.53 * std::max(size.real(), size.imag())};
  const FieldImages images(
      {.bodies = cavity.bodies(), .options = cavity.scene_at(row.wavenumber())->options()}, view);
  const Viewport shown = images.viewport();
  const WallLayers walls(cavity.bodies(), cavity.options(), 5e-4);
  const Matrix<double> values = row.eigenvalue.modes->at(images.points());
  const std::string name = table.name_of(row.problem);
  std::vector<std::string> panels;
  for (Index m = 0; m < values.rows(); ++m) {
    std::vector<double> mode(values.cols());
    for (Index p = 0; p < values.cols(); ++p) mode[p] = values(m, p);
    const std::string title =
        fmt::format("{}{}: k = {:.7g}", name.empty() ? "" : support::shortened(name, 22) + ", ",
                    row.index + m, row.wavenumber());
    panels.push_back(walls.wall_blocks() + walls.solid_block(shown) +
                     gnuplot::range('x', shown.at(0, 0).real(), shown.at(1, 1).real()) +
                     gnuplot::range('y', shown.at(0, 0).imag(), shown.at(1, 1).imag()) +
                     fmt::format("set title {} offset 0,-0.6\n", gnuplot::quote(title)) +
                     images.script(mode, ColourScale::of(mode, true)) + walls.solid_layer() +
                     ", $boundary with lines lw 1.2 lc rgb 'black' notitle\n");
  }
  return panels;
}

}  // namespace

Index plot_modes(const EigenvalueTable& table, const std::filesystem::path& output) {
  std::string panels;
  Index count = 0;
  for (const EigenvalueRow& row : table.rows()) {
    if (!row.eigenvalue.modes || count == max_drawn_modes) continue;
    for (const std::string& panel : mode_panels(table, row)) {
      if (count == max_drawn_modes) break;
      panels += panel;
      ++count;
    }
  }
  if (count == 0) return 0;
  const double columns = std::ceil(std::sqrt(static_cast<double>(count)));
  const double rows = std::ceil(static_cast<double>(count) / columns);
  const double width = std::max(2.5, 5 / columns);
  gnuplot::draw(
      fmt::format("set multiplot layout {}, {}\nset size ratio -1\nunset border\nunset tics\n"
                  "unset colorbox\nset margins 0.5, 0.5, 0.3, 1.7\n{}unset multiplot\n",
                  rows, columns, panels),
      output, {width * columns, (width + 0.25) * rows});
  return count;
}

}  // namespace mfsweep::study
