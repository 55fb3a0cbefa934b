#include <fcntl.h>
#include <unistd.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <iostream>
#include <system_error>
#include <type_traits>

#include "cli/command.hpp"
#include "mfsweep/error.hpp"
#include "numeric/arithmetic/memory.hpp"
#include "support/spelling.hpp"
#include "support/threads.hpp"
#include "sweep/machine/mpi_session.hpp"

namespace mfsweep::cli {
namespace {

constexpr std::size_t help_width = 100;
constexpr std::size_t option_help_width = help_width - 30;  // CLI11 indents an option's help by 30

/// Breaks the lines of `text` at blanks, so that each has at most `width` characters.
std::string wrapped_help(std::string text, std::size_t width) {
  for (std::size_t start = 0; start + width < text.size();) {
    std::size_t end = text.find('\n', start);
    if (end > start + width) end = text.rfind(' ', start + width);
    if (end == std::string::npos || end < start) break;
    text[end] = '\n';
    start = end + 1;
  }
  return text;
}

template <class T>
CLI::Option* declare_option(CLI::App& app, const std::string& name, T& target,
                            const std::string& help) {
  CLI::Option* option =
      app.add_option(name, target, wrapped_help(help, option_help_width))->allow_extra_args(false);
  if constexpr (std::is_same_v<T, int> || std::is_same_v<T, std::optional<int>>) {
    option->transform([](std::string text) {  // CLI11 reads 010 as eight
      while (text.size() > 1 && text.front() == '0') text.erase(0, 1);
      return text;
    });
  }
  return option;
}

}  // namespace

void Command::describe(const std::string& summary, const std::string& examples) {
  std::string text = wrapped_help(summary, help_width) + '\n';
  // A blank line separates the first line, which the overview shows, from any further ones.
  const std::size_t rest = text.find('\n') + 1;
  if (rest < text.size() && text[rest] != '\n') text.insert(rest, "\n");
  app_.description(text);
  app_.footer("Examples:\n" + examples);
}

void Command::flag(const std::string& name, bool& target, const std::string& help) {
  app_.add_flag(name, target, wrapped_help(help, option_help_width));
}

template <class T>
void Command::option(const std::string& name, T& target, const std::string& help) {
  declare_option(app_, name, target, help);
}

template <class T>
void Command::required(const std::string& name, T& target, const std::string& help) {
  declare_option(app_, name, target, help)->required();
}

void Command::check(const std::string& name, const std::function<void(std::string)>& test) {
  app_.get_option(name)->each(test);
}

void Command::job(JobArguments& target, const std::string& optional_help) {
  declare_option(app_, "JOB", target.file,
                 optional_help.empty() ? "Read the job from this TOML file." : optional_help)
      ->required(optional_help.empty());
  option("--set", target.overrides, "Set a key of the job, as KEY=VALUE. You may repeat it.");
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

struct CommandEntry {
  const char* name;
  Action (*declare)(Command&);
  const char* manual;  ///< This names the pages that describe the command.
};

constexpr auto commands = std::to_array<CommandEntry>({
    {"run", run_command, "docs/cluster.md"},
    {"solve", solve_command, "docs/commands.md and docs/answers.md"},
    {"eigenvalues", eigenvalues_command, "docs/eigenvalues.md"},
    {"plan", plan_command, "docs/batch.md"},
    {"status", status_command, "docs/cluster.md"},
    {"best", best_command, "docs/pictures.md"},
    {"tune", tune_command, "docs/tune.md"},
    {"export", export_command, "docs/pictures.md"},
    {"plot", plot_command, "docs/pictures.md"},
    {"report", report_command, "docs/report.md"},
    {"figures", figures_command, "docs/pictures.md"},
    {"shape", shape_command, "docs/outlines.md"},
    {"script", script_command, "docs/batch.md"},
    {"doctor", doctor_command, "docs/batch.md"},
});

constexpr const char* overview_heading =
    R"(mfsweep solves Laplace's and Helmholtz's equations in 2D by the method of fundamental solutions
(MFS), outside bodies or inside a cavity. It shows how the error and the condition number depend on
the number and the place of the sources.

A job is a TOML file that states the problem, with lists of values for N and for other keys. A cell
is one MFS solve, with one value from each list. `run` solves all cells of a job and writes them to
an HDF5 file, the result.

Usage: mfsweep COMMAND [OPTIONS]
       mfsweep --help | --version

Commands:
)";

constexpr const char* overview_footer = R"(Examples:
  mfsweep plan jobs/study.toml                forecast the time and the memory
  mfsweep run jobs/study.toml                 solve all cells on all cores, and write study.h5
  mpirun -n 64 mfsweep run jobs/study.toml    do the same with 64 MPI processes (ranks)
  mfsweep best study.h5 --error 1e-8          find the cheapest cells that reach this error
  mfsweep tune egg.toml --error 1e-8          search for them without solving all cells
  mfsweep report study.h5 -o study.html       write a page for browsing the result
  mfsweep solve egg.toml --error 1e-10        let mfsweep place the sources for one problem

`mfsweep COMMAND --help` describes one command. The manual starts at docs/first-study.md, and
docs/glossary.md defines its words. An installation has them in share/doc/mfsweep.

Exit status:
  0  The command is done.
  1  The machine failed, as when it runs out of memory or disk space, or some cells failed.
  2  The input is bad, and the message says why.
  3  A run stopped early and saved its work, or `solve --error` or `eigenvalues` did not reach
     its error.
)";

/// Under a launcher every rank reads the same arguments, and one answers.
int print_once(const std::string& text) {
  if (sweep::launcher_rank() == 0) std::cout << text;
  return done;
}

