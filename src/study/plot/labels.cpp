#include "study/plot/plot_spec.hpp"

#include <algorithm>
#include <array>

#include "study/query/shape_keys.hpp"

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
    {"aux_outer", "depth of the outer ring over d", "outer depth / d"},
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
    {"aux_critical", "depth over critical d/d*", "d/d*"},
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
    {"echo_width", "echo width"},
    {"scattering_width", "scattering width"},
    {"extinction_width", "extinction width"},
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

}  // namespace

std::string axis_label(std::string_view name, std::string_view otherwise) {
  if (is_shape_key(name)) return "shape parameter " + short_label(name);
  const auto* found = std::ranges::find(label_table, name, &Label::name);
  if (found != label_table.end()) return std::string(found->for_axis);
  return std::string(otherwise.empty() ? name : otherwise);
}

std::string short_label(std::string_view name) {
  if (is_shape_key(name)) return std::string(name.substr(name.find('_') + 1));
  const auto* found = std::ranges::find(label_table, name, &Label::name);
  return std::string(found == label_table.end() || found->symbol.empty() ? name : found->symbol);
}

}  // namespace mfsweep::study
