#include <CLI/CLI.hpp>
#include <array>
#include <iostream>
#include <map>
#include <type_traits>

#include "cli/command.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::cli {

void Command::describe(const std::string& summary, const std::string& examples) {
  app_.description(summary)->footer("Examples:\n" + examples);
}

void Command::flag(const std::string& name, bool& target, const std::string& help) {
  app_.add_flag(name, target, help);
}

template <class T>
void Command::option(const std::string& name, T& target, const std::string& help) {
  app_.add_option(name, target, help)->allow_extra_args(false);
}

template <class T>
void Command::required(const std::string& name, T& target, const std::string& help) {
  app_.add_option(name, target, help)->required();
}

using Text = const std::string&;
template void Command::option(Text, std::string&, Text);
template void Command::option(Text, int&, Text);
template void Command::option(Text, double&, Text);
template void Command::option(Text, std::optional<std::string>&, Text);
template void Command::option(Text, std::optional<int>&, Text);
template void Command::option(Text, std::optional<double>&, Text);
template void Command::option(Text, std::vector<std::string>&, Text);
template void Command::required(Text, std::string&, Text);
template void Command::required(Text, int&, Text);
template void Command::required(Text, double&, Text);

namespace {

constexpr std::array<std::pair<const char*, Action (*)(Command&)>, 11> commands{{
    {"run", run_command},
    {"solve", solve_command},
    {"plan", plan_command},
    {"status", status_command},
    {"best", best_command},
    {"export", export_command},
    {"plot", plot_command},
    {"report", report_command},
    {"shape", shape_command},
    {"script", script_command},
    {"doctor", doctor_command},
}};

int dispatch(int argc, char** argv) {
  CLI::App app("Parameter studies of the method of fundamental solutions", "mfsweep");
  app.require_subcommand(1);
  std::map<const CLI::App*, Action> actions;
  for (const auto& [name, declare] : commands) {
    CLI::App* subcommand = app.add_subcommand(name);
    Command command(*subcommand);
    actions[subcommand] = declare(command);
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? done : bad_input;
  }
  return actions.at(app.get_subcommands().front())();
}

}  // namespace
}  // namespace mfsweep::cli

int main(int argc, char** argv) {
  try {
    return mfsweep::cli::dispatch(argc, argv);
  } catch (const mfsweep::InputError& error) {
    std::cerr << "mfsweep: " << error.what() << '\n';
    return mfsweep::cli::bad_input;
  } catch (const std::exception& error) {
    std::cerr << "mfsweep: " << error.what() << '\n';
    return mfsweep::cli::machine_failure;
  }
}
