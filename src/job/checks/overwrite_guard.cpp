#include "job/checks/overwrite_guard.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <sstream>
#include <system_error>

#include "mfs/keys/axis_table.hpp"
#include "mfs/keys/option_table.hpp"
#include "mfsweep/error.hpp"
#include "outline/read/outline_file.hpp"
#include "support/posix_file.hpp"
#include "support/spelling.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

namespace mfsweep::job {
namespace {

std::string bytes_at(const support::PosixFile& file, std::uint64_t offset, std::size_t count) {
  std::string bytes(count, '\0');
  bytes.resize(file.read_at(offset, std::as_writable_bytes(std::span(bytes))));
  return bytes;
}

/// The signature stands at 0, or after a user's block of 512 × 2^k bytes.
bool is_hdf5(const support::PosixFile& file) {
  for (std::uint64_t at = 0; at < file.size(); at = std::max<std::uint64_t>(512, 2 * at)) {
    if (bytes_at(file, at, 8) == "\x89HDF\r\n\x1a\n") return true;
  }
  return false;
}

/// True if `head` starts a picture, a page, or a table of `export` or `solve`. These may be
/// replaced, although their numbers might be mistaken for an outline.
bool is_replaceable_output(std::string_view head) {
  for (const char* start : {"\x89PNG", "%PDF", "<?xml", "<!doctype html>", "shape,shape_",
                            "x,y,scattered,total,reference,Hx,Hy"}) {
    if (head.starts_with(start)) return true;
  }
  if (!head.starts_with("shape,")) return false;
  const std::string_view second = head.substr(6, head.find_first_of(",\r\n", 6) - 6);
  return mfs::find_axis_key(second) != nullptr || second == "outline_deviation";
}

/// True if a line sets a key of a job. The text is not parsed, so that a job with a syntax error is
/// recognised too.
bool sets_job_key(const std::string& text) {
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    std::erase_if(line, [](char c) { return c == ' ' || c == '\t' || c == '"' || c == '\''; });
    if (line.starts_with("[[shape]]") || line.starts_with("[shape]")) return true;
    if (line.find('=') == std::string::npos) continue;
    const std::string_view key(line.data(), line.find_first_of(".="));
    if (mfs::find_axis_key(key) != nullptr ||
        std::ranges::count(mfs::option_table, key, &mfs::OptionKey::name) > 0) {
      return true;
    }
  }
  return false;
}

bool lists_points(std::string_view bytes) try {
  const support::Origin origin{.source = std::make_shared<std::string>()};
  return outline::read_point_table(bytes, origin).points.size() >= 3;
} catch (const InputError&) {
  return false;
}

/// Returns "result", "job" or "outline" for a file of that kind, and "" for any other file.
std::string_view detect_file_kind(const std::filesystem::path& path) {
  constexpr std::uint64_t max_outline_bytes = 256 << 20;
  const support::PosixFile file(path, support::PosixFile::Mode::read);
  if (is_hdf5(file)) return "result";
  const std::string head = bytes_at(file, 0, 1 << 20);
  if (is_replaceable_output(head) || file.size() > max_outline_bytes) return {};
  const std::string text = support::decode_text(head);
  if (text.find('\0') == std::string::npos && sets_job_key(text)) return "job";
  return lists_points(file.read_all()) ? "outline" : "";
}

void refuse_other_ending(const std::filesystem::path& output, std::string_view own) {
  constexpr std::array<std::string_view, 7> endings{".h5",  ".toml", ".png", ".svg",
                                                    ".pdf", ".csv",  ".html"};
  const std::string name = support::lower_case(output.filename().string());
  for (const std::string_view ending : endings) {
    if (ending == own || !name.ends_with(ending)) continue;
    throw InputError(fmt::format("{}: {} is the ending of another kind of file; use {}",
                                 support::printable(output.string()), ending, own));
  }
}

}  // namespace

void refuse_to_replace(const std::filesystem::path& output, OutputKind kind) {
  if (output == "-" || output == "/dev/stdout") return;
  std::error_code ignored;
  const std::filesystem::path target = weakly_canonical(absolute(output, ignored), ignored);
  std::string_view held;
  if (std::filesystem::is_directory(target.string() + ".journal", ignored)) {
    held = "result";  // a run has yet to finish it
  }
  if (is_regular_file(target, ignored)) {
    try {
      if (const std::string_view found = detect_file_kind(target); !found.empty()) held = found;
    } catch (const std::system_error& error) {
      throw InputError(fmt::format("{}, so it is not replaced", error.what()));
    }
    if (target.parent_path().extension() == ".journal") held = "journal";
  }
  if (!held.empty() && !(held == "result" && kind == OutputKind::result)) {
    throw InputError(fmt::format("{}: the output would overwrite the {} there; name another file",
                                 support::printable(output.string()), held));
  }
  if (kind == OutputKind::table) refuse_other_ending(output, ".csv");
  if (kind == OutputKind::page) refuse_other_ending(output, ".html");
}

}  // namespace mfsweep::job
