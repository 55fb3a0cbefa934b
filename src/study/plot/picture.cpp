#include "study/plot/picture.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <initializer_list>

#include "mfs/keys/measure_table.hpp"
#include "mfsweep/error.hpp"
#include "study/errors/error_excess.hpp"
#include "study/plot/labels.hpp"
#include "study/query/shape_keys.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

constexpr std::size_t most_panels = 12;

Extent typed_range(std::string_view text) {
  const std::size_t colon = text.find(':');
  const auto low = support::typed_number(text.substr(0, colon));
  const auto high =
      colon < text.size() ? support::typed_number(text.substr(colon + 1)) : std::nullopt;
  if (!low || !high || !(*low < *high) || std::isinf(*high - *low)) {
    throw InputError(
        fmt::format("--range {}: write LOW:HIGH with LOW under HIGH, such as --range=-12:0",
                    support::printable(text)));
  }
  return {*low, *high};
}

/// The first of `candidates` that has one of the roles, which are tried in order.
std::optional<std::size_t> first_by_role(const Picture& picture, const Indices& candidates,
                                         std::initializer_list<Role> roles) {
  for (const Role role : roles) {
    for (const std::size_t d : candidates) {
      if (role_of(picture.dimension(d)) == role) return d;
    }
  }
  return {};
}

Indices joint_dimensions(const Picture& picture) {
  Indices all = dimensions_of(picture.result, picture.variable);
  if (picture.against == nullptr) return all;
  for (const auto* data : {&picture.variable, picture.against}) {
    if (Values(picture.result, data->name).words().empty()) continue;
    throw InputError(fmt::format("--against needs numbers, and {} holds words", data->name));
  }
  for (const std::size_t d : dimensions_of(picture.result, *picture.against)) {
    if (std::ranges::count(all, d) == 0) all.push_back(d);
  }
  std::ranges::sort(all);
  return all;
}

void choose_axes(Picture& picture, const PlotRequest& request) {
  const Indices& all = picture.dimensions;
  Indices unused = all;
  const auto take = [&](const std::optional<std::string>& name) -> std::optional<std::size_t> {
    if (!name) return {};
    const std::size_t d = require_dimension(picture.result, *name, all, picture.variable.name);
    if (std::erase(unused, d) == 0) {
      throw InputError(
          fmt::format("{} can be only one of --x, --y and --panels", support::printable(*name)));
    }
    if (*name != picture.result.dimensions()[d].name) {
      picture.shape_axis = shape_axis(picture.result, *name, picture.selection[d]);
    }
    return d;
  };
  auto x = take(request.x);
  picture.y = take(request.y);
  picture.panels = take(request.panels);

  Indices varied = unused;
  std::erase_if(varied, [&](std::size_t d) { return picture.selection[d].size() < 2; });
  using enum Role;
  const auto order = {source,         far_angle, n,      aux,     filament_size,
                      filament_angle, observe,   method, problem, shape};
  if (!x && request.against) x = first_by_role(picture, varied, {source, n});
  if (!x) x = first_by_role(picture, varied, order);
  if (!x) x = first_by_role(picture, unused, order);
  if (!x) throw InputError(fmt::format("{} has no dimension left for --x", picture.variable.name));
  picture.x = *x;
  std::erase(varied, picture.x);

  const Role across = role_of(picture.dimension(picture.x));
  if (!picture.y && across == n) {
    picture.y = first_by_role(picture, varied, {aux});
  } else if (!picture.y && across != source && across != far_angle) {
    picture.y = first_by_role(picture, varied, {aux, n, filament_size, filament_angle});
  }
  picture.curves = request.curves || request.against || !picture.y;

  // Several selected values of another dimension make the curves or the panels.
  for (const std::size_t d : varied) {
    if (d == picture.y || !picture.selection.was_requested(d)) continue;
    auto& use = picture.y ? picture.panels : picture.y;
    if (use) {
      throw InputError(fmt::format(
          "--select leaves {} values of {}, but the picture already varies {}, {} and {}",
          picture.selection[d].size(), picture.dimension(d).name, picture.dimension(picture.x).name,
          picture.dimension(*picture.y).name, picture.dimension(*picture.panels).name));
    }
    use = d;
  }
  for (const auto d : {x, picture.curves ? std::nullopt : picture.y}) {
    if (!d || picture.shape_axis || role_of(picture.dimension(*d)) != shape) continue;
    picture.shape_axis = family_axis(picture.result, picture.selection[*d]);
  }
}

void choose_scales(Picture& picture, const std::vector<std::string>& names, bool logarithmic) {
  Indices axes{picture.x};
  if (!picture.curves) axes.push_back(*picture.y);
  for (const std::string& name : names) {
    if (logarithmic && name == picture.variable.name) {
      if (name.starts_with("log10_") || !Values(picture.result, name).words().empty())
        throw InputError(fmt::format("--log {}: it holds logarithms or words", name));
      picture.in_decades = true;
      continue;
    }
    if (picture.against != nullptr) {
      throw InputError("--log and --linear are for a dimension's axis, and --against has none");
    }
    const std::size_t d = require_dimension(picture.result, name, axes, "the picture");
    const store::ResultDimension& dimension = picture.dimension(d);
    const auto is_positive = [&](std::size_t i) { return dimension.numbers[i] >= 0; };
    if (logarithmic &&
        (!dimension.words.empty() || !std::ranges::all_of(picture.selection[d], is_positive))) {
      throw InputError(fmt::format("--log {}: its values must be numbers above 0, or 0", name));
    }
    picture.log[d] = logarithmic;
  }
}

}  // namespace

