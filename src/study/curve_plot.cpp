#include "study/curve_plot.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "job/job.hpp"
#include "study/circle_laws.hpp"
#include "study/palette.hpp"
#include "study/sheet.hpp"

namespace mfsweep {
namespace {

constexpr std::size_t most_curves = distinct_colours.size();
constexpr std::size_t most_curve_points = 5000;
constexpr std::ptrdiff_t most_marked_points = 120;
constexpr std::size_t most_law_points = 60;

/// The points of one curve, as positions on the x axis and values.
struct CurvePoints {
  std::vector<Point> all;
  std::vector<Point> ok;
  std::vector<Point> roundoff;
  std::vector<Point> law;
};

bool has_finite_point(const std::vector<Point>& points) {
  return std::ranges::any_of(points, [](Point p) { return std::isfinite(p.imag()); });
}

/// The job, if it may hold a circle whose laws belong in this picture.
std::optional<Job> job_for_laws(const View& view) {
  const auto text = view.result.text_attribute("job");
  if (!text || role_of(view.dimension(view.x)) != Role::n) return {};
  return restore_job(*text, view.result.path().string());
}

std::vector<Point> law_points(const View& view, const Job& job, const PlotAxis& x, Place place) {
  std::vector<Point> points;
  for (const std::size_t index : spread(x.indices(), most_law_points)) {
    place[view.x] = index;
    Coordinates at;
    for (std::size_t d = 0; d < place.size(); ++d) {
      const Axis* axis = job.grid.find(view.dimension(d).name);
      if (axis == nullptr) continue;
      if (axis->size() != static_cast<Count>(view.dimension(d).size())) return {};
      at[axis->id] = static_cast<Count>(place[d]);
    }
    const LawValue law = circle_law(
        view.variable.name, job.cell(job.grid.matrix_index(at), job.grid.filament_index(at)));
    if (law.n > 0) points.emplace_back(x.position(law.n), law.value);
  }
  return points;
}

CurvePoints curve_points(const PlotAxis& x, std::span<const Sample> samples) {
  CurvePoints curve;
  for (std::size_t k = 0; k < samples.size(); ++k) {
    const Sample& sample = samples[k];
    const Point point{x.bands()[k].centre,
                      sample.status <= Status::roundoff ? sample.value : no_value};
    curve.all.push_back(point);
    (sample.status == Status::ok ? curve.ok : curve.roundoff).push_back(point);
  }
  const auto is_drawn = [](Point point) { return std::isfinite(point.imag()); };
  if (std::ranges::count_if(curve.ok, is_drawn) > most_marked_points) curve.ok.clear();
  return curve;
}

/// Evenly spread values of y, from those that have something to draw.
Indices choose_curves(const View& view, const PlotAxis& x) {
  const Indices candidates = spread(view.axis(*view.y).indices(), 8 * most_curves);
  std::vector<bool> has_values(candidates.size());
  for (const Place& panel : view.panel_places()) {
    const std::vector<Sample> samples = view.read(panel, x.indices(), candidates);
    for (std::size_t k = 0; k < samples.size(); ++k) {
      if (std::isfinite(samples[k].value)) has_values[k / x.bands().size()] = true;
    }
  }
  Indices chosen;
  for (std::size_t k = 0; k < candidates.size(); ++k) {
    if (has_values[k]) chosen.push_back(candidates[k]);
  }
  return spread(chosen.empty() ? candidates : chosen, most_curves);
}

/// Many curves of a number run through viridis, so that their order shows.
bool curves_are_graded(const View& view, std::size_t count) {
  return count > 3 && view.dimension(*view.y).words.empty();
}

Rgb law_colour(const View& view, std::size_t count) {
  return curves_are_graded(view, count) ? critical_colour : 0;
}

Rgb curve_colour(const View& view, std::size_t k, std::size_t count) {
  if (!curves_are_graded(view, count)) return distinct_colours[k];
  return viridis_at(0.88 * static_cast<double>(k) / static_cast<double>(count - 1));
}

/// The width of the labels that gnuplot will choose for these heights.
double tic_label_inches(Extent heights) {
  const double step = std::pow(10, std::floor(std::log10((heights.high - heights.low) / 8)));
  const auto inches = [&](double end) {
    return gnuplot::text_inches(fmt::format("{:g}", (std::trunc(end / step / 10) * 10 + 1) * step));
  };
  return std::max(inches(heights.low), inches(heights.high)) + 0.08;
}

std::string curves_script(const View& view, const std::vector<CurvePoints>& curves, bool joined) {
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
    const std::string colour = line_colour(curve_colour(view, k, curves.size()));
    if (joined) add(curves[k].all, "lines lw 1.4 " + colour);
    add(curves[k].ok, "points pt 7 ps 0.5 " + colour);
    add(curves[k].roundoff, "points pt 7 ps 0.7 lc 'white'");
    add(curves[k].roundoff, "points pt 6 ps 0.7 " + colour);
  }
  for (const CurvePoints& curve : curves) {
    add(curve.law, "lines lw 1.2 dt (12,12) " + line_colour(law_colour(view, curves.size())));
  }
  return blocks + plot;
}

}  // namespace

