#include "study/plot/curve_plot.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "study/drawings/circle_laws.hpp"
#include "study/errors/error_excess.hpp"
#include "study/plot/labels.hpp"
#include "study/plot/palette.hpp"
#include "study/plot/sheet.hpp"
#include "study/query/stored_job.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

constexpr std::size_t most_curves = distinct_colours.size();
constexpr std::size_t most_curve_points = 5000;
constexpr std::size_t most_marked_points = 40;
constexpr std::size_t most_law_points = 60;

/// The points of one curve, as positions across and values.
struct CurvePoints {
  std::vector<Point> all;
  std::vector<Point> ok;
  std::vector<Point> roundoff;
  std::vector<Point> law;
  std::vector<Point> large;  ///< the physical answers whose error is large
  double excess = 0;         ///< the largest of theirs
};

bool has_finite_point(const std::vector<Point>& points) {
  return std::ranges::any_of(points, [](Point p) { return std::isfinite(p.imag()); });
}

/// The laws of a circle, which belong only on curves against N.
std::vector<Point> law_points(const Picture& picture, StoredJob& job, const PlotAxis& x,
                              Place place) {
  if (picture.against != nullptr || role_of(picture.dimension(picture.x)) != Role::n) return {};
  std::vector<Point> points;
  for (const std::size_t index : spread(x.indices(), most_law_points)) {
    place[picture.x] = index;
    const std::optional<Cell> cell = job.cell(place);
    if (!cell) return {};
    const LawValue law = circle_law(picture.variable.name, *cell);
    if (law.n > 0) points.emplace_back(x.position(law.n), law.value);
  }
  return points;
}

/// The curves of one panel, for these values of y.
std::vector<CurvePoints> read_curves(const Picture& picture, const Place& panel, const PlotAxis& x,
                                     const Indices& series) {
  const std::vector<Band>& bands = x.bands();
  const std::vector<Sample> up = picture.read(picture.variable, panel, x.indices(), series);
  std::vector<Sample> across;
  if (picture.against) across = picture.read(*picture.against, panel, x.indices(), series);
  std::vector<CurvePoints> curves(series.size());
  for (std::size_t i = 0; i < up.size(); ++i) {
    const std::size_t k = i % bands.size();
    const Sample at = picture.against ? across[i] : Sample{bands[k].centre};
    const Status status = std::max(up[i].status, at.status);
    const bool is_drawn =
        status <= Status::roundoff && std::isfinite(at.value) && std::isfinite(up[i].value);
    const Point point = is_drawn ? Point(at.value, up[i].value) : Point(no_value, no_value);
    CurvePoints& curve = curves[i / bands.size()];
    if (k > 0 && (bands[k].is_apart || bands[k - 1].is_apart))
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

Series choose_curves(const Picture& picture, const PlotAxis& x) {
  const Indices candidates =
      picture.y ? spread(picture.axis(*picture.y).indices(), 8 * most_curves) : Indices{0};
  std::vector<bool> has_values(candidates.size());
  for (const Place& panel : picture.panel_places()) {
    const std::vector<CurvePoints> curves = read_curves(picture, panel, x, candidates);
    for (std::size_t k = 0; k < curves.size(); ++k) {
      if (has_finite_point(curves[k].all)) has_values[k] = true;
    }
  }
  Series series;
  for (std::size_t k = 0; k < candidates.size(); ++k) {
    (has_values[k] ? series.drawn : series.empty).push_back(candidates[k]);
  }
  series.drawn = spread(series.drawn, most_curves);
  return series;
}

/// Enough markers to tell a long curve from the others, with one at each end.
std::vector<Point> marked_points(const std::vector<Point>& points) {
  if (points.size() <= most_marked_points) return points;
  Indices all(points.size());
  std::iota(all.begin(), all.end(), std::size_t{0});
  std::vector<Point> marked;
  for (const std::size_t i : spread(all, most_marked_points / 3)) marked.push_back(points[i]);
  return marked;
}

/// Many curves of a number run through viridis, so that their order shows.
bool curves_are_graded(const Picture& picture, std::size_t count) {
  return count > 3 && picture.dimension(*picture.y).words.empty();
}

Rgb law_colour(const Picture& picture, std::size_t count) {
  return curves_are_graded(picture, count) ? critical_colour : 0;
}

Rgb curve_colour(const Picture& picture, std::size_t k, std::size_t count) {
  if (!curves_are_graded(picture, count)) return distinct_colours[k];
  return viridis_at(0.88 * static_cast<double>(k) / static_cast<double>(count - 1));
}

std::string curves_script(const Picture& picture, const std::vector<CurvePoints>& curves,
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
    const std::string colour = line_colour(curve_colour(picture, k, curves.size()));
    if (joined) add(curves[k].all, fmt::format("lines lw 1.4 {} {}", curve_dashes(k), colour));
    add(joined ? marked_points(curves[k].ok) : curves[k].ok,
        fmt::format("points {} {}", curve_marker(k, true), colour));
    add(curves[k].roundoff, fmt::format("points {} lc 'white'", curve_marker(k, true)));
    add(curves[k].roundoff, fmt::format("points {} {}", curve_marker(k, false), colour));
  }
  for (const CurvePoints& curve : curves) {
    add(marked_points(curve.large),
        fmt::format("points {} {}", cross_marker, line_colour(critical_colour)));
    add(curve.law, "lines lw 1.2 dt (12,12) " + line_colour(law_colour(picture, curves.size())));
  }
  return blocks + plot;
}

/// The dimension's name once, and then only its values.
std::vector<LegendEntry> curves_legend(const Picture& picture, const Series& series) {
  using enum LegendEntry::Mark;
  if (!picture.y && series.drawn.empty()) return {{none, 0, "no valid cell"}};
  if (!picture.y) return {};
  const store::ResultDimension& dimension = picture.dimension(*picture.y);
  const auto label = [&](std::size_t i) {
    return support::shortened(coordinate_label(dimension, i), 64);
  };
  std::vector<LegendEntry> legend;
  if (dimension.words.empty()) legend.push_back({none, 0, short_label(dimension.name) + ':'});
  for (std::size_t k = 0; k < series.drawn.size(); ++k) {
    legend.push_back(
        {curve, curve_colour(picture, k, series.drawn.size()), label(series.drawn[k]), k});
  }
  constexpr std::size_t most_named = 3;
  std::vector<std::string> names;
  for (const std::size_t i : spread(series.empty, most_named)) names.push_back(label(i));
  if (series.empty.size() > most_named) names[1] = "…";
  if (!names.empty()) {
    legend.push_back({none, 0, fmt::format("(no valid cell: {})", fmt::join(names, ", "))});
  }
  return legend;
}

/// Names the curves of a panel that have nothing to draw.
void name_empty_curves(const Picture& picture, const Place& panel, const Series& series,
                       const std::vector<CurvePoints>& curves, Omissions& omissions) {
  Indices empty = series.empty;
  for (std::size_t k = 0; k < curves.size(); ++k) {
    if (!has_finite_point(curves[k].all)) empty.push_back(series.drawn[k]);
  }
  if (empty.empty()) return;
  std::vector<std::string> names;
  for (const std::size_t i : empty)
    names.push_back(picture.y ? picture.setting(*picture.y, i) : "the curve");
  const std::string where =
      picture.panels ? " at " + picture.setting(*picture.panels, panel[*picture.panels]) : "";
  omissions.push_back(
      fmt::format("no valid cell with a finite value{} for {}", where, fmt::join(names, ", ")));
}

}  // namespace

