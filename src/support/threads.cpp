#include "support/threads.hpp"

#include <pthread.h>
#include <sys/resource.h>

#include <csignal>
#include <system_error>
#include <thread>

namespace mfsweep::support {
namespace {

/// Raises the soft limit up to which the main thread's stack may grow. Returns false if it cannot.
bool enlarge_main_stack() {
  rlimit limit{};
  if (getrlimit(RLIMIT_STACK, &limit) != 0) return false;
  if (limit.rlim_cur >= solver_stack_bytes) return true;
  limit.rlim_cur = solver_stack_bytes;
  return setrlimit(RLIMIT_STACK, &limit) == 0;
}

}  // namespace

void enlarge_new_stacks() {
  pthread_attr_t defaults;
  if (pthread_getattr_default_np(&defaults) != 0) return;
  std::size_t bytes = 0;
  pthread_attr_getstacksize(&defaults, &bytes);
  if (bytes < solver_stack_bytes) {
    pthread_attr_setstacksize(&defaults, solver_stack_bytes);
    pthread_setattr_default_np(&defaults);
  }
  pthread_attr_destroy(&defaults);
}

int call_with_solver_stack(const std::function<int()>& body) {
  enlarge_new_stacks();
  if (enlarge_main_stack()) return body();
  int status = 0;
  std::thread thread;
  try {
    thread = std::thread([&] { status = body(); });
  } catch (const std::system_error&) {
    return body();  // commands that need no thread still work under a limit on threads
  }
  // Block all signals here, so that they are delivered to the new thread.
  sigset_t all{};
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);
  thread.join();
  return status;
}

}  // namespace mfsweep::support