Picture::Picture(const store::ResultReader& shown, const PlotRequest& request)
    : result(shown),
      variable(require_variable(shown, request.map)),
      against(request.against ? &require_variable(shown, *request.against) : nullptr),
      selection(shown, request.select),
      log(shown.dimensions().size()),
      look(request) {
  dimensions = joint_dimensions(*this);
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

std::vector<Place> Picture::panel_places() const {
  std::vector<Place> places;
  for_each_place(selection, panels ? Indices{*panels} : Indices{}, first_place(result, selection),
                 [&](const Place& place) { places.push_back(place); });
  return places;
}

std::string Picture::setting(std::size_t d, std::size_t index) const {
  return fmt::format("{} = {}", dimension(d).name,
                     support::shortened(coordinate_label(dimension(d), index), 64));
}

std::string Picture::panel_title(const Place& panel) const {
  if (!panels) return "";
  const std::size_t d = *panels;
  const std::string value = coordinate_label(dimension(d), panel[d]);
  return dimension(d).name == "shape" ? value : short_label(dimension(d).name) + " = " + value;
}

std::string Picture::heading() const {
  return look.title.value_or(variable.long_name.empty() ? variable.name : variable.long_name);
}

std::string Picture::label(std::size_t d) const {
  return axis_label(dimension(d).name, dimension(d).long_name);
}

std::string Picture::value_label() const {
  const std::string label = axis_label(variable.name, variable.long_name);
  return in_decades ? fmt::format("log₁₀ |{}|", label) : label;
}

std::vector<std::string> Picture::fixed_settings() const {
  std::vector<std::string> settings;
  for (const std::size_t d : dimensions) {
    if (look.title || d == x || d == y || d == panels) continue;
    settings.push_back(setting(d, selection[d].front()));
    if (selection[d].size() > 1)
      settings.back() += fmt::format(" (first of {})", selection[d].size());
  }
  if (const auto k = result.number_attribute("wavenumber"); k && !look.title) {
    settings.push_back(fmt::format("wavenumber = {:.6g}", *k));
  }
  if (const auto wall = result.text_attribute("wall"); wall && !look.title) {
    settings.push_back("wall = " + support::shortened(*wall, 16));
  }
  return settings;
}

std::vector<Sample> Picture::read(const store::ResultVariable& data, const Place& panel,
                                  const Indices& columns, const Indices& rows) const {
  // The file is read in its own order, which the picture's need not be.
  Selection wanted = selection;
  Indices varied{x};
  wanted.keep(x, columns);
  if (y) {
    wanted.keep(*y, rows);
    varied.insert(*y < x ? varied.begin() : varied.end(), *y);
  }
  const auto rank = [&](std::size_t d, std::size_t index) {
    return static_cast<std::size_t>(std::ranges::lower_bound(wanted[d], index) - wanted[d].begin());
  };
  const auto slot = [&](std::size_t column, std::size_t row) {
    return rank(x, column) + (y ? wanted[x].size() * rank(*y, row) : 0);
  };

  Values values(result, data.name);
  std::optional<Values> status = status_for(result, data);
  std::optional<ErrorExcess> excess;
  if (is_physical_answer(data.name)) excess.emplace(result);
  std::vector<Sample> stored(wanted.count(varied));
  for_each_place(wanted, varied, panel, [&](const Place& place) {
    if (!values.words().empty()) values.word_at(place);  // refuses a damaged one
    const double value = values.at(place);
    stored[slot(place[x], y ? place[*y] : 0)] = {
        in_decades && &data == &variable ? std::log10(std::abs(value)) : value,
        status ? status->status_at(place) : Status::ok,
        excess && !std::isnan(value) ? excess->at(place) : no_value};
  });

  std::vector<Sample> samples;
  for (const std::size_t row : y ? rows : Indices{0}) {
    for (const std::size_t column : columns) samples.push_back(stored[slot(column, row)]);
  }
  return samples;
}

double Picture::floor() const {
  ErrorFloor floors(result);
  const mfs::MeasureInfo* measure = mfs::find_measure(variable.name);
  if (measure && measure->floor == mfs::Floor::job) return floors.of_job();
  if (!measure || measure->floor != mfs::Floor::reference) return no_value;
  // The reference's own error differs between shapes and filaments: take the lowest floor shown.
  Indices varied;
  for (const auto d : {std::optional(x), y, panels}) {
    if (d && poses_problem(dimension(*d))) {
      varied.push_back(*d);
    }
  }
  std::ranges::sort(varied);
  double lowest = HUGE_VAL;
  for_each_place(selection, varied, first_place(result, selection),
                 [&](const Place& place) { lowest = std::min(lowest, floors.at(place)); });
  return lowest;
}

}  // namespace mfsweep::study
