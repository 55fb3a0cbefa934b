#pragma once

#include <functional>
#include <vector>

#include "mfsweep/geometry/curve.hpp"
#include "study/plot/plot_axis.hpp"
#include "study/plot/plot_spec.hpp"

/// The lines that are drawn over a map. Each function returns positions on the two axes, in which a
/// NaN point ends a line.
namespace mfsweep::study {

/// Whether the cell in a column and a row of the map belongs to a region.
using Region = std::function<bool(std::size_t column, std::size_t row)>;

/// Diagonal lines across the region, for a panel of this size in inches. They rise to the
/// right, unless they are `mirrored`.
std::vector<Point> hatch_lines(const PlotAxis& x, const PlotAxis& y, const Region& region,
                               double width, double height, bool mirrored = false);

/// The region's border, so that a cell that falls between two hatch lines still shows.
std::vector<Point> region_border(const PlotAxis& x, const PlotAxis& y, const Region& region);

/// The curve on which the auxiliary size equals `critical_aux`. It is empty if it misses the panel,
/// or if neither axis is the auxiliary size or the filament's distance.
std::vector<Point> critical_curve(const PlotSpec& spec, const MultiIndex& panel);

}  // namespace mfsweep::study
