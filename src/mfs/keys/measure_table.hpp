#pragma once

#include <array>
#include <string_view>

#include "mfs/keys/settings.hpp"
#include "mfs/keys/words.hpp"
#include "model/scene.hpp"

namespace mfsweep::mfs {

/// The level to which a measure and its truth are raised before they are compared.
enum class Floor {
  none,
  job,        ///< `error_floor`
  reference,  ///< that, or 50 times the reference's own error
  current,    ///< 1e-5 of the largest current
  one         ///< its size is, and the tolerance is a share of that
};

/// One map. The store, the JSON, the CSV, the plots and the report all read this table.
struct MeasureInfo {
  std::string_view name;
  std::string_view long_name;
  Field<CellResult> field;
  double tolerance;  ///< what `ok` promises
  Floor floor = Floor::none;
  bool per_filament = true;
  /// Where it is false the measure is NaN, and has no dataset unless it is one of the first.
  bool (*applies)(const Options&) = [](const Options&) { return true; };
  std::span<const std::string_view> flags{};  ///< the meanings of 0, 1, 2, ..., if it is no number
  bool needs_plane_wave = false;              ///< if so, it is NaN for any other load
};

template <auto Member>
inline constexpr auto of_measures = field_at<CellResult, &CellResult::measures, Member>;

constexpr bool wants_force(const Options& options) { return options.force; }

/// Journals hold the values in this order, so a new row goes last.
inline constexpr auto measure_table = std::to_array<MeasureInfo>({
    {"log10_cond", "log10 of the condition number", of_measures<&Measures::log10_cond>, 0.01,
     Floor::none, false},
    {"log10_cond_eff", "log10 of the effective condition number",
     of_measures<&Measures::log10_cond_eff>, 0.01},
    {"log10_error", "log10 of the largest error on the wall", of_measures<&Measures::log10_error>,
     0.02, Floor::reference},
    {"log10_residual", "log10 of the relative boundary residual",
     of_measures<&Measures::log10_residual>, 0.02, Floor::job},
    {"log10_current_max", "log10 of the largest current", of_measures<&Measures::log10_current_max>,
     0.01},
    {"log10_current_mean", "log10 of the mean current", of_measures<&Measures::log10_current_mean>,
     0.02, Floor::current},
    {"log10_current_swing", "log10 of the largest deviation from the mean current",
     of_measures<&Measures::log10_current_swing>, 0.01},
    {"oscillation", "oscillation of the currents (0 smooth, 1 alternating)",
     of_measures<&Measures::oscillation>, 0.01},
    {"log10_offset", "log10 of the scattered potential at the origin",
     of_measures<&Measures::log10_offset>, 0.02, Floor::job, true,
     [](const Options& options) {
       return options.problem == Problem::interior && options.wavenumber == 0;
     }},
    {.name = "path",
     .long_name = "way in which the cell was solved",
     .field = field_at<CellResult, &CellResult::path>,
     .tolerance = Values::infinity,
     .flags = path_words},
    {"force_x", "x component of the force on the filament", of_measures<&Measures::force_x>, 1e-9,
     Floor::one, true, wants_force},
    {"force_y", "y component of the force on the filament", of_measures<&Measures::force_y>, 1e-9,
     Floor::one, true, wants_force},
    {"log10_field_error", "log10 of the largest error of the field at the points",
     of_measures<&Measures::log10_field_error>, 0.02, Floor::reference, true,
     model::measures_field},
    {"scattering_width",
     "scattering width",
     of_measures<&Measures::scattering_width>,
     1e-9,
     Floor::one,
     true,
     model::has_widths,
     {},
     true},
    {"extinction_width",
     "extinction width",
     of_measures<&Measures::extinction_width>,
     1e-9,
     Floor::one,
     true,
     model::has_widths,
     {},
     true},
});

/// The rows that every result has. The columns of later ones come last in a CSV.
inline constexpr std::size_t first_measures = 9;

constexpr bool has_dataset(const MeasureInfo& measure, const Options& options) {
  return &measure < &measure_table[first_measures] || measure.applies(options);
}

/// Null if no measure has this name.
constexpr const MeasureInfo* find_measure(std::string_view name) {
  const auto* found = std::ranges::find(measure_table, name, &MeasureInfo::name);
  return found == measure_table.end() ? nullptr : found;
}

}  // namespace mfsweep::mfs
