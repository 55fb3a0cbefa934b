#include "support/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <system_error>

#include "mfsweep/error.hpp"
#include "support/text.hpp"

namespace mfsweep::support {
namespace {

std::atomic<const char*> file_to_remove;

void remove_and_end(int number) {
  if (const char* file = file_to_remove.load()) unlink(file);
  static_cast<void>(std::signal(number, SIG_DFL));
  static_cast<void>(std::raise(number));
}

void replace_handlers(void (*from)(int), void (*to)(int)) {
  for (const int number : {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGPIPE, SIGUSR1, SIGXCPU}) {
    struct sigaction now {};
    sigaction(number, nullptr, &now);
    if (now.sa_handler == from) static_cast<void>(std::signal(number, to));
  }
}

}  // namespace

OutputFile::OutputFile(const std::filesystem::path& path) : target_(path) {
  // Exceeding `ulimit -f` must fail the write. SIGXFSZ would end the process and leave the
  // temporary file behind.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  const std::string name = printable(path.string());
  std::error_code ignored;
  const auto status = std::filesystem::status(path, ignored);
  if (is_standard_output(path)) {
    file_.emplace(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0), "standard output");
  } else if (exists(status) && !is_regular_file(status)) {
    file_.emplace(open(path.c_str(), O_WRONLY | O_CLOEXEC), name);
  } else {
    if (exists(status)) target_ = canonical(path);
    temporary_ = target_.parent_path() / (".mfsweep-" + unique_name() + ".part");
    file_.emplace(open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666), name);
    if (exists(status)) permissions(temporary_, status.permissions(), ignored);
  }
}

OutputFile::~OutputFile() {
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::commit() {
  if (!temporary_.empty()) file_->sync();
  file_->close();
  if (!temporary_.empty() && rename(temporary_.c_str(), target_.c_str()) != 0) {
    throw std::system_error(errno, std::generic_category(),
                            "cannot write " + printable(target_.string()));
  }
  temporary_.clear();
}

bool is_standard_output(const std::filesystem::path& path) {
  return path == "-" || path == "/dev/stdout";
}

void refuse_to_overwrite(const std::filesystem::path& input, const std::filesystem::path& output) {
  std::error_code ignored;
  if (equivalent(input, output, ignored)) {
    throw InputError(fmt::format("{}: the output would overwrite the input; give it another name",
                                 printable(output.string())));
  }
}

RemovedOnSignal::RemovedOnSignal(std::filesystem::path file) : file_(std::move(file)) {
  file_to_remove = file_.c_str();
  replace_handlers(SIG_DFL, remove_and_end);
}

RemovedOnSignal::~RemovedOnSignal() {
  replace_handlers(remove_and_end, SIG_DFL);
  file_to_remove = nullptr;
}

}  // namespace mfsweep::support