void plot_curves(const View& view, const std::filesystem::path& output) {
  const PlotAxis x(view.dimension(view.x), spread(view.selection[view.x], most_curve_points),
                   view.log[view.x]);
  const Indices series = view.y ? choose_curves(view, x) : Indices{0};
  const std::optional<Job> job = job_for_laws(view);
  const std::size_t length = x.bands().size();

  Extent heights;
  bool has_roundoff = false;
  bool has_law = false;
  std::vector<Sheet::Panel> panels;
  for (Place place : view.panel_places()) {
    const std::vector<Sample> samples = view.read(place, x.indices(), series);
    std::vector<CurvePoints> curves;
    for (std::size_t k = 0; k < series.size(); ++k) {
      CurvePoints curve = curve_points(x, std::span(samples).subspan(k * length, length));
      if (view.y) place[*view.y] = series[k];
      if (job && has_finite_point(curve.all)) curve.law = law_points(view, *job, x, place);
      for (const Point& point : curve.all) heights.include(point.imag());
      has_roundoff = has_roundoff || has_finite_point(curve.roundoff);
      has_law = has_law || has_finite_point(curve.law);
      curves.push_back(std::move(curve));
    }
    panels.push_back({view.panel_title(place), curves_script(view, curves, !x.has_words())});
  }
  heights = view.range.value_or(heights.widened(0.05));

  using enum LegendEntry::Mark;
  Sheet sheet(panels.size());
  sheet.x_labels = x.label_inches('x', sheet.panel_width);
  sheet.y_labels = tic_label_inches(heights);
  sheet.overhang = x.overhang_inches(sheet.panel_width);
  sheet.heading = view.heading();
  sheet.settings = view.fixed_settings();
  sheet.x_name = view.dimension(view.x).name;
  sheet.y_name = view.variable.name;
  for (std::size_t k = 0; view.y && k < series.size(); ++k) {
    sheet.legend.push_back(
        {line, curve_colour(view, k, series.size()), view.setting(*view.y, series[k])});
  }
  if (view.y && !view.given_title && series.size() < view.selection[*view.y].size()) {
    sheet.settings.push_back(fmt::format("{} of {} values of {}", series.size(),
                                         view.selection[*view.y].size(),
                                         view.dimension(*view.y).name));
  }
  if (has_roundoff) sheet.legend.push_back({ring, 0, "roundoff"});
  if (has_law) sheet.legend.push_back({dashes, law_colour(view, series.size()), "large-N law"});
  if (const double floor = view.floor(); heights.low < floor && floor < heights.high) {
    sheet.legend.push_back({dots, 0, "floor"});
    for (Sheet::Panel& panel : panels) panel.script += fmt::format(", {:e} dt 3 lc 'black'", floor);
  }
  sheet.draw(x.settings('x', sheet.panel_width) + gnuplot::range('y', heights.low, heights.high) +
                 "set format y '%g'\nset clip two\n",
             panels, output);
}

}  // namespace mfsweep
