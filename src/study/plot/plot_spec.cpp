#include "study/plot/plot_spec.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <initializer_list>

#include "mfs/keys/measure_table.hpp"
#include "mfsweep/error.hpp"
#include "study/errors/error_excess.hpp"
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

Indices joint_dimensions(const PlotSpec& spec) {
  Indices all = dimensions_of(spec.result, spec.variable);
  if (spec.against == nullptr) return all;
  for (const auto* data : {&spec.variable, spec.against}) {
    if (VariableReader(spec.result, data->name).words().empty()) continue;
    throw InputError(fmt::format("--against needs numbers, and {} holds words", data->name));
  }
  for (const std::size_t d : dimensions_of(spec.result, *spec.against)) {
    if (std::ranges::count(all, d) == 0) all.push_back(d);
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

bool shows_spectrum(const PlotSpec& spec) { return spec.variable.name == "log10_singular_values"; }

/// The dimension whose values share a picture that would otherwise have a single curve.
std::optional<std::size_t> compared_dimension(const PlotSpec& spec, const Indices& varied) {
  for (const std::string_view name : {"polarization", "wall"}) {
    for (const std::size_t d : varied) {
      if (spec.dimension(d).name == name) return d;
    }
  }
  if (shows_spectrum(spec))
    return first_by_role(spec, varied, {Role::aux, Role::n, Role::shape, Role::problem});
  return first_by_role(spec, varied, {Role::formula, Role::body});
}

void choose_axes(PlotSpec& spec, const PlotRequest& request) {
  const Indices& all = spec.dimensions;
  Indices unused = all;
  const auto take = [&](const std::optional<std::string>& name) -> std::optional<std::size_t> {
    if (!name) return {};
    const std::size_t d = require_dimension(spec.result, *name, all, spec.variable.name);
    if (std::erase(unused, d) == 0) {
      throw InputError(
          fmt::format("{} can be only one of --x, --y and --panels", support::printable(*name)));
    }
    if (*name != spec.result.dimensions()[d].name) {
      spec.shape_axis = shape_axis(spec.result, *name, spec.selection[d]);
    }
    return d;
  };
  auto x = take(request.x);
  spec.y = take(request.y);
  spec.panels = take(request.panels);

  Indices varied = unused;
  std::erase_if(varied, [&](std::size_t d) { return spec.selection[d].size() < 2; });
  using enum Role;
  const auto order = {source,  far_angle, point,   n,       aux,   filament_size, filament_angle,
                      observe, method,    formula, problem, shape, body};
  if (!x && request.against) x = first_by_role(spec, varied, {source, n});
  if (!x) x = first_by_role(spec, varied, order);
  if (!x) x = first_by_role(spec, unused, order);
  if (!x) throw InputError(fmt::format("{} has no dimension left for --x", spec.variable.name));
  spec.x = *x;
  std::erase(varied, spec.x);

  const Role across = role_of(spec.dimension(spec.x));
  if (!spec.y && across == n) {
    spec.y = first_by_role(spec, varied, {aux});
  } else if (!spec.y && across != source && across != far_angle && across != point) {
    spec.y = first_by_role(spec, varied, {aux, n, filament_size, filament_angle});
  }
  spec.curves = request.curves || request.against || !spec.y;

  assign_selected_dimensions(spec, varied);
  if (!spec.y) spec.y = compared_dimension(spec, varied);
  for (const auto d : {x, spec.curves ? std::nullopt : spec.y}) {
    if (!d || spec.shape_axis || role_of(spec.dimension(*d)) != shape) continue;
    spec.shape_axis = family_axis(spec.result, spec.selection[*d]);
  }
}

void choose_scales(PlotSpec& spec, const std::vector<std::string>& names, bool logarithmic) {
  Indices axes{spec.x};
  if (!spec.curves) axes.push_back(*spec.y);
  for (const std::string& name : names) {
    if (logarithmic && name == spec.variable.name) {
      if (name.starts_with("log10_") || !VariableReader(spec.result, name).words().empty())
        throw InputError(fmt::format("--log {}: it holds logarithms or words", name));
      spec.in_decades = true;
      continue;
    }
    if (spec.against != nullptr) {
      throw InputError("--log and --linear are for a dimension's axis, and --against has none");
    }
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

}  // namespace

PlotSpec::PlotSpec(const store::ResultReader& shown, const PlotRequest& request)
    : result(shown),
      variable(require_variable(shown, request.map)),
      against(request.against ? &require_variable(shown, *request.against) : nullptr),
      selection(shown, request.select),
      log(shown.dimensions().size()),
      style(request) {
  dimensions = joint_dimensions(*this);
  // A cavity is the first body, and has no charge.
  if (const auto body = find_role(result, Role::body);
      body && !selection.was_requested(*body) && selection[*body].size() > 1 &&
      result.text_attribute("problem") == "interior") {
    selection.keep(*body, {selection[*body].begin() + 1, selection[*body].end()});
  }
  choose_axes(*this, request);
  choose_scales(*this, request.log, true);
  choose_scales(*this, request.linear, false);
  if (request.range) range = parse_range(*request.range);
  if (panels && selection[*panels].size() > max_panels) {
    throw InputError(fmt::format(
        "{0} has {1} values, and a picture holds at most {2} panels. Choose some with --select "
        "{0}=VALUE, once for each",
        dimension(*panels).name, selection[*panels].size(), max_panels));
  }
}

std::vector<MultiIndex> PlotSpec::panel_indices() const {
  std::vector<MultiIndex> all_indices;
  for_each_index(selection, panels ? Indices{*panels} : Indices{},
                 first_selected(result, selection),
                 [&](const MultiIndex& indices) { all_indices.push_back(indices); });
  return all_indices;
}

std::string PlotSpec::setting(std::size_t d, std::size_t index) const {
  return fmt::format("{} = {}", dimension(d).name, short_coordinate(dimension(d), index, 64));
}

std::string PlotSpec::panel_title(const MultiIndex& panel) const {
  if (!panels) return "";
  const std::size_t d = *panels;
  const std::string value = coordinate_label(dimension(d), panel[d]);
  return dimension(d).name == "shape" ? value : short_label(dimension(d).name) + " = " + value;
}

std::string PlotSpec::heading() const {
  return style.title.value_or(variable.long_name.empty() ? variable.name : variable.long_name);
}

std::string PlotSpec::label(std::size_t d) const {
  if (role_of(dimension(d)) == Role::far_angle && find_role(result, Role::formula))
    return "angle from the x axis (°)";
  if (role_of(dimension(d)) == Role::source && shows_spectrum(*this)) return "index, largest first";
  return axis_label(dimension(d).name, dimension(d).long_name);
}

std::string PlotSpec::value_label() const {
  const std::string label = axis_label(variable.name, variable.long_name);
  return in_decades ? fmt::format("log₁₀ |{}|", label) : label;
}

std::vector<std::string> PlotSpec::fixed_settings() const {
  std::vector<std::string> settings;
  for (const std::size_t d : dimensions) {
    if (style.title || d == x || d == y || d == panels) continue;
    settings.push_back(setting(d, selection[d].front()));
    if (selection[d].size() > 1)
      settings.back() += fmt::format(" (first of {})", selection[d].size());
  }
  if (const auto k = result.number_attribute("wavenumber"); k && !style.title) {
    settings.push_back(fmt::format("wavenumber = {:.6g}", *k));
  }
  for (const auto& [key, text] : fixed_conditions(result)) {
    if (!style.title) settings.push_back(fmt::format("{} = {}", key, support::shortened(text, 64)));
  }
  return settings;
}

std::vector<Sample> PlotSpec::read(const store::ResultVariable& data, const MultiIndex& panel,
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

  VariableReader values(result, data.name);
  std::optional<VariableReader> status = status_for(result, data);
  std::optional<ErrorExcess> excess;
  if (is_physical_answer(data.name)) excess.emplace(result);
  std::vector<Sample> stored(wanted.count(varied));
  for_each_index(wanted, varied, panel, [&](const MultiIndex& indices) {
    if (!values.words().empty()) values.word_at(indices);  // refuses a damaged one
    const double value = values.at(indices);
    stored[slot(indices[x], y ? indices[*y] : 0)] = {
        in_decades && &data == &variable ? std::log10(std::abs(value)) : value,
        status ? status->status_at(indices) : Status::ok,
        excess && !std::isnan(value) ? excess->at(indices) : no_value};
  });

  std::vector<Sample> samples;
  for (const std::size_t row : y ? rows : Indices{0}) {
    for (const std::size_t column : columns) samples.push_back(stored[slot(column, row)]);
  }
  return samples;
}

double PlotSpec::floor() const {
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
  for_each_index(selection, varied, first_selected(result, selection),
                 [&](const MultiIndex& indices) { lowest = std::min(lowest, floors.at(indices)); });
  return lowest;
}

PlotNotes plot_result(const store::ResultReader& result, const PlotRequest& request,
                      const std::filesystem::path& output) {
  gnuplot::check_output(output);
  const PlotSpec spec(result, request);
  return spec.curves ? plot_curves(spec, output) : plot_maps(spec, output);
}

}  // namespace mfsweep::study
