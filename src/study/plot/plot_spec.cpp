#include "study/plot/plot_spec.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <initializer_list>

#include "mfsweep/error.hpp"
#include "study/plot/gnuplot.hpp"
#include "study/plot/plot.hpp"
#include "study/query/shape_keys.hpp"
#include "study/query/stored_job.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

constexpr std::size_t max_panels = 12;

Extent parse_range(std::string_view text) {
  const std::size_t colon = text.find(':');
  const auto low = support::parse_number(text.substr(0, colon));
  const auto high =
      colon < text.size() ? support::parse_number(text.substr(colon + 1)) : std::nullopt;
  if (!low || !high || !(*low < *high) || std::isinf(*high - *low)) {
    throw InputError(
        fmt::format("--range {}: write LOW:HIGH with LOW under HIGH, such as --range=-12:0",
                    support::printable(text)));
  }
  return {*low, *high};
}

/// The value of an option that is given once for all maps, or once for each.
std::optional<std::string> value_for_map(const PlotRequest& request, std::string_view option,
                                         const std::vector<std::string>& values, std::size_t map) {
  if (values.empty()) return {};
  if (values.size() == 1) return values.front();
  if (values.size() == request.maps.size()) return values[map];
  throw InputError(fmt::format("{} is given {} times. Give it once, or once for each --map", option,
                               values.size()));
}

bool has_dimension(const PlotSpec& spec, std::string_view map, std::size_t d) {
  return std::ranges::count(require_variable(spec.result, map).dimensions,
                            spec.result.dimensions()[d].name) > 0;
}

/// The first of `candidates` that has one of the roles, which are tried in order.
std::optional<std::size_t> first_by_role(const PlotSpec& spec, const Indices& candidates,
                                         std::initializer_list<Role> roles) {
  for (const Role role : roles) {
    for (const std::size_t d : candidates) {
      if (role_of(spec.dimension(d)) == role) return d;
    }
  }
  return {};
}

/// The names of the request's maps, and of the dataset that they are drawn against.
std::vector<std::string> datasets_of(const PlotRequest& request) {
  std::vector<std::string> names = request.maps;
  if (request.against) names.push_back(*request.against);
  return names;
}

Indices joint_dimensions(const store::ResultReader& result, const PlotRequest& request) {
  Indices all;
  for (const std::string& name : datasets_of(request)) {
    if (request.against && !VariableReader(result, name).words().empty())
      throw InputError(fmt::format("--against needs numbers, and {} holds words", name));
    for (const std::size_t d : dimensions_of(result, require_variable(result, name))) {
      if (std::ranges::count(all, d) == 0) all.push_back(d);
    }
  }
  std::ranges::sort(all);
  return all;
}

/// A further dimension of which the user has selected several values makes the curves or the
/// panels.
void assign_selected_dimensions(PlotSpec& spec, const Indices& varied) {
  for (const std::size_t d : varied) {
    if (d == spec.y || !spec.selection.was_requested(d)) continue;
    auto& use = spec.y ? spec.panels : spec.y;
    if (use) {
      throw InputError(fmt::format(
          "--select leaves {} values of {}, but the picture already varies {}, {} and {}",
          spec.selection[d].size(), spec.dimension(d).name, spec.dimension(spec.x).name,
          spec.dimension(*spec.y).name, spec.dimension(*spec.panels).name));
    }
    use = d;
  }
}

/// The dimension whose values share a picture that would otherwise have a single curve.
std::optional<std::size_t> compared_dimension(const PlotSpec& spec, const PlotRequest& request,
                                              const Indices& varied) {
  for (const std::string_view name : {"polarization", "wall"}) {
    for (const std::size_t d : varied) {
      if (spec.dimension(d).name == name) return d;
    }
  }
  if (request.maps.front() == "log10_singular_values")
    return first_by_role(spec, varied, {Role::aux, Role::n, Role::shape, Role::problem});
  return first_by_role(spec, varied, {Role::formula, Role::body});
}

/// True for the dimensions along which one cell has a profile: its currents, far field or field.
bool is_profile(Role role) {
  return role == Role::source || role == Role::far_angle || role == Role::point;
}

/// The default x: a dimension that every map has, and if possible one with several values.
std::size_t default_x(const PlotSpec& spec, const PlotRequest& request, Indices unused) {
  for (const std::string& map : request.against ? std::vector<std::string>() : request.maps)
    std::erase_if(unused, [&](std::size_t d) { return !has_dimension(spec, map, d); });
  Indices varied = unused;
  std::erase_if(varied, [&](std::size_t d) { return spec.selection[d].size() < 2; });
  using enum Role;
  const auto order = {source,  far_angle, point,   n,       aux,   filament_size, filament_angle,
                      observe, method,    formula, problem, shape, body};
  std::optional<std::size_t> x;
  if (request.against) x = first_by_role(spec, varied, {source, n});
  if (!x) x = first_by_role(spec, varied, order);
  if (!x) x = first_by_role(spec, unused, order);
  if (!x) throw InputError(fmt::format("{} has no dimension left for --x", spec.variable.name));
  return *x;
}

