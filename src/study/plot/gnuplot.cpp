#include "study/plot/gnuplot.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cerrno>
#include <cmath>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "job/checks/overwrite_guard.hpp"
#include "mfsweep/error.hpp"
#include "support/output_file.hpp"
#include "support/text.hpp"

namespace mfsweep::study::gnuplot {
namespace {

constexpr double png_dots_per_inch = 150;
constexpr double svg_units_per_inch = 96;

std::string ending_of(const std::filesystem::path& output) {
  std::string ending = output.extension().string();
  std::ranges::transform(ending, ending.begin(), [](unsigned char c) { return std::tolower(c); });
  return ending;
}

/// The scales give text, lines and points the same size against the page in all three formats.
std::string terminal(const std::string& ending, Page page) {
  if (ending == ".png") {
    const double scale = page.zoom * (page.for_print ? 2 : 1);
    return fmt::format("pngcairo size {0:.0f},{1:.0f} fontscale {2} linewidth {3} pointscale {3}",
                       page.width * png_dots_per_inch * scale,
                       page.height * png_dots_per_inch * scale, 1.458 * scale, 1.5 * scale);
  }
  const double width = page.width * page.zoom;
  const double height = page.height * page.zoom;
  if (ending == ".svg") {
    return fmt::format("svg size {:.0f},{:.0f} fontscale {} linewidth {} background 'white'",
                       width * svg_units_per_inch, height * svg_units_per_inch,
                       page.zoom * font_points / 10 * svg_units_per_inch / 72, page.zoom);
  }
  return fmt::format("pdfcairo size {}in,{}in fontscale {} linewidth {} pointscale {}", width,
                     height, 0.7 * page.zoom, 1.4 * page.zoom, 0.72 * page.zoom);
}

/// Inserts a pHYs chunk after the PNG's header. It states 300 dots an inch, or 11811 a metre.
std::string with_print_resolution(std::string png) {
  using namespace std::string_view_literals;
  constexpr std::size_t header_end = 33;
  return png.insert(header_end, "\0\0\0\x09pHYs\0\0\x2e\x23\0\0\x2e\x23\x01\x78\xa5\x3f\x76"sv);
}

pid_t start_gnuplot(const std::array<int, 3>& streams) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  int target = 0;
  for (const int stream : streams) posix_spawn_file_actions_adddup2(&actions, stream, target++);
  std::string program = "gnuplot";
  std::string no_startup_files = "--default-settings";
  std::string script = "/dev/stdin";  // as a file; gnuplot reads its input a byte at a time
  const std::array<char*, 4> arguments{program.data(), no_startup_files.data(), script.data(),
                                       nullptr};
  pid_t child = 0;
  const int error = posix_spawnp(&child, "gnuplot", &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error == ENOENT) {
    throw std::runtime_error(
        "pictures need gnuplot, and it is not on PATH. Install it (Debian: gnuplot-nox; "
        "conda-forge: gnuplot), or use `mfsweep report`, which does not need it");
  }
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot run gnuplot");
  return child;
}

/// Runs gnuplot and returns its standard output. The output file's name never reaches gnuplot,
/// which would run a name that starts with "|" and would not notice a full disk.
std::string run_gnuplot(const std::string& script) {
  support::PosixFile input(memfd_create("script", MFD_CLOEXEC), "gnuplot's script");
  const support::PosixFile messages(memfd_create("messages", MFD_CLOEXEC), "gnuplot's messages");
  input.write_at(0, script);

  std::array<int, 2> ends{-1, -1};
  support::PosixFile from_child(pipe2(ends.data(), O_CLOEXEC) == 0 ? ends[0] : -1,
                                "gnuplot's picture");
  support::PosixFile to_parent(ends[1], "gnuplot's picture");
  const pid_t child =
      start_gnuplot({input.descriptor(), to_parent.descriptor(), messages.descriptor()});
  to_parent.close();
  std::string picture = from_child.read_to_end();
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (status != 0 || picture.empty()) {
    throw std::runtime_error(
        "gnuplot drew no picture (version 5.4 or later, with cairo, is needed):\n" +
        messages.read_all());
  }
  return picture;
}

/// gnuplot leaves "&#x" and "]]>" in SVG text as they are, where XML reads them as markup.
std::string with_text_escaped(std::string svg) {
  for (const auto& [markup, text] :
       {std::pair<std::string_view, std::string_view>{"&#x", "&amp;#x"}, {"]]>", "]]&gt;"}}) {
    for (auto at = svg.find(markup); at != std::string::npos; at = svg.find(markup, at + 1)) {
      svg.replace(at, markup.size(), text);
    }
  }
  return svg;
}

}  // namespace

