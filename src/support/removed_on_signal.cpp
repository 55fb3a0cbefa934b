#include "support/removed_on_signal.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>

namespace mfsweep::support {
namespace {

std::atomic<const char*> doomed_file;

void remove_and_end(int number) {
  if (const char* file = doomed_file.load()) unlink(file);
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

RemovedOnSignal::RemovedOnSignal(std::filesystem::path file) : file_(std::move(file)) {
  doomed_file = file_.c_str();
  replace_handlers(SIG_DFL, remove_and_end);
}

RemovedOnSignal::~RemovedOnSignal() {
  replace_handlers(remove_and_end, SIG_DFL);
  doomed_file = nullptr;
}

}  // namespace mfsweep::support
