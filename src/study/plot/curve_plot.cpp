#include "study/plot/plot_spec.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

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
std::vector<Point> law_points(const PlotSpec& spec, const PlotAxis& x, MultiIndex indices) {
  if (spec.against != nullptr || role_of(spec.dimension(spec.x)) != Role::n) return {};
  std::vector<Point> points;
  for (const std::size_t index : subsample(x.indices(), max_law_points)) {
    indices[spec.x] = index;
    const std::optional<model::SceneCell> cell = spec.job.cell(indices);
    if (!cell) return {};
    const LawValue law = circle_law(spec.variable.name, *cell);
    if (law.n > 0) points.emplace_back(x.position(law.n), law.value);
  }
  return points;
}

/// The angle of each source, row by row as PlotSpec::read gives the currents.
std::vector<Sample> source_angles(const PlotSpec& spec, MultiIndex indices, const Indices& sources,
                                  const Indices& series) {
  std::vector<Sample> angles;
  for (const std::size_t value : series) {
    if (spec.y) indices[*spec.y] = value;
    const auto count = static_cast<double>(spec.source_count(indices));
    for (const std::size_t l : sources) angles.push_back({360 * static_cast<double>(l) / count});
  }
  return angles;
}

/// Continues a curve of currents from the last source to the first, at 360°.
void close_period(std::vector<Point>& points) {
  while (!points.empty() && std::isnan(points.back().imag())) points.pop_back();
  if (!points.empty()) points.emplace_back(360, points.front().imag());
}

