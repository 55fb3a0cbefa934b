#include "store/result/child_process.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <csignal>
#include <fstream>

#include "support/packing.hpp"
#include "support/posix_file.hpp"

namespace mfsweep::store {
namespace {

void limit_growth(std::size_t more_bytes) {
  rlim_t pages = 0;
  rlimit space{};
  if (!(std::ifstream("/proc/self/statm") >> pages) || getrlimit(RLIMIT_AS, &space) != 0) return;
  space.rlim_cur = std::min(space.rlim_cur, pages * getpagesize() + more_bytes);
  setrlimit(RLIMIT_AS, &space);
}

[[noreturn]] void child_main(const ChildWork& work, const ChildLimits& limits,
                             support::PosixFile& answer) try {
  // A crash must leave no core file, and no message from the C library or from MPI.
  sigset_t fatal{};
  for (const int signal : {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGILL, SIGPROF}) {
    std::signal(signal, [](int) { _exit(1); });
    sigaddset(&fatal, signal);
  }
  pthread_sigmask(SIG_UNBLOCK, &fatal, nullptr);
  const int nowhere = open("/dev/null", O_WRONLY);
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) dup2(nowhere, stream);
  limit_growth(limits.more_bytes);
  const auto next_step = [&] {
    const itimerval timer{{}, {std::lround(limits.step_seconds), 0}};
    setitimer(ITIMER_PROF, &timer, nullptr);
  };
  next_step();
  const std::string text = work(next_step);
  answer.write(text);
  answer.write(support::pack(text.size()));  // The length at the end shows that nothing is missing.
  _exit(0);
} catch (...) {
  _exit(1);
}

}  // namespace

std::optional<std::string> run_in_child(const ChildWork& work, const ChildLimits& limits) {
  std::array<int, 2> ends{-1, -1};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) return work([] {});
  support::PosixFile from_child(ends[0], "a pipe");
  support::PosixFile to_parent(ends[1], "a pipe");
  const pid_t child = fork();
  if (child < 0) return work([] {});
  if (child == 0) {
    from_child.close();
    child_main(work, limits, to_parent);
  }
  to_parent.close();
  std::string text = from_child.read_to_end();
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (WIFSIGNALED(status) && WTERMSIG(status) != SIGSEGV) {
    throw std::runtime_error("the process that reads the result was killed");
  }
  const std::size_t size = text.size() - std::min(text.size(), sizeof size);
  if (!text.ends_with(support::pack(size))) return {};
  text.resize(size);
  return text;
}

}  // namespace mfsweep::store
