#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "mfs/measure_table.hpp"
#include "mfsweep/mfs/cell.hpp"

namespace mfsweep {

/// Expects each measure within the bound that `ok` promises, and by the same floors.
inline void expect_measures_agree(const Measures& found, const Measures& truth,
                                  double error_floor) {
  for (const MeasureInfo& info : measure_table) {
    const bool has_floor = info.value == &Measures::log10_error ||
                           info.value == &Measures::log10_residual ||
                           info.value == &Measures::log10_offset;
    const bool is_mean = info.value == &Measures::log10_current_mean;
    const double floor =
        has_floor ? std::log10(error_floor) : (is_mean ? truth.log10_current_max - 5 : -1e300);
    if (std::isnan(found.*info.value) && std::isnan(truth.*info.value)) continue;
    EXPECT_NEAR(std::max(found.*info.value, floor), std::max(truth.*info.value, floor),
                has_floor || is_mean ? 0.02 : 0.01)
        << info.name;
  }
}

}  // namespace mfsweep