/// True if a profile or a far field is compared between named things, such as shapes or walls.
/// Curves show that better than the strips of a map.
bool compares_profiles(const PlotSpec& spec, const PlotRequest& request) {
  const auto is_far_field = [](const std::string& map) {
    return is_width(map) || map.starts_with("far_field");
  };
  return spec.y && !spec.dimension(*spec.y).words.empty() &&
         (is_profile(role_of(spec.dimension(spec.x))) ||
          std::ranges::any_of(request.maps, is_far_field));
}

/// Throws InputError unless `--x angle` suits the request.
void check_angle_request(const PlotRequest& request) {
  const auto holds_currents = [](const std::string& map) {
    return map.starts_with("currents") || map.starts_with("swing");
  };
  if (request.against) throw InputError("give --x angle or --against, and not both");
  if (std::ranges::all_of(request.maps, holds_currents)) return;
  throw InputError(
      "--x angle is the angle of a source, so it needs --map currents or --map swing. For a far "
      "field, write --x far_angle");
}

void choose_axes(PlotSpec& spec, const PlotRequest& request) {
  Indices unused = spec.dimensions;
  const auto take = [&](const std::optional<std::string>& name) -> std::optional<std::size_t> {
    if (!name) return {};
    const std::size_t d =
        require_dimension(spec.result, *name, spec.dimensions, spec.variable.name);
    if (std::erase(unused, d) == 0) {
      throw InputError(
          fmt::format("{} can be only one of --x, --y and --panels", support::printable(*name)));
    }
    if (*name != spec.result.dimensions()[d].name) {
      spec.shape_axis = shape_axis(spec.result, *name, spec.selection[d]);
    }
    return d;
  };
  spec.by_angle = request.x == "angle";
  if (spec.by_angle) check_angle_request(request);
  const auto x = take(spec.by_angle ? "source" : request.x);
  spec.y = take(request.y);
  spec.panels = take(request.panels);
  spec.x = x ? *x : default_x(spec, request, unused);
  if (!request.against && !has_dimension(spec, spec.variable.name, spec.x)) {
    throw InputError(fmt::format("{} does not depend on {}. Give an --x that every --map has",
                                 spec.variable.name, spec.dimension(spec.x).name));
  }

  Indices varied = unused;
  std::erase_if(varied, [&](std::size_t d) { return d == spec.x || spec.selection[d].size() < 2; });
  using enum Role;
  const Role across = role_of(spec.dimension(spec.x));
  if (!spec.y && across == n) {
    spec.y = first_by_role(spec, varied, {aux});
  } else if (!spec.y && !is_profile(across)) {
    spec.y = first_by_role(spec, varied, {aux, n, filament_size, filament_angle});
  }
  spec.curves = request.curves || request.against || spec.by_angle || !spec.y ||
                compares_profiles(spec, request);

  assign_selected_dimensions(spec, varied);
  if (!spec.y) spec.y = compared_dimension(spec, request, varied);
  for (const auto d : {std::optional(spec.x), spec.curves ? std::nullopt : spec.y}) {
    if (!d || spec.shape_axis || role_of(spec.dimension(*d)) != shape) continue;
    spec.shape_axis = family_axis(spec.result, spec.selection[*d]);
  }
}

/// The dimension `source` has room for the largest cell of the result. This ends it with the
/// largest cell that is shown.
void drop_absent_sources(PlotSpec& spec) {
  const auto d = find_role(spec.result, Role::source);
  if (!d || (d != spec.x && d != spec.y)) return;
  Indices present = spec.selection[*d];
  std::erase_if(present, [most = spec.most_sources()](std::size_t l) { return l >= most; });
  if (!present.empty()) spec.selection.keep(*d, present);
}

void choose_scales(PlotSpec& spec, const PlotRequest& request, bool logarithmic) {
  Indices axes{spec.x};
  if (!spec.curves) axes.push_back(*spec.y);
  for (const std::string& name : logarithmic ? request.log : request.linear) {
    if (logarithmic && std::ranges::count(request.maps, name) > 0) {
      if (spec.decibels && is_width(name))
        throw InputError(fmt::format("give --db or --log {}, and not both", name));
      if (name.starts_with("log10_") || !VariableReader(spec.result, name).words().empty())
        throw InputError(fmt::format("--log {}: it holds logarithms or words", name));
      spec.in_decades = spec.in_decades || name == spec.variable.name;
      continue;
    }
    if (spec.against != nullptr) {
      throw InputError("--log and --linear are for a dimension's axis, and --against has none");
    }
    if (spec.by_angle)
      throw InputError("--x angle has a linear axis. Write --x source for another");
    const std::size_t d = require_dimension(spec.result, name, axes, "the picture");
    const store::ResultDimension& dimension = spec.dimension(d);
    const auto is_positive = [&](std::size_t i) { return dimension.numbers[i] >= 0; };
    if (logarithmic &&
        (!dimension.words.empty() || !std::ranges::all_of(spec.selection[d], is_positive))) {
      throw InputError(fmt::format("--log {}: its values must be numbers above 0, or 0", name));
    }
    spec.log[d] = logarithmic;
  }
}

