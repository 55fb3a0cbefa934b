#include "study/plot/plot_spec.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "study/drawings/circle_laws.hpp"
#include "study/errors/error_excess.hpp"
#include "study/plot/figure.hpp"
#include "study/plot/palette.hpp"
#include "study/query/stored_job.hpp"

namespace mfsweep::study {
namespace {

constexpr std::size_t max_curves = distinct_colours.size();
constexpr std::size_t max_curve_points = 5000;
constexpr std::size_t max_marked_points = 40;
constexpr std::size_t max_law_points = 60;

/// The points (x, y) of one curve, in the coordinates of the plot.
struct CurvePoints {
  std::vector<Point> all;
  std::vector<Point> ok;
  std::vector<Point> roundoff;
  std::vector<Point> law;
  std::vector<Point> large;  ///< the physical answers whose error is large
  double excess = 0;         ///< the largest excess in `large`
};

bool has_finite_point(const std::vector<Point>& points) {
  return std::ranges::any_of(points, [](Point p) { return std::isfinite(p.imag()); });
}

/// The paper's large-N law along a curve. It is empty unless the shape is a circle and x is N.
std::vector<Point> law_points(const PlotSpec& spec, StoredJob& job, const PlotAxis& x,
                              MultiIndex indices) {
  if (spec.against != nullptr || role_of(spec.dimension(spec.x)) != Role::n) return {};
  std::vector<Point> points;
  for (const std::size_t index : subsample(x.indices(), max_law_points)) {
    indices[spec.x] = index;
    const std::optional<model::SceneCell> cell = job.cell(indices);
    if (!cell) return {};
    const LawValue law = circle_law(spec.variable.name, *cell);
    if (law.n > 0) points.emplace_back(x.position(law.n), law.value);
  }
  return points;
}

/// The curves of one panel, for these values of y.
std::vector<CurvePoints> read_curves(const PlotSpec& spec, const MultiIndex& panel,
                                     const PlotAxis& x, const Indices& series) {
  const std::vector<Band>& bands = x.bands();
  const std::vector<Sample> up = spec.read(spec.variable, panel, x.indices(), series);
  std::vector<Sample> across;
  if (spec.against) across = spec.read(*spec.against, panel, x.indices(), series);
  std::vector<CurvePoints> curves(series.size());
  for (std::size_t i = 0; i < up.size(); ++i) {
    const std::size_t k = i % bands.size();
    const Sample at = spec.against ? across[i] : Sample{bands[k].centre};
    const Status status = std::max(up[i].status, at.status);
    const bool is_drawn =
        status <= Status::roundoff && std::isfinite(at.value) && std::isfinite(up[i].value);
    const Point point = is_drawn ? Point(at.value, up[i].value) : Point(no_value, no_value);
    CurvePoints& curve = curves[i / bands.size()];
    if (k > 0 && (bands[k].is_off_scale || bands[k - 1].is_off_scale))
      curve.all.emplace_back(no_value, no_value);
    curve.all.push_back(point);
    if (is_drawn) (status == Status::ok ? curve.ok : curve.roundoff).push_back(point);
    if (const double excess = std::fmax(up[i].excess, at.excess); is_drawn && excess > 0) {
      curve.large.push_back(point);
      curve.excess = std::max(curve.excess, excess);
    }
  }
  return curves;
}

/// The values of y to draw, evenly spread, and those that were found to have nothing to draw.
struct Series {
  Indices drawn;
  Indices empty;
};

Series choose_curves(const PlotSpec& spec, const PlotAxis& x) {
  const Indices candidates =
      spec.y ? subsample(spec.axis(*spec.y).indices(), 8 * max_curves) : Indices{0};
  std::vector<bool> has_values(candidates.size());
  for (const MultiIndex& panel : spec.panel_indices()) {
    const std::vector<CurvePoints> curves = read_curves(spec, panel, x, candidates);
    for (std::size_t k = 0; k < curves.size(); ++k) {
      if (has_finite_point(curves[k].all)) has_values[k] = true;
    }
  }
  Series series;
  for (std::size_t k = 0; k < candidates.size(); ++k) {
    (has_values[k] ? series.drawn : series.empty).push_back(candidates[k]);
  }
  series.drawn = subsample(series.drawn, max_curves);
  return series;
}

/// Enough markers to tell a long curve from the others, with one at each end.
std::vector<Point> marked_points(const std::vector<Point>& points) {
  if (points.size() <= max_marked_points) return points;
  Indices all(points.size());
  std::iota(all.begin(), all.end(), std::size_t{0});
  std::vector<Point> marked;
  for (const std::size_t i : subsample(all, max_marked_points / 3)) marked.push_back(points[i]);
  return marked;
}

/// True if the curves are coloured along viridis, which shows the order of many numeric values.
bool curves_are_graded(const PlotSpec& spec, std::size_t count) {
  return count > 3 && spec.dimension(*spec.y).words.empty();
}

Rgb law_colour(const PlotSpec& spec, std::size_t count) {
  return curves_are_graded(spec, count) ? critical_colour : 0;
}

Rgb curve_colour(const PlotSpec& spec, std::size_t k, std::size_t count) {
  if (!curves_are_graded(spec, count)) return distinct_colours[k];
  return viridis_at(0.88 * static_cast<double>(k) / static_cast<double>(count - 1));
}

std::string curves_script(const PlotSpec& spec, const std::vector<CurvePoints>& curves,
                          bool joined) {
  std::string blocks;
  std::string plot = "plot NaN";
  int count = 0;
  const auto add = [&](const std::vector<Point>& points, const std::string& style) {
    if (!has_finite_point(points)) return;
    const std::string name = fmt::format("line{}", ++count);
    blocks += gnuplot::data_block(name, points);
    plot += fmt::format(", ${} with {}", name, style);
  };
  for (std::size_t k = 0; k < curves.size(); ++k) {
    const std::string colour = line_colour(curve_colour(spec, k, curves.size()));
    if (joined) add(curves[k].all, fmt::format("lines lw 1.4 {} {}", curve_dashes(k), colour));
    add(joined ? marked_points(curves[k].ok) : curves[k].ok,
        fmt::format("points {} {}", curve_marker(k, true), colour));
    add(curves[k].roundoff, fmt::format("points {} lc 'white'", curve_marker(k, true)));
    add(curves[k].roundoff, fmt::format("points {} {}", curve_marker(k, false), colour));
  }
  for (const CurvePoints& curve : curves) {
    add(marked_points(curve.large),
        fmt::format("points {} {}", cross_marker, line_colour(critical_colour)));
    add(curve.law, "lines lw 1.2 dt (12,12) " + line_colour(law_colour(spec, curves.size())));
  }
  return blocks + plot;
}

/// The legend names the dimension once, and then gives only its values.
std::vector<LegendEntry> curves_legend(const PlotSpec& spec, const Series& series) {
  using enum LegendEntry::Mark;
  if (!spec.y && series.drawn.empty()) return {{none, 0, "no valid cell"}};
  if (!spec.y) return {};
  const store::ResultDimension& dimension = spec.dimension(*spec.y);
  const auto label = [&](std::size_t i) { return short_coordinate(dimension, i, 64); };
  std::vector<LegendEntry> legend;
  if (dimension.words.empty() || role_of(dimension) == Role::formula)
    legend.push_back({none, 0, short_label(dimension.name) + ':'});
  for (std::size_t k = 0; k < series.drawn.size(); ++k) {
    legend.push_back(
        {curve, curve_colour(spec, k, series.drawn.size()), label(series.drawn[k]), k});
  }
  constexpr std::size_t max_named = 3;
  std::vector<std::string> names;
  for (const std::size_t i : subsample(series.empty, max_named)) names.push_back(label(i));
  if (series.empty.size() > max_named) names[1] = "…";
  if (!names.empty()) {
    legend.push_back({none, 0, fmt::format("(no valid cell: {})", fmt::join(names, ", "))});
  }
  return legend;
}

/// Names the curves of a panel that have nothing to draw.
void name_empty_curves(const PlotSpec& spec, const MultiIndex& panel, const Series& series,
                       const std::vector<CurvePoints>& curves, PlotNotes& notes) {
  Indices empty = series.empty;
  for (std::size_t k = 0; k < curves.size(); ++k) {
    if (!has_finite_point(curves[k].all)) empty.push_back(series.drawn[k]);
  }
  if (empty.empty()) return;
  std::vector<std::string> names;
  for (const std::size_t i : empty)
    names.push_back(spec.y ? spec.setting(*spec.y, i) : "the curve");
  const std::string where =
      spec.panels ? " at " + spec.setting(*spec.panels, panel[*spec.panels]) : "";
  notes.push_back(
      fmt::format("no valid cell with a finite value{} for {}", where, fmt::join(names, ", ")));
}

/// The panels of a picture of curves, and what its axes and its legend must cover.
struct CurvePanels {
  std::vector<Figure::Panel> panels;
  Extent across;
  Extent up;
  bool has_roundoff = false;
  bool has_law = false;
  double excess = 0;  ///< the largest of any curve
  PlotNotes notes;
};

CurvePanels curve_panels(const PlotSpec& spec, const PlotAxis& x, const Series& series) {
  const std::size_t count = series.drawn.size();
  StoredJob job(spec.result);
  CurvePanels drawn;
  for (MultiIndex indices : spec.panel_indices()) {
    std::vector<CurvePoints> curves;
    if (count > 0) curves = read_curves(spec, indices, x, series.drawn);
    for (std::size_t k = 0; k < count; ++k) {
      CurvePoints& curve = curves[k];
      if (spec.y) indices[*spec.y] = series.drawn[k];
      if (has_finite_point(curve.all)) curve.law = law_points(spec, job, x, indices);
      for (const Point& point : curve.all) {
        drawn.across.include(point.real());
        drawn.up.include(point.imag());
      }
      drawn.has_roundoff = drawn.has_roundoff || has_finite_point(curve.roundoff);
      drawn.has_law = drawn.has_law || has_finite_point(curve.law);
      drawn.excess = std::max(drawn.excess, curve.excess);
    }
    name_empty_curves(spec, indices, series, curves, drawn.notes);
    drawn.panels.push_back(
        {spec.panel_title(indices), curves_script(spec, curves, !x.has_words())});
  }
  return drawn;
}

}  // namespace

PlotNotes plot_curves(const PlotSpec& spec, const std::filesystem::path& output) {
  const PlotAxis x(spec.dimension(spec.x), subsample(spec.selection[spec.x], max_curve_points),
                   spec.log[spec.x]);
  const Series series = choose_curves(spec, x);
  const std::size_t count = series.drawn.size();
  CurvePanels drawn = curve_panels(spec, x, series);
  const ValueAxis across{drawn.across.widened(0.05)};
  const ValueAxis up{spec.range.value_or(drawn.up.widened(0.05)),
                     VariableReader(spec.result, spec.variable.name).words()};

  using enum LegendEntry::Mark;
  const store::ResultVariable* against = spec.against;
  Figure figure(spec);
  figure.x_name = against ? axis_label(against->name, against->long_name) : spec.label(spec.x);
  figure.y_name = spec.value_label();
  figure.legend = curves_legend(spec, series);
  if (against && !spec.style.title)
    figure.settings.push_back("along " + spec.dimension(spec.x).name);
  if (spec.y && !spec.style.title && count < spec.selection[*spec.y].size()) {
    figure.settings.push_back(fmt::format("{} of {} values of {}", count,
                                          spec.selection[*spec.y].size(),
                                          spec.dimension(*spec.y).name));
  }
  if (drawn.has_roundoff) figure.legend.push_back({ring, 0, "roundoff"});
  if (drawn.excess > 0) {
    figure.legend.push_back(large_error_entry(cross, critical_colour));
    drawn.notes.push_back(
        large_error_warning("at the red crosses", drawn.excess, holds_formulas(spec.result)));
  }
  if (drawn.has_law) figure.legend.push_back({dashes, law_colour(spec, count), "large-N law"});
  if (const double floor = spec.floor(); up.range.low < floor && floor < up.range.high) {
    figure.legend.push_back({dots, 0, "floor"});
    for (Figure::Panel& panel : drawn.panels)
      panel.script += fmt::format(", {:e} dt 3 lc 'black'", floor);
  }
  const PlotNotes layout_notes = figure.fit([&] {
    figure.y_labels = up.label_inches(figure.panel_height);
    if (against) return;
    figure.x_labels = x.label_inches('x', figure.panel_width);
    figure.overhang = x.overhang_inches(figure.panel_width);
  });
  figure.draw(
      (against ? across.settings('x', figure.panel_width) : x.settings('x', figure.panel_width)) +
          up.settings('y', figure.panel_height) + "set clip two\n",
      drawn.panels, output);
  drawn.notes.insert(drawn.notes.end(), layout_notes.begin(), layout_notes.end());
  return drawn.notes;
}

}  // namespace mfsweep::study