// Single quotes cannot hold every text, and inside double quotes gnuplot runs `commands`. It reads
// octal escapes only after that step. Version 5 takes a fourth digit into an escape and version 6
// does not, so a digit that follows one is escaped too.
std::string quote(std::string_view text) {
  constexpr std::string_view special = "\"'#`\\@";
  std::string quoted = "\"";
  bool escaped = false;
  for (const char c : support::printable(text)) {
    escaped = special.find(c) != std::string_view::npos || (escaped && c >= '0' && c <= '9');
    quoted += escaped ? fmt::format("\\{:03o}", int{c}) : std::string(1, c);
  }
  return quoted + '"';
}

bool has_scripts(std::string_view text) {
  constexpr std::string_view markup = "_^{}\\&@~";
  std::size_t start = text.find_first_of(markup);
  if (start == std::string_view::npos) return false;
  while (start != std::string_view::npos) {
    const std::string_view rest = text.substr(start);
    if (!rest.starts_with("_{") && !rest.starts_with("^{")) return false;
    const std::size_t end = rest.find_first_of(markup, 2);
    // "{/" would choose a font.
    if (end == std::string_view::npos || rest[end] != '}' || rest[2] == '/') return false;
    start = text.find_first_of(markup, start + end + 1);
  }
  return true;
}

double text_inches(std::string_view text) {
  const auto unseen = has_scripts(text) ? 3 * std::ranges::count(text, '{') : 0;
  return 0.076 * static_cast<double>(support::character_count(text) - unseen);
}

std::string data_block(std::string_view name, std::span<const Point> points) {
  std::string block = fmt::format("${} << END\n", name);
  for (const Point& point : points) {
    if (std::isfinite(point.real()) && std::isfinite(point.imag())) {
      block += fmt::format("{} {}\n", point.real(), point.imag());
    } else if (!block.ends_with("\n\n")) {
      block += '\n';
    }
  }
  return block + "END\n";
}

std::string range(char axis, double low, double high) {
  return fmt::format("set {}range [{:.17e}:{:.17e}]\n", axis, low, high);
}

std::string margins(double left, double right, double bottom, double top) {
  return fmt::format(
      "set lmargin at screen {}\nset rmargin at screen {}\n"
      "set bmargin at screen {}\nset tmargin at screen {}\n",
      left, right, bottom, top);
}

void check_output(const std::filesystem::path& output) {
  const std::string ending = ending_of(output);
  if (ending != ".png" && ending != ".svg" && ending != ".pdf") {
    throw InputError(fmt::format("{}: a picture's name must end in .png, .svg or .pdf",
                                 support::printable(output.string())));
  }
  job::refuse_to_replace(output, job::OutputKind::picture);
}

void draw(const std::string& script, const std::filesystem::path& output, Page page) {
  check_output(output);
  const std::string ending = ending_of(output);
  support::OutputFile file(output);
  std::string picture = run_gnuplot(
      fmt::format("set encoding utf8\nset terminal {} noenhanced font 'DejaVu Sans,10'\n{}\n",
                  terminal(ending, page), script));
  if (ending == ".svg") picture = with_text_escaped(picture);
  if (ending == ".png" && page.for_print) picture = with_print_resolution(picture);
  file.write(picture);
  file.commit();
}

}  // namespace mfsweep::study::gnuplot