void check_units(const PlotRequest& request) {
  if (!request.decibels && !request.per_wavelength) return;
  if (std::ranges::any_of(datasets_of(request), is_width)) return;
  throw InputError(fmt::format(
      "{} is for a width. Write --map echo_width, scattering_width or extinction_width; for the "
      "logarithm of another dataset, write --log with its name",
      request.decibels ? "--db" : "--per-wavelength"));
}

void check_panel_count(const PlotSpec& spec, std::size_t map_count) {
  const std::size_t most = map_count == 1 ? max_panels : std::min(max_maps, max_panels / map_count);
  if (!spec.panels || spec.selection[*spec.panels].size() <= most) return;
  throw InputError(fmt::format(
      "{0} has {1} values, and a picture holds at most {2} panels{3}. Choose some with --select "
      "{0}=VALUE, once for each",
      spec.dimension(*spec.panels).name, spec.selection[*spec.panels].size(), most,
      map_count == 1 ? "" : " for each of these maps"));
}

}  // namespace

PlotSpec::PlotSpec(const store::ResultReader& shown, const PlotRequest& request, std::size_t map)
    : result(shown),
      variable(require_variable(shown, request.maps.at(map))),
      against(request.against ? &require_variable(shown, *request.against) : nullptr),
      dimensions(joint_dimensions(shown, request)),
      selection(shown, request.select),
      decibels(request.decibels),
      per_wavelength(request.per_wavelength),
      range(request.range_of(map)),
      log(shown.dimensions().size()),
      style(request.style),
      x_label(request.x_label),
      y_label(request.y_label_of(map)),
      job(shown) {
  check_units(request);
  // A cavity is the first body, and has no charge.
  if (const auto body = find_role(result, Role::body);
      body && !selection.was_requested(*body) && selection[*body].size() > 1 &&
      result.text_attribute("problem") == "interior") {
    selection.keep(*body, {selection[*body].begin() + 1, selection[*body].end()});
  }
  choose_axes(*this, request);
  choose_scales(*this, request, true);
  choose_scales(*this, request, false);
  check_panel_count(*this, request.maps.size());
  drop_absent_sources(*this);
}

std::vector<MultiIndex> PlotSpec::panel_indices() const {
  std::vector<MultiIndex> all_indices;
  for_each_index(selection, panels ? Indices{*panels} : Indices{},
                 first_selected(result, selection),
                 [&](const MultiIndex& indices) { all_indices.push_back(indices); });
  return all_indices;
}

Indices PlotSpec::shown_values(std::size_t d) const {
  return d == x || d == y || d == panels ? selection[d] : Indices{selection[d].front()};
}

bool PlotSpec::shows_filament(bool at_infinity) const {
  const auto d = find_role(result, Role::filament_size);
  return d && std::ranges::any_of(shown_values(*d), [&](std::size_t i) {
           return std::isinf(dimension(*d).numbers[i]) == at_infinity;
         });
}

std::optional<Extent> PlotRequest::range_of(std::size_t map) const {
  const std::optional<std::string> text = value_for_map(*this, "--range", ranges, map);
  if (!text || *text == "auto") return {};
  return parse_range(*text);
}

std::optional<std::string> PlotRequest::y_label_of(std::size_t map) const {
  return value_for_map(*this, "--ylabel", y_labels, map);
}

PlotNotes plot_result(const store::ResultReader& result, const PlotRequest& request,
                      const std::filesystem::path& output) {
  gnuplot::check_output(output);
  std::vector<PlotSpec> specs;
  specs.reserve(request.maps.size());
  for (std::size_t map = 0; map < request.maps.size(); ++map)
    specs.emplace_back(result, request, map);
  PlotNotes notes = specs.front().curves ? plot_curves(specs, output) : plot_maps(specs, output);
  if (std::ranges::count(request.maps, "echo_width") > 0 && specs.front().shows_filament(false) &&
      (request.decibels || request.per_wavelength)) {
    notes.emplace_back(
        "the echo width of a filament (line source) is 2π|F|², and is not divided by the incident "
        "field. Only a plane wave gives the radar cross-section");
  }
  return notes;
}

}  // namespace mfsweep::study
