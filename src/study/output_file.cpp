#include "study/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <random>
#include <system_error>
#include <utility>

#include "mfsweep/error.hpp"
#include "study/text.hpp"

namespace mfsweep {
namespace {

[[noreturn]] void fail_to_write(const std::string& name) {
  throw std::system_error(errno, std::generic_category(), "cannot write " + name);
}

}  // namespace

OutputFile::OutputFile(const std::filesystem::path& path)
    : name_(printable(path.string())), target_(path) {
  // A file size limit must fail the write, not end the process with a draft left behind.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  std::error_code ignored;
  const auto status = std::filesystem::status(path, ignored);
  if (path == "-" || path == "/dev/stdout") {
    name_ = "standard output";
    descriptor_ = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
  } else if (exists(status) && !is_regular_file(status)) {
    descriptor_ = open(path.c_str(), O_WRONLY | O_CLOEXEC);
  } else {
    if (exists(status)) target_ = canonical(path);
    draft_ = target_.parent_path() / fmt::format(".mfsweep-{:08x}.part", std::random_device{}());
    descriptor_ = open(draft_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  }
  if (descriptor_ < 0) fail_to_write(name_);
  if (is_regular_file(status) && !draft_.empty()) {
    permissions(draft_, status.permissions(), ignored);
  }
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!draft_.empty()) unlink(draft_.c_str());
}

void OutputFile::write(std::string_view bytes) { write_all(descriptor_, bytes, name_); }

void OutputFile::commit() {
  if (!draft_.empty() && fsync(descriptor_) != 0) fail_to_write(name_);
  if (close(std::exchange(descriptor_, -1)) != 0) fail_to_write(name_);
  if (!draft_.empty() && rename(draft_.c_str(), target_.c_str()) != 0) fail_to_write(name_);
  draft_.clear();
}

void refuse_to_overwrite(const std::filesystem::path& input, const std::filesystem::path& output) {
  std::error_code ignored;
  if (equivalent(input, output, ignored)) {
    throw InputError(fmt::format("{}: the output would overwrite the input; give it another name",
                                 printable(output.string())));
  }
}

void write_all(int descriptor, std::string_view bytes, const std::string& name) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor, bytes.data(), bytes.size());
    if (count >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(count));
    } else if (errno != EINTR) {
      fail_to_write(name);
    }
  }
}

}  // namespace mfsweep