Omissions plot_curves(const Picture& picture, const std::filesystem::path& output) {
  const PlotAxis x(picture.dimension(picture.x),
                   spread(picture.selection[picture.x], most_curve_points), picture.log[picture.x]);
  const Series series = choose_curves(picture, x);
  const std::size_t count = series.drawn.size();
  StoredJob job(picture.result);

  ValueAxis across;
  ValueAxis up{{}, Values(picture.result, picture.variable.name).words()};
  bool has_roundoff = false;
  bool has_law = false;
  double excess = 0;
  Omissions omissions;
  std::vector<Sheet::Panel> panels;
  for (Place place : picture.panel_places()) {
    std::vector<CurvePoints> curves;
    if (count > 0) curves = read_curves(picture, place, x, series.drawn);
    for (std::size_t k = 0; k < count; ++k) {
      CurvePoints& curve = curves[k];
      if (picture.y) place[*picture.y] = series.drawn[k];
      if (has_finite_point(curve.all)) curve.law = law_points(picture, job, x, place);
      for (const Point& point : curve.all) {
        across.range.include(point.real());
        up.range.include(point.imag());
      }
      has_roundoff = has_roundoff || has_finite_point(curve.roundoff);
      has_law = has_law || has_finite_point(curve.law);
      excess = std::max(excess, curve.excess);
    }
    name_empty_curves(picture, place, series, curves, omissions);
    panels.push_back({picture.panel_title(place), curves_script(picture, curves, !x.has_words())});
  }
  across.range = across.range.widened(0.05);
  up.range = picture.range.value_or(up.range.widened(0.05));

  using enum LegendEntry::Mark;
  const store::ResultVariable* against = picture.against;
  Sheet sheet(picture);
  sheet.x_name = against ? axis_label(against->name, against->long_name) : picture.label(picture.x);
  sheet.y_name = picture.value_label();
  sheet.legend = curves_legend(picture, series);
  if (against && !picture.look.title)
    sheet.settings.push_back("along " + picture.dimension(picture.x).name);
  if (picture.y && !picture.look.title && count < picture.selection[*picture.y].size()) {
    sheet.settings.push_back(fmt::format("{} of {} values of {}", count,
                                         picture.selection[*picture.y].size(),
                                         picture.dimension(*picture.y).name));
  }
  if (has_roundoff) sheet.legend.push_back({ring, 0, "roundoff"});
  if (excess > 0) {
    sheet.legend.push_back(large_error_entry(cross, critical_colour));
    omissions.push_back(large_error_warning("at the red crosses", excess));
  }
  if (has_law) sheet.legend.push_back({dashes, law_colour(picture, count), "large-N law"});
  if (const double floor = picture.floor(); up.range.low < floor && floor < up.range.high) {
    sheet.legend.push_back({dots, 0, "floor"});
    for (Sheet::Panel& panel : panels) panel.script += fmt::format(", {:e} dt 3 lc 'black'", floor);
  }
  const Omissions of_sheet = sheet.fit([&] {
    sheet.y_labels = up.label_inches(sheet.panel_height);
    if (against) return;
    sheet.x_labels = x.label_inches('x', sheet.panel_width);
    sheet.overhang = x.overhang_inches(sheet.panel_width);
  });
  sheet.draw(
      (against ? across.settings('x', sheet.panel_width) : x.settings('x', sheet.panel_width)) +
          up.settings('y', sheet.panel_height) + "set clip two\n",
      panels, output);
  omissions.insert(omissions.end(), of_sheet.begin(), of_sheet.end());
  return omissions;
}

}  // namespace mfsweep::study
