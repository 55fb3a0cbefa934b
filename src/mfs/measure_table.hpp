#pragma once

#include <array>
#include <string_view>

#include "mfsweep/mfs/cell.hpp"

namespace mfsweep {

/// One map. The store, the JSON, the CSV and the plots all read this table.
struct MeasureInfo {
  std::string_view name;
  std::string_view long_name;
  double Measures::*value;
  bool per_filament = true;
  bool interior_only = false;
};

inline constexpr std::array measure_table{
    MeasureInfo{"log10_cond", "log10 of the condition number", &Measures::log10_cond, false},
    MeasureInfo{"log10_cond_eff", "log10 of the effective condition number",
                &Measures::log10_cond_eff},
    MeasureInfo{"log10_error", "log10 of the largest error of the potential",
                &Measures::log10_error},
    MeasureInfo{"log10_residual", "log10 of the relative boundary residual",
                &Measures::log10_residual},
    MeasureInfo{"log10_current_max", "log10 of the largest current", &Measures::log10_current_max},
    MeasureInfo{"log10_current_mean", "log10 of the mean current", &Measures::log10_current_mean},
    MeasureInfo{"log10_current_swing", "log10 of the largest swing about the mean current",
                &Measures::log10_current_swing},
    MeasureInfo{"oscillation", "oscillation of the currents (0 smooth, 1 alternating)",
                &Measures::oscillation},
    MeasureInfo{"log10_offset", "log10 of the scattered potential at the origin",
                &Measures::log10_offset, true, true},
};

}  // namespace mfsweep
