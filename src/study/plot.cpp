#include "study/plot.hpp"

#include "study/curve_plot.hpp"
#include "study/gnuplot.hpp"
#include "study/map_plot.hpp"
#include "study/output_file.hpp"
#include "study/view.hpp"

namespace mfsweep {

void plot_result(const ResultReader& result, const PlotRequest& request,
                 const std::filesystem::path& output) {
  gnuplot::check_ending(output);
  refuse_to_overwrite(result.path(), output);
  const View view(result, request);
  if (view.curves) {
    plot_curves(view, output);
  } else {
    plot_maps(view, output);
  }
}

}  // namespace mfsweep