/// The curves of one panel, for these values of y.
std::vector<CurvePoints> read_curves(const PlotSpec& spec, const MultiIndex& panel,
                                     const PlotAxis& x, const Indices& series) {
  const std::vector<Band>& bands = x.bands();
  const std::vector<Sample> up = spec.read(spec.variable, panel, x.indices(), series);
  std::vector<Sample> across;
  if (spec.against) across = spec.read(*spec.against, panel, x.indices(), series);
  if (spec.by_angle) across = source_angles(spec, panel, x.indices(), series);
  std::vector<CurvePoints> curves(series.size());
  for (std::size_t i = 0; i < up.size(); ++i) {
    const std::size_t k = i % bands.size();
    const Sample at = across.empty() ? Sample{bands[k].centre} : across[i];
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
  if (spec.by_angle && !spec.selection.was_requested(spec.x)) {
    for (CurvePoints& curve : curves) close_period(curve.all);
  }
  return curves;
}

/// The values of y to draw, evenly spread, and those that were found to have nothing to draw.
struct Series {
  Indices drawn;
  Indices empty;
};

Series choose_curves(std::span<const PlotSpec> specs, const PlotAxis& x) {
  const PlotSpec& first = specs.front();
  const Indices candidates =
      first.y ? subsample(first.axis(*first.y).indices(), 8 * max_curves) : Indices{0};
  std::vector<bool> has_values(candidates.size());
  for (const PlotSpec& spec : specs) {
    for (const MultiIndex& panel : spec.panel_indices()) {
      const std::vector<CurvePoints> curves = read_curves(spec, panel, x, candidates);
      for (std::size_t k = 0; k < curves.size(); ++k) {
        if (has_finite_point(curves[k].all)) has_values[k] = true;
      }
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

/// The points of a curve that its line does not show, because they have a gap on both sides.
std::vector<Point> isolated_points(const std::vector<Point>& points) {
  const auto is_drawn = [&](std::size_t i) {
    return i < points.size() && !std::isnan(points[i].imag());
  };
  std::vector<Point> isolated;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (is_drawn(i) && !is_drawn(i + 1) && (i == 0 || !is_drawn(i - 1)))
      isolated.push_back(points[i]);
  }
  return isolated;
}

/// The filled markers of a curve that has a line. A long curve that stands alone has none along it,
/// since a few would pass for all the computed points.
std::vector<Point> markers_on_line(const CurvePoints& curve, bool is_alone) {
  return is_alone && curve.ok.size() > max_marked_points ? isolated_points(curve.all)
                                                         : marked_points(curve.ok);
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
    add(joined ? markers_on_line(curves[k], curves.size() == 1) : curves[k].ok,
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
  const auto label = [&](std::size_t i) { return spec.value_name(*spec.y, i); };
  std::vector<LegendEntry> legend;
  const bool has_only_far_load =
      role_of(dimension) == Role::filament_size && !spec.shows_filament(false);
  if ((dimension.words.empty() && !has_only_far_load) || role_of(dimension) == Role::formula)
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
  CurvePanels drawn;
  for (MultiIndex indices : spec.panel_indices()) {
    std::vector<CurvePoints> curves;
    if (count > 0) curves = read_curves(spec, indices, x, series.drawn);
    for (std::size_t k = 0; k < count; ++k) {
      CurvePoints& curve = curves[k];
      if (spec.y) indices[*spec.y] = series.drawn[k];
      if (has_finite_point(curve.all)) curve.law = law_points(spec, x, indices);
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

/// The horizontal axis, unless it is simply the dimension x. `across` covers the curves' points.
std::optional<ValueAxis> computed_x_axis(const PlotSpec& spec, const PlotAxis& x, Extent across) {
  if (spec.against != nullptr) return ValueAxis{across.widened(0.05)};
  if (spec.by_angle) return ValueAxis{.range = {0, 360}, .steps = Steps::degrees};
  const bool shows_all_currents = role_of(spec.dimension(spec.x)) == Role::source &&
                                  !spec.shows_spectrum() && !spec.selection.was_requested(spec.x);
  if (!shows_all_currents || x.is_logarithmic()) return {};
  const auto count = static_cast<double>(spec.selection[spec.x].size());
  return ValueAxis{.range = {0, count}, .steps = Steps::whole};
}

/// Adds to the default title what the curves run along, and how many are left out.
void describe_curves(Figure& figure, const PlotSpec& spec, std::size_t count) {
  if (spec.style.title) return;
  if (spec.against) figure.settings.push_back("along " + spec.dimension(spec.x).name);
  if (spec.y && count < spec.selection[*spec.y].size()) {
    figure.settings.push_back(fmt::format("{} of {} values of {}", count,
                                          spec.selection[*spec.y].size(),
                                          spec.dimension(*spec.y).name));
  }
}

/// Adds a dataset's marks to the legend, and draws its floor if that lies within `heights`.
void explain_marks(Figure& figure, const PlotSpec& spec, std::size_t count, Extent heights,
                   CurvePanels& drawn) {
  using enum LegendEntry::Mark;
  if (drawn.has_roundoff) figure.explain({point, 0, "roundoff", 0, "pt 6 ps 0.8"});
  if (drawn.excess > 0) figure.explain(large_error_entry(point, critical_colour));
  if (drawn.has_law) figure.explain({dashes, law_colour(spec, count), "large-N law"});
  if (const double floor = spec.floor(); heights.low < floor && floor < heights.high) {
    figure.explain({dots, 0, "floor"});
    for (Figure::Panel& panel : drawn.panels)
      panel.script += fmt::format(", {:e} dt 3 lc 'black'", floor);
  }
}

}  // namespace

PlotNotes plot_curves(std::span<const PlotSpec> specs, const std::filesystem::path& output) {
  const PlotSpec& first = specs.front();
  const PlotAxis x(first.dimension(first.x), subsample(first.selection[first.x], max_curve_points),
                   first.by_angle ? false : first.log[first.x]);
  const Series series = choose_curves(specs, x);
  Figure figure(specs);
  figure.x_name = first.x_label.value_or(first.against ? first.value_label(*first.against)
                                                       : first.label(first.x));
  figure.legend = curves_legend(first, series);
  describe_curves(figure, first, series.drawn.size());

  PlotNotes notes;
  Extent across;
  double excess = 0;
  std::vector<ValueAxis> heights;
  for (const PlotSpec& spec : specs) {
    Figure::Dataset& dataset = figure.datasets[heights.size()];
    CurvePanels drawn = curve_panels(spec, x, series);
    heights.push_back({spec.range.value_or(drawn.up.widened(0.05)),
                       VariableReader(spec.result, spec.variable.name).words()});
    explain_marks(figure, spec, series.drawn.size(), heights.back().range, drawn);
    dataset.y_name = spec.y_label.value_or(spec.value_label(spec.variable));
    dataset.panels = std::move(drawn.panels);
    across.include(drawn.across.low);
    across.include(drawn.across.high);
    excess = std::max(excess, drawn.excess);
    for (const std::string& note : drawn.notes)
      notes.push_back(figure.is_stacked() ? spec.variable.name + ": " + note : note);
  }
  if (excess > 0)
    notes.push_back(
        large_error_warning("at the red crosses", excess, holds_formulas(first.result)));

  const std::optional<ValueAxis> computed_x = computed_x_axis(first, x, across);
  const PlotNotes layout_notes = figure.fit([&] {
    figure.y_labels = 0;
    for (const ValueAxis& up : heights)
      figure.y_labels = std::max(figure.y_labels, up.label_inches(figure.panel_height));
    if (computed_x) return;
    figure.x_labels = x.label_inches('x', figure.panel_width);
    figure.overhang = x.overhang_inches(figure.panel_width);
  });
  for (std::size_t k = 0; k < specs.size(); ++k)
    figure.datasets[k].settings = heights[k].settings('y', figure.panel_height);
  if (computed_x) {
    figure.draw(computed_x->range, computed_x->tics('x', figure.panel_width), "", output);
  } else {
    figure.draw(x.range(), x.tics('x', figure.panel_width), x.x_style(figure.panel_width), output);
  }
  notes.insert(notes.end(), layout_notes.begin(), layout_notes.end());
  return notes;
}

}  // namespace mfsweep::study