std::string overview() {
  std::string text = overview_heading;
  for (const CommandEntry& entry : commands) {
    CLI::App app;
    Command command(app);
    entry.declare(command);
    const std::string summary = app.get_description();
    text += "  " + (entry.name + std::string(13, ' ')).substr(0, 13);
    text += summary.substr(0, summary.find('\n')) + '\n';
  }
  return text + '\n' + overview_footer;
}

/// Throws InputError for the first word that the command has no use for.
void refuse_extra_arguments(const CLI::App& app) {
  std::vector<std::string> names;
  for (const CLI::Option* option : app.get_options()) {
    names.insert(names.end(), option->get_lnames().begin(), option->get_lnames().end());
  }
  const std::vector<std::string_view> choices(names.begin(), names.end());
  for (const std::string& extra : app.remaining()) {
    if (extra == "--") continue;
    const std::string hint = "see `" + app.get_name() + " --help`";
    if (!extra.starts_with('-')) {
      throw InputError("unexpected argument " + support::excerpt(extra) + "; " + hint);
    }
    const std::string typed = extra.substr(0, extra.find('='));
    const std::string close(
        support::closest_word(typed.substr(typed.starts_with("--") ? 2 : 1), choices));
    throw InputError("unknown option " + support::excerpt(typed) + "; " +
                     (close.empty() ? hint : "did you mean \"--" + close + "\"?"));
  }
}

std::string command_help(const CLI::App& app, const CommandEntry& entry) {
  const std::string help = app.help();
  return help.substr(0, help.find_last_not_of('\n') + 1) +
         "\n\nThe manual describes this command in " + entry.manual + ".\n";
}

int parse_and_run(const CommandEntry& entry, const std::vector<std::string>& arguments) {
  CLI::App app("", std::string("mfsweep ") + entry.name);
  app.allow_extras();
  app.set_help_flag("-h,--help", "Print this help.");
  Command command(app);
  const Action action = entry.declare(command);
  try {
    app.parse(std::vector(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::CallForHelp&) {
    return print_once(command_help(app, entry));
  } catch (const CLI::ParseError& error) {
    refuse_extra_arguments(app);  // a misspelt option explains a missing one
    throw InputError(error.what() + ("; see `" + app.get_name() + " --help`"));
  }
  refuse_extra_arguments(app);
  return action();
}

int dispatch(std::vector<std::string> arguments) {
  if (arguments.empty()) throw InputError("a command is needed\n\n" + overview());
  const std::string first = arguments.front();
  arguments.erase(arguments.begin());
  if (first == "help" && !arguments.empty()) return dispatch({arguments.front(), "--help"});
  if (first == "--help" || first == "-h" || first == "help") return print_once(overview());
  if (first == "--version") return print_once("mfsweep " MFSWEEP_VERSION "\n");

  std::vector<std::string_view> choices;
  for (const CommandEntry& entry : commands) {
    if (first == entry.name) return parse_and_run(entry, arguments);
    choices.emplace_back(entry.name);
  }
  choices.insert(choices.end(), {"--help", "--version"});
  throw InputError("unknown command " + support::excerpt(first) + "; " +
                   support::suggestion(first, choices));
}

// UCX installs a handler for HUP as soon as it is loaded, which with MPICH is before main. That
// would undo nohup, and let commands outlive their terminal. So the inherited action is restored.
struct sigaction inherited_hangup;

void note_inherited_hangup() { sigaction(SIGHUP, nullptr, &inherited_hangup); }

// The first runs before the constructors of all shared libraries, and the second after them.
[[gnu::used,
  gnu::section(".preinit_array")]] void (*const before_libraries)() = note_inherited_hangup;
[[gnu::constructor]] void restore_inherited_hangup() {
  sigaction(SIGHUP, &inherited_hangup, nullptr);
}

/// Opens /dev/null on each closed standard stream. Otherwise the next file opened would get that
/// descriptor, and messages would land in it. It is read-only, so that writes still fail.
void occupy_standard_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) == -1) open("/dev/null", O_RDONLY);
  }
}

void flush_standard_output() {
  errno = 0;
  if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0 && std::cout.flush()) return;
  const std::string cause = errno != 0 ? ": " + std::generic_category().message(errno) : "";
  throw std::runtime_error("cannot write to standard output" + cause);
}

/// Every rank finds the same bad input, and rank 0 reports it. A launcher kills all ranks when one
/// fails, so the others wait to let rank 0 print first.
int refuse_input(const InputError& error) {
  if (sweep::launcher_rank() == 0) {
    std::cerr << "mfsweep: " + std::string(error.what()) + '\n';
  } else {
    sleep(5);
  }
  return bad_input;
}

int report_failure(const std::string& cause) {
  const int rank = sweep::launcher_rank();
  std::cerr << "mfsweep: " + (rank == 0 ? "" : "rank " + std::to_string(rank) + ": ") + cause +
                   '\n';
  return machine_failure;
}

int exit_status_of(int argc, char** argv) {
  try {
    const int status = dispatch({argv + std::min(argc, 1), argv + argc});
    flush_standard_output();
    return status;
  } catch (const InputError& error) {
    return refuse_input(error);
  } catch (const std::bad_alloc&) {
    return report_failure("out of memory");
  } catch (const std::exception& error) {
    return report_failure(error.what());
  }
}

}  // namespace
}  // namespace mfsweep::cli

int main(int argc, char** argv) {
  using namespace mfsweep;
  cli::occupy_standard_streams();
  numeric::limit_malloc_arenas();
  std::signal(SIGXFSZ, SIG_IGN);  // a write past `ulimit -f` fails as on a full disk
  return support::call_with_solver_stack([&] { return cli::exit_status_of(argc, argv); });
}
