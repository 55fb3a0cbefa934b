#include <fmt/format.h>

#include <memory>
#include <string_view>

#include "cli/command.hpp"
#include "mfsweep/error.hpp"
#include "numeric/arithmetic/memory.hpp"
#include "study/eigenvalues/eigenvalue_table.hpp"
#include "study/eigenvalues/mode_plot.hpp"
#include "study/plot/gnuplot.hpp"
#include "support/output_file.hpp"
#include "support/spelling.hpp"
#include "support/text.hpp"
#include "sweep/machine/mpi_session.hpp"
#include "sweep/ranks/progress.hpp"
#include "sweep/ranks/rank_worker.hpp"

namespace mfsweep::cli {
namespace {

struct EigenvalueArguments {
  JobArguments job;
  std::string range;
  double error = modes::default_error;
  std::optional<std::string> plot;
  bool json = false;
  bool csv = false;
};

modes::SpectrumRequest spectrum_request(const EigenvalueArguments& arguments) {
  const std::string_view range = arguments.range;
  const std::size_t colon = range.find(':');
  const auto first = support::parse_number(range.substr(0, colon));
  const auto last =
      support::parse_number(colon == std::string_view::npos ? "" : range.substr(colon + 1));
  if (!first || !last) {
    throw InputError(fmt::format("--wavenumber must be a range K1:K2, such as 0:10, not {}",
                                 support::excerpt(range)));
  }
  const modes::SpectrumRequest request{.first = *first,
                                       .last = *last,
                                       .error = arguments.error,
                                       .keeps_modes = arguments.plot.has_value()};
  modes::check_request(request);
  return request;
}

study::EigenvalueTable table_with_progress(const job::Job& job,
                                           const modes::SpectrumRequest& request) {
  sweep::Progress progress;
  return {job, request, [&](const modes::SpectrumProgress& state) {
            progress.show_share(state.expected, state.done, state.share, "eigenvalues");
          }};
}

void draw_modes(const study::EigenvalueTable& table, const std::string& file) {
  Index count = 0;
  for (const study::EigenvalueRow& row : table.rows()) count += row.eigenvalue.multiplicity;
  const Index drawn = study::plot_modes(table, file);
  if (drawn == 0) {
    fmt::print(stderr, "mfsweep: there is no mode to draw, so {} is not written\n",
               support::printable(file));
  } else if (drawn < count) {
    fmt::print(
        stderr,
        "mfsweep: the picture has the first {} of {} modes; give a narrower range for the others\n",
        drawn, count);
  }
}

int list_eigenvalues(const EigenvalueArguments& arguments) {
  modes::SpectrumRequest request = spectrum_request(arguments);
  const auto& [file, overrides] = arguments.job;
  if (file.empty() && overrides.empty()) {
    throw InputError(
        "eigenvalues needs a job file, or a job given with --set; see `mfsweep eigenvalues "
        "--help`");
  }
  if (arguments.json && arguments.csv) throw InputError("give --json or --csv, not both");
  if (arguments.plot) study::gnuplot::check_output(*arguments.plot);
  const sweep::MpiSession session;
  const sweep::RankShare share = sweep::share_for_solving(sweep::read_machine_limits(session));
  request.threads = share.threads;
  request.limits.bytes = share.bytes;
  const job::Job job = study::load_job_for_eigenvalues(file, {.overrides = overrides});
  for (const std::string& notice : job.notices)
    fmt::print(stderr, "{}\n", support::printable(notice));

  numeric::keep_freed_memory();
  const study::EigenvalueTable table = table_with_progress(job, request);
  support::OutputFile out("-");
  out.write(arguments.json ? table.json() : arguments.csv ? table.csv() : table.text());
  out.commit();
  for (const std::string& warning : table.warnings()) fmt::print(stderr, "mfsweep: {}\n", warning);
  if (arguments.plot) {
    draw_modes(table, *arguments.plot);
  } else if (table.rows().empty()) {
    fmt::print(stderr,
               "mfsweep: there is no eigenvalue in this range; give a wider --wavenumber\n");
  }
  return table.reached() ? done : error_not_reached;
}

}  // namespace

Action eigenvalues_command(Command& command) {
  const auto arguments = std::make_shared<EigenvalueArguments>();
  command.describe(
      "List the eigenvalues of a cavity: a waveguide's cut-offs, or a drum's tones\n\n"
      "It finds every wavenumber k in a range at which Helmholtz's equation has a nonzero solution "
      "inside the job's shape. It places the sources itself, so the job needs no N. Each row has "
      "k, the eigenvalue k^2, the number of its modes, and the estimated relative error of k^2.",
      "  mfsweep eigenvalues jobs/drum.toml --wavenumber 0:6 --plot modes.png\n"
      "  mfsweep eigenvalues jobs/elliptic_guide.toml --wavenumber 0:3 --csv\n"
      "  mfsweep eigenvalues --set shape.kind=circle --set shape.radius=1 \\\n"
      "      --set wall=dirichlet --wavenumber 2:4 --error 1e-30 --json");
  command.job(
      arguments->job,
      "Read this job, which needs only shapes and walls. Without it, --set gives the whole job.");
  command.required("--wavenumber", arguments->range,
                   "Search for k in the range K1:K2, which includes its ends.");
  command.option(
      "--error", arguments->error,
      fmt::format("Find k^2 to this relative error. The default is {}.", modes::default_error));
  command.option("--plot", arguments->plot, "Draw the modes in this .png, .svg or .pdf file.");
  command.flag("--json", arguments->json, "Print a JSON list.");
  command.flag("--csv", arguments->csv, "Print the table as CSV.");
  return [arguments] { return list_eigenvalues(*arguments); };
}

}  // namespace mfsweep::cli
