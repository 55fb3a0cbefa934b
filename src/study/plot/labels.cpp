// The words on the pictures of a result.

#include "study/plot/plot_spec.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "study/query/shape_keys.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

struct Label {
  std::string_view name;
  std::string_view for_axis;
  std::string_view symbol{};  ///< the short label, if it differs from `name`
};

constexpr auto label_table = std::to_array<Label>({
    {"shape", "shape"},
    {"wall", "wall"},
    {"polarization", "polarization"},
    {"wavenumber", "wavenumber k", "k"},
    {"eps", "permittivity ε", "ε"},
    {"eps_imag", "loss Im ε", "Im ε"},
    {"mu", "permeability μ", "μ"},
    {"impedance", "impedance"},
    {"grading", "grading σ", "σ"},
    {"aux_outer", "depth of the outer ring / d", "outer depth / d"},
    {"body", "body"},
    {"scheme", "scheme"},
    {"placement", "placement"},
    {"solver", "solver"},
    {"precision", "precision"},
    {"oversampling", "oversampling M/N", "M/N"},
    {"tikhonov", "Tikhonov parameter τ", "τ"},
    {"cutoff", "SVD cutoff"},
    {"noise", "noise ν", "ν"},
    {"N", "number of sources N"},
    {"rho_aux", "auxiliary radius ρ", "aux. radius"},
    {"aux_ratio", "auxiliary size ratio", "aux. ratio"},
    {"aux_depth", "auxiliary depth d", "d"},
    {"aux_spacings", "depth in spacings d/h", "d/h"},
    {"aux_critical", "relative depth d/d*", "d/d*"},
    {"rho_fil", "filament distance ρ", "filament ρ"},
    {"fil_ratio", "filament distance ratio", "filament ratio"},
    {"phi_fil", "filament angle φ (°)", "φ"},
    {"incident", "incident field"},
    {"solution", "solution"},
    {"data", "boundary data"},
    {"point", "index of the point"},
    {"source", "source ℓ", "ℓ"},
    {"observe", "observation factor", "factor"},
    {"far_angle", "angle from the filament's direction (°)", "angle"},
    {"log10_cond", "log₁₀ condition number κ"},
    {"log10_cond_eff", "log₁₀ effective κ"},
    {"log10_error", "log₁₀ error"},
    {"log10_field_error", "log₁₀ error at the points"},
    {"log10_residual", "log₁₀ residual"},
    {"log10_current_max", "log₁₀ largest current"},
    {"log10_current_mean", "log₁₀ |mean current|"},
    {"log10_current_swing", "log₁₀ current swing"},
    {"log10_offset", "log₁₀ offset"},
    {"log10_reference_error", "log₁₀ reference error"},
    {"log10_roundoff_current", "log₁₀ roundoff in currents"},
    {"log10_roundoff_potential", "log₁₀ roundoff in potential"},
    {"log10_potential_gain", "log₁₀ gain"},
    {"log10_singular_values", "log₁₀ singular value σ"},
    {"oscillation", "oscillation"},
    {"force_x", "force along x"},
    {"force_y", "force along y"},
    {"field", "total field"},
    {"field_imag", "total field, imaginary part"},
    {"far_field", "far field Re F"},
    {"far_field_imag", "far field Im F"},
    {"echo_width", "echo width", "σ_{2D}"},
    {"scattering_width", "scattering width", "σ_{sca}"},
    {"extinction_width", "extinction width", "σ_{ext}"},
    {"charge", "charge"},
    {"digits", "digits"},
    {"depth", "depth d"},
    {"critical_depth", "critical depth d*"},
    {"critical_aux", "critical auxiliary size"},
    {"rate_error", "error rate (decades / N)"},
    {"rate_cond", "rate of κ (decades / N)"},
    {"rate_current", "current rate (decades / N)"},
    {"rate_error_misfit", "misfit of the error rate"},
    {"rate_cond_misfit", "misfit of the rate of κ"},
    {"rate_current_misfit", "misfit of the current rate"},
    {"currents", "current"},
    {"swing", "swing about the mean"},
    {"currents_imag", "current, imaginary part"},
    {"swing_imag", "swing, imaginary part"},
});

/// The axis label of a dimension or a dataset, such as "number of sources N". A name that has none
/// gets `otherwise`, or itself.
std::string axis_label(std::string_view name, std::string_view otherwise) {
  if (is_shape_key(name)) return "shape parameter " + short_label(name);
  const auto* found = std::ranges::find(label_table, name, &Label::name);
  if (found != label_table.end()) return std::string(found->for_axis);
  return std::string(otherwise.empty() ? name : otherwise);
}

