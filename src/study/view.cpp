#include "study/view.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <initializer_list>

#include "mfsweep/error.hpp"
#include "study/text.hpp"

namespace mfsweep {
namespace {

constexpr std::size_t most_panels = 12;

Extent typed_range(std::string_view text) {
  const std::size_t colon = text.find(':');
  const auto low = typed_number(text.substr(0, colon));
  const auto high = colon < text.size() ? typed_number(text.substr(colon + 1)) : std::nullopt;
  if (!low || !high || !(*low < *high) || std::isinf(*high - *low)) {
    throw InputError(fmt::format(
        "--range {}: write LOW:HIGH with LOW under HIGH, such as --range=-12:0", printable(text)));
  }
  return {*low, *high};
}

/// The first of `candidates` that has one of the roles, which are tried in order.
std::optional<std::size_t> first_by_role(const View& view, const Indices& candidates,
                                         std::initializer_list<Role> roles) {
  for (const Role role : roles) {
    for (const std::size_t d : candidates) {
      if (role_of(view.dimension(d)) == role) return d;
    }
  }
  return {};
}

void choose_axes(View& view, const PlotRequest& request) {
  Indices unused = dimensions_of(view.result, view.variable);
  const Indices all = unused;
  const auto take = [&](const std::optional<std::string>& name) -> std::optional<std::size_t> {
    if (!name) return {};
    const std::size_t d = require_dimension(view.result, *name, all, view.variable.name);
    if (std::erase(unused, d) == 0) {
      throw InputError(
          fmt::format("{} can be only one of --x, --y and --panels", printable(*name)));
    }
    return d;
  };
  auto x = take(request.x);
  view.y = take(request.y);
  view.panels = take(request.panels);

  Indices varied = unused;
  std::erase_if(varied, [&](std::size_t d) { return view.selection[d].size() < 2; });
  using enum Role;
  const auto order = {source, n, aux, filament_size, filament_angle, observe, method, shape};
  if (!x) x = first_by_role(view, varied, order);
  if (!x) x = first_by_role(view, unused, order);
  if (!x) throw InputError(fmt::format("{} has no dimension left for --x", view.variable.name));
  view.x = *x;
  std::erase(varied, view.x);

  const Role across = role_of(view.dimension(view.x));
  if (!view.y && across == n) {
    view.y = first_by_role(view, varied, {aux});
  } else if (!view.y && across != source) {
    view.y = first_by_role(view, varied, {aux, n, filament_size, filament_angle});
  }
  view.curves = request.curves || !view.y;

  // Several selected values of another dimension make the curves or the panels.
  for (const std::size_t d : varied) {
    if (d == view.y || !view.selection.was_requested(d)) continue;
    auto& use = view.y ? view.panels : view.y;
    if (use) {
      throw InputError(fmt::format(
          "--select leaves {} values of {}, but the picture already varies {}, {} and {}",
          view.selection[d].size(), view.dimension(d).name, view.dimension(view.x).name,
          view.dimension(*view.y).name, view.dimension(*view.panels).name));
    }
    use = d;
  }
}

void choose_scales(View& view, const std::vector<std::string>& names, bool logarithmic) {
  Indices axes{view.x};
  if (!view.curves) axes.push_back(*view.y);
  for (const std::string& name : names) {
    const std::size_t d = require_dimension(view.result, name, axes, "the picture");
    const ResultDimension& dimension = view.dimension(d);
    const auto is_positive = [&](std::size_t i) { return dimension.numbers[i] > 0; };
    if (logarithmic &&
        (!dimension.words.empty() || !std::ranges::all_of(view.selection[d], is_positive))) {
      throw InputError(fmt::format("--log {}: its values must be numbers above 0", name));
    }
    view.log[d] = logarithmic;
  }
}

}  // namespace

View::View(const ResultReader& shown, const PlotRequest& request)
    : result(shown),
      variable(require_variable(shown, request.map)),
      selection(shown, request.select),
      log(shown.dimensions().size()),
      given_title(request.title) {
  choose_axes(*this, request);
  choose_scales(*this, request.log, true);
  choose_scales(*this, request.linear, false);
  if (request.range) range = typed_range(*request.range);
  if (panels && selection[*panels].size() > most_panels) {
    throw InputError(fmt::format(
        "{0} has {1} values, and a picture holds at most {2} panels. Choose some with --select "
        "{0}=VALUE, once for each",
        dimension(*panels).name, selection[*panels].size(), most_panels));
  }
}

std::vector<Place> View::panel_places() const {
  std::vector<Place> places;
  for_each_place(selection, panels ? Indices{*panels} : Indices{}, first_place(result, selection),
                 [&](const Place& place) { places.push_back(place); });
  return places;
}

std::string View::setting(std::size_t d, std::size_t index) const {
  return fmt::format("{} = {}", dimension(d).name,
                     shortened(coordinate_label(dimension(d), index), 64));
}

std::string View::panel_title(const Place& panel) const {
  if (!panels) return "";
  const std::size_t d = *panels;
  return role_of(dimension(d)) == Role::shape ? coordinate_label(dimension(d), panel[d])
                                              : setting(d, panel[d]);
}

std::string View::heading() const {
  return given_title.value_or(variable.long_name.empty() ? variable.name : variable.long_name);
}

std::vector<std::string> View::fixed_settings() const {
  std::vector<std::string> settings;
  for (const std::size_t d : dimensions_of(result, variable)) {
    if (given_title || d == x || d == y || d == panels) continue;
    settings.push_back(setting(d, selection[d].front()));
    if (selection[d].size() > 1)
      settings.back() += fmt::format(" (first of {})", selection[d].size());
  }
  return settings;
}

std::vector<Sample> View::read(const Place& panel, const Indices& columns,
                               const Indices& rows) const {
  // The file is read in its own order, which the picture's need not be.
  Selection wanted = selection;
  Indices dimensions{x};
  wanted.keep(x, columns);
  if (y) {
    wanted.keep(*y, rows);
    dimensions.insert(*y < x ? dimensions.begin() : dimensions.end(), *y);
  }
  const auto rank = [&](std::size_t d, std::size_t index) {
    return static_cast<std::size_t>(std::ranges::lower_bound(wanted[d], index) - wanted[d].begin());
  };
  const auto slot = [&](std::size_t column, std::size_t row) {
    return rank(x, column) + (y ? wanted[x].size() * rank(*y, row) : 0);
  };

  Values values(result, variable.name);
  std::optional<Values> status = status_for(result, variable);
  std::vector<Sample> stored(wanted.count(dimensions));
  for_each_place(wanted, dimensions, panel, [&](const Place& place) {
    stored[slot(place[x], y ? place[*y] : 0)] = {values.at(place),
                                                 status ? status->status_at(place) : Status::ok};
  });

  std::vector<Sample> samples;
  for (const std::size_t row : y ? rows : Indices{0}) {
    for (const std::size_t column : columns) samples.push_back(stored[slot(column, row)]);
  }
  return samples;
}

double View::floor() const {
  ErrorFloor floors(result);
  if (variable.name == "log10_residual" || variable.name == "log10_offset") return floors.of_job();
  if (variable.name != "log10_error") return no_value;
  // The reference's own error differs between shapes and filaments: take the lowest floor shown.
  Indices varied;
  for (const auto d : {std::optional(x), y, panels}) {
    if (d && (role_of(dimension(*d)) == Role::shape || is_filament(dimension(*d)))) {
      varied.push_back(*d);
    }
  }
  std::ranges::sort(varied);
  double lowest = HUGE_VAL;
  for_each_place(selection, varied, first_place(result, selection),
                 [&](const Place& place) { lowest = std::min(lowest, floors.at(place)); });
  return lowest;
}

}  // namespace mfsweep
