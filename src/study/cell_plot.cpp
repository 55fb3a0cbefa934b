#include "study/cell_plot.hpp"

#include "mfsweep/error.hpp"

namespace mfsweep {

void plot_cell(const Cell& /*cell*/, double /*ray_degrees*/,
               const std::filesystem::path& /*output*/, std::string_view /*label*/) {
  throw InputError("--plot is not built yet");
}

}  // namespace mfsweep
