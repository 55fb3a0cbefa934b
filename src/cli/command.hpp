#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace CLI {
class App;
}

namespace mfsweep::study {
struct StyleRequest;
}

namespace mfsweep::cli {

enum ExitStatus : int {
  done = 0,
  machine_failure = 1,
  bad_input = 2,
  stopped_early = 3,
  error_not_reached = 3
};

/// A job as the command line gives it.
struct JobArguments {
  std::string file;
  std::vector<std::string> overrides;
};

/// One subcommand's arguments. It keeps CLI11, which is slow to compile, in a single file.
/// A name without dashes is a positional argument. Targets must outlive the parse.
class Command {
 public:
  explicit Command(CLI::App& app) : app_(app) {}

  void describe(const std::string& summary, const std::string& examples);
  void flag(const std::string& name, bool& target, const std::string& help);

  /// T is std::string, int, double, a std::optional of one, or std::vector<std::string> for an
  /// option that may be repeated.
  template <class T>
  void option(const std::string& name, T& target, const std::string& help);
  template <class T>
  void required(const std::string& name, T& target, const std::string& help);

  /// Calls `test`, which may throw, for each value of an option. This happens before any stray
  /// argument is refused.
  void check(const std::string& name, const std::function<void(std::string)>& test);

  /// Declares JOB and --set. If `optional_help` is given, JOB may be left out.
  void job(JobArguments& target, const std::string& optional_help = {});

 private:
  CLI::App& app_;
};

/// Declares --title, --size and --font-size.
void declare_style(Command& command, study::StyleRequest& style);

/// Runs a command once its arguments are read. An InputError becomes `bad_input`, and any other
/// exception `machine_failure`.
using Action = std::function<int()>;

Action run_command(Command& command);
Action solve_command(Command& command);
Action eigenvalues_command(Command& command);
Action plan_command(Command& command);
Action status_command(Command& command);
Action best_command(Command& command);
Action tune_command(Command& command);
Action export_command(Command& command);
Action plot_command(Command& command);
Action report_command(Command& command);
Action figures_command(Command& command);
Action shape_command(Command& command);
Action script_command(Command& command);
Action doctor_command(Command& command);

}  // namespace mfsweep::cli
