#include "study/plot/map_marks.hpp"

#include <algorithm>
#include <cmath>

namespace mfsweep::study {
namespace {

const Point pen_up{no_value, no_value};

/// The position on the filament's axis at which `critical_aux` passes `aux`, or NaN.
double critical_crossing(VariableReader& critical, double aux, MultiIndex indices,
                         std::size_t dimension, const PlotAxis& axis) {
  Point previous = pen_up;
  for (const Band& band : axis.bands()) {
    if (band.is_off_scale) continue;
    indices[dimension] = band.index;
    const Point here{band.centre, critical.at(indices) - aux};
    if (here.imag() * previous.imag() <= 0 && here.imag() != previous.imag()) {
      return std::lerp(previous.real(), here.real(),
                       previous.imag() / (previous.imag() - here.imag()));
    }
    previous = here;
  }
  return no_value;
}

}  // namespace

std::vector<Point> hatch_lines(const PlotAxis& x, const PlotAxis& y, const Region& region,
                               double width, double height, bool mirrored) {
  constexpr double spacing = 0.11;
  constexpr double step = 0.005;
  std::vector<Point> lines;
  for (int line = 0; line * spacing < width + height; ++line) {
    const double start = line * spacing - height;
    bool drawing = false;
    for (int k = 0; k * step <= height + step; ++k) {
      const double across = (start + k * step) / width;
      const double up = k * step / height;
      const Point here{std::lerp(x.low(), x.high(), mirrored ? 1 - across : across),
                       std::lerp(y.low(), y.high(), up)};
      const bool inside = across >= 0 && across <= 1 && up <= 1 &&
                          region(x.band_at(here.real()), y.band_at(here.imag()));
      if (inside && drawing) lines[lines.size() - 2] = here;
      if (inside && !drawing) lines.insert(lines.end(), {here, here, pen_up});
      drawing = inside;
    }
  }
  return lines;
}

std::vector<Point> region_border(const PlotAxis& x, const PlotAxis& y, const Region& region) {
  std::vector<Point> lines;
  for (std::size_t row = 0; row < y.bands().size(); ++row) {
    for (std::size_t column = 0; column < x.bands().size(); ++column) {
      const Band& across = x.bands()[column];
      const Band& up = y.bands()[row];
      const bool inside = region(column, row);
      if (column > 0 && region(column - 1, row) != inside) {
        lines.insert(lines.end(), {{across.low, up.low}, {across.low, up.high}, pen_up});
      }
      if (row > 0 && region(column, row - 1) != inside) {
        lines.insert(lines.end(), {{across.low, up.low}, {across.high, up.low}, pen_up});
      }
    }
  }
  return lines;
}

std::vector<Point> critical_curve(const PlotSpec& spec, const MultiIndex& panel) {
  const auto aux = find_role(spec.result, Role::aux);
  const auto is_axis = [&](auto d) { return d == spec.x || d == spec.y; };
  const auto along = is_axis(aux) ? aux : find_role(spec.result, Role::filament_size);
  if (!aux || !is_axis(along) || spec.result.find_variable("critical_aux") == nullptr) return {};
  // The curve belongs to a filament and an auxiliary size, so the map must have both.
  const Indices dimensions = dimensions_of(spec.result, spec.variable);
  const auto has = [&](auto d) { return std::ranges::count(dimensions, d) > 0; };
  if (!has(aux) || !has(find_role(spec.result, Role::filament_size))) return {};

  constexpr std::size_t max_steps = 600;
  const auto axis_of = [&](std::size_t d) {
    return PlotAxis(spec.dimension(d), subsample(spec.selection[d], max_steps),
                    spec.axis(d).is_logarithmic());
  };
  const std::size_t across = along == spec.x ? *spec.y : spec.x;
  const PlotAxis along_axis = axis_of(*along);
  const PlotAxis across_axis = axis_of(across);
  const bool moves_it =
      is_filament(spec.dimension(across)) ||
      (role_of(spec.dimension(across)) == Role::shape && !across_axis.has_words());
  const bool smooth =
      moves_it && std::ranges::count(across_axis.bands(), false, &Band::is_off_scale) > 1;
  VariableReader critical(spec.result, "critical_aux");
  MultiIndex indices = panel;
  std::vector<Point> curve;
  bool visible = false;
  for (const Band& band : across_axis.bands()) {
    indices[across] = band.index;
    const double at = along == aux
                          ? along_axis.position(critical.at(indices))
                          : critical_crossing(critical, spec.dimension(*aux).numbers[indices[*aux]],
                                              indices, *along, along_axis);
    visible = visible || (along_axis.low() <= at && at <= along_axis.high());
    if (smooth && !band.is_off_scale) {
      curve.emplace_back(band.centre, at);
    } else {
      if (moves_it) curve.push_back(pen_up);
      curve.insert(curve.end(), {{band.low, at}, {band.high, at}});
      if (moves_it || across_axis.has_words()) curve.push_back(pen_up);
    }
  }
  if (!visible) return {};
  if (along == spec.x) {
    for (Point& point : curve) point = {point.imag(), point.real()};
  }
  return curve;
}

}  // namespace mfsweep::study
