#include "study/plot/palette.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace mfsweep::study {

Rgb viridis_at(double fraction) {
  const double along = std::clamp(fraction, 0.0, 1.0) * (viridis.size() - 1);
  const std::size_t stop = std::min(static_cast<std::size_t>(along), viridis.size() - 2);
  Rgb colour = 0;
  for (const unsigned shift : {16U, 8U, 0U}) {
    const double channel = std::lerp((viridis[stop] >> shift) & 0xffU,
                                     (viridis[stop + 1] >> shift) & 0xffU, along - stop);
    colour |= static_cast<Rgb>(std::lround(channel)) << shift;
  }
  return colour;
}

std::string palette_setting(std::span<const Rgb> colours) {
  std::string stops;
  for (std::size_t i = 0; i < colours.size(); ++i)
    stops += fmt::format("{}{} '#{:06x}'", i == 0 ? "" : ", ", i, colours[i]);
  return fmt::format("set palette defined ({})\n", stops);
}

}  // namespace mfsweep::study