bool holds_waves(const store::ResultReader& result) {
  return result.number_attribute("wavenumber") || result.find_dimension("wavenumber") != nullptr;
}

/// "plane wave" or "uniform field" if the value is a filament at infinity, and otherwise "".
std::string far_load_name(const PlotSpec& spec, std::size_t d, std::size_t index) {
  const store::ResultDimension& dimension = spec.dimension(d);
  if (role_of(dimension) != Role::filament_size || !std::isinf(dimension.numbers[index])) return {};
  return holds_waves(spec.result) ? "plane wave" : "uniform field";
}

}  // namespace

std::string short_label(std::string_view name) {
  if (is_shape_key(name)) return std::string(name.substr(name.find('_') + 1));
  const auto* found = std::ranges::find(label_table, name, &Label::name);
  return std::string(found == label_table.end() || found->symbol.empty() ? name : found->symbol);
}

std::string PlotSpec::setting(std::size_t d, std::size_t index) const {
  if (std::string name = far_load_name(*this, d, index); !name.empty()) return name;
  return fmt::format("{} = {}", dimension(d).name, value_name(d, index));
}

std::string PlotSpec::value_name(std::size_t d, std::size_t index) const {
  const std::string name = far_load_name(*this, d, index);
  return name.empty() ? short_coordinate(dimension(d), index, 64) : name;
}

std::string PlotSpec::panel_title(const MultiIndex& panel) const {
  if (!panels) return "";
  const std::size_t d = *panels;
  if (std::string name = far_load_name(*this, d, panel[d]); !name.empty()) return name;
  const std::string value = coordinate_label(dimension(d), panel[d]);
  return dimension(d).name == "shape" ? value : short_label(dimension(d).name) + " = " + value;
}

std::string PlotSpec::heading() const {
  std::string text = variable.long_name.empty() ? variable.name : variable.long_name;
  // Only a filament has a current by which the others are divided.
  if (shows_filament(true) || !shows_filament(false))
    return text.substr(0, text.find(" over the filament's current"));
  return text;
}

std::string PlotSpec::label(std::size_t d) const {
  const Role role = role_of(dimension(d));
  if (role == Role::far_angle && find_role(result, Role::formula))
    return "angle from the x axis (°)";
  if (role == Role::far_angle && shows_filament(true)) return "angle from backscatter (°)";
  if (role == Role::filament_angle && shows_filament(true)) return "angle of incidence φ (°)";
  if (role == Role::source && shows_spectrum()) return "index, largest first";
  if (role == Role::source && by_angle) return "angle of the source, 360° ℓ/N";
  return axis_label(dimension(d).name, dimension(d).long_name);
}

std::string PlotSpec::value_label(const store::ResultVariable& data) const {
  const bool is_logarithm = in_decades && &data == &variable;
  std::string text = axis_label(data.name, data.long_name);
  if (is_width(data.name) && (per_wavelength || !is_logarithm)) {
    text += fmt::format(" {}{}{}", short_label(data.name), per_wavelength ? "/λ" : "",
                        decibels ? " (dB)" : "");
  }
  return is_logarithm ? fmt::format("log₁₀ |{}|", text) : text;
}

std::vector<std::string> PlotSpec::fixed_settings() const {
  std::vector<std::string> settings;
  for (const std::size_t d : dimensions) {
    if (d == x || d == y || d == panels) continue;
    settings.push_back(setting(d, selection[d].front()));
    if (selection[d].size() > 1)
      settings.back() += fmt::format(" (first of {})", selection[d].size());
  }
  const auto filament = find_role(result, Role::filament_size);
  if (filament && (filament == x || (filament == y && !curves)) && !against) {
    for (const std::size_t i : selection[*filament]) {
      if (const std::string name = far_load_name(*this, *filament, i); !name.empty())
        settings.push_back("inf is a " + name);
    }
  }
  if (const auto phi = fixed_filament_angle(result);
      phi && filament && std::ranges::count(dimensions, *filament) > 0)
    settings.push_back(fmt::format("phi_fil = {:.6g}", *phi));
  if (const auto k = result.number_attribute("wavenumber"))
    settings.push_back(fmt::format("wavenumber = {:.6g}", *k));
  for (const auto& [key, text] : fixed_conditions(result))
    settings.push_back(fmt::format("{} = {}", key, support::shortened(text, 64)));
  return settings;
}

}  // namespace mfsweep::study
